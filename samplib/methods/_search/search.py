"""The default method: add modes one at a time, drop the doubtful, refine the rest. Chapter 12."""

from dataclasses import replace

import numpy as np

from samplib._progress import Progress
from samplib.methods._search.moves import Moves
from samplib.methods._search.noise import noise_spectrum
from samplib.methods._search.refine import Modes, Samples, gauss_newton, in_band, project, refine
from samplib.methods._search.starts import residual_peaks

MOST_MODES = 60


def search_modes(
    data: Samples,
    order: int | None = None,
    band: tuple[float, float] | None = None,
    damping: bool = True,
) -> Modes:
    """The least-squares modes of a record, with `order` poles in `band` if that is given.

    The result also holds the modes outside the band that would disturb those inside.
    """
    moves = Moves(data, band, damping, order or 0)
    with Progress("searching for modes") as progress:
        if order is None:
            modes = _polished(moves, _significant_modes(moves, progress))
            return _pinned_to_edges(data, modes, band) if band and len(modes.s) else modes
        base = _significant_modes(moves, progress) if band else moves.subspace_start(0)
        return _of_order(moves, base, order, progress)


def _polished(
    moves: Moves, modes: Modes, band: tuple[float, float] | None = None, steps: int = 100
) -> Modes:
    freed = replace(modes, damped=np.full(len(modes.s), moves.damping))
    return refine(moves.data, freed, steps, band=band)


def _pinned_to_edges(data: Samples, modes: Modes, band: tuple[float, float]) -> Modes:
    """A mode that misses the band by less than two error bars is held at its edge, not lost."""
    edges = 2 * np.pi * np.array(band)
    misses = np.angle(np.exp(1j * (modes.s.imag[:, None] - edges)))
    variance = gauss_newton(data, modes)[1][3] * noise_spectrum(data, modes).near(modes.s)
    reach = np.minimum(2 * np.sqrt(variance), np.pi / data.N)
    pinned = ~in_band(modes.s.imag, band) & (np.abs(misses).min(axis=1) < reach)
    if not pinned.any():
        return modes
    theta = np.where(pinned, edges[np.abs(misses).argmin(axis=1)], modes.s.imag)
    return refine(data, project(data, modes.s.real + 1j * theta, modes.damped), band=band)


def _significant_modes(moves: Moves, progress: Progress) -> Modes:
    best = model = moves.settle(moves.subspace_start(moves.subspace.clear_rank()))
    failures = 0
    while (
        failures < (2 if model.noise.white else 4)
        and in_band(model.modes.s.imag, moves.band).sum() < MOST_MODES
        and len(model.modes.s) < 2 * MOST_MODES
        and model.modes.free.sum() + 4 < moves.data.count
    ):
        model, worthwhile = moves.grow(model)
        best, failures = (model, 0) if worthwhile else (best, failures + 1)
        progress.update()
    while len(best.modes.s) and (smaller := moves.shrink(best)):
        best = smaller
        progress.update()
    return best.modes


def _of_order(moves: Moves, base: Modes, order: int, progress: Progress) -> Modes:
    """The best of three starts: `base` itself, ESPRIT's poles, and peaks added one by one."""
    data, band = moves.data, moves.band

    def lacking(modes: Modes) -> int:
        return order - modes.pole_counts[in_band(modes.s.imag, band)].sum()

    outside = ~in_band(base.s.imag, band)
    modes = project(data, base.s[outside], base.damped[outside])
    starts, M = [base], order + modes.pole_counts.sum()
    if moves.subspace.most >= M:
        starts.append(moves.subspace_start(M))
    while lacking(modes) > 0:
        s, gain = residual_peaks(data, modes.residual, moves.damping)
        allowed = in_band(s.imag, band)
        if data.real and lacking(modes) == 1:
            allowed &= s.imag % np.pi == 0
        peak = (
            s[np.argmax((gain + 1e-300) * allowed)]
            if allowed.any()
            else 1j * np.pi * np.sum(band or 0)
        )
        modes = _polished(moves, moves.with_mode(modes, peak), band, steps=12)
        progress.update()
    found = [_polished(moves, start) for start in [*starts, modes] if not lacking(start)]
    # Left free, a mode may cross the band's edge. The last start is kept within it.
    found = [each for each in found if not lacking(each)] or [_polished(moves, modes, band)]
    return min(found, key=lambda each: each.rss)
