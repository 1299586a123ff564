"""The signal space, the projected companion matrix and F_M."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import sqrtm, svdvals

from samplib.algebra import exponential_sum, hankel_svd, pencil_matrices, random_modes, white_noise
from samplib.book.montecarlo import match_poles
from samplib.methods.esprit import esprit
from samplib.theory.companion import (
    companion_matrix,
    estimated_signal_space,
    orthonormal_shift_matrix,
    projected_companion,
    shift_singular_values,
    signal_space,
)

signals = given(st.integers(0, 10**6), st.integers(1, 5), st.integers(5, 25))


def draw(seed, M):
    z, b = random_modes(np.random.default_rng(seed), M, separation=0.5, max_damping=0.2)
    return z, exponential_sum(z, b, 30)


def test_one_undamped_mode_by_hand():
    z, k = np.exp(0.7j), np.arange(5)
    P, a = signal_space(z, 5)
    assert_allclose(P, z ** (k - k[:, None]) / 5)
    assert_allclose(a, -(z ** (5 - k)) / 5)


def test_the_companion_matrix_has_its_polynomial():
    assert_allclose(np.poly(companion_matrix([2, 3j, 5])), [1, 5, 3j, 2], atol=1e-12)


@signals
def test_poles_and_samples_give_the_same_space(seed, M, L):
    z, x = draw(seed, M)
    for true, estimated in zip(signal_space(z, L), estimated_signal_space(x, M, L)):
        assert_allclose(estimated, true, atol=1e-8)


@signals
def test_the_projected_companion_is_the_pencils_matrix(seed, M, L):
    z, x = draw(seed, M)
    X0, X1 = pencil_matrices(x, L)
    expected = np.linalg.pinv(X0, rcond=1e-11) @ X1
    assert_allclose(projected_companion(signal_space(z, L)), expected, atol=1e-8)


@signals
def test_in_noise_its_eigenvalues_are_esprits(seed, M, L):
    y = draw(seed, M)[1] + white_noise(np.random.default_rng(seed), 30, 0.1)
    found = np.linalg.eigvals(projected_companion(estimated_signal_space(y, M, L)))
    expected = esprit(y, M, L)
    assert_allclose(match_poles(found, expected), expected, atol=1e-8)


@signals
def test_the_orthonormal_shift_matrix_and_its_singular_values(seed, M, L):
    z, x = draw(seed, M)
    Vh = hankel_svd(x, L, M)[2]
    scale = np.linalg.inv(sqrtm(Vh[:, :-1] @ Vh[:, :-1].conj().T).astype(complex))
    FM = scale @ Vh[:, 1:] @ Vh[:, :-1].conj().T @ scale
    assert_allclose(orthonormal_shift_matrix(Vh), FM, atol=1e-9)
    assert_allclose(shift_singular_values(z, L), svdvals(FM), rtol=1e-7)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: signal_space([], 4), "non-empty"),
        (lambda: signal_space([np.nan], 4), "finite"),
        (lambda: signal_space([1, -1, 1j], 2), "at least 3"),
        (lambda: signal_space([0.9, 0.9], 8), "coincide"),
        (lambda: signal_space([3], 1000), "grows too fast"),
        (lambda: estimated_signal_space(np.ones(10), 3, 8), "N − M"),
        (lambda: orthonormal_shift_matrix(np.eye(3)[1:]), "independent rows"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
