"""`fit`: from the user's arguments to per-sample units, through a method, and back."""

import warnings
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from samplib._fit.diagnosis import FitWarning, Inquiry, doubts, onsets
from samplib._fit.interface.inputs import as_band, as_record, whole_number
from samplib._fit.interface.methods import estimate
from samplib._fit.interface.noise import (
    are_sparse_counts,
    as_sigma,
    check_counts,
    rounding_step,
    storage_precision,
)
from samplib._fit.interface.request import Request, check_request
from samplib._fit.interface.result import Fit
from samplib._fit.interface.scaling import Scaling, as_fit
from samplib._fit.interface.times import has_uneven_index, unit_of_time, with_times
from samplib._fit.interface.words import channel_names, units
from samplib._fit.least_squares import Samples
from samplib._fit.search import FEW_POLES, MOST_POLES
from samplib._record import Record

_BASELINE_TERMS = {None: 0, "constant": 1, "linear": 2}
_UNEVEN_INDEX = (
    "The index of y is not evenly spaced, as after dropna(), and fit does not use it. "
    "Fit `samplib.read(y)`, which does, or keep the missing rows as NaN."
)


def fit(
    y: ArrayLike | Record,
    dt: float | None = None,
    *,
    fs: float | None = None,
    t0: float = 0.0,
    t: ArrayLike | None = None,
    order: int | None = None,
    method: str = "auto",
    band: tuple[float, float] | None = None,
    damping: str = "free",
    baseline: str | None = None,
    noise: ArrayLike | str | None = None,
    L: int | None = None,
) -> Fit:
    """Fit a sum of damped exponentials to samples.

    Parameters
    ----------
    y : real or complex samples, or a Record. NaN marks a missing sample. The columns of an
        (N, C) array or of a DataFrame are channels, which share their poles.
    dt, fs : the time between samples, or the sampling rate. With neither, results are per sample.
    t0 : the time of the first sample, to which amplitudes and phases refer.
    t : the time of each sample, at any spacing, in place of dt and t0.
    order : the number of poles; a real oscillation takes two. None chooses it from the data.
    method : "auto" finds the least-squares optimum. "pencil", "pencil-fb", "esprit", "prony",
        "kumaresan-tufts", "samp" and "zoom" run that algorithm, with no polishing.
    band : (low, high), to report and count only the modes between these frequencies.
        (0, 0) asks for pure decays.
    damping : "free", "decaying" (no mode grows) or "none".
    baseline : "constant" or "linear", to fit with the modes and report apart from them.
    noise : each sample's standard deviation, or "counts" for Poisson's likelihood. None
        estimates it, and lets it vary with frequency, time and channel.
    L : the pencil parameter of a named method; by default a third of the record.

    Returns
    -------
    A Fit. Bad input raises ValueError or TypeError. Each doubt about the result is a FitWarning,
    and is kept in the Fit's `doubts`.

    Examples
    --------
    >>> result = fit([5.0, 3.0, 2.0, 1.5, 1.25, 1.125], baseline="constant")
    >>> result.poles.real.round(6), result.baseline.round(6)
    (array([0.5]), array([1.]))
    """
    record, times = as_record(y, dt, fs, t0), None
    if t is not None:
        own_axis = bool(record.dt or record.t0) or record.times is not None
        record, times = with_times(record, t, own_axis)
    elif record.times is not None:
        record, times = with_times(record, record.times, has_axis=False)
    order, L = whole_number("order", order, 0), whole_number("L", L, 1)
    if not (baseline is None or (isinstance(baseline, str) and baseline in _BASELINE_TERMS)):
        raise ValueError(f'baseline must be None, "constant" or "linear", not {baseline!r:.40}.')
    counts = isinstance(noise, str) and noise == "counts"
    if counts:
        check_counts(record.y)
    sigma = None if noise is None or counts else as_sigma(noise, record.y)
    band = as_band(band, record, even=times is None)

    step, highest = (record.dt or 1.0, 0.5) if times is None else unit_of_time(record, band)
    scaling = Scaling(record, times, step)
    rows = scaling.rows(record.y)
    quantum = 1 if counts else rounding_step(rows)
    data = Samples(
        rows / scaling.sizes,
        times=None if times is None else (times - times[0]) / step,
        sigma=None if sigma is None else scaling.rows(sigma) / scaling.sizes,
        absolute=noise is not None,
        baseline=_BASELINE_TERMS[baseline],
        decaying=damping == "decaying",
        pure_decays=band == (0, 0),
        highest=highest,
        precision=storage_precision(y, record.y),
        quantum=(quantum / scaling.sizes.T).T,
    )
    band = band and (max(band[0] * step, -0.5), min(band[1] * step, 0.5))
    if method == "auto" and are_sparse_counts(data):
        data, counts = replace(data, absolute=True), True
    request = Request(method, order, band, damping, L, counts)
    check_request(request, data)

    name = "record" if isinstance(y, Record) else "y"
    more_arrays = t is not None or np.shape(np.asarray(noise))[:1] == (len(record),)
    channels = tuple(scaling.live), channel_names(record)
    hertz = units(record)["frequency"]
    words = name, more_arrays, f" {hertz}" * hertz.endswith("Hz")
    asked = Inquiry(data, method, order, band, counts, step, rows, *words, *channels)
    # A bad start is named at once. A long search would only pile up modes to describe it.
    late = onsets(asked)
    found = estimate(request, data, FEW_POLES if any(late) else MOST_POLES)
    if t is None and has_uneven_index(y):
        raised = [FitWarning(_UNEVEN_INDEX, kind="uneven")]
    else:
        raised = doubts(asked, found, late)
    for doubt in raised:
        warnings.warn(doubt, stacklevel=2)
    return as_fit(found, scaling, request, tuple(raised))
