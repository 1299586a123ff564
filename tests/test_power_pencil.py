"""Chapters 01 to 04: their checks refuse wrong estimators, and their bounds hold at extremes."""

from functools import partial

import numpy as np
import pytest
from chapter_checks import chapter_check, statistical_calls
from pages import ROOT

from samplib.algebra import (
    exponential_sum,
    least_squares_amplitudes,
    pencil_matrices,
    poles_from,
    random_modes,
    vandermonde,
    white_noise,
)
from samplib.book.montecarlo import match_poles, paired_ratio
from samplib.methods.pencil import matrix_pencil
from samplib.methods.polynomial import backward_roots, kumaresan_tufts
from samplib.theory.crb import cramer_rao_bound
from samplib.theory.perturbation import alpha_theta_variances, pole_response, pole_variance
from samplib.theory.single_tone import tone_bound, tone_variances

PAIR = poles_from(2 * np.pi * np.array([0.2, 0.22]), [0.01, 0.02])
SIGMA = 1e-3
refused = partial(pytest.raises, AssertionError, match="FAILS")


def records(z, b, trials):
    return exponential_sum(z, b, 25) + white_noise(np.random.default_rng(0), (trials, 25), SIGMA)


@pytest.mark.parametrize("chapter", ["01", "03", "04"])
def test_every_statistical_check_names_a_wrong_answer(chapter):
    calls = statistical_calls(chapter)
    assert calls
    assert all("rules_out" in [word.arg for word in call.keywords] for call in calls)


@pytest.mark.parametrize("L", [8, 10])
def test_the_pencil_does_not_pass_for_least_squares(L):
    b, errors = np.array([2, 1j]), []
    for y in records(PAIR, b, 4000):
        z = match_poles(matrix_pencil(y, 2, L), PAIR)
        turn, shift = np.log([least_squares_amplitudes(y, z)[0] / b[0], z[0] / PAIR[0]])
        errors.append([abs(b[0]) * turn.real, turn.imag, shift.real, shift.imag])
    ratios = np.square(errors) / np.array(cramer_rao_bound(PAIR, b, 25, SIGMA))[:, 0]
    reaches_the_bound = chapter_check("04", "HS-12", "least squares reaches the bound")
    for column in ratios.T:
        reaches_the_bound(column / column.mean())
        for trials in 50, 800, 4000:
            with refused():
                reaches_the_bound(column[:trials])


def test_the_polynomial_method_does_not_pass_for_the_pencil():
    found = [match_poles(kumaresan_tufts(y, 2, 10), PAIR)[0] for y in records(PAIR, [1, 1], 2500)]
    squares = np.abs(found - PAIR[0]) ** 2
    pencil, own = (
        pole_variance(PAIR, [1, 1], 25, 10, SIGMA, m)[0] for m in ("pencil", "polynomial")
    )
    as_predicted = chapter_check("03", "HS-5", "over (3.6)", wrong={"polynomial": own / pencil})
    as_predicted(squares / own)
    with refused():
        as_predicted(squares / pencil)


def test_a_signal_that_halves_the_variance_is_no_counterexample():
    z, b = poles_from(2 * np.pi * np.array([0.2, 0.22])), [np.exp(1j * np.radians(86.4)), 1]
    found = [
        [match_poles(matrix_pencil(y, 2, 17, both), z)[0] for both in (True, False)]
        for y in records(z, b, 2000)
    ]
    ratio = paired_ratio(*np.abs(found - z[0]).T ** 2)
    for words in "two modes", "five modes":
        with refused():
            chapter_check("03", "HS-11", words)(ratio)


def threshold_batches(name, snr_db):
    """Chapter 04's stored means for one tone in 71 samples, one for each batch of records."""
    column = {-8: 4, -6: 6, 0: 11}[snr_db]
    with np.load(ROOT / "samplib/book/simulations/04-threshold.npz") as run:
        return run[name][:, column]


