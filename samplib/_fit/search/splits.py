"""Merge modes that only mend the shape of one line.

No measured line is a perfect damped exponential, and a strong one lets a second mode beside it
beat the noise. Such a mode must beat a share of the line's own energy as well.
"""

import numpy as np

from samplib._fit.least_squares import Model, refine, removal_losses
from samplib._fit.search.judge import overlaps, part, replaced, rough
from samplib._fit.search.noise import NoiseSpectrum
from samplib._fit.search.peaks import Peaks, lorentzian_overlap
from samplib._fit.search.prices import Prices
from samplib.methods._rank import as_rare

_LINE_SHAPE_ERROR = 3e-4  # of a line's energy, felt by others as far as they overlap it
_MOST_MISFIT = 1e4  # times the noise: a split that gains far more than this is a true doublet
_USUAL_PRICE = 15  # of a damped mode in one channel
_SAME_PEAK = 0.3  # the overlap of two modes that must be refitted together
_TREND = 2  # A mode that turns or decays by fewer radians or e-folds than this is no line.
_PULSE = 0.3  # Nor is one that decays by more than this in a sample.
_DOUBT = 4  # times its price: a mode whose linear estimate is above this is not tried


def likeness(b: np.ndarray) -> np.ndarray | float:
    """The squared cosines between the modes' shapes. Modes of unlike shapes are not one line."""
    if b.ndim == 1:
        return 1.0
    shapes = b / np.maximum(np.linalg.norm(b, axis=0), 1e-140)
    return np.abs(shapes.conj().T @ shapes) ** 2


def _mirrors(model: Model) -> np.ndarray:
    """Each oscillation's overlap with its own conjugate, in a real record."""
    M = len(model)
    (cosines, mixed), (_, sines) = np.einsum("mimk->ikm", model.pooled_gram.reshape(M, 2, M, 2))
    overlap = np.hypot(cosines - sines, 2 * mixed) / (cosines + sines + 1e-280)
    return (model.pole_counts == 2) * overlap**2


def _misfit(model: Model, overlap: np.ndarray, level: np.ndarray) -> np.ndarray:
    """The lines' errors of shape, as felt by modes with this overlap and this level of noise."""
    # Modes that cancel have more energy than the record.
    energy = np.minimum(
        model.energies / model.pole_counts, np.vdot(model.data.y, model.data.y).real
    )
    lines = (np.abs(np.exp(model.s) - 1) * model.data.span > _TREND) & (
        -model.s.real * model.data.span < _PULSE * model.data.N
    )
    # Channels raise the price of a mode, but not the share of a line that it must explain.
    share = _LINE_SHAPE_ERROR * _USUAL_PRICE / as_rare(_USUAL_PRICE, model.data.C)
    return np.minimum(share * overlap @ (energy * lines), _MOST_MISFIT * level)


def mends_a_shape(peaks: Peaks, model: Model, noise: NoiseSpectrum, prices: Prices) -> np.ndarray:
    """Which peaks would be merged in the end, if the residual stays coloured."""
    overlap = lorentzian_overlap(peaks.s[:, None], model.s, model.data.span)
    misfit = _misfit(model, overlap, noise.near(peaks.s))
    return peaks.gain < misfit * prices(peaks.s.imag, True)


def merge_splits(model: Model, noise: NoiseSpectrum, prices: Prices) -> Model:
    """The modes without the splits that are not worth their price.

    A white residual says that the lines have no misfit. A slow oscillation is a split too: its
    two poles may merge into one real pole. The other modes are held, or they would move in.
    """
    if noise.white and not model.data.real:
        return model
    converged = model.converged
    while len(model) and (smaller := _sweep(model, noise, prices)) is not model:
        model = smaller
    model.converged = converged
    return model


def _sweep(model: Model, noise: NoiseSpectrum, prices: Prices) -> Model:
    data, exponents = model.data, model.s
    mirror = _mirrors(model)
    if noise.white and mirror.max() <= _SAME_PEAK:
        return model
    level, overlap, parts = noise.felt(model), overlaps(model), 2 if data.real else 1
    misfit = _misfit(model, overlap * likeness(model.b), level) * (not noise.white)
    worth = removal_losses(model) / parts / (level + misfit) / prices(model.s.imag, model.damped)
    for i in np.argsort(worth):
        partners = exponents[overlap[i] > _SAME_PEAK]
        starts = [partners] if worth[i] < _DOUBT and misfit[i] > level[i] else []
        if mirror[i] > _SAME_PEAK:
            real_pole = exponents[i].real + 1j * np.pi * round(exponents[i].imag / np.pi)
            starts.append(np.append(partners, real_pole))
        moved = np.flatnonzero(np.isin(model.s, np.append(partners, exponents[i])))
        # Where a partner has moved in this sweep, the mode waits for the next.
        for s in starts if len(moved) > len(partners) else []:
            # After the last polish all modes but an offset are damped, or none is.
            goal = model.rss + parts * prices(exponents[[i]].imag, True)[0] * (level[i] + misfit[i])
            new = rough(part(model, moved, s, model.damped.any() & (s != 0)), noise, goal)
            saved = prices.total(model) - prices.total(replaced(model, moved, new))
            if (new.rss - model.rss) / parts < saved * (level[i] + misfit[i]):
                model = replaced(model, moved, refine(new, colour=noise.colour(new.s)))
                break
    return model
