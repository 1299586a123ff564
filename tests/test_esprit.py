"""ESPRIT's rank rule and QZ variant, and its first-order equality with the pencil method."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from samplib.algebra import exponential_sum, hankel, poles_from, random_modes, white_noise
from samplib.book.montecarlo import match_poles
from samplib.methods.esprit import esprit, esprit_by_rank, esprit_qz
from samplib.theory.perturbation import pole_response

seeds = st.integers(0, 10**6)


@given(seeds, st.integers(1, 4), st.integers(4, 26), st.booleans())
def test_qz_gives_esprits_poles_in_noise(seed, M, L, real):
    rng = np.random.default_rng(seed)
    y = exponential_sum(*random_modes(rng, M), 30) + white_noise(rng, 30, 0.1)
    y = y.real if real else y
    expected = esprit(y, M, L)
    assert_allclose(match_poles(esprit_qz(y, M, L), expected), expected, atol=1e-8)


@given(seeds, st.integers(1, 4), st.integers(4, 26))
def test_esprits_derivative_is_the_pencils_response(seed, M, L):
    rng = np.random.default_rng(seed)
    z, b = random_modes(rng, M, separation=0.6)
    x, w = exponential_sum(z, b, 30), white_noise(rng, 30, 1e-6)
    ahead, behind = (match_poles(esprit(x + sign * w, M, L), z) for sign in (1, -1))
    assert_allclose((ahead - behind) / 2, pole_response(z, b, 30, L)[0] @ w, rtol=1e-4)


@pytest.mark.parametrize(("M", "N"), [(1, 4), (3, 20), (16, 80), (35, 120), (3, 2000), (20, 2000)])
def test_the_rank_rule_recovers_an_exact_signal(M, N):
    z, b = random_modes(np.random.default_rng(M), M, separation=0.15, max_damping=0.005)
    poles, amplitudes = esprit_by_rank(exponential_sum(z, b, N), N // 2)
    assert len(poles) == M
    nearest = np.abs(z[:, None] - poles).argmin(axis=1)
    assert_allclose(poles[nearest], z, atol=1e-9)
    assert_allclose(amplitudes[nearest], b, atol=1e-7)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_the_tolerance_is_a_share_of_the_largest_singular_value(scale):
    # These modes are orthogonal over 8 rows and columns, so σ_2 / σ_1 is 0.1.
    x = scale * exponential_sum(poles_from([0, np.pi / 2]), [1, 0.1], 15)
    assert [len(esprit_by_rank(x, 7, tolerance)[0]) for tolerance in (0.099, 0.101)] == [2, 1]


def test_the_rank_rule_in_noise():
    rng = np.random.default_rng(0)
    w = white_noise(rng, 300, 0.1)
    y = exponential_sum(poles_from([0.5, 1, 2], 0.002), [1, 2, 1], 300) + w
    tolerance = 2 * np.linalg.norm(hankel(w, 150), 2) / np.linalg.norm(hankel(y, 150), 2)
    assert len(esprit_by_rank(y, 150, tolerance)[0]) == 3


def test_no_modes_is_an_answer():
    assert [part.size for part in esprit_by_rank(np.zeros(10), 5)] == [0, 0]
    assert esprit(np.ones(10), 0, 5).size == esprit_qz(np.ones(10), 0, 5).size == 0


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda y: esprit(y, 4, 3), "M ≤ L"),
        (lambda y: esprit_qz(y, 4, 17), "N − M"),
        (lambda y: esprit_qz(np.eye(20)[-1], 1, 10), "singular"),
        (lambda y: esprit_by_rank(y, 10), "Raise the tolerance"),
        (lambda y: esprit_by_rank(y, 10, 0), "between 0 and 1"),
        (lambda y: esprit_by_rank(y, 19), "L must be"),
        (lambda y: esprit_by_rank(y * np.nan, 10), "NaN"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call(white_noise(np.random.default_rng(0), 20))
