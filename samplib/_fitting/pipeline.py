"""`fit`: from the user's arguments to per-sample units, through a method, and back."""

import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from samplib._fitting.doubts import FitWarning, doubts
from samplib._fitting.error_bars import all_poles
from samplib._fitting.inputs import as_band, as_record, whole_number
from samplib._fitting.methods import estimate
from samplib._fitting.record import Record
from samplib._fitting.request import Request, check_request
from samplib._fitting.result import Fit
from samplib.methods._search.refine import Samples, in_band


def fit(
    y: ArrayLike | Record,
    dt: float | None = None,
    *,
    fs: float | None = None,
    t0: float = 0.0,
    order: int | None = None,
    method: str = "auto",
    band: tuple[float, float] | None = None,
    damping: str = "free",
    L: int | None = None,
) -> Fit:
    """Fit a sum of damped exponentials to evenly spaced samples.

    Parameters
    ----------
    y : real or complex samples, or a Record. NaN marks a missing sample.
    dt, fs : the time between samples, or the sampling rate. With neither, results are per sample.
    t0 : the time of the first sample, to which amplitudes and phases refer.
    order : the number of poles; a real oscillation takes two. None chooses it from the data.
    method : "auto" finds the least-squares optimum. "pencil", "pencil-fb", "esprit", "prony",
        "kumaresan-tufts", "samp" and "zoom" run that algorithm, with no polishing.
    band : (low, high), to report and count only the modes between these frequencies.
    damping : "free", "decaying" (no mode grows) or "none".
    L : the pencil parameter of a named method; by default a third of the record.

    Bad input raises ValueError or TypeError. Doubt about the result is a FitWarning.
    """
    record = as_record(y, dt, fs, t0)
    order, L = whole_number("order", order, 0), whole_number("L", L, 1)
    request = Request(method, order, as_band(band, record), damping, L)
    scale = np.nanmax(np.abs(record.y)) or 1.0
    data = Samples(record.y / scale, decaying=damping == "decaying")
    check_request(request, data)

    found = estimate(request, data)
    modes, step = found.modes, record.dt or 1.0
    for doubt in doubts(request, data, found, step):
        warnings.warn(doubt, FitWarning, stacklevel=2)

    theta = modes.s.imag if data.real else np.pi - (np.pi - modes.s.imag) % (2 * np.pi)
    shown = np.lexsort((-modes.s.real, theta))
    shown = shown[in_band(theta[shown], request.band)]
    modes_shown = modes.select(shown)
    poles = all_poles(modes_shown)[0]
    known = np.nan if modes.free.sum() >= data.count else float(data.y.any())
    units = np.array([[scale], [1], [1 / step], [1 / (2 * np.pi * step)]])
    weights = known * units * np.sqrt(found.levels[shown])
    return Fit(
        frequency=theta[shown] / (2 * np.pi * step),
        decay=0.0 - modes_shown.s.real / step,
        amplitude=scale * np.abs(modes_shown.b),
        phase=np.angle(modes_shown.b),
        poles=poles[np.argsort(np.angle(poles), kind="stable")],
        noise_std=float(known * scale * np.sqrt(found.noise.mean(request.band))),
        _record=record,
        _method=method,
        _band=request.band,
        _find_stds=partial(_stds, found.find_variances, shown, weights),
    )


def _stds(
    find_variances: Callable[[], np.ndarray], shown: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """Error bars of frequency, decay, amplitude and phase, from those of |b|, φ, α and θ."""
    return (np.sqrt(find_variances()[:, shown]) * weights)[[3, 2, 0, 1]]
