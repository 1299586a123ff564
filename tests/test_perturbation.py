"""First-order responses against the real estimators, and variances against closed forms."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from samplib.algebra import exponential_sum, poles_from, random_modes, vandermonde, white_noise
from samplib.book.montecarlo import match_poles
from samplib.methods.pencil import matrix_pencil
from samplib.methods.polynomial import kumaresan_tufts
from samplib.theory.perturbation import (
    _channel_response,
    alpha_theta_variances,
    pole_response,
    pole_variance,
)

ESTIMATORS = {"pencil": matrix_pencil, "polynomial": kumaresan_tufts}
every_method = pytest.mark.parametrize("method", ESTIMATORS)
both_directions = pytest.mark.parametrize("forward_backward", [False, True])
seeds = st.integers(0, 2**32 - 1)


def slope(z, b, L, w, method="pencil", forward_backward=False):
    """The estimator's derivative in the direction w, by central differences."""
    x, step = exponential_sum(z, b, len(w)), 1e-6
    above, below = (
        match_poles(ESTIMATORS[method](x + h * w, len(z), L, forward_backward), z)
        for h in (step, -step)
    )
    return (above - below) / (2 * step)


@every_method
@both_directions
@given(seed=seeds, M=st.integers(1, 3), N=st.integers(12, 30))
def test_response_is_the_estimators_derivative(method, forward_backward, seed, M, N):
    rng = np.random.default_rng(seed)
    z, b = random_modes(rng, M, separation=0.6, max_damping=0 if forward_backward else 0.1)
    L, w = rng.integers(M, N - M + 1), white_noise(rng, N)
    G, H = pole_response(z, b, N, L, method, forward_backward)
    assert G.shape == H.shape == (M, N)
    assert H.any() == forward_backward
    assert_allclose(G @ w + H @ w.conj(), slope(z, b, L, w, method, forward_backward), atol=1e-6)


@pytest.mark.parametrize(
    ("z", "L", "method", "forward_backward"),
    [
        (poles_from([0.5, 2, -1], [-0.2, 0.1, 0]), 7, "pencil", False),
        (poles_from([0.5, 2, -1], [-0.01, 0.1, 0]), 7, "polynomial", False),
        (poles_from([0.5, 2, -1]), 18, "pencil", True),
        (poles_from([0.5, 2, -1]) * (1 + 1e-12), 7, "pencil", True),
    ],
    ids=["growing", "slowly growing", "L beyond N - M", "just outside the circle"],
)
def test_response_at_the_edges(z, L, method, forward_backward):
    b, w = [1, 2j, 1 - 1j], white_noise(np.random.default_rng(0), 20)
    G, H = pole_response(z, b, 20, L, method, forward_backward)
    assert_allclose(G @ w + H @ w.conj(), slope(z, b, L, w, method, forward_backward), atol=1e-6)


@every_method
@both_directions
def test_variances_in_any_noise_match_a_sum_over_its_sources(method, forward_backward):
    # Noise w = A u, with u real and white, is in general neither white nor circular.
    rng = np.random.default_rng(1)
    z, b = random_modes(rng, 2, max_damping=0 if forward_backward else 0.3)
    A = white_noise(rng, (14, 5))
    moves = np.array([slope(z, b, 5, w, method, forward_backward) / z for w in A.T])
    G, H = pole_response(z, b, 14, 5, method, forward_backward)
    assert_allclose(
        alpha_theta_variances(z, G, H, A @ A.conj().T, A @ A.T),
        [(moves.real**2).sum(axis=0), (moves.imag**2).sum(axis=0)],
        rtol=1e-5,
        atol=1e-12,
    )


@every_method
@both_directions
def test_white_noise_variance_matches_a_sum_over_its_sources(method, forward_backward):
    z, b = random_modes(np.random.default_rng(2), 2, max_damping=0 if forward_backward else 0.3)
    sources = 0.3 * np.vstack([np.eye(12), 1j * np.eye(12)]) / np.sqrt(2)
    expected = sum(np.abs(slope(z, b, 5, w, method, forward_backward)) ** 2 for w in sources)
    assert_allclose(pole_variance(z, b, 12, 5, 0.3, method, forward_backward), expected, rtol=1e-5)


def test_a_number_stands_for_white_noise():
    z = poles_from([1, -1], 0.1)
    G, H = pole_response(z, [1, 1], 12, 4)
    white = 0.5 * np.eye(12)
    assert_allclose(
        alpha_theta_variances(z, G, H, 0.5, 0.5), alpha_theta_variances(z, G, H, white, white)
    )


