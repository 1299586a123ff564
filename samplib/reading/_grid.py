"""Put time stamps on an even grid: missing rows and rounding are allowed for, and nothing else."""

from typing import NamedTuple

import numpy as np

from samplib.reading._table import Table, warn

# How far a stamp may lie from the grid, in steps: without comment, and at all.
_QUIET_JITTER, _MAX_JITTER = 0.01, 0.05
_MAX_SAMPLES_PER_ROW = 10
_IGNORE_TIMES = "If the samples are really even, delete the time column and give dt to samplib.fit."


class Axis(NamedTuple):
    """The table's row `rows[k]` is sample `n[k]`, at the time t0 + n[k]·dt."""

    rows: np.ndarray
    n: np.ndarray
    dt: float | None
    t0: float
    unit: str

    def in_unit(self, unit: str, size: float) -> "Axis":
        """The same axis in a unit that is `size` times as large."""
        return self._replace(dt=self.dt and self.dt / size, t0=self.t0 / size, unit=unit)


def even_axis(
    table: Table, rows: np.ndarray, t: np.ndarray, label: str, unit: str, exact: bool = False
) -> Axis:
    """The axis of the times `t`. `exact` says that they count something, and are not rounded."""
    if len(t) < 2:
        raise ValueError(f"{label!r} has fewer than two times, so it gives no step.")
    if np.median(np.diff(t)) < 0:  # newest first
        rows, t = rows[::-1], t[::-1]
    steps = np.diff(t)

    def refuse(k: int, cause: str) -> ValueError:
        return ValueError(f"At {table.place(rows[k + 1])}, the time in {label!r} {cause}")

    if steps.min() <= 0:
        k = int(np.argmax(steps <= 0))
        raise refuse(
            k,
            f"{'repeats' if steps[k] == 0 else 'goes back'}. Look for doubled or unsorted rows, a "
            f"second run, the end of daylight-saving time, or too few digits. {_IGNORE_TIMES}",
        )

    # Count the steps between rows, in units of the usual step, and fit a line to the times.
    usual = np.quantile(steps, 0.5, method="lower")
    usual = steps[np.abs(steps / usual - 1) < 0.501].mean()
    counts = np.maximum(np.rint(steps / usual), 1)
    if counts.sum() > _MAX_SAMPLES_PER_ROW * len(t):
        raise refuse(
            int(counts.argmax()),
            f"jumps by {counts.max():.0f} steps, and the record would be nearly all gaps. "
            "Correct the time, or save each stretch as a file of its own.",
        )
    n, elapsed = np.r_[0, np.cumsum(counts)].astype(int), t - t[0]
    dt, start = np.polyfit(n, elapsed, 1)
    offsets, slips = elapsed - start - dt * n, steps - dt * counts

    noise = 8 * np.spacing(np.abs(t).max())
    digit = 0.0 if exact else _last_digit(t, dt)
    if _could_be_rounding(steps, digit):
        raise refuse(
            int(np.argmax(steps > 1.5 * digit)),
            "skips a step, and does so at regular intervals. Either rows are missing, or the times "
            f"have too few digits. Add the rows with empty cells, or more digits. {_IGNORE_TIMES}",
        )
    jitter = np.abs(offsets).max() / dt
    if np.ptp(elapsed - n * elapsed[-1] / n[-1]) <= noise:
        dt, spread = elapsed[-1] / n[-1], noise
    elif digit < 0.6 * dt and _is_rounding(offsets, slips[counts == 1], digit + noise):
        spread = digit + noise
    elif jitter <= _MAX_JITTER:
        spread = 1.1 * np.ptp(offsets) + noise
        if jitter > _QUIET_JITTER:
            warn(
                f"The times in {label!r} stray from an even grid by up to {jitter:.1%} of a step "
                f"({table.place(rows[np.abs(offsets).argmax()])}). They were taken as even."
            )
    else:
        k = _first_odd_step(steps)
        raise refuse(
            k,
            f"moves on by {steps[k]:.6g}, after steps of about {np.median(steps[: k or None]):.6g}"
            f"{' ' + unit if unit else ''}: the sampling is uneven. Keep an even stretch, or "
            f"resample it. {_IGNORE_TIMES}",
        )
    return Axis(rows, n, _simplest_step(float(dt), n, elapsed, spread), float(t[0]), unit)


def _last_digit(t: np.ndarray, dt: float) -> float:
    """The size of the last digit that the times were stored with."""
    size = np.abs(t[t != 0])
    decade = 10.0 ** np.floor(np.log10(size))

    def multiples_of(digit: float | np.ndarray) -> bool:
        return bool(np.all(np.abs(size - digit * np.rint(size / digit)) <= 4 * np.spacing(size)))

    # A fixed number of decimals, a fixed number of significant digits, or single precision.
    fixed = next(
        (d for k in range(16) if multiples_of(d := 10.0 ** (np.ceil(np.log10(dt)) - k))), 0
    )
    floating = next((decade.max() / 10**k for k in range(3, 9) if multiples_of(decade / 10**k)), 0)
    if size.max() < 1e38 and np.array_equal(size, size.astype(np.float32)):
        floating = max(floating, float(np.spacing(np.float32(size.max()))))
    return float(max(fixed, floating if floating < dt / 2 else 0))


def _is_rounding(offsets: np.ndarray, slips: np.ndarray, digit: float) -> bool:
    """Rounded times lie in a band one digit wide, and their steps differ by one digit at most."""
    return bool(np.ptp(offsets) <= 1.3 * digit and slips.size and np.ptp(slips) <= 1.01 * digit)


def _could_be_rounding(steps: np.ndarray, digit: float) -> bool:
    """Steps such as 1 1 2 1 1 2 may be 1 with rows missing, or 4/3 rounded to whole numbers."""
    if not digit or set(np.unique(np.rint(steps / digit))) != {1, 2}:
        return False
    skips = np.flatnonzero(steps > 1.5 * digit)
    runs = np.diff(np.r_[-1, skips, len(steps)])
    return len(skips) >= 5 and runs.max() <= runs[1:-1].min() + 1


def _first_odd_step(steps: np.ndarray) -> int:
    """The first step that misses a multiple of the early ones by nearly as much as any does."""
    ratios = steps / np.quantile(steps[:9], 0.5, method="lower")
    misses = np.abs(ratios - np.maximum(np.rint(ratios), 1))
    return int(np.argmax(misses >= 0.7 * misses.max()))


def _simplest_step(dt: float, n: np.ndarray, elapsed: np.ndarray, spread: float) -> float:
    """The step or rate with the fewest digits that fits the times: 1/44100, not 2.26757e-05."""
    for digits in range(12):
        for step in (float(f"{dt:.{digits}e}"), 1 / float(f"{1 / dt:.{digits}e}")):
            if np.ptp(elapsed - step * n) <= spread:
                return step
    return dt
