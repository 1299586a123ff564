"""Doubts about single samples: those that are missing, clipped, or spikes."""

from collections.abc import Callable
from dataclasses import replace
from itertools import product

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter

from samplib._fit.diagnosis.case import Case, Fault, values_at
from samplib._fit.diagnosis.second_hit import restart
from samplib._fit.least_squares import Model
from samplib._fit.search import FEW_POLES, prediction

_SPREAD, _PILE = 6, 4  # So many samples within so many σ of an extreme may be clipped.
_FEWEST_LEFT = 16  # samples, to fit without the suspect ones
_OVERSHOOT = 5  # times the noise: how far a fit without them must go past the limit
_FALSE_OUTLIERS = 1e-3  # the chance that Gaussian noise has one, in the whole record
_BLOCK = 64  # samples, whose median size gives the noise near them
_LONGEST_RUN, _MOST_SHARE = 5, 0.03  # More wrong samples in a row, or in all, are no spikes.
_NEAREST, _ALONE = 7, 6  # A spike is so many times the median size of the samples either side.
_TAME = 25  # variances: a residual that stays within 5 σ needs no closer look
_HEAD = 32  # Modes that die at once can absorb a spike among so many first samples.
_FAST = 0.1  # the damping of such modes, at least
_MOST_NAMED = 20  # samples, in a message's prose; its remedy has them all


def aliases(case: Case) -> str | None:
    data = case.model.data
    if not (data.even and len(data.gaps)):
        return None
    # Amplitudes are each channel's own, so samples that fall between another's do not help.
    steps = [np.diff(data.n[~missing]) for missing in np.atleast_2d(data.missing)]
    if (step := np.gcd.reduce(np.concatenate(steps))) > 1:
        return (
            f"Only every {step}-th sample is there, so each frequency has {step} equally good "
            f"aliases. Fit those samples alone, with dt times {step}."
        )
    return None


def _size(model: Model) -> float:
    """The size of the noise, where it is loudest."""
    data = model.data
    loudest = 1.0 if data.sigma is None else data.sigma.max()
    return loudest * np.sqrt(model.rss / data.present + data.floor)


def clipping(case: Case) -> Fault | None:
    # Only a search for the order can have mended clipping with modes of its own.
    harmless = case.plain and (len(case.model) <= 1 or not case.asked.searched)
    if case.found.at_limit > FEW_POLES or harmless:
        return None
    if doubt := _clipped(case, 0, fewest=2):
        return doubt
    if case.plain or not case.found.white or len(case.model) <= 2:
        return None
    # Noise that was added after the clipping spreads the samples at the limit.
    return _clipped(case, _SPREAD * _size(case.model) * np.nanmax(np.abs(case.asked.y)), _PILE)


def _clipped(case: Case, spread: float, fewest: int) -> Fault | None:
    """The doubt, if at least `fewest` samples within `spread` of an extreme belong beyond it."""
    asked, data = case.asked, case.asked.data
    parts: dict[str, Callable[[np.ndarray], np.ndarray]]
    parts = {"{y}": np.real} if data.real else {"np.real({y})": np.real, "np.imag({y})": np.imag}
    ends = []  # for each part and side: the samples at its extreme, and that as a condition
    for (words, part), (sign, relation) in product(parts.items(), [(1, ">="), (-1, "<=")]):
        x = sign * part(asked.y)
        limit = np.fmax.reduce(x) - spread
        ends.append((part, sign, x >= limit, f"({words} {relation} {float(sign * limit)!r})"))
    piles = np.array([pile for _, _, pile, _ in ends])
    if piles.sum(axis=1).max() < fewest or data.present - piles.any(axis=0).sum() < _FEWEST_LEFT:
        return None
    rest = asked.probe(data.without(piles.sum(axis=0) > 0)).model
    size, clipped, clear = _size(rest), [], False
    for part, sign, pile, condition in ends:
        beyond = sign * part(values_at(rest, data.n[pile]) - data.values[pile]) - data.quantum
        settled = spread and pile[~data.missing][-1]  # A decay ends at its extreme, in noise.
        if np.median(beyond) > 0 and not settled:
            clipped.append((pile, condition))
            clear |= pile.sum() >= fewest and beyond.max() > _OVERSHOOT * size
    # Gaps can hide modes, which then overshoot. A fit that was mended is also the simpler one.
    if not clear or (spread and (len(rest) >= len(case.model) or rest.data.present < data.N / 2)):
        return None
    places = np.flatnonzero(np.any([piled for piled, _ in clipped], axis=0))
    return Fault(
        f"{len(places)} samples, from {places[0]} to {places[-1]}, are clipped at the end of the "
        "range, which adds false modes. Make them gaps: fit {}.",
        gaps=" | ".join(condition for _, condition in clipped),
    )


