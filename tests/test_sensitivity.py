"""Eigenvalue derivatives against finite differences, and the bound against closed forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from samplib.algebra import exponential_sum, pencil_matrices, random_modes, vandermonde, white_noise
from samplib.book.montecarlo import match_poles
from samplib.theory.sensitivity import eigenvalue_derivatives, sensitivity_bound

cases = given(st.integers(0, 2**32), st.integers(1, 4), st.integers(0, 12))


def random_pencil(seed, M, spare_rows):
    rng = np.random.default_rng(seed)
    z, b = random_modes(rng, M, separation=0.6, max_damping=0.2)
    X0, X1 = pencil_matrices(exponential_sum(z, b, 2 * M + spare_rows), M)
    dX0, dX1 = (D / np.linalg.norm(D, 2) for D in white_noise(rng, (2, *X0.shape)))
    return z, b, X0, X1, dX0, dX1


@cases
def test_derivatives_match_central_differences(seed, M, spare_rows):
    _, _, X0, X1, dX0, dX1 = random_pencil(seed, M, spare_rows)
    z, dz = eigenvalue_derivatives(X0, X1, dX0, dX1)
    ahead, behind = (
        match_poles(np.linalg.eigvals(np.linalg.pinv(X0 + t * dX0) @ (X1 + t * dX1)), z)
        for t in (1e-6, -1e-6)
    )
    np.testing.assert_allclose(dz, (ahead - behind) / 2e-6, rtol=1e-4, atol=1e-7)


@cases
def test_no_derivative_exceeds_the_bound(seed, M, spare_rows):
    z, b, *pencil = random_pencil(seed, M, spare_rows)
    found, dz = eigenvalue_derivatives(*pencil)
    order = np.abs(z[:, None] - found).argmin(axis=1)
    assert (np.abs(dz[order]) <= sensitivity_bound(z, b) * (1 + 1e-9)).all()


@cases
def test_the_bound_is_a_row_norm_of_the_inverse_vandermonde_matrix(seed, M, spare_rows):
    z, b, *_ = random_pencil(seed, M, spare_rows)
    rows = np.linalg.norm(np.linalg.inv(vandermonde(z, M)), axis=1)
    np.testing.assert_allclose(sensitivity_bound(z, b), (1 + abs(z)) * rows**2 / abs(b))


def test_the_bound_by_hand():
    np.testing.assert_allclose(sensitivity_bound(0.5, 2j), [0.75])
    np.testing.assert_allclose(sensitivity_bound([1, 0.5], [2, 1]), [5, 12])


def test_many_poles_evenly_spread_are_well_conditioned():
    z = np.exp(2j * np.pi * np.arange(200) / 200)
    np.testing.assert_allclose(sensitivity_bound(z, np.ones(200)), 2 / 200)


def test_a_repeated_pole_or_a_zero_amplitude_has_no_finite_bound():
    bound = sensitivity_bound([1, 1, -1, 1j], [1, 1, 0, 1])
    assert list(np.isinf(bound)) == [True, True, True, False]


def test_bad_input_is_named():
    _, _, X0, X1, dX0, dX1 = random_pencil(0, 2, 5)
    with pytest.raises(ValueError, match="same shape"):
        eigenvalue_derivatives(X0, X1, dX0[1:], dX1)
    with pytest.raises(ValueError, match="independent columns"):
        eigenvalue_derivatives(X0[:, [0, 0]], X1, dX0, dX1)
    with pytest.raises(ValueError, match="noiseless"):
        eigenvalue_derivatives(X0, X1 + dX1, dX0, dX1)
    with pytest.raises(ValueError, match="one amplitude for each pole"):
        sensitivity_bound([1, -1], [1])
