"""The default method from start to finish."""

from functools import partial

import numpy as np

from samplib._fit.least_squares import Model, Samples, refine, variances
from samplib._fit.search.band import Band, confined, in_band
from samplib._fit.search.channels import jointly
from samplib._fit.search.estimate import Estimate, line_left
from samplib._fit.search.fixed_order import of_order
from samplib._fit.search.judge import rough
from samplib._fit.search.loop import Search
from samplib._fit.search.noise import NoiseSpectrum, noise_spectrum
from samplib._fit.search.offsets import held_offset
from samplib._fit.search.splits import merge_splits
from samplib._fit.search.starts import MOST_POLES
from samplib._fit.search.weights import MOST_WEIGHINGS, SAME_WEIGHTS, mean_variance
from samplib._fit.search.zooming import decimations, zoomed

# A search at the full rate takes about a second with _WORK / N poles, or with FEW_POLES.
_WORK, FEW_POLES = 2**21, 32
_EDGE_BARS = 2  # A mode that misses the band by fewer error bars, and half a bin, may be inside.


class _Crowded(Exception):
    """A modest search has run out of poles."""


def default_fit(
    data: Samples,
    order: int | None = None,
    band: Band = None,
    damping: bool = True,
    counts: bool = False,
    most: int = MOST_POLES,
) -> Estimate:
    """The least-squares modes of a record, with `order` poles in `band` if that is given."""

    def searched(data: Samples, order: int | None, band: Band, modest: int = 0) -> Estimate:
        def solve(data: Samples) -> Estimate:
            search = Search(data, band, damping, modest or most, counts)
            if modest and search.outcome.at_limit:
                raise _Crowded
            return _finished(search, order)

        return jointly(data, solve, band, counts) if data.y.ndim > 1 else solve(data)

    if band and not counts and decimations(data, band):
        try:  # Modelling the lines outside loses no sample, so it is best while they are few.
            return searched(data, order, band, min(max(_WORK // data.y.size, FEW_POLES), most))
        except _Crowded:
            if found := zoomed(data, order, band, searched):
                return found
    return searched(data, order, band)


def _refined(model: Model, noise: NoiseSpectrum, band: Band = None) -> Model:
    return refine(model, thetas=confined(model.s.imag, band), colour=noise.colour(model.s))


def _polished(search: Search, model: Model, noise: NoiseSpectrum, band: Band = None) -> Model:
    """Refine and reweigh in turn. For counts, that ends at the maximum of their likelihood."""
    for _ in range(MOST_WEIGHINGS):
        model = _refined(model, noise, band)
        if (weighted := search.reweighted(model, noise, SAME_WEIGHTS)) is None:
            break
        model, noise = weighted, noise_spectrum(weighted)
    return model


def _finished(search: Search, order: int | None) -> Estimate:
    band, at_limit = search.band, False
    if order is None:
        found, noise, at_limit = search.outcome
        full = found.with_damped(np.full(len(found), search.damping))
        # At the limit lines are left over, and the exact optimum is worth no more than a rough one.
        if at_limit:
            full = rough(full, noise)
        else:
            full = _polished(search, full, noise) if search.counts else _refined(full, noise)
            full = _held_at_edges(held_offset(full, search.prices), band)
    else:
        full = of_order(search, order)
        full = _polished(search, full, noise_spectrum(full), band)
    noise = full_noise = noise_spectrum(full)
    model = merge_splits(full, noise, search.prices) if order is None else full
    levels = noise.felt(model)
    if model is not full:  # A merged line feels its own misfit. The held modes never did.
        noise = noise_spectrum(model)
        levels = np.where(np.isin(model.s, full.s), levels, noise.felt(model))
    left = None if at_limit else line_left(full, full_noise.white_level, band, order is None)
    level = noise.each.mean(band) * mean_variance(model.data)
    find_errors, limit = partial(variances, model, levels), at_limit * search.most
    return Estimate(model, level, levels, find_errors, left, noise.white, limit, not at_limit)


def _held_at_edges(model: Model, band: Band) -> Model:
    """A mode that only just misses the band is held at its edge, and not lost."""
    if band is None or model.data.pure_decays or in_band(model.s.imag, band).all():
        return model
    edges = 2 * np.pi * np.array(band)
    misses = np.abs(np.angle(np.exp(1j * (model.s.imag[:, None] - edges))))
    bars = np.sqrt(variances(model, noise_spectrum(model).felt(model)).theta)
    reach = np.minimum(_EDGE_BARS * bars, np.pi / model.data.span)
    held = ~in_band(model.s.imag, band) & (misses.min(axis=1) < reach)
    if not held.any():
        return model
    theta = np.where(held, edges[misses.argmin(axis=1)], model.s.imag)
    moved = Model(model.data, model.s.real + 1j * theta, model.damped)
    return refine(moved, thetas=confined(theta, band))
