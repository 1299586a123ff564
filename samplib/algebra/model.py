"""The signal model y(n) = Σ b_i z_i^n + w(n), with z_i = exp(−α_i + jθ_i). Chapter 01."""

import numpy as np
from numpy.typing import ArrayLike

from samplib.algebra.matrices import vandermonde


def poles_from(theta: ArrayLike, alpha: ArrayLike = 0.0) -> np.ndarray:
    """Poles exp(−α + jθ), from frequencies θ in radians per sample and dampings α per sample."""
    return np.atleast_1d(np.exp(-np.asarray(alpha) + 1j * np.asarray(theta)))


def exponential_sum(poles: ArrayLike, amplitudes: ArrayLike, N: int) -> np.ndarray:
    """The noiseless samples x(n) = Σ b_i z_i^n for n = 0..N−1."""
    return vandermonde(poles, N) @ np.atleast_1d(amplitudes)


def white_noise(
    rng: np.random.Generator, size: int | tuple[int, ...], sigma: float = 1.0, real: bool = False
) -> np.ndarray:
    """Gaussian noise with E|w|² = σ². Complex noise is circular, with σ²/2 in each part."""
    if real:
        return sigma * rng.standard_normal(size)
    return sigma * (rng.standard_normal(size) + 1j * rng.standard_normal(size)) / np.sqrt(2)


def sigma_from_snr(snr_db: float, power: float = 1.0) -> float:
    """The σ at which power / σ² is `snr_db` decibels."""
    return np.sqrt(power) * 10 ** (-snr_db / 20)


def random_modes(
    rng: np.random.Generator, M: int, separation: float = 0.3, max_damping: float = 0.05
) -> tuple[np.ndarray, np.ndarray]:
    """M random poles, at least `separation` radians apart, and amplitudes of size 0.5 to 2."""
    slack = 2 * np.pi - M * separation
    if slack < 0:
        raise ValueError(f"{M} poles {separation} rad apart do not fit on a circle; lower either.")
    theta = np.sort(rng.uniform(0, slack, M)) + separation * np.arange(M)
    poles = poles_from(theta + rng.uniform(0, 2 * np.pi), rng.uniform(0, max_damping, M))
    return poles, rng.uniform(0.5, 2, M) * np.exp(2j * np.pi * rng.random(M))
