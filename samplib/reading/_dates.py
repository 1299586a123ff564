"""Dates and times of day, turned into numbers on a time axis."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from samplib.reading._grid import Axis, even_axis
from samplib.reading._numbers import is_gap
from samplib.reading._table import Table, warn

_MONTH = r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
DATE = (
    rf"(?:\d{{1,4}}[-/.]\d\d?[-/.]\d{{1,4}}|\d{{4}}[-/]\d\d?|\d\d?/\d{{4}}"
    rf"|(?:\d{{1,4}}[-/ ])?{_MONTH}[-/ ](?:\d\d?,? )?\d{{2,4}})"
)
CLOCK = r"(\d+):(\d\d)(?::(\d\d))?([.,]\d+)?(?: ?([AaPp])[Mm])?(?: ?(Z|UTC|GMT|[-+]\d\d:?\d\d))?"
_STAMP = re.compile(rf"(?=.)({DATE})?(?:(?:^|T|,? +){CLOCK})?")
_FORMATS = ["%Y %m %d", "%Y %m", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%y %m %d"]
_FORMATS += ["%m %Y", "%d %b %Y", "%d %b %y", "%b %d %Y", "%Y %b %d", "%b %Y", "%b %y"]
_HOUR, _DAY = 3600, 86400


def is_stamp(cell: str) -> bool:
    """Whether the cell looks like a date, a time of day, or both."""
    return bool(_STAMP.fullmatch(cell))


def dated_axis(table: Table, cells: Sequence[str], label: str) -> Axis:
    """The axis of a column of stamps. Where 01/02/2024 has two readings, the even one wins."""
    rows = np.flatnonzero([not is_gap(cell) for cell in cells])
    fields: list[tuple[str, ...]] = []
    for row in rows.tolist():
        match = _STAMP.fullmatch(cells[row])
        if not match or (fields and bool(match[1]) != bool(fields[0][0])):
            raise _unreadable(table, cells, row)
        fields.append(match.groups(""))
    dates, *clock = (np.array(field, dtype=object) for field in zip(*fields))
    seconds, zone = _time_of_day(*clock[:5]), _zone_offsets(clock[5])
    if not dates[0]:
        return _clock_axis(table, rows, seconds - zone, cells[rows[0]], label)

    axes, errors = [], []
    for days in _readings(table, cells, rows, dates):
        try:
            axes.append((_calendar_axis(table, rows, days, seconds - zone, label), days))
        except ValueError as error:
            errors.append(error)
    if not axes:
        raise errors[0]
    axis, days = axes[0]
    if len(axes) > 1:
        doubt = (
            f"The date {cells[rows[0]]!r} on {table.place(rows[0])} and those after it can be read "
            "with the day, month and year in more than one order."
        )
        if len(set(dates)) > 1:
            raise ValueError(f"{doubt} Write dates as year-month-day, like 2024-02-01.")
        warn(f"{doubt} The step is not affected; t0 counts from that day's midnight.")
        return _calendar_axis(table, rows, 0 * days, seconds - zone, label)
    if not any(clock[5]):
        _warn_of_summer_time(table, rows, days, seconds, axis)
    return axis


def _unreadable(table: Table, cells: Sequence[str], row: int) -> ValueError:
    return ValueError(
        f"{cells[row][:40]!r} on {table.place(row)} is no valid date or time, or is not written "
        "like the others. Write them all like 2024-02-01 13:45:00."
    )


def _time_of_day(*fields: np.ndarray) -> np.ndarray:
    """Seconds since midnight, from the texts of hours, minutes, seconds, fraction and AM/PM."""
    hours, minutes, seconds, fraction = (
        np.array([text.replace(",", ".") or 0 for text in field], dtype=float)
        for field in fields[:4]
    )
    if any(fields[3]) and not any(fields[2]):  # 12:34.5 is minutes and seconds.
        return 60 * hours + minutes + fraction
    afternoon = (fields[4] == "P") | (fields[4] == "p")
    hours = np.where(fields[4] == "", hours, hours % 12 + 12 * afternoon)
    return _HOUR * hours + 60 * minutes + seconds + fraction


def _zone_offsets(zones: np.ndarray) -> np.ndarray:
    offsets = {
        zone: int(zone[:3]) * _HOUR + int(zone[0] + zone[-2:]) * 60
        for zone in set(zones)
        if zone.startswith(("+", "-"))
    }
    return np.array([offsets.get(zone, 0) for zone in zones])


def _clock_axis(
    table: Table, rows: np.ndarray, seconds: np.ndarray, first: str, label: str
) -> Axis:
    """Times of day without a date. They may run past midnight."""
    if re.fullmatch(r"\d+:\d\d", first) and "hh" not in label.lower():
        if "mm:ss" in label.lower():
            seconds = seconds / 60
        else:
            warn(
                f"{first!r} on {table.place(rows[0])} was read as hours and minutes. If it is "
                "minutes and seconds, put (mm:ss) in the column's name; if not, put (hh:mm)."
            )
    if seconds.max() < _DAY:
        seconds = np.unwrap(seconds, period=_DAY)
    return even_axis(table, rows, seconds, label, "s")


def _readings(
    table: Table, cells: Sequence[str], rows: np.ndarray, dates: np.ndarray
) -> list[np.ndarray]:
    """The days since 1970, under each format that fits all of the dates."""
    codes, distinct = pd.factorize(dates)
    plain = [re.sub(r"(?<=[A-Za-z]{3})[a-z]+", "", re.sub(r"\W+", " ", d)) for d in distinct]
    readings: list[np.ndarray] = []
    furthest = 0
    for form in _FORMATS:
        if (form == "%y %m %d" and "-" not in dates[0]) or (form[1] == "m" and "." in dates[0]):
            continue  # Nobody writes dates in these ways.
        parsed = pd.to_datetime(plain, format=form, errors="coerce")
        if parsed.hasnans:
            furthest = max(furthest, int(parsed.isna()[codes].argmax()))
            continue
        days = parsed.to_numpy().astype("datetime64[D]").astype(np.int64)[codes]
        if not any(np.array_equal(days, other) for other in readings):
            readings.append(days)
    if not readings:
        raise _unreadable(table, cells, rows[furthest])
    # If none is even, the reader should hear about the one that comes closest.
    return sorted(readings, key=lambda days: np.abs(np.diff(days)).sum())


def _calendar_axis(
    table: Table, rows: np.ndarray, days: np.ndarray, seconds: np.ndarray, label: str
) -> Axis:
    """In years for steps of whole months, in days for an hour or more, and else in seconds."""
    elapsed = (days - days[0]) * _DAY + seconds  # small numbers, which keep their microseconds
    steps = np.abs(np.diff(elapsed))
    if steps.size and np.median(steps) > 27 * _DAY:
        date = days.astype("datetime64[D]")
        month = date.astype("datetime64[M]")
        spread = np.ptp((date - month).astype(int))
        month_ends = np.all((date + 1).astype("datetime64[M]") != month)
        if spread == 0 or month_ends or (spread <= 3 and np.ptp(steps) > 0):
            months = month.astype(float) + 12 * 1970
            return even_axis(table, rows, months, label, "month", exact=True).in_unit("year", 12)
    axis = even_axis(table, rows, elapsed, label, "s", exact=not np.any(seconds % 60))
    axis = axis._replace(t0=axis.t0 + float(days[0]) * _DAY)
    return axis.in_unit("day", _DAY) if axis.dt and axis.dt >= _HOUR else axis


def _warn_of_summer_time(
    table: Table, rows: np.ndarray, days: np.ndarray, seconds: np.ndarray, axis: Axis
) -> None:
    """A clock that is put forward looks just like an hour of missing rows."""
    step = (axis.dt or 0) * (_DAY if axis.unit == "day" else 1)
    extra = np.abs(np.diff(days * _DAY + seconds)) - step
    for k in np.flatnonzero(np.abs(extra - _HOUR) < min(step / 2, 60)):
        after = pd.Timestamp(max(days[k : k + 2] * _DAY + seconds[k : k + 2]), unit="s")
        if after.month in (3, 4, 9, 10) and after.day_of_week >= 4 and 1 <= after.hour <= 4:
            warn(
                f"The hour that is missing before {table.place(rows[k + 1])} was kept as a gap, "
                "but may be the start of daylight-saving time. If so, the result is wrong: save "
                "the times in UTC, or with their offset, like 2024-03-31 03:00+02:00."
            )