def wrong_samples(case: Case, errors: np.ndarray) -> np.ndarray:
    """The samples whose errors are too large for the noise around them."""
    data, sizes = case.asked.data, np.abs(errors)
    # Weights that were estimated may have given way to a spike, but not their running median.
    unit = case.model.data.sigma
    if unit is None:
        unit = np.ones(data.N)
    elif not data.absolute:
        unit = median_filter(unit, _BLOCK + 1, mode="nearest" if data.quantum else "mirror")
    sizes = sizes / unit
    there = np.flatnonzero(~np.isnan(sizes))
    sizes, block = sizes[there], min(_BLOCK, len(there))
    medians = np.median(sizes[: len(sizes) // block * block].reshape(-1, block), axis=1)
    near = maximum_filter1d(np.maximum(medians, np.median(medians)), 3)
    near = near[np.minimum(np.arange(len(sizes)) // block, len(near) - 1)]
    # The median size of real Gaussian noise is 0.674 σ, and of complex noise 1.177 σ for a part.
    sigma = near / (0.674 if data.real else 1.177)
    chances = data.N * max(len(case.asked.channels), 1)
    # A median of few samples can be far too low.
    z = np.sqrt(2 * np.log(chances / _FALSE_OUTLIERS)) * (1 + _BLOCK / 16 / block)
    # Counts have a longer tail than that, and rounding has no noise to measure.
    rounding = np.sqrt(data.rounding_energy) + np.sqrt(data.floor * data.N)
    slack = data.quantum * z**2 / 6 + rounding
    return there[sizes > z * sigma + slack / unit[there]]


def _are_spikes(places: np.ndarray, N: int) -> bool:
    in_a_row = places[_LONGEST_RUN:] - places[:-_LONGEST_RUN] <= 2 * _LONGEST_RUN
    return 0 < len(places) <= max(_MOST_SHARE * N, _LONGEST_RUN) and not in_a_row.any()


def _alone(places: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Which stand out from their neighbours, as a burst of noise or a missed mode does not."""
    if not len(places):
        return np.zeros(0, bool)
    middles = np.clip(places, _NEAREST, len(sizes) - 1 - _NEAREST)
    around = middles[:, None] + np.arange(-_NEAREST, _NEAREST + 1)
    return sizes[places] > _ALONE * np.nanmedian(sizes[around], axis=1)


def _spikes(case: Case) -> np.ndarray:
    """The samples that stand alone, far from the model."""
    asked, data, model = case.asked, case.asked.data, case.model
    if data.present < _FEWEST_LEFT or not case.found.complete:
        return np.zeros(0, int)
    sizes = np.abs(data.values - prediction(model))
    tame = case.plain and np.abs(model.residual).max() ** 2 < _TAME * model.rss / data.count
    places = np.zeros(0, int) if tame else wrong_samples(case, sizes)
    fast = (-model.s.real * data.span > _FAST * data.N).any()
    may_absorb = asked.searched and (fast or (case.found.white and not case.plain))
    if may_absorb and len(model) > 1 and data.present > 4 * _HEAD:
        # Fit what follows the first samples, and see whether it needs fewer modes.
        later = asked.probe(data[_HEAD:])
        errors = data.values - values_at(later.model, data.n - data.n[_HEAD])
        others = wrong_samples(case, errors)
        # One fast mode may be true, unless it is a single sample.
        saved = len(model) - len(later.model) + (len(others) == 1)
        apart = _are_spikes(others, data.N) and _alone(others, np.abs(errors)).all()
        if saved > 1 and not later.at_limit and apart:
            return others
    places = places[_alone(places, sizes)]
    return places if _are_spikes(places, data.N) else places[:0]


def outliers(case: Case) -> Fault | None:
    if not len(places := _spikes(case)):
        return None
    without = case.asked.data.without(places)
    rest = Case(replace(case.asked, data=without), case.asked.probe(without), None)
    if (
        not rest.plain and not len(_spikes(rest)) and restart(case)
    ):  # The jump at a second hit leaves such samples too.
        return None
    # Large spikes hide small ones.
    more = np.union1d(places, _spikes(rest))
    places = more if _are_spikes(more, without.N) else places
    named = ", ".join(map(str, places[:_MOST_NAMED])) + ", …" * (len(places) > _MOST_NAMED)
    subject = f"Samples {named} lie" if len(places) > 1 else f"Sample {named} lies"
    return Fault(
        f"{subject} far from the rest, as spikes do. Leave them out: fit {{}}.",
        start=len(places) if places[-1] == len(places) - 1 else 0,
        gaps=f"np.isin({{n}}, {places.tolist()})",
    )
