"""Cadzow against a plain loop, and ADMM against a general least-squares solver."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import least_squares

from samplib.algebra import exponential_sum, hankel, poles_from, random_modes, white_noise
from samplib.methods.denoise import admm, cadzow

both = pytest.mark.parametrize("denoise", [cadzow, admm])
POLES, AMPLITUDES = poles_from([0.5, 1.0], [0.01, 0.03]), np.array([1, 2j])
NOISY = exponential_sum(POLES, AMPLITUDES, 40) + white_noise(np.random.default_rng(0), 40, 0.2)


@both
@given(st.integers(0, 2**32), st.integers(1, 3), st.integers(5, 20))
def test_an_exponential_sum_is_left_alone(denoise, seed, M, L):
    x = exponential_sum(*random_modes(np.random.default_rng(seed), M), 30)
    result = denoise(x, M, L)
    assert (result.converged, result.iterations) == (True, 1)
    np.testing.assert_allclose(result.y, x, atol=1e-11)


@both
@pytest.mark.parametrize(("y", "M"), [(NOISY, 2), (NOISY.real, 4)])
@pytest.mark.parametrize("scale", [1e-20, 1e12])
def test_the_result_has_rank_M_and_the_type_of_the_record(denoise, y, M, scale):
    result = denoise(scale * y, M, 17, tol=1e-8, max_iterations=1000)
    s = np.linalg.svd(hankel(result.y, 17), compute_uv=False)
    assert result.converged and s[M] < 1e-7 * s[0] and result.y.dtype == y.dtype


def test_one_cadzow_step_by_hand():
    U, s, Vh = np.linalg.svd(hankel(NOISY, 12))
    flipped = (U[:, :2] * s[:2] @ Vh[:2])[::-1]
    expected = [flipped.diagonal(k).mean() for k in range(-27, 13)]
    np.testing.assert_allclose(cadzow(NOISY, 2, 12, max_iterations=1).y, expected)


def test_admm_reaches_the_least_squares_fit():
    def model(p):
        return exponential_sum(*p.view(complex).reshape(2, 2), 40)

    start = np.r_[POLES, AMPLITUDES].view(float)
    best = least_squares(lambda p: (model(p) - NOISY).view(float), start, ftol=1e-14, xtol=1e-14)
    result = admm(NOISY, 2, 20, tol=1e-8, max_iterations=1000)
    np.testing.assert_allclose(result.y, model(best.x), atol=1e-6)


@both
def test_stopping_early_is_reported(denoise):
    result = denoise(NOISY, 2, 20, max_iterations=2)
    assert (result.converged, result.iterations) == (False, 2)


@both
def test_bad_input_is_named(denoise):
    with pytest.raises(ValueError, match="gaps"):
        denoise([1, np.nan] * 9, 1, 5)
    with pytest.raises(ValueError, match="M ≤ L"):
        denoise(NOISY, 6, 5)
    with pytest.raises(ValueError, match="max_iterations"):
        denoise(NOISY, 2, 20, max_iterations=0)


def test_admm_refuses_a_bad_penalty_and_a_huge_matrix():
    with pytest.raises(ValueError, match="rho"):
        admm(NOISY, 2, 20, rho=0)
    with pytest.raises(ValueError, match="limit"):
        admm(np.ones(100_000), 2, 50_000)
