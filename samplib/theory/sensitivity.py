"""How fast the eigenvalues of a pencil move when its matrices do. Chapter 08."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike


def eigenvalue_derivatives(
    X0: np.ndarray, X1: np.ndarray, dX0: np.ndarray, dX1: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The generalised eigenvalues z of the pencil X1 − z X0, and their derivatives.

    dz = pᴴ (dX1 − z dX0) q / (pᴴ X0 q), for the left and right eigenvectors p and q. A tall pencil
    loses its eigenvalues under most perturbations, so we follow those of X0⁺ X1.

    Parameters
    ----------
    X0, X1 : ndarray of shape (R, M)
        X0 needs independent columns that span those of X1, so R ≥ M. The eigenvalues must be
        distinct.
    dX0, dX1 : ndarray of shape (R, M)
        The direction in which the two matrices change.

    Returns
    -------
    z, dz : ndarray of shape (M,)
        The eigenvalues, in no particular order, and the derivative of each.

    References
    ----------
    Albert and Galarza, Theorem 1; chapter 08.
    """
    if not X0.shape == X1.shape == dX0.shape == dX1.shape:
        raise ValueError("X0, X1 and their derivatives must all have the same shape.")
    if np.linalg.matrix_rank(X0) < X0.shape[1]:
        raise ValueError("X0 must have independent columns. For a Hankel pencil, take L = M.")
    inverse = np.linalg.pinv(X0)
    if np.linalg.matrix_rank(np.hstack([X0, X1]), 1e-8 * np.linalg.norm([X0, X1])) > X0.shape[1]:
        raise ValueError("The columns of X0 must span those of X1: start from a noiseless pencil.")
    z, Q = np.linalg.eig(inverse @ X1)
    PH = np.linalg.solve(Q, inverse)  # Its rows are the left eigenvectors with pᴴ X0 q = 1.
    return z.astype(complex), np.diag(PH @ dX1 @ Q) - z * np.diag(PH @ dX0 @ Q)


def sensitivity_bound(poles: ArrayLike, amplitudes: ArrayLike) -> np.ndarray:
    """A bound on each |dz_i| in the pencil with L = M, when ‖dX0‖₂ and ‖dX1‖₂ are at most 1.

    It is (1 + |z_i|) ℰ_i / (|b_i| |𝒫_i(z_i)|²), where the polynomial 𝒫_i has the other poles as its
    roots and ℰ_i is the mean of |𝒫_i|² on the unit circle. It holds for every N ≥ 2M.

    Parameters
    ----------
    poles, amplitudes : array_like of shape (M,)
        The true z_i and b_i.

    Returns
    -------
    ndarray of shape (M,)
        The bounds. A repeated pole or a zero amplitude gives infinity.

    References
    ----------
    Albert and Galarza, Corollary 1; chapter 08.

    Examples
    --------
    >>> sensitivity_bound([1, -1], [1, 0.1])  # The weak mode is ten times as sensitive.
    array([ 1., 10.])
    """
    z, b = np.atleast_1d(poles), np.atleast_1d(amplitudes)
    if z.ndim != 1 or z.shape != b.shape:
        raise ValueError(f"Give one amplitude for each pole, not {b.size} for {z.size}.")
    # 𝒫_i has M coefficients, so its mean square over M equally spaced points is exactly ℰ_i.
    circle = np.exp(2j * np.pi * np.arange(len(z)) / len(z))
    energy = np.full(len(z), np.inf)
    with np.errstate(divide="ignore", over="ignore"):
        for i, pole in enumerate(z):
            others = np.delete(z, i)
            if pole not in others:
                ratios = np.abs(circle[:, None] - others) / np.abs(pole - others)
                energy[i] = np.exp(2 * np.log(ratios).sum(axis=1)).mean()
        return (1 + np.abs(z)) * energy / np.abs(b)
