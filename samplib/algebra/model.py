"""The signal model y(n) = Σ b_i z_i^n + w(n), with z_i = exp(−α_i + jθ_i). Chapter 01."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from samplib.algebra.matrices import vandermonde


def poles_from(theta: ArrayLike, alpha: ArrayLike = 0.0) -> np.ndarray:
    """The poles z = exp(−α + jθ) with these frequencies and dampings.

    Parameters
    ----------
    theta : float or array_like of shape (M,)
        The frequencies θ, in radians per sample.
    alpha : float or array_like of shape (M,)
        The dampings α, per sample. A negative one is growth.

    Returns
    -------
    ndarray of shape (M,)
        The complex poles. Two numbers give the shape (1,).

    References
    ----------
    Chapter 01.
    """
    return np.atleast_1d(np.exp(-np.asarray(alpha) + 1j * np.asarray(theta)))


def exponential_sum(poles: ArrayLike, amplitudes: ArrayLike, N: int) -> np.ndarray:
    """The noiseless samples x(n) = Σ b_i z_i^n.

    Parameters
    ----------
    poles : array_like of shape (M,)
        The z_i, per sample.
    amplitudes : array_like of shape (M,) or (M, C)
        The complex b_i. Columns are channels.
    N : int
        The number of samples, 0 or more.

    Returns
    -------
    ndarray of shape (N,) or (N, C)
        The complex samples, for n = 0 to N − 1.

    References
    ----------
    Chapter 01.

    Examples
    --------
    >>> exponential_sum([0.5, 1], [4, 1], N=4).real
    array([5. , 3. , 2. , 1.5])
    """
    return vandermonde(poles, N) @ np.atleast_1d(amplitudes)


def white_noise(
    rng: np.random.Generator, size: int | tuple[int, ...], sigma: float = 1.0, real: bool = False
) -> np.ndarray:
    """White Gaussian noise with E|w|² = σ².

    Parameters
    ----------
    rng : numpy.random.Generator
        The source of random numbers.
    size : int or tuple of int
        The shape of the result.
    sigma : float
        The noise level σ ≥ 0.
    real : bool
        Whether the noise is real. Complex noise is circular, with the variance σ²/2 in each part.

    Returns
    -------
    ndarray of shape `size`
        Independent samples with zero mean.

    References
    ----------
    Chapter 01.
    """
    if real:
        return sigma * rng.standard_normal(size)
    return sigma * (rng.standard_normal(size) + 1j * rng.standard_normal(size)) / np.sqrt(2)


def sigma_from_snr(snr_db: float, power: float = 1.0) -> float:
    """The noise level σ at which power / σ² is `snr_db` decibels.

    Parameters
    ----------
    snr_db : float
        The signal-to-noise ratio, in decibels.
    power : float
        The signal's power, such as |b|² for one mode. It is not negative.

    Returns
    -------
    float
        σ, in the unit of the signal.

    References
    ----------
    Chapter 01.
    """
    return np.sqrt(power) * 10 ** (-snr_db / 20)


def random_modes(
    rng: np.random.Generator, M: int, separation: float = 0.3, max_damping: float = 0.05
) -> tuple[np.ndarray, np.ndarray]:
    """Random poles and amplitudes, for a test signal.

    Parameters
    ----------
    rng : numpy.random.Generator
        The source of random numbers.
    M : int
        The number of modes, 0 or more.
    separation : float
        The least distance between two frequencies, in radians per sample, from 0 to 2π/M.
    max_damping : float
        The dampings are uniform from 0 to this, per sample.

    Returns
    -------
    poles, amplitudes : ndarray of shape (M,)
        Both are complex. The amplitudes have sizes from 0.5 to 2, and any phase.

    References
    ----------
    Chapter 01 has the model.
    """
    slack = 2 * np.pi - M * separation
    if slack < 0:
        raise ValueError(f"{M} poles {separation} rad apart do not fit on a circle; lower either.")
    theta = np.sort(rng.uniform(0, slack, M)) + separation * np.arange(M)
    poles = poles_from(theta + rng.uniform(0, 2 * np.pi), rng.uniform(0, max_damping, M))
    return poles, rng.uniform(0.5, 2, M) * np.exp(2j * np.pi * rng.random(M))
