"""The matrix pencil method of Hua and Sarkar. Chapter 02."""

import numpy as np

from samplib.algebra import pencil_matrices, truncated_svd


def matrix_pencil(y: np.ndarray, M: int, L: int, forward_backward: bool = False) -> np.ndarray:
    """M poles: the eigenvalues of Σ⁻¹ Uᴴ Y1 V, where U Σ Vᴴ is Y0 truncated to rank M (2.17).

    `forward_backward` uses the stacked pencil (2.18), which assumes undamped modes.
    """
    Y0, Y1 = pencil_matrices(y, L, forward_backward)
    U, s, Vh = truncated_svd(Y0, M)
    return np.linalg.eigvals(U.conj().T @ Y1 @ Vh.conj().T / s[:, None]).astype(complex)
