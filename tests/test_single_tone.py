"""The closed forms against the paper's printed formulas and against the general theory."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from samplib.theory.crb import cramer_rao_bound
from samplib.theory.perturbation import alpha_theta_variances, pole_response
from samplib.theory.single_tone import tone_bound, tone_variances


@pytest.mark.parametrize("N", [2, 3, 12, 25])
def test_the_papers_4_16_and_4_17(N):
    for L in range(1, N):
        if 2 * L <= N:
            pencil = 1 / ((N - L) ** 2 * L)
            polynomial = 2 * (2 * L + 1) / (3 * (N - L) ** 2 * L * (L + 1))
        else:
            pencil = 1 / ((N - L) * L**2)
            numerator = 2 * (-((N - L) ** 2) + 3 * L**2 + 3 * L + 1)
            polynomial = numerator / (3 * (N - L) * L**2 * (L + 1) ** 2)
        assert_allclose(tone_variances(N, L, 5), pencil / 5)
        assert_allclose(tone_variances(N, L, 5, "polynomial"), polynomial / 5)


@pytest.mark.parametrize("method", ["pencil", "polynomial"])
@pytest.mark.parametrize("forward_backward", [False, True])
def test_variances_equal_the_general_formula(method, forward_backward):
    z = [np.exp(0.8j)]
    for L in range(1, 13):
        G, H = pole_response(z, [3j], 13, L, method, forward_backward)
        general = np.ravel(alpha_theta_variances(z, G, H, 2))
        assert_allclose(tone_variances(13, L, 4.5, method, forward_backward), general, atol=1e-15)


@given(N=st.integers(2, 200), damping_known=st.booleans())
def test_bound_equals_the_general_formula(N, damping_known):
    assert_allclose(tone_bound(N, 16), cramer_rao_bound([1j], [2], N, 0.5, damping_known).theta)


def test_efficiency_on_a_record_whose_cube_overflows_an_integer():
    N = np.int64(30_000_000)
    assert_allclose(tone_variances(N, N // 3, 1)[1] / tone_bound(N, 1), 27 / 24)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1, 1, 1), "N must"),
        ((9, 0, 1), "L must"),
        ((9, 9, 1), "L must"),
        ((9, 3, -10), "decibels"),
        ((9, 3, 1, "prony"), "method"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        tone_variances(*arguments)
