"""Slow modes that red noise would explain as well.

The search follows the noise's spectrum in flat pieces, so a hump at zero that is narrower than a
piece passes for modes. Here they meet a rival: white noise with such a hump on it.
"""

import numpy as np
from scipy import fft

from samplib._fit.diagnosis.case import Case
from samplib._fit.least_squares import Samples
from samplib._fit.search import FEWEST_BINS, as_given, piece_cost

_SLOW = 2 * FEWEST_BINS  # bins from zero; further out, the search's own pieces can follow the noise
_COSINES = 8 * _SLOW  # two to a bin, so they reach four times as far as a slow mode
# What a mode pays for each of its parameters, in log-likelihood. The search's own prices grow with
# the record, and faint but true modes would often lose at those.
_PARAMETER_PRICE = 2.8

# The rival's spectra at the cosines, over its white floor: each corner with each height.
_CORNERS, _HEIGHTS = np.geomspace(1, 2 * _SLOW, 6), np.geomspace(3, 3e5, 11)
_SPECTRA = 1 + np.kron(_HEIGHTS[:, None], 1 / (1 + (np.arange(_COSINES) / _CORNERS[:, None]) ** 2))


def _cosines(x: np.ndarray, data: Samples) -> np.ndarray:
    """The slowest terms of each channel's cosine transform: nearly independent, even in red noise.

    Gaps and uneven steps are closed up, which leaves white noise white, and red noise red.
    """
    present = ~np.atleast_2d(data.missing).all(axis=0)
    return fft.dct(np.atleast_2d(x)[:, present], norm="ortho")[:, data.baseline : _COSINES].copy()


def _as_noise(cosines: np.ndarray, data: Samples) -> np.ndarray:
    """Minus the log-likelihood of the cosines as white noise, and as red noise with its price."""
    power, count = np.abs(cosines) ** 2 + data.floor, cosines.shape[-1]
    spectra, halves = _SPECTRA[:, data.baseline :][:, :count], 2 if data.real else 1
    white = count * np.log(power.sum(axis=-1)) / halves
    red = (count * np.log(power @ (1 / spectra.T)) + np.log(spectra).sum(axis=1)) / halves
    return np.array([white, red.min(axis=-1) + piece_cost(1)])


def _lost(noise: np.ndarray, modes: np.ndarray, prices: np.ndarray, data: Samples) -> np.ndarray:
    """Hand the modes to the noise one by one. Which have gone to red noise at the least cost?"""
    least, gone = _as_noise(noise, data).min(), np.zeros(len(modes), bool)
    lost = gone.copy()
    while not gone.all():
        white, red = _as_noise(noise + modes[~gone], data) - prices[~gone] - prices[gone].sum()
        weakest = np.flatnonzero(~gone)[np.argmin(red)]
        noise, gone[weakest] = noise + modes[weakest], True
        if (cost := min(white.min(), red.min())) < least:
            least, lost = cost, gone & (red.min() < white.min())
    return lost


def _like_red_noise(case: Case, slow: np.ndarray) -> np.ndarray:
    """Which of the modes `slow` lose to the rival."""
    model, data = case.model, case.model.data
    waves = (data.basis(model.s[[m]]).combine(model.b[..., [m]]) for m in slow)
    noise, modes = _cosines(model.residual, data), np.array([_cosines(x, data) for x in waves])
    prices = _PARAMETER_PRICE * (1 + model.phased + model.turning + model.damped)[slow]
    if data.C == 1:
        return _lost(noise[0], modes[:, 0], prices, data)
    # Each mode is tried in the mixture of the channels that shows it best.
    sizes = np.sqrt(case.found.levels[:, slow].T)
    mixtures = np.linalg.svd(modes / sizes[..., None], False)[0][..., 0].conj() / sizes
    return np.array([_lost(mix @ noise, mix @ modes, prices, data) for mix in mixtures]).diagonal()


def wander(case: Case) -> str | None:
    model, asked = case.model, case.asked
    theta = np.angle(np.exp(1j * model.s.imag))
    slow = np.flatnonzero(np.hypot(model.s.real, theta) * model.data.span < 2 * np.pi * _SLOW)
    if not (asked.searched and case.found.complete and case.inside[slow].any()) or as_given(model):
        return None
    lost = slow[_like_red_noise(case, slow) & case.inside[slow]]
    if not len(lost):
        return None
    where = asked.frequency(max(theta[lost], key=abs))
    which = f"{len(lost)} modes, out to {where}," if len(lost) > 1 else f"The mode at {where}"
    return (
        f"{which} may be only noise that wanders slowly, which explains the record as well. "
        "Repeat the measurement: a true mode comes back with the same frequency and decay."
    )
