"""Merge modes that only mend the shape of one line. Chapter 12.

No measured line is a perfect damped exponential, and a strong one lets a second mode beside it
beat the noise. Such a mode must beat a share of the line's own energy as well.
"""

from copy import copy
from dataclasses import replace

import numpy as np

from samplib.algebra._powers import Powers
from samplib.methods._search.evidence import Model, assess, gain_estimates
from samplib.methods._search.penalty import Penalty
from samplib.methods._search.refine import Modes, Samples, project, refine

_LINE_SHAPE_ERROR = 3e-4  # of a line's energy, felt by others as far as they overlap it
_MOST_MISFIT = 1e4  # times the noise: a split that gains far more than this is a true doublet
_SAME_PEAK = 0.3  # the overlap of two modes that must be refitted together


def _overlaps(data: Samples, modes: Modes) -> tuple[np.ndarray, np.ndarray]:
    """The squared cosines between the modes, and each mode's energy.

    The diagonal holds an oscillation's overlap with its own conjugate, in a real record.
    """
    V = Powers(modes.s, data.N, data.gaps)
    gram = V.gram(0)[0]
    norms = np.sqrt(np.maximum(gram.diagonal().real, 1e-300))
    np.fill_diagonal(gram, V.gram(0, False)[0].diagonal() * (modes.pole_counts == 2))
    energy = np.abs(modes.b * norms) ** 2 / modes.pole_counts**2
    energy = np.minimum(energy, np.vdot(data.y, data.y).real)  # Modes that cancel have more.
    return (np.abs(gram) / norms / norms[:, None]) ** 2, energy


def _refit(data: Samples, modes: Modes, moved: np.ndarray, s: np.ndarray) -> Modes:
    """Refit the modes `moved` from the exponents s. The rest are held, or they would move in."""
    held = modes.select(~moved)
    line = copy(data)
    line.y = data.minus(Powers(held.s, data.N, data.gaps).times(held.b))
    # After the final polish all modes are damped, or none is, so any of the flags will do.
    new = refine(line, project(line, s, modes.damped[: len(s)]))
    return replace(
        new,
        s=np.append(held.s, new.s),
        damped=modes.damped[: len(held.s) + len(s)],
        b=np.append(held.b, new.b),
        converged=modes.converged,
    )


def merge_splits(data: Samples, modes: Modes, band: tuple[float, float] | None = None) -> Modes:
    """The modes without the splits that are not worth their price.

    A white residual says that the lines have no misfit. A slow oscillation is a split too: its
    two poles may merge into one real pole.
    """
    penalty = Penalty(data, band)
    model = assess(data, modes, penalty)
    while len(model.modes.s) and (smaller := _merge_one(data, model, penalty)):
        model = smaller
    return model.modes


def _merge_one(data: Samples, model: Model, penalty: Penalty) -> Model | None:
    modes, level = model.modes, model.noise.near(model.modes.s)
    overlap, energy = _overlaps(data, modes)
    others = ~np.eye(len(modes.s), dtype=bool)
    # A trend is no line, and has no line shape.
    lines = (np.abs(np.exp(modes.s) - 1) * data.N > 2) & (not model.noise.white)
    misfit = np.minimum(
        _LINE_SHAPE_ERROR * (overlap * others) @ (energy * lines), _MOST_MISFIT * level
    )
    worth = gain_estimates(data, modes) / (level + misfit) / penalty(modes.s.imag, modes.damped)
    for i in np.argsort(worth):
        partners = (overlap[i] > _SAME_PEAK) & others[i]
        starts = [modes.s[partners]] if worth[i] < 4 and misfit[i] > level[i] else []
        if overlap[i, i] > _SAME_PEAK:
            real_pole = modes.s[i].real + 1j * np.pi * round(modes.s[i].imag / np.pi)
            starts.append(np.append(modes.s[partners], real_pole))
        for s in starts:
            smaller = assess(data, _refit(data, modes, partners | ~others[i], s), penalty)
            lost = (smaller.modes.rss - modes.rss) / (2 if data.real else 1)
            if lost < (model.price - smaller.price) * (level[i] + misfit[i]):
                return smaller
    return None
