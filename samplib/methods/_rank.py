"""How many singular values of a Hankel matrix are signal. Chapter 12."""

from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import cholesky
from scipy.special import gammaincc, gammainccinv

from samplib.algebra import hankel, hankel_svd

_ROUNDING = 1e-12  # of the first singular value; the same holds for differences of their squares
# A fall by this factor from one squared singular value to the next is a gap, if a plateau
# follows. Filtered noise goes down in steps, so any further descent raises the factor.
_GAP = 30
# With m complex numbers to spare, noise shows a fall of x with a chance of about x^(−m).
_CHANCE_OF_A_GAP = 1e-4
# With fewer samples a pole than this, too few values are left to show the plateau,
# and only a fall by _HUGE_GAP counts. It also leaves a predictor samples to show its error.
_SAMPLES_PER_POLE, _HUGE_GAP = 2.4, 1e6
_FEW_VALUES = 30  # raises the threshold over a mean that rests on few values; set by simulation
_FIRST_BATCH, SPARE_STEPS = 24, 8  # singular values, and the Lanczos steps beyond their number
_WHOLE_AT_ONCE = 96  # singular values: a dense SVD of so few is as quick as a first batch
_HIDDEN_POWER = 3  # A remainder this much above the prediction error is not all white noise.


class SignalSubspace(NamedTuple):
    """Leading singular vectors, of which `rank` are signal and `gap` lie above a gap."""

    Vh: np.ndarray
    rank: int
    gap: int


def _above_gap(power: np.ndarray, N: int, real: bool) -> int:
    """How many of the squared singular values lie above the last gap."""
    k = np.arange(1, len(power))
    least_fall = _GAP * power[1:] / power[(k + len(k)) // 2]
    spare = np.maximum(N - 2 * k, 1) / (2 if real else 1)
    least_fall = np.maximum(least_fall, _CHANCE_OF_A_GAP ** (-1 / spare))
    least_fall = np.maximum(least_fall, _HUGE_GAP * (_SAMPLES_PER_POLE * k > N))
    return int(np.flatnonzero(np.append(True, power[:-1] > least_fall * power[1:]))[-1])


def as_rare(level: Any, channels: int, shape: float = 1) -> Any:
    """The level that a sum over channels passes as rarely as one of its terms passes `level`.

    Each term is a gamma variable of this `shape`: 1 for the power of a complex Gaussian number.
    """
    if channels == 1:
        return level
    return gammainccinv(channels * shape, np.maximum(gammaincc(shape, level), 1e-300))


def _above_white_noise(power: np.ndarray, unseen: float, N: int, C: int, size: int) -> int:
    """How many of the squared singular values are too large for the mean of those after them.

    The largest of white noise is about ln N times the mean. Of all `size` values, those that are
    not in `power` sum to `unseen`. At least half of them are left to measure the noise.
    """
    k = np.arange(1, min(len(power), max(size // 2, 1), size - 1) + 1)
    after = np.append(np.cumsum(power[::-1])[::-1], 0)[k] + unseen
    factor = as_rare(np.log(N) + 1 + _FEW_VALUES / (size - k), C) / C
    return int(k[power[k - 1] > factor * after / (size - k)].max(initial=0))


def _prediction_error(y: np.ndarray, most: int) -> float:
    """The power that `most` earlier samples cannot predict: about that of the white noise."""
    order = min(most, int(len(y) / _SAMPLES_PER_POLE))
    Y = hankel(y[: round(_SAMPLES_PER_POLE * order)], order)
    gram = Y.conj().T @ Y
    gram.flat[:: order + 2] += _ROUNDING * gram.diagonal().real.max() + 1e-300
    # The last pivot is the length of the part of the last column that the others do not span.
    return np.abs(cholesky(gram, check_finite=False)[-1, -1]) ** 2 / (len(Y) - order)


def signal_subspace(
    y: np.ndarray, L: int, most: int, lowest: float = 0.0, steady: bool = True
) -> SignalSubspace:
    """The rank of `hankel(y, L)`, up to `most`. Singular values below `lowest` do not count.

    Of a large matrix, only as many singular vectors are found as it takes, and only roughly.
    Channels average out the noise's values, and lower the threshold, if that noise is `steady`.
    """
    N, C = len(y), y[0].size
    size, times_used = min((N - L) * C, L + 1), np.minimum(np.arange(N) + 1, N - np.arange(N))
    energy = np.sum(np.minimum(times_used, min(N - L, L + 1)) @ np.abs(y) ** 2)
    # A second batch starts over, which does not pay for a few values more.
    first = most + 1 if most <= _FIRST_BATCH + SPARE_STEPS else _FIRST_BATCH
    asked = size if size <= _WHOLE_AT_ONCE else first
    while True:
        _, s, Vh = hankel_svd(y, L, asked, steps=asked + SPARE_STEPS)
        least = max(lowest, _ROUNDING * s[0]) ** 2 + 1e-300
        power = np.maximum(s**2, least)
        unseen = max(energy - s @ s, least, 1e-15 * energy) * (asked < size)
        gap = _above_gap(power, N, np.isrealobj(y))
        rank = max(gap, _above_white_noise(power, unseen, N, C if steady else 1, size))
        # Rounding is no noise to be judged by. Where the values sink into it, all above it count.
        if s[-1] <= _ROUNDING * s[0]:
            rank = len(s)
        rank = min(rank, int(np.sum(s**2 > least)))
        if s[-1] ** 2 <= least or asked >= min(size, most + 1):
            break
        # Many lines of like size hide each other, but unlike noise they can be predicted.
        mean = unseen / (size - asked) / max((N - L) * C, L + 1)
        if rank < asked and mean < _HIDDEN_POWER * _prediction_error(y, most):
            break
        asked = min(4 * asked, most + 1)
        asked = size if 2 * asked >= size else asked  # A dense SVD gives all for the same work.
    return SignalSubspace(Vh[: most + 1], min(rank, most), min(gap, rank, most))
