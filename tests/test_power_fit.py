"""Chapter 12's checks refuse the wrong answers that they name, however few the trials."""

import numpy as np
import pytest
from chapter_checks import chapter_check
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.accuracy import PAIR
from samplib.book import check
from samplib.book.calibration import Signal, false_alarms, fit_errors, quiet_fit
from samplib.methods.order import mode_price


def events(share, trials):
    return np.arange(trials) < round(share * trials)


def refuses(judge, data):
    """At every size, as a check that only had to reach its claim passed on few trials."""
    for trials in 2, 20, 120, len(data):
        with pytest.raises(AssertionError, match="FAILS"):
            judge(np.random.default_rng(0).permutation(data)[:trials])


def test_the_unrefined_pencil_does_not_reach_the_bound():
    errors = fit_errors(PAIR, 600, "pencil", method="pencil", order=2).errors[:, 0, 0]
    judge = chapter_check("12", "FIT-1", "over the CRB", pencil=1.32, bound=1)
    refuses(judge, (errors / PAIR.frequency_bound()[0]) ** 2)


def test_three_times_the_rates_give_too_many_false_alarms(monkeypatch):
    monkeypatch.setattr("samplib._fit.search.prices._UNDAMPED_RATE", 3 * 0.035)
    judge = chapter_check("12", "FIT-4", "false alarms")
    refuses(judge, false_alarms(71, False, 600))
    refuses(judge, events(17 / 120, 120))
    judge(events(0.035, 8000))


def test_bars_that_are_too_small_do_not_cover():
    judge, z = (
        chapter_check("12", "FIT-6", "coverage of mode"),
        np.random.default_rng(0).normal(size=3000),
    )
    judge(np.abs(z) < 1.96)
    refuses(judge, np.abs(z) < 0.85 * 1.96)
    refuses(judge, events(0.86, 200))


def test_a_doubt_that_only_counts_the_modes_blames_true_ones():
    rng = np.random.default_rng(0)
    pair = Signal(64, 1, (0.03, 0.08), (0.02, 0.02), (3.4, 3.4), (0, 1), real=True)
    several = [len(quiet_fit(pair.record(rng)).decay) > 1 for _ in range(100)]
    refuses(chapter_check("12", "FIT-7", "true slow modes"), several)


def test_a_doubt_that_misses_most_red_noise():
    judge = chapter_check("12", "FIT-7", "raise the doubt wander")
    judge(events(0.75, 600))
    refuses(judge, events(0.35, 600))


def test_three_records_in_five_are_not_four_in_five():
    refuses(chapter_check("12", "FIT-7", "just the two tones"), events(0.58, 1000))


@given(st.integers(1, 40), st.integers(0, 6), st.integers(2, 30))
def test_fewer_trials_never_turn_a_failure_into_a_pass(hundreds, percent, times):
    def passes(trials):
        try:
            check.probability(
                "T-1", "it", events(percent / 100, trials), 0, 0.05, rules_out={"x": 0.1}
            )
        except AssertionError:
            return False
        return True

    assert passes(100 * hundreds) <= passes(100 * hundreds * times)


def test_the_count_of_peaks_needs_its_correction():
    T = mode_price(71, damped=True, rate=0.05)
    judge = chapter_check("12", "FIT-3", "with any damping", N=71, T=T)
    judge(events(71 * (T - 1) * np.exp(-T), 40_000))
    refuses(judge, events(71 * (T + 1) * np.exp(-T), 40_000))


def test_honest_bars_are_no_counterexample():
    judge = chapter_check("12", "FIT-7", "loud end of a step")
    refuses(judge, np.abs(np.random.default_rng(0).normal(size=500)) < 1.96)
