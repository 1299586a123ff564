"""The truncated singular value decomposition. Chapter 02."""

import numpy as np

from samplib.algebra._lanczos import lanczos_svd
from samplib.algebra.matrices import hankel


def truncated_svd(A: np.ndarray, rank: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The factors of U diag(s) Vh, the best approximation of A with the given rank.

    Parameters
    ----------
    A : ndarray of shape (m, n)
        A real or complex matrix.
    rank : int
        From 0 to min(m, n).

    Returns
    -------
    U, s, Vh : ndarray of shapes (m, rank), (rank,) and (rank, n)
        The singular values s come largest first.

    References
    ----------
    Chapter 02.
    """
    if not 0 <= rank <= min(A.shape):
        raise ValueError(f"A {A.shape[0]} × {A.shape[1]} matrix cannot have rank {rank}.")
    U, s, Vh = np.linalg.svd(A, full_matrices=False)
    return U[:, :rank], s[:rank], Vh[:rank]


def truncated_pinv(A: np.ndarray, rank: int) -> np.ndarray:
    """The pseudo-inverse of A that keeps only the largest singular values.

    Parameters
    ----------
    A : ndarray of shape (m, n)
        A real or complex matrix.
    rank : int
        How many to keep, from 0 to the rank of A.

    Returns
    -------
    ndarray of shape (n, m)
        V Σ⁻¹ Uᴴ, where U Σ Vᴴ is A truncated to that rank.

    References
    ----------
    Hua and Sarkar, equation 2.14; chapter 02.
    """
    U, s, Vh = truncated_svd(A, rank)
    return (Vh.conj().T / s) @ U.conj().T


def hankel_svd(
    y: np.ndarray, L: int, rank: int, steps: int | None = None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The truncated SVD of `hankel(y, L)`. A large matrix is never formed.

    Parameters
    ----------
    y : ndarray of shape (N,) or (N, C)
        The samples, with no gaps. Columns are channels, and C = 1 without them.
    L : int
        The pencil parameter, from 0 to N − 1.
    rank : int
        From 0 to min(C (N − L), L + 1).
    steps : int, optional
        The most Lanczos steps, at least `rank`. It limits the work on a large matrix, where rough
        singular vectors will do.

    Returns
    -------
    U, s, Vh : ndarray of shapes (C (N − L), rank), (rank,) and (rank, L + 1)
        The singular values s come largest first.

    References
    ----------
    Chapter 02, and chapter 12 for large matrices.
    """
    if rank > 0 and min((len(y) - L) * np.size(y[0]), L) > max(64, 2 * rank):
        return lanczos_svd(np.asarray(y), L, rank, steps)
    return truncated_svd(hankel(y, L), rank)
