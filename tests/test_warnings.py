"""The warnings about the record: where they cut, and which well-behaved records they spare."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from benchmarks import faults, random_records
from benchmarks.faults import X
from samplib.book.calibration import quiet_fit

rng_of = np.random.default_rng
n = np.arange(1000)
HISS = 0.01 * rng_of(0).standard_normal(1000)
FAULTS = {"onset", "restart", "outliers", "clipping"}
SPOILT = {
    "onset": np.r_[np.zeros(200), X[:800]] + HISS,
    "restart": X + np.r_[np.zeros(600), 0.7 * X[:400]] + HISS,
    "outliers": X + HISS + 3 * np.isin(n, [100, 431]),
    "clipping": np.clip(X + HISS, -0.8, 0.8),
}


def is_blamed(y, **options):
    return any(doubt.kind in FAULTS for doubt in quiet_fit(y, **options).doubts)


@pytest.mark.parametrize(
    "shape",
    [
        lambda free: 1,
        lambda free: np.cos(0.3 * free),
        lambda free: np.cos(0.5 * np.arange(len(free))),
    ],
    ids=["creeping", "swinging", "driven"],
)
def test_a_ring_down_is_cut_where_it_starts(shape):
    free = np.maximum(np.arange(640) - 139.2, 0)
    x = 2.6 * np.exp(-free / 20.8) * shape(free)

    def is_right(y):
        doubt = quiet_fit(y).doubts[0]
        if doubt.kind != "onset" or abs(len(y) - len(rest := faults.remedied(y, doubt)) - 140) > 8:
            return False
        decays = quiet_fit(rest).decay
        return len(decays) == 1 and abs(decays[0] * 20.8 - 1) < 0.05

    assert sum(map(is_right, x + 0.03 * rng_of(1).standard_normal((5, 640)))) >= 4


@pytest.mark.parametrize(
    "kind, words",
    [
        ("onset", "sample 250"),
        ("restart", "sample 650"),
        ("outliers", "Samples 150, 481 lie"),
        ("clipping", "from 50 to"),
    ],
)
def test_a_list_that_starts_with_a_gap_keeps_its_sample_numbers(kind, words):
    y = [np.nan] * 50 + SPOILT[kind].tolist()
    (doubt,) = quiet_fit(y).doubts
    assert doubt.kind == kind and words in str(doubt)
    assert_allclose(quiet_fit(faults.remedied(y, doubt), dt=0.001).decay, [3, 5], rtol=0.05)


@pytest.mark.parametrize("kind", SPOILT)
@pytest.mark.parametrize(
    "slope, options",
    [(0, {"order": 4}), (0, {"order": 4, "method": "esprit"}), (1e-5, {"baseline": "linear"})],
    ids=["order", "esprit", "baseline"],
)
def test_a_fault_is_named_whatever_was_asked(kind, slope, options):
    y = SPOILT[kind] + slope * n * (kind != "clipping")
    assert quiet_fit(y, **options).doubts[0].kind == kind


@pytest.mark.parametrize("level", [0, 0.5])
def test_a_head_of_equal_values(level):
    assert quiet_fit(level + np.r_[np.zeros(200), X + HISS]).doubts[0].remedy == "y[200:]"


@pytest.mark.parametrize("place", [0, 3, 20])
def test_a_spike_that_fast_modes_could_absorb(place):
    y = X + HISS + 2 * (n == place)
    doubt = quiet_fit(y).doubts[0]
    assert doubt.kind == "outliers" and f"Sample {place} lies" in str(doubt)


def test_clipping_with_noise_after_it():
    y = np.clip(X, -0.8, 0.8) + HISS
    (doubt,) = quiet_fit(y).doubts
    assert doubt.kind == "clipping"
    assert_allclose(quiet_fit(faults.remedied(y, doubt), dt=0.001).decay, [3, 5], rtol=0.05)


def test_a_smooth_minimum_in_relative_noise_is_not_blamed():
    k = np.arange(64)
    x = sum(a * (np.exp(-m * k) + np.exp(-m * (64 - k))) for a, m in [(1, 0.4), (2, 1.1)])
    assert not any(map(is_blamed, x * (1 + 0.003 * rng_of(1).standard_normal((8, 64)))))


@pytest.mark.parametrize("order", [None, 3])
@pytest.mark.parametrize("digits", [5, 6, 13])
def test_lanczos_data_are_not_blamed(digits, order):
    """NIST's Lanczos1 to 3 are this sum, rounded to so many digits."""
    x = np.exp(-np.outer(0.05 * np.arange(24), [1, 3, 5])) @ [0.0951, 0.8607, 1.5576]
    y = np.round(x, 4) if digits == 5 else [float(f"{value:.{digits}g}") for value in x]
    assert not is_blamed(y, order=order)


def test_a_random_walk_in_white_noise_has_no_onset():
    rng = rng_of(1)
    walks = [faults.wandering(rng, 256, 1) + rng.standard_normal(256) for _ in range(20)]
    assert sum(map(is_blamed, walks)) <= 1


def test_log_spaced_times_have_no_onset():
    cases = (random_records.case(number) for number in range(200_000, 200_060))
    assert not any(is_blamed(case.y, t=case.t) for case in cases if case.times == "log-spaced")


def test_a_second_hit_of_a_slow_mode_in_much_noise():
    """From one sample to the next, the jump is lost in the noise. In block means it is not."""
    times = np.maximum(np.arange(6000) - np.array([[-1], [3000]]), 0)
    y = [1, 0.6] @ ((times > 0) * np.exp(-times / 900) * np.cos(0.03 * times))
    result = quiet_fit(y + rng_of(0).normal(0, 0.1, 6000))
    assert [doubt.kind for doubt in result.doubts] == ["restart"]
