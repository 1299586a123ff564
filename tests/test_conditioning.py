"""Condition numbers and their bounds, against Potts and Tasche's Table 6.2 and closed forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.linalg import norm, pinv
from numpy.testing import assert_allclose

from samplib.algebra import poles_from, random_modes, vandermonde
from samplib.theory.conditioning import (
    eigenvalue_conditions,
    log10_pole_condition_bound,
    log10_vandermonde_condition_bound,
    log10_vandermonde_inverse_bound,
    pole_conditions,
    spectral_condition_bound,
)


@pytest.mark.parametrize(
    ("M", "L", "kappa", "bound"),
    [
        (10, 10, "2.143e+00", "3.330e+01"),
        (10, 20, "1.749e+00", "1.112e+01"),
        (10, 30, "1.731e+00", "9.864e+00"),
        (10, 100, "1.718e+00", "9.206e+00"),
        (30, 100, "3.658e+01", "1.036e+14"),
    ],
)
def test_table_6_2_in_every_printed_digit(M, L, kappa, bound):
    k = np.arange(1, M + 1) + M
    z = np.sqrt(k / (2 * M)) * np.exp(8j * np.pi * np.sqrt(k) / 5)
    assert f"{pole_conditions(z, L).max():.3e}" == kappa
    assert f"{10 ** log10_pole_condition_bound(z, L).max():.3e}" == bound


def test_a_normal_matrix_with_complex_eigenvectors_is_perfectly_conditioned():
    assert_allclose(eigenvalue_conditions(np.roll(np.eye(3), 1, axis=0))[1], 1)


def test_eigenvalue_conditions_of_a_triangular_matrix():
    eigenvalues, kappa = eigenvalue_conditions([[1j, 3 + 4j], [0, 2 + 1j]])
    assert_allclose(np.sort(eigenvalues), [1j, 2 + 1j])
    assert_allclose(kappa, np.sqrt(1 + 25 / 4))
    assert (eigenvalue_conditions([[0, 1], [0, 0]])[1] > 1e15).all()


def test_each_pole_is_bounded_by_its_own_nearest_neighbour():
    # With L = M the predictor is the polynomial of the poles, and P = I.
    z = np.array([1, 0.5, -0.5])
    departure_squared = 3 + (1 + 1 / 16 + 1 / 16) - 1 - 1.5
    expected = 1 + departure_squared / (2 * np.array([0.5, 0.5, 1]) ** 2)
    assert_allclose(10 ** log10_pole_condition_bound(z, 3), expected)


def test_the_vandermonde_bounds_by_hand():
    # Poles 0.8 and −0.5, two rows: a = (−0.4, −0.3), δ = 1.3, and the energies are 1.64 and 1.25.
    z, mu, nu = [0.8, -0.5], 0.89, 0.16
    frobenius = 2 * np.sqrt(1 + (0.25 + 2 + nu - mu - 1) / 1.69) * np.sqrt(1.64 / 1.25)
    inverse = np.sqrt(2 / 1.25 * (1 + (2 + 0.25 - 1 - mu) / 1.69))
    assert_allclose(10 ** log10_vandermonde_condition_bound(z, 2), frobenius)
    assert_allclose(10 ** log10_vandermonde_inverse_bound(z, 2), inverse)


@given(st.integers(0, 10**6), st.integers(1, 6), st.integers(6, 40))
def test_the_bounds_hold(seed, M, rows):
    z, _ = random_modes(np.random.default_rng(seed), M, max_damping=0.2)
    V = vandermonde(z, rows)
    frobenius, rounding = norm(V) * norm(pinv(V)), 1e-7
    assert (np.log10(pole_conditions(z, rows)) <= log10_pole_condition_bound(z, rows) + 1e-7).all()
    assert np.log10(frobenius) <= log10_vandermonde_condition_bound(z, rows) + rounding
    assert np.log10(norm(pinv(V), 2)) <= log10_vandermonde_inverse_bound(z, rows) + rounding
    assert np.linalg.cond(V) <= spectral_condition_bound(frobenius, M) * (1 + rounding)


def test_the_spectral_bound_is_attained():
    s = np.array([4, 2, 2, 2, 1])  # The middle values are the geometric mean of the outer ones.
    assert_allclose(spectral_condition_bound(norm(s) * norm(1 / s), 5), 4)
    with pytest.raises(ValueError, match="at least 5"):
        spectral_condition_bound(4, 5)


def test_huge_bounds_do_not_overflow():
    theta = 2 * np.pi * np.arange(200) / 200
    theta[1] = 1e-5
    z = poles_from(theta, 0.01)
    for bound in (
        log10_pole_condition_bound(z, 250).max(),
        log10_vandermonde_condition_bound(z, 250),
        log10_vandermonde_inverse_bound(z, 250),
    ):
        assert 309 < bound < 2000
    assert_allclose(spectral_condition_bound(1e300, 200), 1e300)


@pytest.mark.parametrize(
    "function",
    [
        pole_conditions,
        log10_pole_condition_bound,
        log10_vandermonde_condition_bound,
        log10_vandermonde_inverse_bound,
    ],
)
def test_poles_may_be_given_as_integers(function):
    assert function([1, -1], 5) == pytest.approx(function([1 + 0j, -1 + 0j], 5))
