"""The best model with a given number of poles."""

from typing import Any

import numpy as np

from samplib._fit.least_squares import Model, refine
from samplib._fit.search.band import confined, in_band
from samplib._fit.search.loop import Search, with_modes
from samplib._fit.search.offsets import hardly_turns
from samplib._fit.search.peaks import apart
from samplib._fit.search.starts import Subspace
from samplib._progress import Progress

_STEADY = 3  # e-folds over the record
_SHARE_AT_ONCE = 0.25  # of the poles that are lacking; the last ones are placed one by one


def of_order(search: Search, order: int) -> Model:
    """The best of three starts: the open search's modes, ESPRIT's, and the residual's peaks."""
    data, band, start_at = search.data, search.band, search.start_at

    def lacking(model: Model) -> int:
        return order - model.pole_counts[in_band(model.s.imag, band)].sum()

    def within_band(model: Model, **effort: Any) -> Model:
        return refine(start_at(model.s), thetas=confined(model.s.imag, band), **effort)

    # The lines outside the band need modes of their own.
    found = search.outcome.model.s if band else np.zeros(0, complex)
    outside = ~in_band(found.imag, band)
    if data.pure_decays:  # A line that grows or fades much would bend towards the decays.
        outside &= np.abs(found.real) * data.span < _STEADY
    model = start_at(found[outside])
    starts, M = [start_at(found)], order + model.pole_counts.sum()
    if M and (subspace := Subspace(data, M, find_rank=False)).most >= M:
        starts.append(start_at(subspace.exponents(M)))

    with Progress("placing poles", order, unit="poles") as progress:
        while (left := lacking(model)) > 0:
            peaks = search.find_peaks(model.residual)
            allowed = in_band(peaks.s.imag, band)
            if data.real and left == 1:
                allowed &= peaks.s.imag % np.pi == 0
            peaks = peaks.where(allowed)
            s = apart(
                peaks.where(np.argsort(-peaks.gain)), data, max(int(_SHARE_AT_ONCE * left), 1)
            )
            s = s if len(s) else np.array([1j * np.pi * np.sum(band or 0)])
            model = within_band(with_modes(model, s), steps=12, tolerance=0.05)
            progress.update(order - lacking(model))
    polished = [refine(start) for start in [*starts, model] if not lacking(start)]
    # Left free, a mode may cross the band's edge. The last start is kept within it.
    if data.pure_decays:  # Nor may a line outside slow down, and take the place of a decay.
        polished = [each for each in polished if not hardly_turns(each.s, data).any()]
    polished = [each for each in polished if not lacking(each)] or [within_band(model)]
    return min(polished, key=lambda each: each.rss)
