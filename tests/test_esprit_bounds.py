"""The links of ESPRIT's error chain: each holds, and has its value in a case done by hand."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.linalg import norm
from numpy.testing import assert_allclose

from samplib.algebra import (
    exponential_sum,
    hankel,
    least_squares_amplitudes,
    random_modes,
    white_noise,
)
from samplib.book.montecarlo import match_poles
from samplib.methods.esprit import esprit
from samplib.theory.companion import estimated_signal_space, signal_space
from samplib.theory.esprit_bounds import (
    amplitude_error_bound,
    log10_summary_bound,
    pole_error_bound,
    predictor_bound,
    subspace_bound,
)


@given(st.integers(0, 10**6), st.integers(1, 4), st.integers(4, 26), st.floats(1e-4, 0.9))
def test_every_link_holds(seed, M, L, s):
    rng = np.random.default_rng(seed)
    z, b = random_modes(rng, M, separation=0.5)
    w = white_noise(rng, 30)
    w *= s / subspace_bound(z, b, 30, L, norm(hankel(w, L), 2))
    y = exponential_sum(z, b, 30) + w
    true, found = signal_space(z, L), estimated_signal_space(y, M, L)
    turn, slip = norm(found.projector - true.projector, 2), norm(found.predictor - true.predictor)
    estimates = match_poles(esprit(y, M, L), z)

    assert turn <= s
    assert slip <= predictor_bound(z, b, 30, L, norm(hankel(w, L), 2))
    assert (np.abs(estimates - z) <= pole_error_bound(z, L, turn, slip)).all()
    error = norm(least_squares_amplitudes(y, estimates) - b) / norm(b)
    assert error <= amplitude_error_bound(z, b, estimates, y)


def test_one_undamped_mode_by_hand():
    # X0 is 9 × 4 with entries of size 2, so σ_1 = 12. The predictor has length 1/2.
    assert_allclose(subspace_bound(1j, 2, 13, 4, [0, 3]), [0, 0.5])
    expected = 0.5 * 0.5 + 3 * np.sqrt(1.25) / (12 - 2 * 3)
    assert_allclose(predictor_bound(1j, 2, 13, 4, [0, 3, 7]), [0, expected, np.inf])


def test_two_poles_by_hand():
    # The rows (1, 1) and (1, j) are 45° apart, so κ = √2, and for two poles (5.6) is exact.
    expected = np.sqrt(2) * np.array([[0.4, 0.4], [0.5, 0.5], [0.6, 0.6]])
    assert_allclose(pole_error_bound([1, 1j], 2, [0.1, 0.2, 0.3], 0.3), expected)
    assert_allclose(10 ** log10_summary_bound([1, 1j], 2, [0.1, 0.2, 0.3], 0.3), expected)
    assert (log10_summary_bound([1, 1j], 2, 0, 0) == -np.inf).all()


def test_the_amplitude_bound_by_hand():
    # The Vandermonde matrix of 1 and j with two rows has the singular values √(2 ± √2).
    z, b, cond = np.array([1, 1j]), [1, 2], 1 + np.sqrt(2)
    x = exponential_sum(z, b, 2)
    assert_allclose(amplitude_error_bound(z, b, z, 1.1 * x), 0.2 * cond / (1 - 0.1 * cond))
    reach = 0.1 / np.sqrt(2 + np.sqrt(2)) * cond
    assert_allclose(amplitude_error_bound(z, b, z + [0.1, 0], x), 2 * reach / (1 - reach))
    assert amplitude_error_bound(z, b, z, 1.5 * x) == np.inf


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: subspace_bound([1, -1], [1, 1], 10, 9, 0.1), "N − M"),
        (lambda: subspace_bound([1, -1], [1, 0], 10, 5, 0.1), "zero"),
        (lambda: subspace_bound([1, 1], [1, 1], 10, 5, 0.1), "too close"),
        (lambda: subspace_bound(1, 1, 10, 5, -0.1), "negative"),
        (lambda: pole_error_bound(1, 5, np.nan, 0), "NaN"),
        (lambda: amplitude_error_bound([1, -1], [1, 1], [1], np.ones(5)), "one estimate"),
        (lambda: amplitude_error_bound([1, -1], [1, 1], [1, -1], np.ones(1)), "cannot be fitted"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
