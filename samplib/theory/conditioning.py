"""Condition numbers of eigenvalues and Vandermonde matrices, and their bounds. Chapter 11.

Equation numbers are Potts and Tasche's. A bound that holds a power M − 1 can pass the largest
floating-point number, so it is computed and returned as a logarithm to base 10.
"""

from __future__ import annotations

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from samplib.algebra import vandermonde
from samplib.theory.companion import pole_eigenvectors, signal_space


def eigenvalue_conditions(A: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The eigenvalues of A, and their condition numbers ‖u‖ ‖v‖ / |uᴴv|.

    Parameters
    ----------
    A : array_like of shape (K, K)
        A finite matrix, with left eigenvectors u and right eigenvectors v.

    Returns
    -------
    eigenvalues, conditions : ndarray of shape (K,)
        A condition number is at least 1, and huge or infinite for a defective eigenvalue.

    References
    ----------
    Potts and Tasche, equation 5.1; chapter 11.
    """
    eigenvalues, left, right = scipy.linalg.eig(A, left=True)  # Both come with length 1.
    with np.errstate(divide="ignore", over="ignore"):  # A defective eigenvalue gets infinity.
        return eigenvalues, 1 / np.abs(np.sum(left.conj() * right, axis=0))


def pole_conditions(poles: ArrayLike, L: int) -> np.ndarray:
    """κ_i: each pole's condition number as an eigenvalue of P 𝒞, or of the shift matrix F_M.

    Parameters
    ----------
    poles : array_like of shape (M,)
        The true poles z_i, all distinct, with |z_i| ≤ 1.
    L : int
        The pencil parameter, at least M.

    Returns
    -------
    ndarray of shape (M,)
        Each is at least 1.

    References
    ----------
    Potts and Tasche, equations 5.3 and 5.5; chapter 11.
    """
    return np.linalg.norm(pole_eigenvectors(poles, L), axis=0) * np.sqrt(_energies(poles, L))


def log10_pole_condition_bound(poles: ArrayLike, L: int) -> np.ndarray:
    """log₁₀ of a bound on each condition number κ_i, from the pole's distance to its neighbour.

    Parameters
    ----------
    poles : array_like of shape (M,)
        The true poles z_i, all distinct, with |z_i| ≤ 1.
    L : int
        The pencil parameter, at least M.

    Returns
    -------
    ndarray of shape (M,)
        The logarithms. For one or two poles the bound is an equality.

    References
    ----------
    Potts and Tasche, equation 5.6; chapter 11.

    Examples
    --------
    >>> poles = [0.9, 0.8j, -0.5]
    >>> (10 ** log10_pole_condition_bound(poles, L=8)).round(2)
    array([1.16, 1.27, 1.27])
    >>> pole_conditions(poles, L=8).round(2)
    array([1.07, 1.18, 1.2 ])
    """
    P, g = signal_space(poles, L)
    excess = np.linalg.norm(g) ** 2 - np.linalg.norm(P[:, 0]) ** 2
    return _log10_smith_bound(poles, float(excess))


def log10_vandermonde_condition_bound(poles: ArrayLike, rows: int) -> float:
    """log₁₀ of Bazán's bound on a Vandermonde matrix's Frobenius condition number, cond_F.

    Parameters
    ----------
    poles : array_like of shape (M,)
        The true poles z_i, all distinct, with |z_i| ≤ 1.
    rows : int
        The number of rows of the Vandermonde matrix, at least M.

    Returns
    -------
    float
        The logarithm of a bound on ‖V‖_F ‖V⁺‖_F.

    References
    ----------
    Potts and Tasche, equation 2.6; chapter 11.

    Examples
    --------
    >>> bound = 10 ** log10_vandermonde_condition_bound([1, -1], rows=4)
    >>> print(f"{bound:.3f}")  # The columns are orthogonal, and cond_F itself is 2.
    2.121
    """
    g, z = signal_space(poles, rows).predictor, np.atleast_1d(poles)
    kappa = _log10_smith_bound(z, np.linalg.norm(g) ** 2 + np.prod(np.abs(z) ** 2) - 1).max()
    energies = _energies(z, rows)
    return np.log10(len(z)) + kappa + np.log10(energies.max() / energies.min()) / 2


def log10_vandermonde_inverse_bound(poles: ArrayLike, rows: int) -> float:
    """log₁₀ of a bound on the norm of a Vandermonde matrix's pseudo-inverse.

    Parameters
    ----------
    poles : array_like of shape (M,)
        The true poles z_i, all distinct, with |z_i| ≤ 1.
    rows : int
        The number of rows of the Vandermonde matrix, at least M.

    Returns
    -------
    float
        The logarithm of a bound on ‖V⁺‖_F, and so on ‖V⁺‖.

    References
    ----------
    Potts and Tasche, Theorem 5.4; chapter 11.

    Examples
    --------
    >>> bound = 10 ** log10_vandermonde_inverse_bound([1, -1], rows=8)
    >>> print(f"{bound:.3f}")  # Here ‖V⁺‖_F = √(2/8).
    0.500
    """
    kappa, energies = log10_pole_condition_bound(poles, rows).max(), _energies(poles, rows)
    return kappa + np.log10(len(energies) / energies.min()) / 2


def spectral_condition_bound(frobenius_condition: float, M: int) -> float:
    """The largest spectral condition number that a Frobenius condition number allows.

    Parameters
    ----------
    frobenius_condition : float
        ‖A‖_F ‖A⁺‖_F, which is at least M.
    M : int
        The number of columns of A, which are independent.

    Returns
    -------
    float
        A bound on ‖A‖ ‖A⁺‖.

    References
    ----------
    Potts and Tasche, equation 2.7; chapter 11.

    Examples
    --------
    >>> float(spectral_condition_bound(4.25, M=2).round(6))  # diag(4, 1) reaches it.
    4.0
    """
    if not frobenius_condition >= M * (1 - 1e-12):
        raise ValueError(f"With {M} columns the Frobenius condition number is at least {M}.")
    half = max((frobenius_condition - M + 2) / 2, 1)
    return half + np.sqrt(half - 1) * np.sqrt(half + 1)  # half² could overflow.


def _energies(poles: ArrayLike, rows: int) -> np.ndarray:
    """Σ_n |z_i|^(2n) for each pole."""
    return np.sum(np.abs(vandermonde(poles, rows)) ** 2, axis=0)


def _log10_smith_bound(poles: ArrayLike, excess: float) -> np.ndarray:
    """Smith's bound, equation 5.2, for a matrix with these eigenvalues and ‖·‖_F² = M + excess."""
    z = np.atleast_1d(poles)
    M = len(z)
    if M == 1:
        return np.zeros(1)
    gaps = np.abs(z[:, None] - z).astype(float)  # Integer poles must make room for infinity.
    np.fill_diagonal(gaps, np.inf)
    departure_squared = max(M + excess - np.sum(np.abs(z) ** 2), 0)  # Rounding can go below 0.
    return (M - 1) / 2 * np.log10(1 + departure_squared / ((M - 1) * gaps.min(axis=1) ** 2))
