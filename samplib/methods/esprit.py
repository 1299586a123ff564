"""ESPRIT: poles from the shift invariance of the signal subspace. Chapter 10."""

import numpy as np

from samplib.algebra import hankel_svd


def shift_matrix(Vh: np.ndarray) -> np.ndarray:
    """The least-squares F in F Vh[:, :-1] = Vh[:, 1:] (Potts and Tasche (3.10))."""
    return np.linalg.lstsq(Vh[:, :-1].T, Vh[:, 1:].T, rcond=None)[0].T


def esprit(y: np.ndarray, M: int, L: int) -> np.ndarray:
    """M poles, from the M leading right singular vectors of Y, which have L + 1 entries."""
    _, _, Vh = hankel_svd(y, L, M)
    return np.linalg.eigvals(shift_matrix(Vh)).astype(complex)
