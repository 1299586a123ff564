"""The Cramér–Rao bound for damped exponentials in white Gaussian noise. Chapter 04."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from samplib.algebra.matrices import _tame_vandermonde
from samplib.theory._modes import check_sigma, checked_modes, left_inverse


class Variances(NamedTuple):
    """One variance per mode for each of |b|, φ = arg b, α and θ."""

    amplitude: np.ndarray
    phase: np.ndarray
    alpha: np.ndarray
    theta: np.ndarray


def cramer_rao_bound(
    poles: ArrayLike,
    amplitudes: ArrayLike,
    N: int,
    sigma: float,
    damping_known: bool = False,
    real: bool = False,
) -> Variances:
    """The least variances that unbiased estimates can have (Hua and Sarkar, Appendix A).

    The record is Σ b_i z_i^n in circular noise with E|w|² = σ². With `real`, it is
    Σ |b_i| exp(−α_i n) cos(θ_i n + φ_i) in real noise of variance σ²: give one pole for each
    cosine, not a conjugate pair. A real pole is then a plain exponential, whose θ and φ are known.

    A known parameter has variance 0. The bounds grow without limit as two poles meet, and
    where rounding would spoil them, a ValueError is raised instead. Chapter 04.
    """
    z, b = checked_modes(poles, amplitudes, N)
    check_sigma(sigma)
    free = np.ones((4, len(z)), dtype=bool)
    free[2] = not damping_known
    if real:
        free[1] = free[3] = _oscillating(z, b)
    needed = free.sum() if real else (free.sum() + 1) // 2
    if needed > N:
        raise ValueError(f"{free.sum()} unknowns need at least {needed} samples, not N = {N}.")

    # The derivatives of modes of unit size. Their true sizes only scale the result.
    V, scale = _tame_vandermonde(z, N)
    modes, n = V * np.exp(1j * (np.angle(b) - np.angle(scale))), np.arange(N)[:, None]
    D = np.hstack([modes, 1j * modes, -n * modes, 1j * n * modes])[:, free.ravel()]
    D, noise = (D.real, sigma) if real else (np.vstack([D.real, D.imag]), sigma / np.sqrt(2))

    # The Fisher matrix is DᵀD / noise². Inverting it would square the condition number, and could
    # give a negative variance. The diagonal of its inverse is a sum of squares of D⁺.
    deviations = np.zeros(free.shape)
    deviations[free] = noise * np.linalg.norm(left_inverse(D), axis=1)
    deviations *= np.abs(scale)
    deviations[1:] /= np.abs(b)
    return Variances(*deviations**2)


def _oscillating(z: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Which modes of a real signal are cosines, and not plain exponentials."""
    rounding = 1e-14
    oscillating = np.abs(z.imag) > rounding * np.abs(z)
    if (np.abs(b.imag) > 1e-9 * np.abs(b))[~oscillating].any():
        raise ValueError("In a real signal, a real pole needs a real amplitude.")
    if np.isclose(z[oscillating, None], z[oscillating].conj(), rtol=rounding, atol=0).any():
        raise ValueError(
            "With real=True, give one pole of each conjugate pair, with the cosine's amplitude."
        )
    return oscillating
