"""Sample times that come as an array, at any spacing."""

from dataclasses import replace
from typing import Any

import numpy as np

from samplib._record import Record, evenly_spaced

MOST_UNEVEN_SAMPLES = 100_000  # They have no fast path.
MOST_CYCLES = 500_000  # of the highest frequency searched, over the record: the size of an FFT
_EVEN = 1e-9  # of a step: times that stray no further from a grid are on it
_CALENDAR = 0.125  # of a step: months stray less from a grid, and a dropped row more
_STEPS_A_CYCLE = 8  # of our own unit of time, at the highest frequency: so no θ wraps round


def with_times(record: Record, t: Any, has_axis: bool) -> tuple[Record, np.ndarray | None]:
    """The record with the first time and the mean step, and the times unless they are even.

    Replicates share a time. They count once in the mean step, which sets the highest frequency.
    """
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
    if not np.isfinite(times).all():
        raise ValueError(f"t[{np.argmin(np.isfinite(times))}] is NaN or infinite.")
    is_even, times = evenly_spaced(times, slack=_EVEN), times.astype(float)
    steps = np.diff(times)
    if (steps < 0).any():
        k = np.argmax(steps < 0)
        raise ValueError(
            f"The times must not go back, but t[{k + 1}] = {times[k + 1]:g} falls below t[{k}]. "
            "Sort the samples by their times."
        )
    seen = times[~np.isnan(record.y).reshape(len(times), -1).all(axis=1)]
    if seen[0] == seen[-1]:
        raise ValueError(f"Every sample is at the time {seen[0]:g}. A fit needs times that differ.")
    step = (times[-1] - times[0]) / np.count_nonzero(steps)
    record = replace(record, times=None, dt=step, t0=times[0])
    if is_even:
        return record, None
    if record.y.size > MOST_UNEVEN_SAMPLES:
        raise ValueError(
            f"At uneven times the limit is {MOST_UNEVEN_SAMPLES:,} samples in all, "
            f"not {record.y.size:,}. "
            "Fit a part, or put the samples on an even grid with NaN in its gaps."
        )
    return record, times


def unit_of_time(
    record: Record, times: np.ndarray, band: tuple[float, float] | None
) -> tuple[float, float]:
    """Our unit for uneven times, and the highest frequency to search in cycles of that unit."""
    step = record.dt or 1
    highest = max(0.5 / step, *np.abs(band or (0,)))
    if highest * step * len(record) > MOST_CYCLES:
        raise ValueError(
            f"The record spans over {MOST_CYCLES:,} cycles of the band's end. Lower that to "
            f"{MOST_CYCLES / (step * len(record)):.3g}, or fit a shorter part."
        )
    if highest == 0.5 / step and evenly_spaced(np.unique(times), slack=_EVEN):
        return step, 0.5  # Replicates on an even grid have its aliases, so θ must wrap round.
    return 1 / (_STEPS_A_CYCLE * highest), 1 / _STEPS_A_CYCLE


def has_uneven_index(y: Any) -> bool:
    """Whether y is a pandas Series or DataFrame whose index is not evenly spaced."""
    index = getattr(y, "index", None)
    if not hasattr(index, "to_numpy"):
        return False
    values = np.asarray(getattr(index, "asi8", None) if index.dtype.kind in "mM" else index)  # type: ignore[union-attr]
    if values.dtype.kind not in "iuf" or np.isnan(values).any():
        return False
    return not any(evenly_spaced(t, slack=_CALENDAR) for t in (values, values[::-1]))
