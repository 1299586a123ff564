"""A piecewise-constant noise spectrum, with as few pieces as the residual justifies."""

from dataclasses import dataclass
from functools import cache
from math import log2
from typing import Any

import numpy as np
from scipy import fft

from samplib._fit.least_squares import TINY, Model, over_channels
from samplib.methods._rank import as_rare

Band = tuple[float, float] | None  # in cycles per sample

FEWEST_BINS = 8  # in a piece: a level from fewer is too uncertain, and would follow single lines
_CUT_PENALTY = 6.0  # in log-likelihood: white noise is rarely cut
POINTS = 500  # frequencies, over which a mean level is taken
_PLAUSIBLE = 3  # standard errors by which a residual may exceed the noise that was given
_CERTAIN = 1e9  # the bins that a given level is worth


@dataclass(frozen=True)
class NoiseSpectrum:
    """Noise power `levels` between the frequencies `edges`, which run from 0 to 2π, or to π.

    Each level is a mean over `bins` independent complex numbers. Of several channels this is the
    mean spectrum, and `channels` has a row of levels and of bins for each.
    """

    edges: np.ndarray
    levels: np.ndarray
    bins: np.ndarray
    channels: "NoiseSpectrum | None" = None
    cost: float = 0.0  # Whittle's −ln L of the residual, with the penalties of the cuts

    @property
    def each(self) -> "NoiseSpectrum":
        """The spectrum of each channel, or of the only one."""
        return self.channels or self

    @property
    def white(self) -> bool:
        """Whether one level serves for all frequencies."""
        return len(self.edges) == 2

    @property
    def white_level(self) -> np.ndarray | None:
        """The one level of white noise, in each channel."""
        return self.each.levels if self.white else None

    def mean(self, band: Band = None) -> Any:
        """The mean level, within `band` (in cycles per sample) if that is given."""
        if band is None or band[0] == band[1]:
            return (self.levels * self.bins).sum(axis=-1) / self.bins.sum(axis=-1)
        return self.at(2 * np.pi * np.linspace(*band, POINTS)).mean(axis=-1)

    def at(self, theta: np.ndarray) -> np.ndarray:
        """The level at each frequency θ."""
        return self.levels[..., _piece(self.edges, theta)]

    def near(self, s: np.ndarray) -> np.ndarray:
        """The local noise level of each mode exp(s n): the mean over its Lorentzian line shape."""
        if self.white:
            return self.levels.repeat(len(s), axis=-1)
        offset = self.edges - s.imag[:, None] % (2 * np.pi)
        narrowness = np.tanh(np.maximum(np.abs(s.real[:, None]), 1e-12) / 2)
        shares = np.diff(np.arctan2(np.sin(offset / 2), narrowness * np.cos(offset / 2)))
        return self.levels @ shares.T / shares.sum(axis=1)

    def local_levels(self, model: Model) -> np.ndarray:
        """Each exponent's local noise level: the channels', weighted by the mode's energy there."""
        levels = self.each.near(model.s)
        if self.channels is None:
            return levels
        energies = model.channel_energies + TINY
        return np.sum(energies / energies.sum(axis=0) * levels, axis=0)

    def evened(self, residual: np.ndarray) -> np.ndarray:
        """The channels, filtered so that each has the mean spectrum of noise."""
        if self.channels is None:
            return residual
        if self.white:
            return residual * np.sqrt(self.levels / self.channels.levels)
        N, real = residual.shape[-1], np.isrealobj(residual)
        theta = 2 * np.pi * (fft.rfftfreq(N) if real else fft.fftfreq(N))
        gains = np.sqrt(self.at(theta) / self.channels.at(theta))
        forward, inverse = (fft.rfft, fft.irfft) if real else (fft.fft, fft.ifft)
        return inverse(forward(residual) * gains, N)

    def colour(self, s: np.ndarray) -> np.ndarray | None:
        """The local noise level of each mode over the mean level, unless the noise is white."""
        return None if self.white else self.near(s) / self.mean()

    def along(self, x: np.ndarray) -> tuple[Any, Any]:
        """The noise level under the spectrum of x, and the number of bins behind that figure."""
        if self.white:
            return self.levels[..., 0], self.bins[..., 0]
        length = fft.next_fast_len(x.shape[-1], real=True)
        power = periodogram(x, length) + TINY
        starts = np.ceil(self.edges[:-1] * length / (2 * np.pi)).astype(int)
        shares = np.add.reduceat(power, starts, -1) / power.sum(-1, keepdims=True) * self.levels
        level = shares.sum(axis=-1)
        return level, 1 / np.sum((shares / level[..., None]) ** 2 / self.bins, axis=-1)

    def energy(self, log_ratios: np.ndarray, model: Model) -> np.ndarray:
        """About the energy that each mode must remove, to have these log-likelihood ratios."""
        m, data = self.bins[_piece(self.edges, model.s.imag)], model.data
        energy = m * self.local_levels(model) * np.expm1(log_ratios / m)
        return energy * data.sides + data.rounding_energy

    def log_ratio(self, smaller: Model, larger: Model) -> float:
        """The log-likelihood ratio of `larger` to `smaller`, if this is the noise it leaves.

        With a level P that is known from m bins, removing the energy E gives m ln(1 + E / mP).
        The ratios of independent channels add.
        """
        data, energy = larger.data, smaller.channel_rss - larger.channel_rss
        level, m = self.each.along(smaller.residual - larger.residual)
        removed = np.maximum(np.abs(energy) - data.rounding_energy, 0) / data.sides
        return float((np.sign(energy) * m * np.log1p(removed / (m * level))).sum())


