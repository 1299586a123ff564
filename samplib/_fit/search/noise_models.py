"""The noise models that a residual suggests: weights, or an ARMA filter. Chapter 12.

Each proposes the parameters that make the residual likeliest, with its log-likelihood ratio
against white noise. The search then judges the proposals by their scores.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from math import isqrt, log
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from scipy import fft
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from samplib._fit.least_squares import TINY, Model, Samples
from samplib._fit.search.spectrum import FEWEST_BINS, cut_penalty, flat_pieces

# The penalty of a parameter of the noise, in log-likelihood: white noise passes it once in 100.
_PARAMETER = 3.0
# A bin is weighted as if it expected at least so many counts. Otherwise one stray count, where
# the model expects none, would outweigh all the rest.
_FEWEST_COUNTS = 0.1
_SMOOTHING = 9  # bins, over which the counts are averaged until there is a model
# Whole numbers are taken for counts if so many bins scatter within this factor of Poisson's law.
# The scatter of one bin is capped, so that a sudden rise counts for little.
_FEWEST_TO_TELL, _LIKE_POISSON, _MOST_SCATTER = 28, 2.5, 12
_QUIETEST = 1e-8  # of the loudest variance: the blocks' sums cannot hold a wider range of steps
_FLOORS = np.append(1e-20, np.logspace(-14, 0, 15))  # of the loudest variance, under relative noise
# Where the modes take more than this share of the noise, the residual says little of its size.
_MOST_ABSORBED = 0.2
_SOME = 512  # samples are enough to estimate a number or a slow curve from
_LONG = 10_000  # samples; a longer record changes its weights only between blocks, which is quick
_CORNERS_A_DECADE, _SMOOTHEST = 10, 5  # The highest corner is φ = −0.6.
MOST_WEIGHINGS = 10  # rounds of fitting the modes and the noise in turn
_WHITE: dict[str, Any] = {"sigma": None, "arma": None, "overstated": 0.0, "noise_penalty": 0.0}


class Proposal(NamedTuple):
    """Fields for `Samples`, and by how much they should lower the score of white noise."""

    merit: float
    fields: dict[str, Any]

    def of(self, data: Samples) -> Samples:
        return replace(data, **_WHITE | self.fields)


_WHITE_NOISE = Proposal(0.0, {"noise_model": "white"})


def _mean(x: np.ndarray, where: np.ndarray) -> Any:
    """The mean over these samples, or zero without any. With channels it is a column."""
    count = np.maximum(where.sum(axis=-1, keepdims=x.ndim > 1), 1)
    return np.where(where, x, 0).sum(axis=-1, keepdims=x.ndim > 1) / count


def _misfit(power: np.ndarray, variance: Any, there: np.ndarray) -> Any:
    """−ln L for one complex sample, if the variances are right up to a factor."""
    return np.log(_mean(power / variance, there) + TINY) + _mean(np.log(variance), there)


def _weights(
    name: str, data: Samples, power: np.ndarray, variance: np.ndarray, least: Any, penalty: float
) -> Proposal:
    """Weights by this variance, but nowhere by less than `least`."""
    there = ~data.missing
    # Rounding hides noise that is smaller, and a stretch of equal values is not noiseless.
    safe = np.fmax(variance, np.maximum(least, _FEWEST_COUNTS * data.quantum**2 + TINY))
    overstated = _mean(1 - np.fmax(variance, 0) / safe, there)
    ratio = np.mean(np.log(_mean(power, there) + TINY) - _misfit(power, safe, there))
    fields = {"sigma": np.sqrt(safe), "overstated": overstated, "noise_penalty": penalty}
    return Proposal(data.count / 2 * ratio - penalty, fields | {"noise_model": name})


def _counts(model: Model, errors: np.ndarray) -> Proposal | None:
    """Poisson's variance is the mean, times the size of one count."""
    data, power = model.data, np.abs(errors) ** 2
    if not data.real or (data.values < 0).any():
        return None
    mean, count = data.values - errors, data.quantum
    if not data.assumed:
        ample = mean > np.maximum(count, _QUIETEST * np.fmax.reduce(mean, -1, keepdims=True))
        count = _mean(power / np.where(ample, mean, 1), ample)
    return _weights("counts", data, power, count * mean, _FEWEST_COUNTS * count**2, _PARAMETER)


