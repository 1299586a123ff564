"""The matrix pencil method of Hua and Sarkar. Chapter 02."""

import numpy as np

from samplib.algebra import hankel_svd, pencil_matrices, truncated_svd
from samplib.algebra._products import HankelProducts

_DENSE_LENGTH = 256  # Longer records use products by FFT, and never form Y0 or Y1.


def matrix_pencil(y: np.ndarray, M: int, L: int, forward_backward: bool = False) -> np.ndarray:
    """Estimate M poles by the matrix pencil method.

    Y0 and Y1 are the Hankel matrix of y without its last column, and without its first. The poles
    are the eigenvalues of Σ⁻¹ Uᴴ Y1 V, where U Σ Vᴴ is Y0 truncated to rank M.

    Parameters
    ----------
    y : ndarray of shape (N,) or (N, C)
        Evenly spaced samples, real or complex, with no gaps. Columns are channels.
    M : int
        The model order: the number of poles. A real oscillation takes two.
    L : int
        The pencil parameter, from M to N − M, and usually N // 3. Y0 and Y1 are (N−L) × L.
    forward_backward : bool
        Whether to stack the reversed, conjugated rows too, which assumes undamped modes. L may then
        reach N − M/2.

    Returns
    -------
    ndarray of shape (M,)
        The complex poles z = exp(−α + jθ), per sample, in no particular order.

    References
    ----------
    Hua and Sarkar, equation 2.17, and 2.18 for the forward-backward pencil; chapter 02.

    Examples
    --------
    >>> n = np.arange(12)
    >>> np.sort(matrix_pencil(2 * 0.9**n + 0.5**n, M=2, L=4).real)
    array([0.5, 0.9])
    """
    y = np.asarray(y)
    if forward_backward or len(y) <= _DENSE_LENGTH or M == 0:
        Y0, Y1 = pencil_matrices(y, L, forward_backward)
        U, s, Vh = truncated_svd(Y0, M)
        Y1V = Y1 @ Vh.conj().T
    else:
        U, s, Vh = hankel_svd(y[:-1], L - 1, M)
        shifted = HankelProducts(y[1:])
        Y1V = np.column_stack([shifted.times(v) for v in Vh.conj()])
    return np.linalg.eigvals(U.conj().T @ Y1V / s[:, None]).astype(complex)
