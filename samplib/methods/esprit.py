"""ESPRIT: poles from the shift invariance of the signal subspace. Chapter 10."""

import numpy as np
import scipy.linalg

from samplib.algebra import hankel_svd, least_squares_amplitudes
from samplib.methods.order import sdd_order


def shift_matrix(Vh: np.ndarray) -> np.ndarray:
    """ESPRIT's shift matrix: the least-squares F in F Vh[:, :-1] = Vh[:, 1:].

    Parameters
    ----------
    Vh : ndarray of shape (M, L + 1)
        Rows that span the signal subspace, as from `hankel_svd`, with L ≥ M.

    Returns
    -------
    ndarray of shape (M, M)
        F, whose eigenvalues are the poles.

    References
    ----------
    Potts and Tasche, equation 3.10; chapter 10.
    """
    V0 = Vh[:, :-1].conj().T
    gram = Vh[:, :-1] @ V0
    # Long orthonormal rows lose little with one entry, so normal equations are safe, and quicker.
    if np.linalg.norm(gram - np.eye(len(Vh))) < 0.9:
        return np.linalg.solve(gram.T, (Vh[:, 1:] @ V0).T).T
    return np.linalg.lstsq(Vh[:, :-1].T, Vh[:, 1:].T, rcond=None)[0].T


def _signal_rows(y: np.ndarray, M: int, L: int) -> np.ndarray:
    if not 0 <= M <= min(L, (len(y) - L) * np.size(y[:1])):
        raise ValueError(f"ESPRIT needs 0 ≤ M ≤ L ≤ N − M, but M = {M}, L = {L} and N = {len(y)}.")
    return hankel_svd(y, L, M)[2]


def esprit(y: np.ndarray, M: int, L: int) -> np.ndarray:
    """Estimate M poles by ESPRIT, from the Hankel matrix's M leading right singular vectors.

    Parameters
    ----------
    y : ndarray of shape (N,) or (N, C)
        Evenly spaced samples, real or complex, with no gaps. Columns are channels.
    M : int
        The model order: the number of poles. A real oscillation takes two.
    L : int
        The pencil parameter, from M to N − M, or to N − M/C with channels. The Hankel matrix Y is
        (N−L) × (L+1), so those vectors have L + 1 entries.

    Returns
    -------
    ndarray of shape (M,)
        The complex poles z = exp(−α + jθ), per sample, in no particular order.

    References
    ----------
    Potts and Tasche, Algorithm 3.4 with the order given; chapter 10.

    Examples
    --------
    >>> n = np.arange(30)
    >>> z = esprit(0.9**n * np.cos(0.4 * n), M=2, L=10)
    >>> np.abs(z), np.sort(np.angle(z))
    (array([0.9, 0.9]), array([-0.4,  0.4]))
    """
    return np.linalg.eigvals(shift_matrix(_signal_rows(y, M, L))).astype(complex)


def esprit_qz(y: np.ndarray, M: int, L: int) -> np.ndarray:
    """Estimate the poles of `esprit` by the QZ algorithm, with no pseudo-inverse.

    They are the generalised eigenvalues of the M × M pencil V1ᴴV0 − z V0ᴴV0.

    Parameters
    ----------
    y : ndarray of shape (N,) or (N, C)
        Evenly spaced samples, real or complex, with no gaps. Columns are channels.
    M : int
        The model order: the number of poles. A real oscillation takes two.
    L : int
        The pencil parameter, from M to N − M, or to N − M/C with channels.

    Returns
    -------
    ndarray of shape (M,)
        The complex poles z = exp(−α + jθ), per sample, in no particular order.

    References
    ----------
    Potts and Tasche, Remark 3.5; chapter 10.

    Examples
    --------
    >>> n = np.arange(12)
    >>> np.sort(esprit_qz(2 * 0.9**n + 0.5**n, M=2, L=4).real)
    array([0.5, 0.9])
    """
    Vh = _signal_rows(y, M, L)
    if M == 0:  # Older versions of SciPy refuse an empty pencil.
        return np.zeros(0, dtype=complex)
    V0 = Vh[:, :-1].conj().T
    poles = scipy.linalg.eigvals(Vh[:, 1:] @ V0, Vh[:, :-1] @ V0)
    if not np.isfinite(poles).all():
        raise ValueError(f"The pencil is singular: y does not hold {M} modes. Lower M.")
    return poles


def esprit_by_rank(
    y: np.ndarray, L: int, tolerance: float = 1e-10
) -> tuple[np.ndarray, np.ndarray]:
    """Estimate poles and amplitudes by ESPRIT, with the numerical rank of Y as the model order.

    Parameters
    ----------
    y : ndarray of shape (N,)
        Evenly spaced samples, real or complex, with no gaps.
    L : int
        The pencil parameter, from 1 to N − 2. The Hankel matrix Y is (N−L) × (L+1).
    tolerance : float
        Between 0 and 1. Each singular value of at least `tolerance` · σ_1 gives a mode, and at
        least one must fall below. The default suits exact data. With noise whose Hankel matrix is
        W, take about 2‖W‖ / σ_1.

    Returns
    -------
    poles, amplitudes : ndarray of shape (M,)
        The complex z_i, per sample, and b_i, in the unit of y. M may be 0.

    References
    ----------
    Potts and Tasche, Algorithm 3.4; chapter 10.

    Examples
    --------
    >>> poles, amplitudes = esprit_by_rank(3 * 0.8 ** np.arange(12), L=4)
    >>> poles.real, amplitudes.real
    (array([0.8]), array([3.]))
    """
    if not 0 < tolerance < 1:
        raise ValueError(f"The tolerance is a share of σ_1, between 0 and 1, not {tolerance}.")
    if not 1 <= L <= len(y) - 2:
        raise ValueError(f"L must be between 1 and N − 2 = {len(y) - 2}, not {L}.")
    if not np.isfinite(y).all():
        raise ValueError("A sample is NaN or infinite; ESPRIT cannot take gaps.")
    if not np.any(y):
        return np.zeros(0, dtype=complex), np.zeros(0, dtype=complex)

    # Ask for more singular values only while all pass, so that a long record stays cheap.
    full_rank = min(len(y) - L, L + 1)
    rank = min(16, full_rank)
    while True:
        _, s, Vh = hankel_svd(y, L, rank)
        M = sdd_order(s, digits=-np.log10(tolerance))
        if rank > M:
            poles = np.linalg.eigvals(shift_matrix(Vh[:M])).astype(complex)
            return poles, least_squares_amplitudes(y, poles)
        if rank == full_rank:
            raise ValueError(
                f"All {rank} singular values are at least {tolerance:g} σ_1, so the order is not "
                "seen. Raise the tolerance above the noise, or move L towards N/2."
            )
        rank = min(2 * rank, full_rank)
