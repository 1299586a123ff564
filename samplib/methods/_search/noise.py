"""A noise spectrum made of as few flat pieces as the residual justifies. Chapter 12."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from samplib.methods._search.refine import Modes, Samples

_FEWEST_BINS = 8
_PIECE_COST = 6.0  # in log-likelihood: white noise is rarely cut


@dataclass(frozen=True)
class NoiseSpectrum:
    """Noise power `levels` between the frequencies `edges`, which run from 0 to 2π, or to π.

    Each level is a mean over `bins` independent complex numbers.
    """

    edges: np.ndarray
    levels: np.ndarray
    bins: np.ndarray

    @property
    def white(self) -> bool:
        """Whether one level serves for all frequencies."""
        return len(self.levels) == 1

    def mean(self, band: tuple[float, float] | None = None) -> float:
        """The mean level, within `band` (in cycles per sample) if that is given."""
        if band is None:
            return np.average(self.levels, weights=self.bins)
        return self.at(2 * np.pi * np.linspace(*band, 500)).mean()

    def at(self, theta: np.ndarray) -> np.ndarray:
        """The level at each frequency θ."""
        return self.levels[_piece(self.edges, theta)]

    def near(self, s: np.ndarray) -> np.ndarray:
        """The level that each mode exp(s n) feels: the mean over its Lorentzian line shape."""
        offset = self.edges - s.imag[:, None] % (2 * np.pi)
        narrowness = np.tanh(np.maximum(np.abs(s.real[:, None]), 1e-12) / 2)
        shares = np.diff(np.arctan2(np.sin(offset / 2), narrowness * np.cos(offset / 2)))
        return shares @ self.levels / shares.sum(axis=1)

    def along(self, x: np.ndarray) -> tuple[float, float]:
        """The level that the signal x feels, and the number of bins behind that figure."""
        if self.white:
            return self.levels[0], self.bins[0]
        power = periodogram(x) + 1e-300
        starts = np.ceil(self.edges[:-1] * len(x) / (2 * np.pi)).astype(int)
        felt = np.add.reduceat(power, starts) / power.sum() * self.levels
        return felt.sum(), 1 / np.sum((felt / felt.sum()) ** 2 / self.bins)


def _piece(edges: np.ndarray, theta: np.ndarray) -> np.ndarray:
    return np.searchsorted(edges[1:-1], theta % (2 * np.pi), side="right")


def periodogram(x: np.ndarray) -> np.ndarray:
    """|DFT|² / N at each bin; for a real x, from 0 to π only."""
    spectrum = fft.fft(x) if np.iscomplexobj(x) else fft.rfft(x)
    return (spectrum.real**2 + spectrum.imag**2) / len(x)


def noise_spectrum(data: Samples, modes: Modes) -> NoiseSpectrum:
    """Halve the residual's periodogram again and again, and keep the cuts that pay their way."""
    N, real, present = data.N, data.real, data.present
    power = periodogram(modes.residual) * (N / present) + data.floor
    weight = np.full(len(power), present / N)
    if real:  # The bins at 0 and π hold one real number each, and the others two.
        weight[[0, -1] if N % 2 == 0 else 0] /= 2
    depth = max(int(np.log2(len(power) / _FEWEST_BINS)), 0)
    starts = np.arange(2**depth) * len(power) // 2**depth
    total, count = np.add.reduceat(weight * power, starts), np.add.reduceat(weight, starts)

    # m bins of mean power P have the log-likelihood −m ln P. Join where one piece is cheaper.
    cost, cut = count * np.log(total / count), np.ones(len(starts), bool)
    for _ in range(depth):
        total, count = total[::2] + total[1::2], count[::2] + count[1::2]
        apart, joined = cost[::2] + cost[1::2] + _PIECE_COST, count * np.log(total / count)
        cost = np.minimum(apart, joined)
        cut.reshape(len(cost), -1)[joined <= apart, 1:] = False
    starts = starts[cut]
    edges = np.concatenate([[0], 2 * np.pi * (starts[1:] - 0.5) / N, [np.pi * (2 - real)]])

    # Every two parameters fitted in a piece have taken the noise of one bin with them.
    used = np.bincount(_piece(edges, modes.s.imag), modes.free.sum(axis=0) / 2, len(starts))
    bins = np.maximum(np.add.reduceat(weight, starts) - used, 0.5)
    return NoiseSpectrum(edges, np.add.reduceat(weight * power, starts) / bins, bins)
