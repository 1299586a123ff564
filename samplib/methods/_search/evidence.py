"""Whether a larger model is worth its extra modes, judged by the noise near them. Chapter 12."""

from dataclasses import dataclass

import numpy as np

from samplib.methods._search.noise import NoiseSpectrum, noise_spectrum
from samplib.methods._search.penalty import Penalty
from samplib.methods._search.refine import Modes, Samples, gauss_newton


@dataclass(frozen=True)
class Model:
    """Modes, the noise in their residual, and the sum of their prices."""

    modes: Modes
    noise: NoiseSpectrum
    price: float


def assess(data: Samples, modes: Modes, penalty: Penalty) -> Model:
    """Measure the noise that `modes` leave, and price them."""
    return Model(modes, noise_spectrum(data, modes), penalty(modes.s.imag, modes.damped).sum())


def gain_estimates(data: Samples, modes: Modes) -> np.ndarray:
    """What each mode adds to the log-likelihood at σ = 1, if the model were linear."""
    return np.abs(modes.b) ** 2 / (2 * gauss_newton(data, modes)[1][0])


def merit(data: Samples, smaller: Model, larger: Model) -> float:
    """The log-likelihood that `larger` gains over `smaller`, less the price that it adds.

    With a noise level P known from m bins, taking the energy E from the residual gains
    m ln(1 + E / mP).
    """
    level, m = larger.noise.along(smaller.modes.residual - larger.modes.residual)
    energy = max(smaller.modes.rss - larger.modes.rss, 0) / (2 if data.real else 1)
    return m * np.log1p(energy / (m * level)) - (larger.price - smaller.price)
