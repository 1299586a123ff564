"""Whether a larger model is worth its extra modes, judged by the noise near them. Chapter 12."""

from dataclasses import dataclass

import numpy as np

from samplib.algebra.powers import Powers
from samplib.methods.noise import NoiseSpectrum, noise_spectrum
from samplib.methods.penalty import Penalty
from samplib.methods.refine import Modes, Samples

# No measured line is a perfect damped exponential. Where the residual shows that the model is
# only approximate, a change within a line must beat this share of the line's energy as well.
_LINE_SHAPE_ERROR = 1e-4

_MOST_MISFIT = 1e3  # times the noise: a split that gains far more than this is a true doublet
_OVERLAP = 0.3  # the squared cosine between two modes that share one peak


@dataclass(frozen=True)
class Model:
    """Modes, the noise in their residual, and the sum of their prices."""

    modes: Modes
    noise: NoiseSpectrum
    price: float


def assess(data: Samples, modes: Modes, penalty: Penalty) -> Model:
    """Measure the noise that `modes` leave, and price them."""
    return Model(modes, noise_spectrum(data, modes), penalty(modes.s.imag, modes.damped).sum())


def line_shape_noise(data: Samples, model: Model) -> np.ndarray:
    """For each mode, the misfit to expect from the lines that overlap it."""
    modes = model.modes
    if model.noise.white or not len(modes.s):
        return np.zeros(len(modes.s))
    V = Powers(modes.s, data.N, data.gaps)
    gram = V.gram(0)[0]
    norms = np.maximum(gram.diagonal().real, 1e-300)
    overlap = np.abs(gram - np.diag(norms))
    if data.real:  # A slow oscillation overlaps its own conjugate.
        overlap = np.maximum(overlap, np.abs(V.gram(0, False)[0]) * modes.free[3])
    offset = ~modes.free[2:].any(axis=0)  # A constant has no line shape.
    energy = np.abs(modes.b) ** 2 * norms * ~offset / modes.pole_counts
    shared = (overlap / np.sqrt(norms) / np.sqrt(norms[:, None])) ** 2 > _OVERLAP
    misfit = _LINE_SHAPE_ERROR * (shared * energy).max(axis=1)
    return np.minimum(misfit, _MOST_MISFIT * model.noise.near(modes.s))


def merit(data: Samples, smaller: Model, larger: Model, changed: int) -> float:
    """The log-likelihood that `larger` gains over `smaller`, less the price that it adds.

    With a noise level P known from m bins, taking the energy E from the residual gains
    m ln(1 + E / mP). `changed` is the mode of `larger` in question.
    """
    level, m = larger.noise.along(smaller.modes.residual - larger.modes.residual)
    level += line_shape_noise(data, larger)[changed]
    energy = max(smaller.modes.rss - larger.modes.rss, 0) / (2 if data.real else 1)
    return m * np.log1p(energy / (m * level)) - (larger.price - smaller.price)
