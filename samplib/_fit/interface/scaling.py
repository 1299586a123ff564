"""The user's units against ours, and the way back: from an estimate to a `Fit`."""

from functools import partial

import numpy as np

from samplib._fit.diagnosis import FitWarning
from samplib._fit.interface.error_bars import all_poles
from samplib._fit.interface.inputs import FEWEST_SAMPLES
from samplib._fit.interface.request import Request
from samplib._fit.interface.result import Bars, Fit
from samplib._fit.least_squares import Model, baseline_with_variances
from samplib._fit.search import Estimate, in_band, noise_spectrum
from samplib._record import Record


class Scaling:
    """We work in units of `step`, on a row for each live channel, whose largest value is 1.

    A channel is dead if it has too few samples, or stays at one value while others move.
    """

    def __init__(self, record: Record, times: np.ndarray | None, step: float) -> None:
        self.record, self.times, self.step, y = record, times, step, record.y
        self.live = self.dead = np.zeros(0, int)
        if y.ndim == 2:
            self._empty = np.sum(~np.isnan(y), axis=0) < FEWEST_SAMPLES
            self.first = y[np.argmin(np.isnan(y), axis=0), range(y.shape[1])]
            moves = (np.abs(y - self.first) > 0).any(axis=0)
            kinds = (kind & ~self._empty for kind in (moves, self.first != 0, True))
            self.live = np.flatnonzero(next(kind for kind in kinds if kind.any()))
            self.dead = np.delete(np.arange(y.shape[1]), self.live)
        sizes = np.nanmax(np.abs(self.rows(y)), axis=-1, keepdims=y.ndim == 2)
        self.sizes = np.where(sizes, sizes, 1.0)

    def rows(self, x: np.ndarray) -> np.ndarray:
        """Of an array like the user's samples, the live channels as rows."""
        return x if x.ndim == 1 else x.T[self.live]

    def columns(self, rows: np.ndarray) -> np.ndarray:
        """The other way. A dead channel gets zero, or NaN if it is empty."""
        if self.record.y.ndim == 1:
            return rows
        columns = np.zeros((rows.shape[1], len(self._empty)), rows.dtype)
        columns[:, self._empty], columns[:, self.live] = np.nan, rows.T
        return columns


def as_fit(
    found: Estimate, scaling: Scaling, request: Request, raised: tuple[FitWarning, ...]
) -> Fit:
    """The modes inside the band, in order of frequency and in the user's units."""
    model, record, step, band = found.model, scaling.record, scaling.step, request.band
    data = model.data
    theta = model.s.imag if data.real else np.pi - (np.pi - model.s.imag) % (2 * np.pi)
    shown = np.lexsort((-model.s.real, theta))
    shown = shown[in_band(theta[shown], band)]
    s, b = model.s[shown], model.b[..., shown]
    poles = all_poles(Model(data, s, b=b, residual=model.residual), (record.dt or 1) / step)[0]
    known = np.nan if model.parameter_counts.sum() >= data.count else float(data.values.any())
    noise_std = scaling.columns(known * scaling.sizes * np.sqrt(found.noise_level)[..., None])[0]
    baseline, baseline_std = _baseline(found, scaling)
    # Channels may differ in unit, so there a mode's strength is counted against the noise.
    strengths = model.channel_energies / (found.levels if b.ndim > 1 else 1)
    return Fit(
        frequency=theta[shown] / (2 * np.pi * step),
        decay=0.0 - s.real / step,
        amplitude=scaling.columns(scaling.sizes * np.abs(b)),
        phase=scaling.columns(np.angle(b)),
        poles=poles[np.argsort(np.angle(poles), kind="stable")],
        noise_std=noise_std if b.ndim > 1 else float(noise_std),
        baseline=baseline,
        baseline_std=known * baseline_std,
        doubts=raised,
        _record=record,
        _times=scaling.times,
        _method=request.method,
        _band=band and (band[0] / step, band[1] / step),
        _strengths=np.fmax(scaling.columns(strengths[..., shown]), 0),
        _dead=scaling.dead,
        _find_bars=partial(_bars, found, shown, known, scaling),
    )


def _baseline(found: Estimate, scaling: Scaling) -> tuple[np.ndarray, np.ndarray]:
    """The value at τ = 0 and any slope, and their standard deviations (of each part)."""
    model, terms = found.model, found.model.data.baseline
    if not terms:
        return (np.zeros((0, *scaling.record.y.shape[1:])),) * 2
    channels = map(model.channel, range(model.data.C)) if model.b.ndim > 1 else [model]
    pairs = [
        baseline_with_variances(each, noise_spectrum(each).at(np.zeros(1))[0], found.moves)
        for each in channels
    ]
    values, variances = (np.reshape(x, (*model.b.shape[:-1], terms)) for x in zip(*pairs))
    factors = scaling.sizes / scaling.step ** np.arange(terms)
    values, stds = scaling.columns(values * factors), scaling.columns(np.sqrt(variances) * factors)
    if model.b.ndim > 1:  # A channel that stays at one value has that for its baseline.
        values[0, scaling.dead] += scaling.first[scaling.dead]
    return values, stds


def _bars(found: Estimate, shown: np.ndarray, known: float, scaling: Scaling) -> Bars:
    *variances, alpha_theta = (x[..., shown] for x in found.find_errors())
    amplitude, phase, alpha, theta = (known * np.sqrt(x) if known else 0 * x for x in variances)
    with np.errstate(invalid="ignore", divide="ignore"):
        correlation = np.clip(np.nan_to_num(alpha_theta / alpha / theta), -1, 1)
    return Bars(
        frequency=theta / (2 * np.pi * scaling.step),
        decay=alpha / scaling.step,
        amplitude=scaling.columns(amplitude * scaling.sizes),
        phase=scaling.columns(phase),
        correlation=correlation,
    )