def _piece(edges: np.ndarray, theta: np.ndarray) -> np.ndarray:
    return edges[1:-1].searchsorted(theta % (2 * np.pi), side="right")


def periodogram(x: np.ndarray, length: int | None = None) -> np.ndarray:
    """|DFT|² / N at each bin; for a real x, from 0 to π only. Zeros pad x to any `length`."""
    spectrum = fft.fft(x, length) if np.iscomplexobj(x) else fft.rfft(x, length)
    return (spectrum.real**2 + spectrum.imag**2) / x.shape[-1]


@cache
def cut_penalty(channels: int) -> float:
    """The penalty of a cut that gives each of the channels one more level."""
    return as_rare(_CUT_PENALTY, channels, shape=0.5)


def flat_pieces(power: np.ndarray, weight: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """Of 2ᵏ pieces of `power`, join neighbours two by two, unless their cut exceeds its penalty.

    Channels share their cuts.
    """
    total, count = np.add.reduceat(weight * power, starts, -1), np.add.reduceat(weight, starts, -1)
    penalty, cost = cut_penalty(total[..., 0].size), over_channels(_costs(total, count))
    # No cuts can fit better than all of them together, so plain noise is soon done with.
    if _costs(total.sum(-1), count.sum(-1)).sum() - cost.sum() <= penalty:
        return starts[:1]
    cut = np.ones(len(starts), bool)
    while len(cost) > 1:
        total, count = total[..., ::2] + total[..., 1::2], count[..., ::2] + count[..., 1::2]
        apart, joined = cost[::2] + cost[1::2] + penalty, over_channels(_costs(total, count))
        cost = np.minimum(apart, joined)
        cut.reshape(len(cost), -1)[joined <= apart, 1:] = False
    return starts[cut]


def _costs(total: np.ndarray, count: np.ndarray) -> np.ndarray:
    """m complex numbers of the mean power P have the log-likelihood −m ln P."""
    return count * np.log(total / count)


def as_given(model: Model) -> bool:
    """Whether the size of the noise was given, and the residual is no larger."""
    data = model.data
    spread = np.sqrt(data.sides * data.present * data.C)
    return data.absolute and model.rss <= model.dof / data.parts + _PLAUSIBLE * spread


def noise_spectrum(model: Model) -> NoiseSpectrum:
    """The noise in the model's whitened residual. At uneven times it is taken to be white."""
    model.spectrum = model.spectrum or _estimated(model)
    return model.spectrum


def _estimated(model: Model) -> NoiseSpectrum:
    data = model.data
    N, real, channels = data.N, data.real, data.y.shape[:-1]
    if as_given(model):
        levels = np.ones((*channels, 1))
        edges = np.array([0, np.pi * data.parts])
        return _pooled(edges, levels, levels * _CERTAIN, model.rss / data.sides)
    present = data.present / N
    if data.missing.ndim > 1:
        present = 1 - data.missing.mean(axis=1, keepdims=True)
    power = periodogram(model.residual) / present + data.roundoff + data.overstated
    size = power.shape[-1]
    weight = np.full(power.shape, present)
    if real:  # The bins at 0 and π hold one real number each, and the others two.
        weight[..., [0, -1] if N % 2 == 0 else 0] /= 2
    depth = max(int(log2(size / FEWEST_BINS)), 0)
    depth *= data.even and model.rss > data.rounding_energy  # The colour of rounding means nothing.
    depth *= data.absolute or not data.assumed
    starts = flat_pieces(power, weight, np.arange(2**depth) * size // 2**depth)
    edges = np.concatenate([[0], 2 * np.pi * (starts[1:] - 0.5) / N, [np.pi * data.parts]])

    # Every two parameters fitted in a piece have taken the noise of one bin with them.
    parameters = model.parameter_counts / data.C
    used = np.bincount(_piece(edges, model.s.imag), parameters / 2, len(starts)) * 1.0
    used[0] += data.baseline / data.sides
    total, count = np.add.reduceat(weight * power, starts, -1), np.add.reduceat(weight, starts, -1)
    bins = np.maximum((count - used) * data.unfitted, 0.5)
    # Fitting rounding errors must not raise the likelihood.
    energy = np.maximum(total, data.rounding_energy / data.sides / data.C * (len(starts) == 1))
    cost = (_costs(energy, count) + count).sum() + cut_penalty(data.C) * (len(starts) - 1)
    return _pooled(edges, total / bins, bins, cost)


def _pooled(edges: np.ndarray, levels: np.ndarray, bins: np.ndarray, cost: float) -> NoiseSpectrum:
    each = NoiseSpectrum(edges, levels, bins, cost=cost)
    return (
        each if levels.ndim == 1 else NoiseSpectrum(edges, levels.mean(0), bins.mean(0), each, cost)
    )
