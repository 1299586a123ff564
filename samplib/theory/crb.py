"""The Cramér–Rao bound for damped exponentials in white Gaussian noise. Chapter 04."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from samplib.algebra import vandermonde


class Variances(NamedTuple):
    """One variance per mode for each of |b|, φ = arg b, α and θ."""

    amplitude: np.ndarray
    phase: np.ndarray
    alpha: np.ndarray
    theta: np.ndarray


def cramer_rao_bound(
    poles: ArrayLike, amplitudes: ArrayLike, N: int, sigma: float, damping_known: bool = False
) -> Variances:
    """The least variances that unbiased estimates can have (Hua and Sarkar, Appendix A)."""
    b = np.atleast_1d(amplitudes)
    modes, n = vandermonde(poles, N) * b, np.arange(N)[:, None]
    D = np.hstack([modes / np.abs(b), 1j * modes, -n * modes, 1j * n * modes])
    free = np.repeat([True, True, not damping_known, True], len(b))
    D = np.vstack([D.real, D.imag])[:, free]
    norms = np.linalg.norm(D, axis=0)
    _, s, Vh = np.linalg.svd(D / norms, full_matrices=False)
    variances = np.zeros(4 * len(b))
    variances[free] = sigma**2 / 2 * ((Vh / s[:, None]) ** 2).sum(axis=0) / norms**2
    return Variances(*variances.reshape(4, -1))
