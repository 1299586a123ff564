"""The signal model, its matrices and the truncated SVD."""

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from samplib import algebra

seeds = st.integers(0, 2**32 - 1)


def test_a_conjugate_pair_is_a_damped_cosine():
    n, b = np.arange(30), 1.5 * np.exp(0.4j)
    x = algebra.exponential_sum(algebra.poles_from([0.7, -0.7], 0.05), [b, b.conjugate()], 30)
    assert_allclose(x, 3 * np.exp(-0.05 * n) * np.cos(0.7 * n + 0.4), atol=1e-13)


def test_a_positive_frequency_turns_anticlockwise():
    x = algebra.exponential_sum(algebra.poles_from(np.pi / 2), 2, 4)
    assert_allclose(x, [2, 2j, -2, -2j], atol=1e-14)


@given(st.integers(1, 20), st.data())
def test_hankel_is_scipys(N, data):
    L, y = data.draw(st.integers(0, N - 1)), np.arange(N) * (1 + 2j)
    assert_array_equal(algebra.hankel(y, L), scipy.linalg.hankel(y[: N - L], y[N - L - 1 :]))


def test_hankel_shares_no_memory_with_the_record():
    y = np.arange(5.0)
    assert not np.shares_memory(algebra.hankel(y, 2), y)


@pytest.mark.parametrize("L", [-1, 5])
def test_hankel_refuses_an_impossible_L(L):
    with pytest.raises(ValueError, match="between 0 and N − 1 = 4"):
        algebra.hankel(np.ones(5), L)


def test_pencil_matrices_by_hand():
    Y0, Y1 = algebra.pencil_matrices([1, 2j, 3, 4j], 2, forward_backward=True)
    assert_array_equal(Y0, [[1, 2j], [2j, 3], [3, -2j], [-4j, 3]])
    assert_array_equal(Y1, [[2j, 3], [3, 4j], [-2j, 1], [3, -2j]])
    assert_array_equal(algebra.pencil_matrices([1, 2j, 3, 4j], 2), [Y0[:2], Y1[:2]])


@given(seeds, st.integers(1, 6))
def test_vandermonde_has_the_classical_determinant(seed, M):
    z, _ = algebra.random_modes(np.random.default_rng(seed), M)
    product = np.prod([z[k] - z[i] for k in range(M) for i in range(k)])
    assert_allclose(np.linalg.det(algebra.vandermonde(z, M)), product)


@given(seeds, st.integers(1, 5))
def test_the_residual_of_the_amplitudes_is_orthogonal_to_every_mode(seed, M):
    rng = np.random.default_rng(seed)
    z = algebra.random_modes(rng, M)[0] * rng.uniform(0.9, 1.15, M)
    y, V = algebra.white_noise(rng, 25), z ** np.arange(25)[:, None]
    assert_allclose(V.conj().T @ (y - V @ algebra.least_squares_amplitudes(y, z)), 0, atol=1e-10)


def test_a_spurious_growing_pole_neither_overflows_nor_hides_a_mode():
    y = 2 * 0.99 ** np.arange(3000)
    assert_allclose(algebra.least_squares_amplitudes(y, [0.99, 5j]), [2, 0], atol=1e-12)


@pytest.mark.parametrize("real", [False, True])
def test_noise_is_white_with_variance_sigma_squared(real):
    w = algebra.white_noise(np.random.default_rng(0), 100_000, sigma=3, real=real)
    moments = [w.mean() / 3, np.mean(abs(w) ** 2) / 9, np.mean(w**2) / 9]
    # 0.025 is over five standard errors.
    assert_allclose(moments, [0, 1, real], atol=0.025)
    assert abs(np.mean(w[1:] * w[:-1].conj())) / 9 < 0.025
    assert np.isrealobj(w) == real


def test_twenty_decibels_are_a_hundred_times_the_power():
    assert algebra.sigma_from_snr(20, power=4) == pytest.approx(0.2)


@given(seeds, st.integers(2, 12))
def test_random_modes_keep_their_distance_round_the_circle(seed, M):
    z, b = algebra.random_modes(np.random.default_rng(seed), M, separation=0.5, max_damping=0.1)
    assert np.abs(np.angle(z[:, None] / z))[~np.eye(M, dtype=bool)].min() >= 0.5 - 1e-12
    assert np.all((np.exp(-0.1) <= abs(z)) & (abs(z) <= 1) & (abs(b) >= 0.5) & (abs(b) <= 2))


def test_random_modes_refuse_a_crowded_circle():
    with pytest.raises(ValueError, match="do not fit"):
        algebra.random_modes(np.random.default_rng(0), 7, separation=1)


@given(seeds, st.integers(1, 4))
def test_truncation_leaves_the_next_singular_value(seed, rank):
    A = algebra.white_noise(np.random.default_rng(seed), (7, 5))
    U, s, Vh = algebra.truncated_svd(A, rank)
    expected = np.sqrt(np.linalg.eigvalsh(A.conj().T @ A))[::-1]
    assert_allclose(np.linalg.norm(A - U * s @ Vh, 2), expected[rank])
    cutoff = (expected[rank - 1] + expected[rank]) / 2 / expected[0]
    assert_allclose(algebra.truncated_pinv(A, rank), np.linalg.pinv(A, cutoff), atol=1e-10)


def test_truncation_refuses_an_impossible_rank():
    with pytest.raises(ValueError, match="cannot have rank 4"):
        algebra.truncated_svd(np.ones((3, 5)), 4)


def test_one_tone_has_one_singular_value():
    x = 2 * np.exp(0.3j * np.arange(20))
    U, s, Vh = algebra.hankel_svd(x, 7, 1)
    assert_allclose(s, [2 * np.sqrt(13 * 8)])
    assert_allclose(U * s @ Vh, scipy.linalg.hankel(x[:13], x[12:]))