@pytest.mark.parametrize("db", [-6, -8])
def test_other_estimators_do_not_pass_for_the_periodograms_peak(db):
    peak, bins = (threshold_batches(f"{name}, outliers", db) for name in ("peak", "bins"))
    outliers = chapter_check(
        "04", "EXP-8", "follow (4.12)", between=peak.mean(), on_bins=bins.mean()
    )
    outliers(peak)
    for wrong in bins, threshold_batches("pencil, outliers", db):
        with refused():
            outliers(wrong)

    bound, mse = tone_bound(71, 10 ** (db / 10)), threshold_batches("peak, MSE", db)
    predicted = bound + peak.mean() * np.pi**2 / 3
    as_predicted = chapter_check("04", "EXP-8", "of (4.13)", wrong={"half": 0.5, "twice": 2})
    as_predicted(mse / predicted)
    for wrong in mse / bound, threshold_batches("pencil, MSE", db) / predicted:
        with refused():
            as_predicted(wrong)


def test_only_the_peak_reaches_the_bound_and_only_above_its_threshold():
    reaches_the_bound = chapter_check("04", "EXP-8", "reaches the bound")
    reaches_the_bound(threshold_batches("peak, MSE", 0) / tone_bound(71, 1))
    for name, db in ("pencil", 0), ("peak", -6):
        with refused():
            reaches_the_bound(
                threshold_batches(f"{name}, MSE", db) / tone_bound(71, 10 ** (db / 10))
            )


def extreme_cases(dampings):
    """Short and long records, the ends of the range of L, and amplitudes of very different size."""
    rng = np.random.default_rng(0)
    for _ in range(150):
        M = int(rng.integers(1, 5))
        N = 2 * M + int(rng.choice([0, 1, 2, 10, 30]))
        L = int(rng.choice([M, N - M, rng.integers(M, N - M + 1)]))
        z, b = random_modes(rng, M, max_damping=0)
        yield z * np.exp(-rng.choice(dampings, M)), b * 10 ** rng.uniform(-1, 1, M), N, L


def test_extraneous_roots_lie_inside_the_circle_even_if_modes_grow():
    for z, b, N, L in extreme_cases([-0.1, 0, 0.01, 1]):
        roots = backward_roots(exponential_sum(z, b, N), len(z), L)
        of_signal = np.isin(roots, match_poles(roots, 1 / z))
        assert (np.abs(roots[~of_signal]) < 1).all()


@pytest.mark.parametrize("method", ["pencil", "polynomial"])
@pytest.mark.parametrize("both_ways", [False, True])
def test_no_first_order_variance_is_below_the_bound(method, both_ways):
    ratios = []
    for z, b, N, L in extreme_cases([0] if both_ways else [-0.1, 0, 0.01, 1]):
        variance = alpha_theta_variances(z, *pole_response(z, b, N, L, method, both_ways), 1)[1]
        ratios += list(variance / cramer_rao_bound(z, b, N, 1, damping_known=both_ways).theta)
    assert min(ratios) == pytest.approx(1, abs=1e-6)


def test_the_polynomial_method_stays_on_the_circle_only_if_L_equals_M():
    for z, b, N, L in extreme_cases([0]):
        alpha, theta = alpha_theta_variances(z, *pole_response(z, b, N, L, "polynomial", True), 1)
        assert ((alpha / theta < 1e-12) == (len(z) == L)).all()


def test_one_tone_for_every_short_record():
    for N in range(2, 80):
        for L in range(1, N):
            pencil, polynomial = (tone_variances(N, L, 1, m)[1] for m in ("pencil", "polynomial"))
            assert pencil == polynomial if L == 1 else pencil < polynomial
            assert pencil / tone_bound(N, 1) >= 1 - 1e-12
            assert pencil / tone_bound(N, 1) < 4 / 3 or not N <= 3 * L <= 2 * N


@pytest.mark.parametrize("M", range(1, 7))
def test_the_forward_backward_pencil_has_rank_M_in_its_range_only(M):
    z, b = random_modes(np.random.default_rng(M), M, separation=0.8, max_damping=0)
    for N in 2 * M, 2 * M + 1, 25:
        for L in range(1, N):
            X0, _ = pencil_matrices(vandermonde(z, N) @ b, L, forward_backward=True)
            assert (np.linalg.matrix_rank(X0, tol=1e-9) == M) == (M <= L <= N - M / 2)
