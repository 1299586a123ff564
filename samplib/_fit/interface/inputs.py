"""Check the arguments of `fit`, and turn them into per-sample units."""

from dataclasses import replace
from numbers import Integral, Number, Real
from typing import Any

import numpy as np

from samplib._record import Record

FEWEST_SAMPLES, MOST_SAMPLES, MOST_CHANNELS = 4, 2_000_000, 256


def _check_shape(y: Any, array: np.ndarray, wide: bool) -> None:
    if array.ndim == 0:
        raise TypeError(
            f"y must be a sequence of samples, not a single {type(y).__name__}. "
            "To fit a file, pass samplib.read(path)."
        )
    if array.ndim > 2:
        raise ValueError(
            f"y has the shape {array.shape}. It must be one-dimensional, or have a row for each "
            "sample and a column for each channel."
        )
    if array.ndim == 2 and array.shape[1] > len(array) > 0 and not wide:
        raise ValueError(
            f"y has the shape {array.shape}, which is more channels than samples, so it looks "
            "transposed. Time runs down the rows: pass y.T. If it does, as for an antenna array "
            "with more snapshots than antennas, give the order."
        )
    if array.ndim == 2 and array.shape[1] > MOST_CHANNELS:
        raise ValueError(f"y has {array.shape[1]} channels, and the limit is {MOST_CHANNELS}.")
    if array.size > MOST_SAMPLES:
        raise ValueError(
            f"y has {array.size:,} samples{' in all' * (array.ndim - 1)}, and the limit is "
            f"{MOST_SAMPLES:,}. Fit a part of it, or decimate it with scipy.signal.decimate."
        )


def arrays_in(y: Any) -> list[np.ndarray]:
    """The array that `y` holds, or a DataFrame's columns, each of which has a type of its own."""
    if hasattr(y, "columns") and hasattr(y, "items"):
        return [np.asarray(column)[:, None] for _, column in y.items()] or [np.zeros(0)]
    try:
        return [np.asanyarray(y.y if isinstance(y, Record) else y)]
    except ValueError:
        raise ValueError("y has rows of different lengths; pass one sequence of samples.") from None


def place(wrong: np.ndarray) -> str:
    """The index of the first true entry, as it would be typed."""
    return ", ".join(map(str, np.argwhere(wrong)[0]))


def _as_numbers(array: np.ndarray) -> np.ndarray:
    if array.dtype == object and all(v is None or isinstance(v, Number) for v in array.flat):
        array = array.astype(complex if any(isinstance(v, complex) for v in array.flat) else float)
    if array.dtype.kind not in "biufc":
        raise TypeError(
            f"y must hold numbers, but holds values of type {array.dtype}. "
            "Convert them first, and mark a missing sample with NaN."
        )
    return np.ma.filled(array.astype(complex if array.dtype.kind == "c" else float), np.nan)


def as_samples(y: Any, wide: bool) -> np.ndarray:
    """`y` as a new float or complex array, with NaN in its gaps and any channels in columns.

    Only a `wide` one may have more columns than rows.
    """
    first, *more = arrays_in(y)
    _check_shape(y, np.broadcast_to(0, (len(first), 1 + len(more))) if more else first, wide)
    samples = np.hstack([*map(_as_numbers, (first, *more))]) if more else _as_numbers(first)
    if np.isinf(samples).any():
        raise ValueError(
            f"y[{place(np.isinf(samples))}] is infinite. Mark a bad sample with NaN instead."
        )
    present = np.sum(~np.isnan(samples), axis=0).max(initial=0)
    if present < FEWEST_SAMPLES:
        cause = f"too short, with {present} usable samples" if samples.size else "empty"
        raise ValueError(f"y is {cause}. A fit needs at least {FEWEST_SAMPLES} that are not NaN.")
    return np.asarray(samples)


def _number(name: str, value: Any, positive: bool = False) -> float:
    if not isinstance(value, Real) or isinstance(value, bool | np.timedelta64):
        raise TypeError(f"{name} must be a plain real number, not {value!r}.")
    number = float(value)
    if not np.isfinite(number) or (positive and number <= 0):
        kind = "positive and finite" if positive else "finite"
        raise ValueError(f"{name} must be {kind}, not {value}.")
    return number


def whole_number(name: str, value: Any, least: int) -> int | None:
    """`value` as an int of at least `least`; None stays None."""
    if value is None:
        return None
    if not isinstance(value, Integral) or isinstance(value, bool):
        raise TypeError(f"{name} must be an integer, or None to have it chosen, not {value!r}.")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value}.")
    return int(value)


def as_record(y: Any, dt: Any, fs: Any, t0: Any, wide: bool) -> Record:
    """The samples with their time axis, from a Record or from the arguments."""
    if dt is not None and fs is not None:
        raise ValueError("Give dt or fs, not both: fs is 1 / dt.")
    if fs is not None:
        dt = 1 / _number("fs, the sampling rate,", fs, positive=True)
    t0 = _number("t0", t0)
    if isinstance(y, Record):
        record = replace(y, y=as_samples(y, wide))
    else:
        record = Record(as_samples(y, wide), channels=getattr(y, "columns", ()))
    uneven = record.times is not None
    if (dt is not None and (uneven or record.dt is not None)) or (t0 and (uneven or record.t0)):
        raise ValueError(
            "This Record has its own time axis. Leave out dt, fs and t0, or pass record.y."
        )
    t0 = t0 or _number("t0", record.t0)
    step = record.dt if dt is None else dt
    if step is not None:
        step = _number("dt, the time between samples,", step, positive=True)
    if dt is not None and record.t0:  # A Record without dt counts its t0 in samples.
        t0 *= dt
    return replace(record, dt=step, t0=t0)


def as_band(band: Any, record: Record, even: bool) -> tuple[float, float] | None:
    """The band, in the record's own unit of frequency."""
    if band is None:
        return None
    if isinstance(band, str) or np.shape(band) != (2,):
        raise TypeError(f"band must be a pair (low, high) of frequencies, not {band!r}.")
    low, high = (_number("Each end of the band", end) for end in band)
    if low == high == 0:
        return 0.0, 0.0
    if low >= high:
        raise ValueError(
            f"band must be (low, high) with low < high, or (0, 0), not ({low:g}, {high:g})."
        )
    nyquist = 0.5 / (record.dt or 1) if even else np.inf
    if max(-low, high) > nyquist * (1 + 1e-9):
        remedy = "Narrow the band" if record.dt else "Give dt or fs, or a band in cycles per sample"
        raise ValueError(
            f"The band ({low:g}, {high:g}) goes past the Nyquist frequency, {nyquist:g}. {remedy}."
        )
    if not np.iscomplexobj(record.y):
        if high <= 0:
            raise ValueError("A real signal's frequencies are not negative; use a band above 0.")
        low = max(low, 0)
    return low, high
