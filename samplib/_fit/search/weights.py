"""Follow noise whose size changes along the record, by weighting the samples."""

from dataclasses import replace
from math import isqrt
from typing import Any

import numpy as np
from scipy.linalg import solve_toeplitz
from scipy.ndimage import uniform_filter1d
from scipy.signal import lfilter

from samplib._fit.least_squares import Model, Samples
from samplib._fit.search.noise import (
    FEWEST_BINS,
    NoiseSpectrum,
    flat_pieces,
    noise_spectrum,
    piece_cost,
)

# A bin is weighted as if it expected at least so many counts. Otherwise one stray count, where
# the model expects none, would outweigh all the rest.
_FEWEST_COUNTS = 0.1
_SMOOTHING = 9  # bins, over which the counts are averaged until there is a model
# Whole numbers start with Poisson's weights if so many bins scatter within this factor of that.
# The scatter of one bin is capped, so that a sudden rise counts for little.
_FEWEST_TO_TELL, _LIKE_POISSON, _MOST_SCATTER = 28, 2.5, 12
_QUIETEST = 1e-8  # of the loudest variance: normal equations cannot hold a wider range
_WHITENING_ORDER = 12  # flattens a few lines and a slope, and smears over less than one piece
_MOST_COLOURS = 16  # A spectrum of more pieces holds lines that fade, and not noise that does.
# Where the modes take more than this share of the noise, the residual says little of its size.
_MOST_ABSORBED, _LEVERAGE_POINTS = 0.2, 512
SAME_WEIGHTS, MOST_WEIGHINGS = 1e-3, 10  # The weights have settled within this log-likelihood.
_LONG = 10_000  # samples; a longer record changes its weights only between blocks, which is quick


def prediction(model: Model) -> np.ndarray:
    """The model's values with their baseline, unweighted. NaN in the gaps."""
    data = model.data
    return data.values - model.residual * (1.0 if data.sigma is None else data.sigma)


def _mean(x: np.ndarray, where: np.ndarray) -> Any:
    """The mean over these samples, or zero without any. With channels it is a column."""
    count = np.maximum(np.count_nonzero(where, axis=-1, keepdims=x.ndim > 1), 1)
    return np.where(where, x, 0).sum(axis=-1, keepdims=x.ndim > 1) / count


def _weighted(data: Samples, variance: np.ndarray, least: Any) -> Samples:
    """The samples, weighted by this variance, but nowhere by less than `least`."""
    safe = np.fmax(variance, least)
    overstated = _mean(1 - np.fmax(variance, 0) / safe, ~data.missing)
    return replace(data, sigma=np.sqrt(safe), overstated=overstated)


def poisson(data: Samples, expected: np.ndarray | None = None) -> Samples:
    """The samples, weighted as counts with these means. By default their own local means."""
    if expected is None:
        expected = uniform_filter1d(np.nan_to_num(data.values), _SMOOTHING) + data.quantum
    return _weighted(data, data.quantum * expected, _FEWEST_COUNTS * data.quantum**2)


def look_like_counts(data: Samples) -> bool:
    """Whether the values are whole numbers that scatter as Poisson's do, both high and low."""
    if not (np.all(data.quantum) and data.real and data.sigma is None):
        return False
    if np.nanmin(data.values) < 0:
        return False
    if data.y.ndim > 1:
        return 2 * sum(look_like_counts(data.channel(c)) for c in range(data.C)) > data.C
    # Fourth differences remove a smooth mean, and leave 70 times the variance.
    counts = data.values / data.quantum
    scatter = np.diff(counts, 4) ** 2 / 70
    means = np.convolve(counts, np.array([1, 16, 36, 16, 1]) / 70, "valid")
    order = np.argsort(means)[: np.count_nonzero(~np.isnan(means))]
    ratios = scatter[order[means[order] > 0]] / means[order[means[order] > 0]]
    if len(ratios) < _FEWEST_TO_TELL:
        return False
    halves = np.array_split(np.minimum(ratios, _MOST_SCATTER), 2)
    return all(1 / _LIKE_POISSON < half.mean() < _LIKE_POISSON for half in halves)


def description_length(model: Model, noise: NoiseSpectrum) -> float:
    """Minus the log-likelihood of the residual, up to a constant, with the price of its colour."""
    data, each = model.data, noise.each
    cost = data.count / data.C / 2 * np.average(np.log(each.levels), -1, each.bins).sum()
    left = model.channel_rss / each.levels[..., 0] / (1 + data.real) if noise.white else each.bins
    cost += np.sum(left)
    if data.weights is not None:
        weights = np.broadcast_to(data.weights, data.y.shape)
        cost -= (1 if data.real else 2) * np.log(weights[weights > 0]).sum()
    return cost + piece_cost(data.C) * (len(noise.levels) - 1)


def _broadband(residual: np.ndarray) -> np.ndarray:
    """What the last few samples cannot predict. A line that is left is no noise."""
    lags = [
        np.vdot(residual[: len(residual) - k], residual[k:]) for k in range(_WHITENING_ORDER + 1)
    ]
    lags[0] *= 1 + 1e-12
    taps = np.append(1, -solve_toeplitz(lags[:-1], lags[1:]))
    forward, backward = lfilter(taps, 1, residual), lfilter(taps.conj(), 1, residual[::-1])[::-1]
    return np.append(backward[:_WHITENING_ORDER], forward[_WHITENING_ORDER:])