def _relative(model: Model, errors: np.ndarray) -> Proposal | None:
    """σ goes with the model's size. A noise floor is added only if it is significant."""
    data, power = model.data, np.abs(errors) ** 2
    size = np.fmax(np.abs(data.values - errors) ** 2, 0)
    if not data.assumed and np.vdot(size - size.mean(), power) <= 0:  # No noise floor could help.
        return None
    floors = _FLOORS[:, *[None] * size.ndim] * size.max(axis=-1, keepdims=True) + TINY
    some = np.s_[..., :: 1 + data.N // _SOME]
    misfits = _misfit(power[some], size[some] + floors, ~data.missing[some]).reshape(
        len(floors), -1
    )
    penalties = _PARAMETER * (1 + (_FLOORS[0] < _FLOORS))
    best = np.argmin(data.count / 2 * misfits.mean(axis=1) + penalties)
    variance = size + floors[best]
    factor = _mean(power / variance, ~data.missing)
    return _weights("relative", data, power, factor * variance, 0, penalties[best])


def _varying(model: Model, errors: np.ndarray) -> Proposal | None:
    """A variance that is constant in as few stretches as the residual justifies."""
    data, power, bins = model.data, np.abs(errors) ** 2, 1 / model.data.sides
    block = isqrt(data.N) if data.N > _LONG else 1
    pieces = 2 ** max(int(np.log2(min(data.N / block, bins * data.N / FEWEST_BINS))), 0)
    if pieces < 2 or model.dof < (1 - _MOST_ABSORBED) * data.count:
        return None
    weight = np.where(data.missing, 1e-9, bins)
    least = _QUIETEST * power.max(axis=-1, keepdims=True) + TINY
    finest = np.arange(pieces) * (data.N // block) // pieces * block
    if len(starts := flat_pieces(power + least * _QUIETEST, weight, finest)) == 1:
        return None
    means = np.add.reduceat(weight * power, starts, -1) / np.add.reduceat(weight, starts, -1)
    # A channel may have no sample in a stretch, or too few to go by.
    few = np.add.reduceat(~data.missing, starts, -1) < FEWEST_BINS
    means = np.where(few, means.max(axis=-1, keepdims=True), means)
    variance = means.repeat(np.diff(starts, append=data.N), axis=-1)
    return _weights(
        "varying", data, power, variance, least, cut_penalty(data.C) * (len(starts) - 1)
    )


@lru_cache(maxsize=4)
def _arma_grid(N: int) -> tuple[np.ndarray, ...]:
    """The corners to try, bands of the cosine transform, and each corner's factor in each band.

    With the corners (1 − ρ) / (1 + ρ) and (1 − φ) / (1 + φ), and τ = tan(θ/2), the spectrum of an
    ARMA(1,1) process is a ratio of two factors corner² + τ². Last come the factors' reciprocals,
    and ln det of the covariance for each ρ and φ, which is infinite unless ρ > φ and ρ ≥ 0.
    """
    # At the lowest corner the noise is a random walk that began about N samples early.
    steps = _CORNERS_A_DECADE * np.log10([1 / (8 * N), _SMOOTHEST])
    corners = 10 ** (np.arange(*steps.round()) / _CORNERS_A_DECADE)
    starts = np.unique(np.geomspace(1, N + 1, _SOME // 4)[:-1].astype(int) - 1)
    sizes = np.diff(starts, append=N)
    tau = np.tan(np.pi / 2 * (starts + (sizes - 1) / 2) / N)
    factors = (corners[:, None] ** 2 + tau**2) / (1 + tau**2)
    poles, log_dets = (1 - corners) / (1 + corners), np.log(factors) @ sizes
    allowed = (poles[:, None] > poles) & (poles[:, None] >= 0)
    log_dets = np.where(allowed, log_dets - log_dets[:, None], np.inf)
    return poles, starts, factors, np.ascontiguousarray(1 / factors.T), log_dets


def _red(model: Model, errors: np.ndarray) -> Proposal | None:
    """ARMA(1,1) noise, alike in all channels or not. Its cosine terms are nearly independent."""
    data, rows = model.data, np.atleast_2d(errors)
    rows = rows[:, ~np.atleast_2d(data.missing).all(axis=0)]
    if (N := rows.shape[1]) < 2 * FEWEST_BINS and not data.assumed:
        return None
    poles, starts, factors, inverses, log_dets = _arma_grid(N)
    power = np.add.reduceat(np.abs(fft.dct(rows, norm="ortho")) ** 2 + TINY, starts, -1)
    # Indexed by the channel, ρ and φ.
    energies = (factors * (power / power.sum(axis=1, keepdims=True))[:, None]) @ inverses
    costs = (N * np.log(energies) + log_dets) / data.sides
    pooled = [costs.sum(axis=0, keepdims=True)] * (data.C > 1)
    return max((_best_arma(each, poles, N, data) for each in [costs, *pooled]), key=itemgetter(0))


def _best_arma(costs: np.ndarray, poles: np.ndarray, N: int, data: Samples) -> Proposal:
    """For each table of −ln L over ρ and φ, the best pair, or white noise if that scores better."""
    penalty = log(N) / 2 + log(data.C) + _PARAMETER * (not data.real)
    penalties = penalty + np.where(poles < 0, _PARAMETER, (poles > 0) / 2)
    red_only = data.assumed and np.where(poles < 0, np.inf, 0)
    totals = (costs + (penalties + red_only)).reshape(len(costs), -1)
    i, k = np.divmod(totals.argmin(axis=1), len(poles))
    merits = -totals.min(axis=1)
    red = (merits > 0) | data.assumed
    arma = np.transpose([poles[i], poles[k]]) * red[:, None]
    name = "coloured" if (arma < 0).any() else "red"
    fields = {"arma": arma.squeeze(), "noise_penalty": penalties[k] @ red}
    return Proposal(merits @ red, fields | {"noise_model": name})


_MODELS: dict[str, Callable[[Model, np.ndarray], Proposal | None]]
_MODELS = {"counts": _counts, "relative": _relative, "varying": _varying, "red": _red}


def refitted(model: Model) -> Samples:
    """The model's samples under the same kind of noise model, with the parameters it suggests."""
    find = _MODELS.get(model.data.noise_model.replace("coloured", "red"))
    return found.of(model.data) if find and (found := find(model, model.errors)) else model.data


def alternatives(model: Model, least: float = 0) -> list[Samples]:
    """The model's samples under each noise model that is allowed, and has the `least` merit."""
    data, errors = model.data, model.errors
    if model.rss <= data.rounding_energy + data.roundoff * data.y.size:  # Rounding is no noise.
        return []
    if data.assumed:
        return [refitted(model)] if data.noise_model in _MODELS else []
    found = [x for find in _MODELS.values() if (x := find(model, errors)) and x.merit > least]
    return [each.of(data) for each in found + [_WHITE_NOISE] * (data.noise_model != "white")]


def weighted_by_values(data: Samples) -> Samples:
    """A start for counts and for relative noise, with the values in place of a model."""
    values = np.fmax(np.abs(data.values), 0)
    if data.noise_model == "counts":
        variance = data.quantum * (uniform_filter1d(values, _SMOOTHING) + data.quantum)
    elif data.noise_model == "relative":  # Its neighbours keep a sample near zero from ruling.
        variance = maximum_filter1d(values, 2) ** 2 + _FLOORS[0]
    else:
        return data
    return replace(data, sigma=np.sqrt(variance))


def look_like_counts(data: Samples) -> bool:
    """Whether the values are whole numbers that scatter as Poisson's do, both high and low."""
    if not (np.all(data.quantum) and data.real) or data.assumed or np.nanmin(data.values) < 0:
        return False
    if data.y.ndim > 1:
        return 2 * sum(look_like_counts(data.channel(c)) for c in range(data.C)) > data.C
    # Fourth differences remove a smooth mean, and leave 70 times the variance.
    counts, taps = data.values / data.quantum, np.diff(np.eye(5), 4)[:, 0] ** 2
    scatter, means = np.diff(counts, 4) ** 2, np.convolve(counts, taps, "valid")
    order = np.argsort(means)[: np.count_nonzero(~np.isnan(means))]
    ratios = scatter[order[means[order] > 0]] / means[order[means[order] > 0]]
    if len(ratios) < _FEWEST_TO_TELL:
        return False
    halves = np.array_split(np.minimum(ratios, _MOST_SCATTER), 2)
    return all(1 / _LIKE_POISSON < half.mean() < _LIKE_POISSON for half in halves)
