"""Replace a record by a nearby one whose Hankel matrix has rank M: Cadzow and ADMM. Chapter 09."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy import fft

from samplib.algebra import hankel_svd

_LARGEST_MATRIX = 2**24  # entries, of which ADMM keeps three copies


class Denoised(NamedTuple):
    """The result of `cadzow` or `admm`.

    Attributes
    ----------
    y : ndarray of shape (N,)
        The cleaned samples, which are real if the record was.
    converged : bool
        Whether the iteration met its tolerance.
    iterations : int
        The number of steps that it took.
    """

    y: np.ndarray
    converged: bool
    iterations: int


def cadzow(
    y: "ArrayLike", M: int, L: int, tol: float = 1e-3, max_iterations: int = 200
) -> Denoised:
    """Denoise y: truncate its Hankel matrix to rank M and average the anti-diagonals, repeatedly.

    The limit has rank M, but it need not be the closest such record.

    Parameters
    ----------
    y : array_like of shape (N,)
        Evenly spaced samples, real or complex, with no gaps.
    M : int
        The rank, which is the model order: at least 1.
    L : int
        The pencil parameter, from M to N − M − 1. The Hankel matrix is (N−L) × (L+1).
    tol : float
        The iteration has converged when a step moves the record by less than `tol` times its
        distance from y. It is positive.
    max_iterations : int
        The most steps to take, at least 1.

    Returns
    -------
    Denoised
        The cleaned samples, and how the iteration ended.

    References
    ----------
    Cadzow's approach to Albert and Galarza's equation 14; chapter 09.

    Examples
    --------
    >>> cadzow([8.1, 3.8, 2.2, 0.9, 0.5], M=1, L=2).y.round(1)
    array([8. , 4. , 2. , 1. , 0.5])
    """
    y = _checked_record(y, M, L, max_iterations)
    counts, x = _antidiagonal_counts(len(y), L), y
    for iteration in range(1, max_iterations + 1):
        U, s, Vh = hankel_svd(x, L, M)
        previous, x = x, _antidiagonal_sums(U * s, Vh) / counts
        if _settled(np.linalg.norm(x - previous), x, y, tol):
            return Denoised(x, True, iteration)
    return Denoised(x, False, max_iterations)


def admm(
    y: "ArrayLike",
    M: int,
    L: int,
    rho: float | None = None,
    tol: float = 1e-2,
    max_iterations: int = 200,
) -> Denoised:
    """Denoise y: seek the closest record whose Hankel matrix has rank M, by the ADMM iteration.

    Each truncation is one power step from the last one's subspace, in place of a full SVD. The
    minimum that it finds may be a local one.

    Parameters
    ----------
    y : array_like of shape (N,)
        Evenly spaced samples, real or complex, with no gaps.
    M : int
        The rank, which is the model order: at least 1.
    L : int
        The pencil parameter, from M to N − M − 1. The (N−L) × (L+1) Hankel matrix may have up to
        2²⁴ entries.
    rho : float, optional
        The penalty, above 0, and 5/√N by default. A larger one is steadier in strong noise, and
        slower.
    tol : float
        The iteration has converged when a step, and the gap between the low-rank and the Hankel
        matrix, are both below `tol` times the distance from y. It is positive.
    max_iterations : int
        The most steps to take, at least 1.

    Returns
    -------
    Denoised
        The cleaned samples, and how the iteration ended.

    References
    ----------
    Albert and Galarza, equations 15 to 18, after Andersson and others; chapter 09.

    Examples
    --------
    >>> result = admm([8.1, 3.8, 2.2, 0.9, 0.5], M=1, L=2)
    >>> result.y.round(1), result.converged
    (array([8.1, 4. , 2. , 1. , 0.5]), True)
    """
    y = _checked_record(y, M, L, max_iterations)
    rho = 5 / np.sqrt(len(y)) if rho is None else rho
    if not 0 < rho < np.inf:
        raise ValueError(f"The penalty rho must be positive, not {rho}.")
    if (len(y) - L) * (L + 1) > _LARGEST_MATRIX:
        raise ValueError(
            f"ADMM stores {len(y) - L} × {L + 1} matrices, and its limit is {_LARGEST_MATRIX} "
            "entries. Lower L, decimate the record, or use cadzow."
        )
    counts, x = _antidiagonal_counts(len(y), L), y
    Vh = hankel_svd(y, L, M)[2]
    D = np.zeros((len(y) - L, L + 1), dtype=y.dtype)  # the multiplier Ω, divided by rho
    for iteration in range(1, max_iterations + 1):
        target = sliding_window_view(x, L + 1) - D
        U = np.linalg.qr(target @ Vh.conj().T)[0]
        Vh = U.conj().T @ target  # The low-rank matrix is U @ Vh.
        sums = _antidiagonal_sums(U, Vh)
        # y is not needed here: 2y plus the anti-diagonal sums of Ω is always 2x.
        previous, x = x, (2 * x + rho * sums) / (2 + rho * counts)
        D += U @ Vh
        D -= sliding_window_view(x, L + 1)
        low_rank = sums / counts
        # The penalty holds each step back by this factor; a short step alone proves nothing.
        step = (x - previous) * (1 + rho * counts / 2)
        change = max(np.linalg.norm(step), np.linalg.norm(x - low_rank))
        if _settled(change, x, y, tol):
            return Denoised(low_rank, True, iteration)
    return Denoised(low_rank, False, max_iterations)


def _checked_record(y: ArrayLike, M: int, L: int, max_iterations: int) -> np.ndarray:
    y = np.asarray(y, dtype=complex if np.iscomplexobj(y) else float)
    if y.ndim != 1 or not np.isfinite(y).all():
        raise ValueError("y must be one-dimensional, with no gaps (NaN) and no infinite samples.")
    if not 1 <= M <= L < len(y) - M:
        raise ValueError(
            f"Denoising needs 1 ≤ M ≤ L < N − M, so that rank M is a constraint, but M = {M}, "
            f"L = {L} and N = {len(y)}."
        )
    if max_iterations < 1:
        raise ValueError(f"max_iterations must be at least 1, not {max_iterations}.")
    return y


def _antidiagonal_counts(N: int, L: int) -> np.ndarray:
    """How often each sample appears in the Hankel matrix."""
    n = np.arange(N)
    return np.minimum(np.minimum(n + 1, N - n), min(L + 1, N - L))


def _antidiagonal_sums(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The anti-diagonal sums of left @ right. Each outer product gives a convolution."""
    N = left.shape[0] + right.shape[1] - 1
    size = fft.next_fast_len(N)
    sums = fft.ifft((fft.fft(left.T, size) * fft.fft(right, size)).sum(axis=0))[:N]
    return sums if np.iscomplexobj(left) else sums.real


def _settled(change: float | np.floating, x: np.ndarray, y: np.ndarray, tol: float) -> bool:
    rounding = 1e-13 * np.linalg.norm(y)
    return bool(change <= tol * np.linalg.norm(x - y) + rounding)
