"""Where to start a refinement: at a peak of the residual, or at ESPRIT's poles. Chapter 12."""

import numpy as np
from scipy import fft

from samplib.algebra import hankel_svd
from samplib.methods._search.noise import NoiseSpectrum, periodogram
from samplib.methods._search.refine import Samples


def residual_peaks(
    data: Samples, residual: np.ndarray, damped: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Exponents s on a grid, and the log-likelihood that each would gain in noise of σ = 1.

    For v = exp(s n) that gain is |vᴴr|² / ‖v‖²: a periodogram under a decaying window.
    """
    alphas = [0.0]
    if damped:
        alphas += [-3 / data.N, *(2 / data.N * 4.0 ** np.arange(np.log(data.N) / np.log(4)))]
    exponents, gains = [], []
    for alpha in alphas:
        if not data.alpha_range[0] <= alpha <= data.alpha_range[1]:
            continue
        length = data.N if alpha <= 0 else min(data.N, data.first + int(4 / alpha) + 2)
        window = np.exp(-alpha * data.n[:length])
        window[data.gaps[data.gaps < length]] = 0
        half = fft.next_fast_len(length * (2 if length < 512 else 1), data.real)
        size = np.abs((fft.rfft if data.real else fft.fft)(residual[:length] * window, 2 * half))
        # Of a long grid, keep the highest point in each short stretch.
        stretch = min(1 + half // 256, 16)
        rows = size[: len(size) // stretch * stretch].reshape(-1, stretch)
        k = np.concatenate([[0, half], rows.argmax(axis=1) + stretch * np.arange(len(rows))])
        # Near 0 and π, a real record's peak is the sum of a pole's and its conjugate's.
        width = abs(alpha) + 1.5 / data.N
        mirror = data.real * width**2 / (width**2 + np.sin(np.pi * (k / half)) ** 2)
        gains.append(size[k] ** 2 / (window @ window) / (1 + mirror))
        exponents.append(-alpha + 1j * np.pi * (k / half))
    return np.concatenate(exponents), np.concatenate(gains)


def best_peaks(
    s: np.ndarray, gain: np.ndarray, price: np.ndarray, residual: np.ndarray, noise: NoiseSpectrum
) -> np.ndarray:
    """Of the `residual_peaks`, the highest, and the clearest above the noise near it."""
    highest = np.argmax(gain / noise.mean() - price)
    if noise.white:
        return s[[highest]]
    # A line that is not yet modelled lifts its own piece of the spectrum, but not the median.
    power = periodogram(residual)
    medians = np.median(power[: len(power) // 16 * 16].reshape(-1, 16), axis=1)
    bins = s.imag % (2 * np.pi) * len(residual) / (2 * np.pi)
    floor = 2 * np.interp(bins, 16 * np.arange(len(medians)) + 7.5, medians)
    local = noise.at(s.imag)
    level = np.minimum(local, floor + 1e-9 * noise.mean())
    # A broad mode feels distant noise too. That costs more to find out, so do it for the best.
    broad = np.abs(s.real) * len(residual) > 5
    level[broad] = np.inf
    hopeful = np.argsort(np.where(broad, -gain / local, np.inf))[: min(300, broad.sum())]
    level[hopeful] = noise.near(s[hopeful])
    return s[sorted({highest, np.argmax(gain / level - price)})]


def exponents_of(poles: np.ndarray, real: bool) -> np.ndarray:
    """The exponents s = ln z. In a real record, a conjugate pair gives one."""
    z = poles[poles.imag >= 0] if real else poles
    theta = np.angle(z)
    return np.log(np.maximum(np.abs(z), 1e-300)) + 1j * (np.abs(theta) if real else theta)


class Subspace:
    """ESPRIT's exponents for any order, from one SVD that grows when it is asked for more."""

    def __init__(self, data: Samples, order: int = 0) -> None:
        self._data, self._y = data, data.y.copy()
        if len(data.gaps):
            present = np.delete(data.n, data.gaps)
            self._y[data.gaps] = np.interp(data.gaps, present, data.y[present])
        self._L = data.N // 2 if data.N < 48 else data.N // 3
        # The last limit keeps the singular vectors of a long record within memory.
        self.most = min(self._L, data.N - self._L, max(order, 64), 40_000_000 // data.N)
        self._decompose(max(order, 24))

    def _decompose(self, rank: int) -> None:
        rank = min(rank, self.most)
        _, self._s, Vh = hankel_svd(self._y, self._L, rank, steps=rank + 12)
        self._overlap, self._last = Vh[:, 1:] @ Vh[:, :-1].conj().T, Vh[:, -1].copy()

    def clear_rank(self) -> int:
        """The number of singular values above the last steep drop, or 0 if there is none."""
        if len(self._data.gaps):  # The errors of the filled gaps have a clear rank of their own.
            return 0
        s = np.maximum(self._s, 1e-11 * self._s[0])
        # In a nearly square matrix, the last singular values of noise drop steeply too.
        steep = np.where(4 * np.arange(1, len(s)) <= self._data.N, 3, 300)
        return int(np.flatnonzero(np.r_[True, s[:-1] > steep * s[1:]])[-1])

    def exponents(self, M: int) -> np.ndarray:
        """The exponents of ESPRIT's modes at order M."""
        if len(self._s) < M:
            self._decompose(self.most)
        # The rows of Vh are orthonormal, so without their last entries v their Gram matrix is
        # I − v vᴴ. That gives the shift matrix of every order from one product.
        v = self._last[:M]
        F = self._overlap[:M, :M]
        F = F + np.outer(F @ v, v.conj()) / max(1 - np.vdot(v, v).real, 1e-14)
        s = exponents_of(np.linalg.eigvals(F), self._data.real)
        return -np.clip(-s.real, *self._data.alpha_range) + 1j * s.imag
