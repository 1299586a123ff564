"""Modes that do not turn: offsets, and pure decays."""

import numpy as np

from samplib._fit.least_squares import Model, Samples, refine, variances
from samplib._fit.search.noise import noise_spectrum
from samplib._fit.search.prices import Prices

_CLEAR_TURN = 2  # Where only decays are asked for, a mode must turn by this many widths, or not.
_APART = 2  # Two decays that replace one start this factor above it and below it.
# A mode may be an offset if it changes by fewer radians or e-folds over the record than this,
# and its exponent is within so many error bars of zero.
_SLOW, _CLEARLY_MOVING = 10, 6
_PRICE_OF_DECAY = 4  # in log-likelihood: noise lets a constant seem to decay in 1 record of 200


def hardly_turns(s: np.ndarray, data: Samples) -> np.ndarray:
    """Which modes turn, but too slowly to be told from decays."""
    return (s.imag != 0) & (np.abs(s.imag) < _CLEAR_TURN * (np.abs(s.real) + 1 / data.span))


def as_decays(s: np.ndarray, data: Samples) -> np.ndarray:
    """The exponents with decays for those that hardly turn: two each, in a real record."""
    slow = hardly_turns(s, data)
    if not data.real:
        return np.where(slow, s.real, s)
    rate = np.copysign(np.abs(s[slow]), s[slow].real)
    return np.concatenate([s[~slow], _allowed(np.append(rate / _APART, rate * _APART), data)])


def _allowed(rates: np.ndarray, data: Samples) -> np.ndarray:
    return -np.clip(-rates, *data.alpha_range) + 0j


def more_decays(model: Model) -> list[np.ndarray]:
    """Starts with one more decay. Decays are so alike that a missing one leaves no peak."""
    decays = np.flatnonzero((model.s.imag == 0) & model.damped)
    if not len(decays):
        return []
    i = decays[np.argmax(model.energies[decays])]
    split = _allowed(model.s[i].real * np.array([1 / _APART, _APART]), model.data)
    return [np.append(np.delete(model.s, i), split)]


def held_offset(model: Model, prices: Prices) -> Model:
    """The model with its slowest mode constant, unless that mode's decay is worth its price."""
    data, size = model.data, np.abs(model.s)
    slow = np.flatnonzero((size * data.span < _SLOW) & model.damped)
    if data.baseline or not len(slow):
        return model
    i, noise = slow[np.argmin(size[slow])], noise_spectrum(model)
    found = variances(model, noise.felt(model))
    if size[i] ** 2 > _CLEARLY_MOVING**2 * (found.alpha + found.theta)[i]:
        return model
    s, damped = model.s.copy(), model.damped.copy()
    s[i], damped[i] = 0 if data.real else 1j * s[i].imag, False
    starts = [Model(data, s, damped)]
    if model.pole_counts[i] == 2:  # A slow swing may be an offset and a decay.
        starts.append(Model(data, np.append(s, -size[i]), np.append(damped, True)))

    def merit(held: Model) -> float:
        saved = max(prices.total(model) - prices.total(held), _PRICE_OF_DECAY)
        return saved - noise.gain(held, model)

    best = max((refine(start, colour=noise.colour(start.s)) for start in starts), key=merit)
    return best if merit(best) > 0 else model
