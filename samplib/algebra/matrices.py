"""Hankel matrices of samples and Vandermonde matrices of poles. Chapters 01 and 02."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike


def hankel(y: ArrayLike, L: int) -> np.ndarray:
    """The Hankel matrix of the samples, Y[r, c] = y(r + c).

    Parameters
    ----------
    y : array_like of shape (N,) or (N, C)
        The samples. If y has a column for each channel, their matrices stand one above the other.
    L : int
        The pencil parameter, from 0 to N − 1.

    Returns
    -------
    ndarray of shape (N − L, L + 1)
        With channels it has C (N − L) rows.

    References
    ----------
    Chapter 01, and chapter 15 for channels.

    Examples
    --------
    >>> hankel([1, 2, 3, 4], L=2)
    array([[1, 2, 3],
           [2, 3, 4]])
    """
    y = np.asarray(y)
    if not 0 <= L < len(y):
        raise ValueError(f"L must be between 0 and N − 1 = {len(y) - 1}, not {L}.")
    return sliding_window_view(y.T, L + 1, axis=-1).copy().reshape(-1, L + 1)


def pencil_matrices(
    y: ArrayLike, L: int, forward_backward: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Y0 and Y1: the Hankel matrix without its last column, and without its first.

    Parameters
    ----------
    y : array_like of shape (N,) or (N, C)
        The samples, as `hankel` takes them.
    L : int
        The pencil parameter, from 1 to N − 1.
    forward_backward : bool
        Whether to stack the rows once more, reversed and conjugated.

    Returns
    -------
    Y0, Y1 : ndarray of shape (N − L, L)
        They have C times the rows with channels, and twice the rows if `forward_backward`.

    References
    ----------
    Hua and Sarkar, whose equation 2.18 is the forward-backward pencil; chapter 02.
    """
    Y = hankel(y, L)
    if forward_backward:
        Y = np.vstack([Y, Y[:, ::-1].conj()])
    return Y[:, :-1], Y[:, 1:]


def vandermonde(poles: ArrayLike, rows: int) -> np.ndarray:
    """The Vandermonde matrix of the poles, V[n, i] = z_i^n.

    Parameters
    ----------
    poles : array_like of shape (M,)
        The z_i.
    rows : int
        The number of powers, 0 or more. They start at n = 0.

    Returns
    -------
    ndarray of shape (rows, M)
        It is complex, even for real poles.

    References
    ----------
    Chapter 01.
    """
    return np.vander(np.atleast_1d(np.asarray(poles, dtype=complex)), rows, increasing=True).T


def _tame_vandermonde(z: np.ndarray, rows: int) -> tuple[np.ndarray, np.ndarray]:
    """V and `scale` with V[n, i] = scale_i z_i^n, where no entry is above 1 in size.

    A growing column is built backwards from its last entry, so that it neither overflows nor
    dwarfs the others.
    """
    growing = np.abs(z) > 1
    V = vandermonde(np.divide(1, z, out=z.copy(), where=growing), rows)
    V[:, growing] = V[::-1, growing]
    return V, np.where(growing, V[0], 1)


def least_squares_amplitudes(y: ArrayLike, poles: ArrayLike) -> np.ndarray:
    """The amplitudes b that minimise ‖y − V b‖, where V is the poles' Vandermonde matrix.

    Parameters
    ----------
    y : array_like of shape (N,) or (N, C)
        Evenly spaced samples, real or complex, with no gaps. Columns are channels.
    poles : array_like of shape (M,)
        At most N distinct poles, per sample.

    Returns
    -------
    ndarray of shape (M,) or (M, C)
        The complex amplitudes at n = 0, in the unit of y.

    References
    ----------
    Chapter 01.

    Examples
    --------
    >>> least_squares_amplitudes([5, 3, 2, 1.5], poles=[0.5, 1]).real
    array([4., 1.])
    """
    y = np.asarray(y)
    V, scale = _tame_vandermonde(np.atleast_1d(np.asarray(poles, dtype=complex)), len(y))
    return (scale * np.linalg.lstsq(V, y, rcond=None)[0].T).T
