"""Where the residual's spectrum suggests more modes."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.special import gammaincinv

from samplib._fit.least_squares import TINY, Model, Samples, over_channels
from samplib._fit.search.band import Band, in_band
from samplib._fit.search.penalties import Penalties
from samplib._fit.search.spectrum import NoiseSpectrum, periodogram

# The dampings tried, in units of 1/N, are 0, and _SLOWEST times the powers of _RATIO.
# A mode between two of them still shows 90% of its energy at one.
_SLOWEST, _RATIO = 2, 4
_LIFETIMES = 4  # After so many, a mode has no energy left to speak of.
_FINELY_SAMPLED = 512  # Shorter windows get four frequencies a bin, and longer ones two.
SAME_LINE = 0.3  # the squared cosine above which two modes make one peak
_SHADOW = 4  # A peak must be this many times what higher ones leak to it, or it is their tail.
_MEDIAN_BINS = 16  # A line lifts the mean of so many bins, but not their median.
_SAFE = 2 * np.log(2)  # The factor of 1.4 allows for the error of so short a median.
_SHORTLIST = 2000  # peaks; several for each mode that one step can add
_NEGLIGIBLE_LEAK = 0.05  # of the noise at the band's edge: it biases nothing inside


class Peaks(NamedTuple):
    """Exponents s, and the energy that each would take from the residual."""

    s: np.ndarray
    energy: np.ndarray

    def where(self, index: np.ndarray) -> "Peaks":
        return Peaks(self.s[index], self.energy[index])


class PeakFinder:
    """For v = exp(s n) the energy is |vᴴr|² / ‖v‖²: a periodogram under a decaying window.

    The energies of channels add.
    """

    def __init__(self, data: Samples, damping: bool) -> None:
        self.data, self._damping = data, damping

    @cached_property
    def _windows(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """The dampings and their windows, in groups of one length that share a call of the FFT."""
        data, span = self.data, self.data.span
        count = np.log(span * data.alpha_range[1] / _SLOWEST / _RATIO) / np.log(_RATIO)
        alphas = np.append(0, _SLOWEST * _RATIO ** np.arange(count * self._damping)) / span
        weights = np.ones(data.N) if data.weights is None else data.weights
        ends = (
            data.n[np.argmax(over_channels(weights) > 0)]
            + 2
            + _LIFETIMES / np.maximum(alphas, 1 / span)
        )
        lengths = np.searchsorted(data.n, np.maximum(ends, _FINELY_SAMPLED / 4))
        groups = []
        for length in set(lengths.tolist()):
            group = alphas[lengths == length]
            windows = np.exp(-group[:, None] * data.n[:length]) * weights[..., None, :length]
            norms = np.linalg.norm(windows, axis=-1, keepdims=True)
            groups.append((group, windows / np.maximum(norms, TINY**0.5)))
        return groups

    def __call__(self, residual: np.ndarray) -> Peaks:
        """The local maxima of the energy along θ, at each damping."""
        data, real, found = self.data, self.data.real, []
        for alphas, windows in self._windows:
            x = _on_grid(residual[..., None, : windows.shape[-1]] * windows, data)
            fine = x.shape[-1] < _FINELY_SAMPLED or not data.even
            half = fft.next_fast_len(x.shape[-1] * (2 if fine else 1), real)
            size = np.abs((fft.rfft if real else fft.fft)(x, 2 * half))
            size = np.linalg.norm(size, axis=0) if size.ndim > 2 else size
            around = np.concatenate([size[:, -1:], size, size[:, :1]], axis=1)
            highest = (size >= around[:, :-2]) & (size >= around[:, 2:])
            highest[:, [0, half]] |= real or data.pure_decays  # A real pole need not be highest.
            row, k = np.nonzero(highest)
            half_cycles = np.where(k > half, k / half - 2, k / half)
            s, energy = -alphas[row] + 1j * np.pi * half_cycles, size[row, k] ** 2
            if not data.even:  # Undo what sharing out the samples does to the spectrum.
                searched = np.abs(half_cycles) <= 2 * data.highest
                s, energy = s[searched], (energy / np.sinc(half_cycles / 2) ** 4)[searched]
            if real:  # Near 0 and π, a peak is the sum of a pole's and its conjugate's.
                energy /= 1 + lorentzian_overlap(s, s.conj(), data.span)
            found.append((s, energy))
        return Peaks(*map(np.concatenate, zip(*found)))


def _on_grid(x: np.ndarray, data: Samples) -> np.ndarray:
    """Rows of samples at the times 0, 1, 2, …; each is shared between the two times beside it."""
    if data.even:
        return x
    below, share = np.divmod(data.n[: x.shape[-1]], 1)
    grid = np.zeros((int(below[-1]) + 2, *x.T.shape[1:]), x.dtype)
    np.add.at(grid, below.astype(int), (x * (1 - share)).T)
    np.add.at(grid, below.astype(int) + 1, (x * share).T)
    return grid.T


def lorentzian_overlap(s: np.ndarray, other: np.ndarray, N: float) -> np.ndarray:
    """The squared cosine between two modes, without its side lobes: that of two Lorentzians."""
    width, other_width = np.abs(s.real) + 1.5 / N, np.abs(other.real) + 1.5 / N
    distance = 2 * np.sin((s.imag - other.imag) / 2)
    return 4 * width * other_width / ((width + other_width) ** 2 + distance**2)


def _reaching(band: Band, peaks: Peaks, noise: NoiseSpectrum, N: float) -> Peaks:
    """The peaks inside the band, and those outside that leak into it."""
    if band is None:
        return peaks
    edges = 2 * np.pi * np.array(band)
    leak = peaks.energy * lorentzian_overlap(peaks.s, 1j * edges[:, None], N).max(axis=0)
    leaks = leak > _NEGLIGIBLE_LEAK * noise.at(edges).min()
    return peaks.where(leaks | in_band(peaks.s.imag, band))


def _quiet_levels(theta: np.ndarray, model: Model, noise: NoiseSpectrum) -> np.ndarray:
    """The noise at θ, as it would be without the lines that are still in the residual."""
    data = model.data
    if data.absolute and noise.white:
        return np.ones(len(theta))
    power = over_channels(periodogram(noise.evened(model.residual)))
    # This has the noise's level for its median, where it is a sum over channels too.
    power = (power * data.N / data.present + data.roundoff) / gammaincinv(data.C, 0.5)
    if noise.white:
        return np.full(len(theta), min(noise.levels[0], np.sort(power)[len(power) // 2]))
    whole = len(power) // _MEDIAN_BINS * _MEDIAN_BINS
    medians = np.median(power[:whole].reshape(-1, _MEDIAN_BINS), axis=1)
    places = theta % (2 * np.pi) * data.N / (2 * np.pi * _MEDIAN_BINS) - 0.5
    return np.minimum(noise.at(theta), _SAFE * np.interp(places, range(len(medians)), medians))


def apart(peaks: Peaks, data: Samples, most: int) -> np.ndarray:
    """Up to `most` exponents in the order given, without the tails of the earlier ones."""
    echoes = None
    if most > 1 and not (data.even and data.weights is None):
        # Gaps, weights and uneven times spread a line further. At each number of bins from it, or
        # more, they put at most this share of it.
        squares = np.ones(data.N) if data.weights is None else over_channels(data.weights**2)
        window = periodogram(_on_grid(squares, data))
        echoes = np.maximum.accumulate(window[::-1])[::-1] / window[0]
    chosen: list[complex] = []
    spare = peaks.energy
    while len(spare) and len(chosen) < most:
        chosen.append(peaks.s[0])
        leak = lorentzian_overlap(peaks.s, peaks.s[0], data.span)
        if echoes is not None:
            bins = (
                np.abs(np.angle(np.exp(1j * (peaks.s - peaks.s[0]).imag))) * data.span / (2 * np.pi)
            )
            leak += echoes[np.minimum(bins.astype(int), len(echoes) - 1)]
        spare = (spare - _SHADOW * leak * peaks.energy[0])[1:]
        peaks, spare = peaks.where(1 + np.flatnonzero(spare > 0)), spare[spare > 0]
    return np.array(chosen, complex)


def promising(
    peaks: Peaks, model: Model, noise: NoiseSpectrum, penalties: Penalties, band: Band, fewest: int
) -> Peaks:
    """The peaks that pass their threshold, and the `fewest` highest ones. The best come first."""
    data = model.data
    peaks = _reaching(band, peaks.where(peaks.energy > data.rounding_energy), noise, data.span)
    penalty = penalties(peaks.s, peaks.s.real != 0)
    height = peaks.energy / noise.mean(band if noise.white else None) - penalty
    clearness = peaks.energy / _quiet_levels(peaks.s.imag, model, noise) - penalty
    clear = np.flatnonzero(clearness > 0)
    clear = clear[np.argsort(-clearness[clear])[:_SHORTLIST]]
    if not noise.white:  # A broad mode picks up distant noise too.
        broad = np.abs(peaks.s[clear].real) * data.N > _SLOWEST * _RATIO / 2
        margin = peaks.energy[clear] / noise.near(peaks.s[clear]) - penalty[clear]
        clear = clear[~broad | (margin > 0)]
    highest = np.argsort(-height)[:_SHORTLIST]
    chosen = np.isin(peaks.s, apart(peaks.where(highest), data, fewest))
    chosen[clear] = True
    kept = np.flatnonzero(chosen)
    return peaks.where(kept[np.argsort(-height[kept])])