def test_a_real_pole_in_real_noise_stays_real():
    G, H = pole_response([0.9], [2], 12, 4)
    alpha, theta = alpha_theta_variances([0.9], G, H, 1, 1)
    assert 0 <= theta[0] < 1e-15 * alpha[0]


def test_a_long_record_takes_memory_in_proportion_to_its_length():
    N, z = 30_000, poles_from([0.3, 0.31], [0, 1e-4])
    tracemalloc.start()
    G, _ = pole_response(z, [1, 2], N, N // 3)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20 * G.nbytes
    # An exact method follows a moved pole, and ignores a changed amplitude.
    V = vandermonde(z, N)
    assert_allclose(G @ (np.arange(N)[:, None] * V * [1, 2] / z), np.eye(2), atol=1e-9)
    assert_allclose(G @ V, 0, atol=1e-12)


def test_a_fast_growing_pole_does_not_overflow_or_disturb_the_others():
    variance = pole_variance([1j, 2], [1, 1], 6000, 2000, 1)
    assert_allclose(variance, [2 / (2000 * 4000**2), 0], rtol=0.01, atol=1e-300)


@every_method
def test_close_poles_follow_the_fourth_power_law_until_they_are_refused(method):
    scaled = []
    for distance in 10.0 ** -np.arange(3, 17):
        try:
            variance = pole_variance(poles_from([1, 1 + distance]), [1, 1], 25, 8, 1, method)
            scaled.append(variance[0] * distance**4)
        except ValueError as error:
            assert "told apart" in str(error)
    assert 3 <= len(scaled) < 14
    assert_allclose(scaled, scaled[0], rtol=0.01)


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"poles": [], "amplitudes": []}, ValueError, "one or more poles"),
        ({"amplitudes": [1]}, ValueError, "one amplitude for each"),
        ({"amplitudes": [1, 0]}, ValueError, "zero"),
        ({"poles": [0, 1]}, ValueError, "zero"),
        ({"poles": [np.nan, 1]}, ValueError, "NaN"),
        ({"poles": [1j, 1j]}, ValueError, "told apart"),
        ({"L": 1}, ValueError, "from 2 to 18"),
        ({"L": 19}, ValueError, "from 2 to 18"),
        ({"poles": [1, 1j], "L": 20, "forward_backward": True}, ValueError, "from 2 to 19"),
        ({"L": 20 / 3}, TypeError, "whole number"),
        ({"N": 20.0}, TypeError, "whole number"),
        ({"sigma": -1}, ValueError, "sigma"),
        ({"method": "esprit"}, ValueError, "method"),
        ({"forward_backward": True}, ValueError, "undamped"),
    ],
)
def test_bad_input_is_named(change, error, message):
    good = {"poles": [0.9, 1j], "amplitudes": [1, 1], "N": 20, "L": 7, "sigma": 1}
    with pytest.raises(error, match=message):
        pole_variance(**good | change)


@pytest.mark.parametrize(
    ("poles", "covariances", "message"),
    [
        ([1, 1j], (1,), "one row for each"),
        ([1], (np.eye(5),), "6 × 6"),
        ([1], (np.nan,), "finite"),
        ([1], (np.tri(6),), "Hermitian"),
        ([1], (1, np.tri(6)), "symmetric"),
        ([1], (-1,), "negative variance"),
        ([1], (1, 2), "negative variance"),
    ],
)
def test_impossible_noise_is_named(poles, covariances, message):
    with pytest.raises(ValueError, match=message):
        alpha_theta_variances(poles, *pole_response([1], [1], 6, 2), *covariances)


def test_the_response_for_several_channels_is_that_of_the_stacked_pencil():
    z, N, L = np.exp([-0.02 + 0.7j, 0.03 + 1.5j]), 14, 5
    b = np.array([[1, 2j], [0.5 - 1j, -1]])
    clean = b @ z[:, None] ** np.arange(N)

    def stacked_pencil(channels):
        Y = np.vstack([[y[r : r + L + 1] for r in range(N - L)] for y in channels])
        U, s, Vh = np.linalg.svd(Y[:, :-1])
        A = U[:, :2].conj().T @ Y[:, 1:] @ Vh[:2].conj().T / s[:2, None]
        return match_poles(np.linalg.eigvals(A), z)

    nudges = 1e-7 * np.eye(2 * N).reshape(-1, 2, N)
    measured = np.transpose([stacked_pencil(clean + w) - z for w in nudges]) / 1e-7
    np.testing.assert_allclose(_channel_response(z, b, N, L), measured, atol=1e-6)
