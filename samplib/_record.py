"""Samples together with their time axis, names and units."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

# In seconds. The year is the Julian one, of 365.25 days.
SECONDS = {
    "fs": 1e-15,
    "ps": 1e-12,
    "ns": 1e-9,
    "µs": 1e-6,
    "μs": 1e-6,
    "us": 1e-6,
    "ms": 1e-3,
    "s": 1.0,
    "min": 60.0,
    "h": 3600.0,
    "day": 86400.0,
    "week": 604800.0,
    "month": 2629800.0,
    "year": 31557600.0,
}


def resolution(t: np.ndarray) -> np.ndarray:
    """The last bit of each time. Fractions that single precision holds exactly came from it."""
    with np.errstate(over="ignore"):
        single = t.astype(np.float32)
    is_single = t.dtype == np.float32 or (np.array_equal(t, single) and np.any(t % 1))
    return np.spacing(np.abs(single if is_single else t.astype(float))).astype(float)


def evenly_spaced(t: np.ndarray, n: np.ndarray | None = None, slack: float = 0.0) -> bool:
    """Whether the times rise by one step a sample, as nearly as floating point can show it.

    `n` numbers the samples from 0, where some are missing. A time may stray by `slack` steps more.
    Times that repeat are not evenly spaced.
    """
    if len(t) < 2 or not np.all(t[1:] > t[:-1]) or np.inf in (-float(t[0]), float(t[-1])):
        return len(t) < 2
    n = np.arange(len(t)) if n is None else n
    elapsed = t.astype(float) - float(t[0])
    step = elapsed[-1] / n[-1]
    # However coarse the rounding, it must not hide a missing sample.
    rounding = min(4 * resolution(t).max(), step / 4)
    return bool(np.abs(elapsed - step * n).max() <= rounding + slack * step)


def _frozen(values: Any) -> np.ndarray:
    array = values.copy() if np.ma.isMaskedArray(values) else np.array(values)
    array.flags.writeable = False
    return array


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    """Samples together with their time axis, names and units.

    `fit` takes its step and its units from a Record. Slicing, as in `record[10:]` or
    `record[::2]`, keeps the time axis right. To change a field, use `dataclasses.replace`.

    Parameters
    ----------
    y : array_like, shape (N,) or (N, C)
        Real or complex samples, with NaN where one is missing, and a column for each channel.
    dt : float, optional
        The time between samples, above 0, in `time_unit`. Without it and without `times`, time
        counts samples.
    t0 : float
        The time of the first sample, in `time_unit`.
    name, unit : str
        The signal's name and unit, for tables and figures.
    time_unit : str
        The unit of time, such as "s", "ms" or "day".
    channels, units : tuple of C str, optional
        Each channel's name, and its own unit in place of `unit`.
    times : array_like, shape (N,), optional
        The time of each sample, in place of `dt` and `t0`, at any spacing. Replicates may share a
        time, but `fit` refuses times that go back.
    dates : bool
        Whether time counts from 1970-01-01.

    Examples
    --------
    >>> record = Record([4.0, 2.0, 1.0, 0.5], dt=10, unit="V", time_unit="ms")
    >>> record[1:].in_seconds()
    <Record: 3 real samples in V, dt = 0.01 s, t0 = 0.01>
    """

    y: np.ndarray
    dt: float | None = None
    t0: float = 0.0
    name: str = ""
    unit: str = ""
    time_unit: str = ""
    channels: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    times: np.ndarray | None = None
    dates: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "y", _frozen(self.y))
        for field in "channels", "units":
            words = tuple(map(str, getattr(self, field)))
            if words and self.y.shape[1:] != (len(words),):
                raise ValueError(
                    f"{field} has {len(words)} entries, but y has the shape {self.y.shape}. "
                    "Give one for each column, or none."
                )
            object.__setattr__(self, field, words)
        if self.times is not None:
            times = _frozen(self.times)
            if self.dt is not None:
                raise ValueError("A Record has dt or times, not both. Set the other to None.")
            if times.shape != self.y.shape[:1]:
                raise ValueError(f"times has the shape {times.shape}, but y has {len(self)} rows.")
            object.__setattr__(self, "times", times)
            object.__setattr__(self, "t0", float(times[0]) if len(times) else self.t0)

    @property
    def t(self) -> np.ndarray:
        """The time of each sample."""
        return self.t0 + (self.dt or 1) * np.arange(len(self)) if self.times is None else self.times

    def channel(self, which: str | int) -> "Record":
        """One of several channels, by its name or its position from 0."""
        count = self.y.shape[1] if self.y.ndim == 2 else 0
        k = self.channels.index(which) if which in self.channels else which
        if isinstance(k, str) or not -count <= k < count:
            known = f"the channels {', '.join(self.channels)}" if self.channels else ""
            raise ValueError(
                f"There is no channel {which!r}: this Record has {known or f'{count} columns'}."
            )
        name = f"{self.name} {self.channels[k] if self.channels else f'channel {k}'}".strip()
        unit = self.units[k] if self.units else self.unit
        return replace(self, y=self.y[:, k], name=name, unit=unit, channels=(), units=())

    def in_seconds(self) -> "Record":
        """The same samples with their times in seconds, so that `fit` answers in Hz."""
        if self.time_unit not in SECONDS or (self.dt is None and self.times is None):
            raise ValueError(
                f"This Record needs dt or times, and a time_unit among {', '.join(SECONDS)}, "
                f"not {self.time_unit!r}. Set them with dataclasses.replace."
            )
        factor = SECONDS[self.time_unit]
        times = None if self.times is None else self.times * factor
        dt = self.dt and self.dt * factor
        return replace(self, dt=dt, t0=self.t0 * factor, times=times, time_unit="s")

    def __len__(self) -> int:
        return len(self.y)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.y, dtype=dtype)

    def __getitem__(self, index: slice) -> "Record":
        if not isinstance(index, slice):
            raise TypeError("A Record takes a slice such as [10:500]; for one value use .y[n].")
        start, _, step = index.indices(len(self))
        if step < 0:
            raise ValueError("Time cannot run backwards in a Record; slice with a positive step.")
        if self.times is not None:
            return replace(self, y=self.y[index], times=self.times[index])
        if self.dt is None and step > 1:
            raise ValueError("A Record without dt counts samples and takes no step; slice .y.")
        dt = None if self.dt is None else self.dt * step
        return replace(self, y=self.y[index], dt=dt, t0=self.t0 + start * (self.dt or 1))

    def __repr__(self) -> str:
        kind = "complex" if np.iscomplexobj(self.y) else "real"
        missing = int(np.sum(self.y != self.y))
        parts = [f"{len(self)} {kind} samples" + (f" in {self.unit}" if self.unit else "")]
        if self.y.ndim == 2:
            parts.append(f"{self.y.shape[1]} channel{'s' * (self.y.shape[1] != 1)}")
        if missing:
            parts.append(f"{missing} missing")
        if self.times is not None:
            spacing = "even times" if evenly_spaced(self.times) else "uneven times"
            parts.append(spacing + (f" in {self.time_unit}" if self.time_unit else ""))
        elif self.dt is None:
            parts.append("no dt")
        else:
            parts.append(f"dt = {self.dt:g} {self.time_unit}".strip())
        parts.append(f"t0 = {self.t0:g}")
        return f"<Record{f' {self.name!r}' if self.name else ''}: {', '.join(parts)}>"
