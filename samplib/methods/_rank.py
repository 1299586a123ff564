"""A plain rule for the order: count the singular values that stand clear of the rest."""

import numpy as np

from samplib.algebra import hankel, hankel_svd

_DENSE_LENGTH = 1500


def significant_rank(s: np.ndarray, shape: tuple[int, int], energy: float | None = None) -> int:
    """How many singular values `s` of a Hankel matrix stand above white noise.

    The largest squared singular value of noise is about ln N times their mean. If `s` holds
    only the leading values, `energy` is the sum of the squares of all.
    """
    power, size = np.asarray(s) ** 2, min(shape)
    if not power.any():
        return 0
    above_rounding = int(np.sum(power > 1e-24 * power[0]))
    if above_rounding < len(power):
        return above_rounding
    unseen = 0.0 if energy is None else max(energy - power.sum(), 1e-15 * energy)
    k = np.arange(1, min(len(power), max(size // 2, 1), size - 1) + 1)
    tail = np.r_[np.cumsum(power[::-1])[::-1], 0] + unseen
    # The last term allows for a mean that rests on few values.
    factor = np.log(sum(shape)) + 1 + 30 / (size - k)
    return int(k[power[k - 1] > factor * tail[k] / (size - k)].max(initial=0))


def hankel_rank(y: np.ndarray, L: int, most: int) -> int:
    """The `significant_rank` of `hankel(y, L)`, up to `most`."""
    N = len(y)
    shape = (N - L, L + 1)
    if N <= _DENSE_LENGTH or min(shape) <= 2 * most:
        return min(significant_rank(np.linalg.svd(hankel(y, L), compute_uv=False), shape), most)
    n = np.arange(N)
    energy = np.minimum(np.minimum(n + 1, N - n), min(shape)) @ np.abs(y) ** 2
    asked = min(16, most)
    while True:
        s = hankel_svd(y, L, asked, steps=asked + 16)[1]
        rank = significant_rank(s, shape, energy)
        # Many equal lines hide each other, so look on unless the last value seen is noise.
        flat = s[-1] ** 2 < 2 * np.log(N) * max(energy - s @ s, 1e-15 * energy) / min(shape)
        if asked == most or (rank < asked and flat):
            return rank
        asked = min(2 * asked, most)
