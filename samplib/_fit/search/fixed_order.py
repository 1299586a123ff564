"""The best model with a given number of poles."""

from typing import Any

import numpy as np

from samplib._fit.least_squares import Model, refine
from samplib._fit.search.band import confined, held_at_edges, in_band, order_in
from samplib._fit.search.decays import as_decays, barely_oscillates
from samplib._fit.search.likeliest import likeliest
from samplib._fit.search.loop import Search
from samplib._fit.search.noise_models import MOST_WEIGHINGS
from samplib._fit.search.peaks import apart
from samplib._fit.search.score import best_of, scored
from samplib._fit.search.spectrum import noise_spectrum
from samplib._fit.search.starts import Subspace
from samplib._progress import Progress

_ROUNDS = 4  # A quarter of the poles that are lacking is placed at once, and the last one by one.
_QUICK = 256  # samples, which are searched in a moment


def of_order(search: Search, order: int) -> Model:
    """The best of several starts, under the noise model that suits it."""
    data, band, start_at = search.data, search.band, search.start_at

    def lacking(model: Model) -> int:
        return order - order_in(band, model)

    def within_band(model: Model, **effort: Any) -> Model:
        return refine(start_at(model.s), thetas=confined(model.s.imag, band), **effort)

    def filled_up(model: Model) -> Model:
        """The model with the poles that it lacks at the peaks of its residual, or as decays."""
        while (left := lacking(model)) > 0:
            peaks = search.peaks(model, model.residual)
            allowed = in_band(peaks.s.imag, band)
            if data.real and left == 1:
                allowed &= peaks.s.imag % np.pi == 0
            peaks = peaks.where(allowed)
            s = apart(peaks.where(np.argsort(-peaks.energy)), data, max(left // _ROUNDS, 1))
            options = [s if len(s) else np.array([1j * np.pi * np.sum(band or 0)])]
            if model.dof > 0:
                s = likeliest(model, noise_spectrum(model), peaks, search.penalties, search.damping)
                options += [*s[in_band(s.imag, band), None]]
            trials = (within_band(model.plus(s), steps=12, tolerance=0.05) for s in options)
            model = min(trials, key=lambda each: each.rss)
            progress.update(order - lacking(model))
        return model

    # The open search is a start where ESPRIT is weak, and models the lines outside a band.
    thorough = band or not data.even or data.y.size < _QUICK
    found = (
        held_at_edges(search.outcome.model, band) if thorough else start_at(np.zeros(0, complex))
    )
    model = start_at(found.s[~in_band(found.s.imag, band)])
    with Progress("placing poles", order, unit="poles") as progress:
        partial = [start_at(found.s), model] if len(found) > len(model) else [model]
        starts = [*map(filled_up, partial)]
    M = order + model.pole_counts.sum()
    if M and (subspace := Subspace(data, M, find_rank=False)).most >= M:
        starts.insert(0, start_at(subspace.exponents(M)))
    # Left free, a mode may cross the band's edge. The last start is kept within it.
    polished = [refine(start) for start in starts if not lacking(start)]
    # A slow oscillation may stand for two decays, and no small step leads from it to them.
    slow = [each for each in polished if data.real and barely_oscillates(each.s, data).any()]
    polished += [refine(start_at(as_decays(each.s, data))) for each in slow]
    if data.pure_decays:  # Nor may a line outside slow down, and take the place of a decay.
        polished = [each for each in polished if not barely_oscillates(each.s, data).any()]
    polished = [each for each in polished if not lacking(each)] or [within_band(starts[-1])]
    best = scored(min(polished, key=lambda each: each.rss), search.penalties)
    if len(found) and not lacking(found):
        best = best_of(best, scored(start_at(found.s, found.data), search.penalties))
    for _ in range(MOST_WEIGHINGS):
        if not (other := search.in_other_noise(best)) or lacking(other.model):
            break
        best = other
    return best.model