def _absorbed(model: Model) -> np.ndarray:
    """Roughly the share of each sample's noise that the modes take with them."""
    data = model.data
    n = data.n[np.linspace(0, data.N - 1, min(data.N, _LEVERAGE_POINTS)).astype(int)]
    # A mode's power falls at 2α. With its derivative, it reaches about twice as far.
    shapes = np.exp(np.outer(model.s.real, n))
    shares = model.parameter_counts / data.count @ (shapes / shapes.mean(axis=1)[:, None])
    return np.interp(data.n, n, shares)


def _steps(model: Model, power: np.ndarray) -> tuple[np.ndarray, int]:
    """The mean power in as few stretches as it justifies, and the number of cuts."""
    data = model.data
    bins = 0.5 if data.real else 1.0  # in a sample
    most_pieces = bins * data.N / FEWEST_BINS
    weight = np.where(data.missing | (_absorbed(model) > _MOST_ABSORBED), 1e-9, bins)
    block = isqrt(data.N) if data.N > _LONG else 1
    depth = int(np.log2(min(data.N / block, most_pieces)))
    starts = flat_pieces(power, weight, np.arange(2**depth) * (data.N // block) // 2**depth * block)
    means = np.add.reduceat(weight * power, starts, -1) / np.add.reduceat(weight, starts, -1)
    if data.missing.ndim > 1:  # A channel may have no sample in a stretch, or too few to go by.
        few = np.add.reduceat(~data.missing, starts, -1) < FEWEST_BINS
        means = np.where(few, means.max(axis=1, keepdims=True), means)
    return means.repeat(np.diff(starts, append=data.N), axis=-1), len(starts) - 1


def _candidates(model: Model, white: bool) -> list[tuple[Samples, int]]:
    """Weights that the residual suggests, each with its number of parameters."""
    data = model.data
    residual = model.residual if white else np.apply_along_axis(_broadband, -1, model.residual)
    power = np.abs(residual) ** 2 * (1.0 if data.sigma is None else data.sigma**2)
    # Rounding hides noise that is smaller, and a stretch of equal values is not noiseless.
    loudest = power.max(axis=-1, keepdims=True) + 1e-280
    least = np.maximum(_QUIETEST * loudest, _FEWEST_COUNTS * data.quantum**2)
    variance, cuts = _steps(model, power + least * _QUIETEST)
    found = [(_weighted(data, variance, least), cuts)] if cuts else []
    if data.real and not (data.values < 0).any():  # Counts, in any unit, have their own mean.
        expected = prediction(model)
        highest = np.nanmax(expected, axis=-1, keepdims=True)
        ample = expected > np.maximum(data.quantum, _QUIETEST * highest)
        if np.all(one_count := _mean(power / np.where(ample, expected, 1), ample)):
            least = np.maximum(least, _FEWEST_COUNTS * one_count**2)
            found.append((_weighted(data, one_count * expected, least), 1))
    return found


def _followed(model: Model, white: bool) -> Samples:
    """The model's samples, with the weights that describe its residual in the fewest words."""
    data = model.data
    noiseless = model.rss <= data.rounding_energy + data.floor * data.y.size
    if noiseless or data.count < 4 * FEWEST_BINS * data.C:
        return data
    options = _candidates(model, white)
    if data.sigma is None and not options:
        return data
    residual = model.residual * (1.0 if data.sigma is None else data.sigma)

    def cost(other: Samples, parameters: int) -> float:
        weighted = residual if other.sigma is None else residual / other.sigma
        held = Model(other, model.s, model.damped, model.b, weighted)
        noise = noise_spectrum(held)
        if parameters and len(noise.levels) > _MOST_COLOURS:
            return np.inf
        return description_length(held, noise) + piece_cost(data.C) * parameters

    plain = data if data.sigma is None else replace(data, sigma=None, overstated=0.0)
    return min([(plain, 0), *options], key=lambda option: cost(*option))[0]


def suggested(model: Model, white: bool, counts: bool) -> Samples:
    """The model's samples with the weights that it suggests, unless their noise was given."""
    if counts:
        return poisson(model.data, prediction(model))
    return model.data if model.data.absolute else _followed(model, white)


def change(old: Samples, new: Samples) -> float:
    """What the old weights lose in log-likelihood if the new ones are right."""
    if new is old:
        return 0.0
    before, after = (np.ones(old.N) if each.sigma is None else each.sigma for each in (old, new))
    ratio, there = np.broadcast_to(after / before, old.y.shape) ** 2, ~old.missing
    return old.count / 2 * np.mean(np.log(_mean(ratio, there)) - _mean(np.log(ratio), there))


def mean_variance(data: Samples) -> Any:
    """What a level of the weighted residual must be multiplied by, to be that of the values."""
    if data.sigma is None:
        return 1.0
    return _mean(np.broadcast_to(data.sigma**2, data.y.shape), ~data.missing).reshape(
        data.y.shape[:-1]
    )
