"""Poles as the roots of a prediction polynomial: Prony, and Kumaresan and Tufts."""

import numpy as np

from samplib.algebra import hankel, pencil_matrices, truncated_pinv


def prony(y: np.ndarray, M: int) -> np.ndarray:
    """Estimate M poles by Prony's method: the roots of the least-squares forward predictor.

    Parameters
    ----------
    y : ndarray of shape (N,) or (N, C)
        Evenly spaced samples, real or complex, with no gaps. Columns are channels.
    M : int
        The model order, and the predictor's length: from 1 to N/2. A real oscillation takes two.

    Returns
    -------
    ndarray of shape (M,)
        The complex poles z = exp(−α + jθ), per sample, in no particular order.

    References
    ----------
    Prony (1795); chapter 01.

    Examples
    --------
    >>> np.sort(prony(np.array([5, 3, 2, 1.5]), M=2).real)  # 4 · 0.5^n + 1
    array([0.5, 1. ])
    """
    Y = hankel(y, M)
    c = np.linalg.lstsq(Y[:, :-1], -Y[:, -1], rcond=None)[0]
    return np.roots(np.r_[1, c[::-1]]).astype(complex)


def backward_roots(y: np.ndarray, M: int, L: int, forward_backward: bool = False) -> np.ndarray:
    """All L roots of the minimum-norm backward predictor of length L.

    The predictor solves y(n) + Σ β_k y(n+k) = 0 with Y1 truncated to rank M.

    Parameters
    ----------
    y : ndarray of shape (N,) or (N, C)
        Evenly spaced samples, real or complex, with no gaps. Columns are channels.
    M : int
        The model order: the number of poles. A real oscillation takes two.
    L : int
        The predictor's length, from M to N − M.
    forward_backward : bool
        Whether to stack the reversed, conjugated rows too, which assumes undamped modes. L may then
        reach N − M/2.

    Returns
    -------
    ndarray of shape (L,)
        The complex roots, largest first. Without noise or growth, M of them are 1/z_i, and the
        others lie inside the unit circle.

    References
    ----------
    Hua and Sarkar, equation 3.4; chapter 02.

    Examples
    --------
    >>> np.abs(backward_roots(0.5 ** np.arange(8), M=1, L=3)).round(2)
    array([2.  , 0.44, 0.44])
    """
    Y0, Y1 = pencil_matrices(y, L, forward_backward)
    a = -truncated_pinv(Y1, M) @ Y0[:, 0]
    roots = np.roots(np.r_[1, a]).astype(complex)
    return roots[np.argsort(-np.abs(roots), kind="stable")]


def kumaresan_tufts(y: np.ndarray, M: int, L: int, forward_backward: bool = False) -> np.ndarray:
    """Estimate M poles as the reciprocals of the M largest `backward_roots`. No mode may grow.

    Parameters
    ----------
    y : ndarray of shape (N,) or (N, C)
        Evenly spaced samples, real or complex, with no gaps. Columns are channels.
    M : int
        The model order: the number of poles. A real oscillation takes two.
    L : int
        The predictor's length, from M to N − M.
    forward_backward : bool
        Whether to stack the reversed, conjugated rows too, which assumes undamped modes. L may then
        reach N − M/2.

    Returns
    -------
    ndarray of shape (M,)
        The complex poles z = exp(−α + jθ), per sample, smallest first.

    References
    ----------
    Kumaresan and Tufts (1982), as in Hua and Sarkar's Section III; chapter 02.

    Examples
    --------
    >>> n = np.arange(12)
    >>> kumaresan_tufts(2 * 0.9**n + 0.5**n, M=2, L=4).real
    array([0.5, 0.9])
    """
    return 1 / backward_roots(y, M, L, forward_backward)[:M]
