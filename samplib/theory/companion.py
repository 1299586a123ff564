"""The signal subspace and the projected companion matrix, after Potts and Tasche. Chapter 10.

Equation numbers are the paper's. Its N − L is our L, and its vector q is our predictor g.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from samplib.algebra import hankel_svd, vandermonde
from samplib.theory._modes import left_inverse


class SignalSpace(NamedTuple):
    """A signal subspace, as `signal_space` and `estimated_signal_space` give it.

    Attributes
    ----------
    projector : ndarray of shape (L, L)
        P, the orthogonal projector onto the subspace.
    predictor : ndarray of shape (L,)
        g, the minimum-norm forward predictor: x(n+L) + Σ g_k x(n+k) = 0.
    """

    projector: np.ndarray
    predictor: np.ndarray


def pole_eigenvectors(poles: "ArrayLike", L: int) -> np.ndarray:
    """Z_R⁺, whose column q_i is the projected companion matrix's eigenvector for pole i.

    Parameters
    ----------
    poles : array_like of shape (M,)
        The true poles z_i, all distinct, with |z_i| ≤ 1.
    L : int
        The pencil parameter, at least M.

    Returns
    -------
    ndarray of shape (L, M)
        The pseudo-inverse of Z_R, whose entries are Z_R[i, n] = z_i^n.

    References
    ----------
    Potts and Tasche, Theorem 4.3; chapter 10.
    """
    z = np.atleast_1d(poles)
    if z.ndim != 1 or z.size == 0 or not np.isfinite(z).all():
        raise ValueError("The poles must be a non-empty list of finite numbers.")
    if len(z) > L:
        raise ValueError(f"{len(z)} poles need at least {len(z)} powers of each, not {L}.")
    if L * np.log10(max(np.abs(z).max(), 1)) > 100:
        raise ValueError(f"A pole grows too fast for {L} powers of it; the theory is for |z| ≤ 1.")
    return left_inverse(vandermonde(z, L)).T


def signal_space(poles: "ArrayLike", L: int) -> SignalSpace:
    """The projector P = Z_R⁺ Z_R and the predictor g = −Z_R⁺ (z_i^L), from the true poles.

    Parameters
    ----------
    poles : array_like of shape (M,)
        The true poles z_i, all distinct, with |z_i| ≤ 1.
    L : int
        The pencil parameter, at least M.

    Returns
    -------
    SignalSpace
        P, of shape (L, L), and g, of shape (L,).

    References
    ----------
    Potts and Tasche, equations 4.9 and 4.1; chapter 10.
    """
    inverse, powers = pole_eigenvectors(poles, L), vandermonde(poles, L + 1).T
    return SignalSpace(inverse @ powers[:, :-1], -inverse @ powers[:, -1])


def estimated_signal_space(y: np.ndarray, M: int, L: int) -> SignalSpace:
    """The projector P and the predictor g as ESPRIT sees them: those of Y truncated to rank M.

    Parameters
    ----------
    y : ndarray of shape (N,)
        Evenly spaced samples, real or complex, with no gaps.
    M : int
        The model order, at least 1.
    L : int
        The pencil parameter, from M to N − M. The Hankel matrix Y is (N−L) × (L+1).

    Returns
    -------
    SignalSpace
        P̃, of shape (L, L), and g̃, of shape (L,).

    References
    ----------
    Potts and Tasche, Theorem 5.1; chapter 10.

    Examples
    --------
    >>> estimated_signal_space(0.5 ** np.arange(6), M=1, L=2).predictor
    array([-0.2, -0.1])
    """
    if not 1 <= M <= L <= len(y) - M:
        raise ValueError(f"It takes 1 ≤ M ≤ L ≤ N − M, but M = {M}, L = {L} and N = {len(y)}.")
    Vh = hankel_svd(y, L, M)[2]
    inverse = np.linalg.pinv(Vh[:, :-1])
    return SignalSpace(inverse @ Vh[:, :-1], -inverse @ Vh[:, -1])


def companion_matrix(predictor: "ArrayLike") -> np.ndarray:
    """The companion matrix 𝒞 = (e_2, ..., e_L, −g) of a predictor.

    Parameters
    ----------
    predictor : array_like of shape (L,)
        The coefficients g_0 to g_(L−1).

    Returns
    -------
    ndarray of shape (L, L)
        Its eigenvalues are the roots of z^L + Σ g_k z^k.

    References
    ----------
    Potts and Tasche, equation 4.2; chapter 10.
    """
    g = np.atleast_1d(predictor)
    return np.column_stack([np.eye(len(g))[:, 1:], -g])


def projected_companion(space: SignalSpace) -> np.ndarray:
    """The projected companion matrix P 𝒞.

    Parameters
    ----------
    space : SignalSpace
        P and g, for a signal subspace of dimension M.

    Returns
    -------
    ndarray of shape (L, L)
        Its eigenvalues are the M poles and L − M zeros.

    References
    ----------
    Potts and Tasche, equation 4.11; chapter 10.
    """
    return space.projector @ companion_matrix(space.predictor)


def orthonormal_shift_matrix(Vh: np.ndarray) -> np.ndarray:
    """F_M: ESPRIT's shift matrix in an orthonormal basis of the signal subspace.

    Parameters
    ----------
    Vh : ndarray of shape (M, L + 1)
        Its rows are the M leading right singular vectors of the Hankel matrix, conjugated. They
        must stay independent without their last entries.

    Returns
    -------
    ndarray of shape (M, M)
        F_M, whose eigenvalues are the poles.

    References
    ----------
    Potts and Tasche, equation 3.12; chapter 10.
    """
    if np.linalg.matrix_rank(Vh[:, :-1]) < len(Vh):
        raise ValueError("Without its last column, Vh must still have independent rows.")
    # With V0ᴴ = A diag(s) Bᴴ, the paper's (V0ᴴV0)^(−1/2) is A diag(1/s) Aᴴ, and Q0 is B Aᴴ.
    A, s, Bh = np.linalg.svd(Vh[:, :-1], full_matrices=False)
    return (A / s) @ A.conj().T @ Vh[:, 1:] @ (A @ Bh).conj().T


def shift_singular_values(poles: "ArrayLike", L: int) -> np.ndarray:
    """The singular values of the shift matrix F_M, in closed form.

    Parameters
    ----------
    poles : array_like of shape (M,)
        The true poles z_i, all distinct, with |z_i| ≤ 1.
    L : int
        The pencil parameter, at least M.

    Returns
    -------
    ndarray of shape (M,)
        Largest first. All but the first and the last are 1.

    References
    ----------
    Potts and Tasche, Remark 4.4; chapter 10.
    """
    P, g = signal_space(poles, L)
    z = np.atleast_1d(poles)
    if len(z) == 1:
        return np.abs(z)
    gain, loss = np.linalg.norm(g) ** 2, np.linalg.norm(P[:, 0]) ** 2
    root = np.sqrt(max((gain + loss) ** 2 - 4 * abs(g[0]) ** 2, 0))
    largest = np.sqrt((2 + gain - loss + root) / 2)
    # The formula with −root cancels when a pole is small; the product is |det F_M|.
    return np.r_[largest, np.ones(len(z) - 2), np.abs(z).prod() / largest]
