"""The Monte Carlo runner, its seeds and sizes, pole matching and confidence intervals."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from joblib import parallel_config
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from samplib.algebra import white_noise
from samplib.book.montecarlo import (
    match_poles,
    mean_interval,
    monte_carlo,
    pole_estimates,
    proportion_interval,
)
from samplib.book.settings import generator, trial_count


def draws(trials, label="test"):
    return monte_carlo(lambda rng: {"draws": rng.random(3)}, trials, label)["draws"]


@pytest.mark.parametrize("backend", ["loky", "threading"])
def test_results_do_not_depend_on_the_workers(backend):
    with parallel_config(backend=backend, n_jobs=2):
        in_parallel = draws(20)
    assert_array_equal(in_parallel, draws(20))


def test_trials_differ_and_a_longer_run_extends_a_shorter_one():
    assert draws(9).shape == (9, 3)
    assert np.unique(draws(9)).size == 27
    assert_array_equal(draws(9)[:4], draws(4))


def test_label_and_book_seed_choose_the_numbers(monkeypatch):
    monkeypatch.delenv("SAMPLIB_SEED", raising=False)
    default, first = draws(2), generator("a").random()
    assert not np.isin(draws(2, "other"), default).any()
    assert first == generator("a").random() != generator("b").random()
    monkeypatch.setenv("SAMPLIB_SEED", "0")
    assert_array_equal(draws(2), default)
    monkeypatch.setenv("SAMPLIB_SEED", "1")
    assert not np.isin(draws(2), default).any()
    assert generator("a").random() != first


def test_trial_count(monkeypatch):
    monkeypatch.delenv("SAMPLIB_TRIALS", raising=False)
    assert trial_count(10, 500) == 10
    monkeypatch.setenv("SAMPLIB_TRIALS", "paper")
    assert trial_count(10, 500) == 500
    monkeypatch.setenv("SAMPLIB_TRIALS", "many")
    with pytest.raises(ValueError, match='"quick" or "paper"'):
        trial_count(10, 500)


def test_a_failing_trial_stops_the_run():
    with pytest.raises(ZeroDivisionError):
        monte_carlo(lambda rng: {"ratio": 1 / 0}, 3, "test")


def test_all_methods_see_the_same_noise_even_if_one_overwrites_its_record():
    def first_sample(y):
        sample = y[:1].copy()
        y[:] = 0
        return sample

    methods = {"one": first_sample, "other": first_sample}
    found = pole_estimates(methods, np.array([0.5]), [3], 4, 0.2, 1000, "test")
    assert_array_equal(found["one"], found["other"])
    assert_allclose(np.mean(np.abs(found["one"] - 3) ** 2), 0.2**2, rtol=0.15)


@given(seed=st.integers(0, 2**32 - 1), M=st.integers(1, 4), surplus=st.integers(0, 2))
def test_matching_is_the_best_of_all_assignments(seed, M, surplus):
    rng = np.random.default_rng(seed)
    poles, estimates = white_noise(rng, M), white_noise(rng, M + surplus)
    best = min(permutations(estimates, M), key=lambda order: np.linalg.norm(order - poles))
    assert_array_equal(match_poles(estimates, poles), best)


@pytest.mark.parametrize(
    ("estimates", "expected"),
    [([1.9], [np.nan, 1.9]), ([], [np.nan, np.nan]), ([np.nan, np.inf, 1.1], [1.1, np.nan])],
)
def test_a_pole_without_a_usable_estimate_gets_nan(estimates, expected):
    assert_array_equal(match_poles(estimates, [1, 2]), expected)


def test_mean_interval_is_students():
    samples = np.random.default_rng(0).normal(size=(7, 2))
    value, *ends = mean_interval(samples, 0.9)
    assert_allclose(value, samples.mean(axis=0))
    assert_allclose(ends, stats.ttest_1samp(samples, 0).confidence_interval(0.9))


@pytest.mark.parametrize("successes", [0, 1, 7, 20])
def test_proportion_interval_is_clopper_and_pearsons(successes):
    exact = stats.binomtest(successes, 20).proportion_ci(0.9)
    assert_allclose(proportion_interval(np.arange(20) < successes, 0.9), [successes / 20, *exact])


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: draws(0), ValueError, "at least one trial"),
        (lambda: mean_interval([1.0]), ValueError, "2 or more trials"),
        (lambda: mean_interval([1j, 2]), TypeError, "complex"),
        (lambda: mean_interval([1, 2], 95), ValueError, "between 0 and 1"),
        (lambda: proportion_interval([]), ValueError, "1 or more trials"),
    ],
)
def test_bad_input_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call()
