"""Sample times that come as an array, at any spacing."""

from dataclasses import replace
from typing import Any

import numpy as np

from samplib._record import Record

MOST_UNEVEN_SAMPLES = 100_000  # They have no fast path.
MOST_CYCLES = 500_000  # of the highest frequency searched, over the record: the size of an FFT
_EVEN = 1e-9  # of a step: times that stray no further from a grid are on it
_STEPS_A_CYCLE = 8  # of our own unit of time, at the highest frequency: so no θ wraps round


def _off_grid(t: np.ndarray) -> float:
    """How far the times stray from an even grid, beyond their rounding, in steps."""
    stray = np.abs(t - np.linspace(t[0], t[-1], len(t))).max() - 4 * np.spacing(np.abs(t).max())
    return stray * (len(t) - 1) / (abs(t[-1] - t[0]) or 1)


def with_times(record: Record, t: Any, has_axis: bool) -> tuple[Record, np.ndarray | None]:
    """The record with the first of the times and their mean step, and the times unless even."""
    if has_axis:
        raise ValueError("t takes the place of dt, fs and t0, and of a Record's own time axis.")
    times = np.asarray(t)
    if times.dtype.kind not in "iuf":
        raise TypeError(
            f"t must hold real numbers, not values of type {times.dtype}. For dates, pass a number "
            'of seconds or days: (t - t[0]) / np.timedelta64(1, "s").'
        )
    if times.shape != (len(record),):
        raise ValueError(f"t has the shape {times.shape}, but y has {len(record)} samples.")
    times = times.astype(float)
    if not np.isfinite(times).all():
        raise ValueError(f"t[{np.argmin(np.isfinite(times))}] is NaN or infinite.")
    if (stalls := np.diff(times) <= 0).any():
        k = np.argmax(stalls)
        fault = "repeats" if times[k + 1] == times[k] else "falls below"
        raise ValueError(
            f"The times must rise, but t[{k + 1}] = {times[k + 1]:g} {fault} t[{k}]. "
            "Sort the samples, and average those that share a time."
        )
    record = replace(record, times=None, dt=(times[-1] - times[0]) / (len(times) - 1), t0=times[0])
    if _off_grid(times) < _EVEN:
        return record, None
    if record.y.size > MOST_UNEVEN_SAMPLES:
        raise ValueError(
            f"At uneven times the limit is {MOST_UNEVEN_SAMPLES:,} samples in all, "
            f"not {record.y.size:,}. "
            "Fit a part, or put the samples on an even grid with NaN in its gaps."
        )
    return record, times


def unit_of_time(record: Record, band: tuple[float, float] | None) -> tuple[float, float]:
    """Our unit for uneven times, and the highest frequency to search in cycles of that unit."""
    step = record.dt or 1
    highest = max(0.5 / step, *np.abs(band or (0,)))
    if highest * step * len(record) > MOST_CYCLES:
        raise ValueError(
            f"The record spans over {MOST_CYCLES:,} cycles of the band's end. Lower that to "
            f"{MOST_CYCLES / (step * len(record)):.3g}, or fit a shorter part."
        )
    return 1 / (_STEPS_A_CYCLE * highest), 1 / _STEPS_A_CYCLE


def has_uneven_index(y: Any) -> bool:
    """Whether y is a pandas Series or DataFrame whose index is not evenly spaced."""
    index = getattr(y, "index", None)
    if not hasattr(index, "to_numpy"):
        return False
    values = np.asarray(getattr(index, "asi8", None) if index.dtype.kind in "mM" else index)  # type: ignore[union-attr]
    if values.dtype.kind not in "iuf" or np.isnan(values).any():
        return False
    # Calendar months differ by a tenth, and are even enough. A row that was dropped is not.
    steps = np.diff(values.astype(float))
    return bool(np.abs(steps - np.median(steps)).max() > 0.25 * abs(np.median(steps)))
