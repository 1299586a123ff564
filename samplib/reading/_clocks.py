"""Tell the columns that claim to be the time from counters and signals."""

import re
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from samplib.reading._dates import COMPACT_DATE, index_axis, is_stamp, written_axis
from samplib.reading._grid import Axis, best_axes, time_axis
from samplib.reading._numbers import is_gap
from samplib.reading._table import COUNTER_WORDS, TIME_UNITS, TIME_WORDS, Column, Table

_CALENDAR = ("year", "month", "day", "hour", "minute", "second")
_UNIX_TIMES = 9e8, 4e9  # in seconds: 1998 to 2096


class Clock(NamedTuple):
    """Columns that claim to be the time, and a way to make their axis."""

    columns: list[Column]
    axis: Callable[[], Axis]

    @property
    def column(self) -> Column:
        return self.columns[0]


def best_clock(clocks: list[Clock]) -> tuple[Clock, Axis]:
    """The first of the most even clocks, and its axis."""
    return next((clocks[k], axis) for k, axis in best_axes(c.axis for c in clocks).items())


def numeric_clock(table: Table, column: Column) -> Clock:
    return Clock([column], cache(partial(numeric_axis, table, column)))


def declared_clocks(table: Table, columns: list[Column]) -> Iterator[Clock]:
    """The columns that are named as the time or hold dates, best first."""
    stated = [column for column in columns if column.role == "time"]
    columns = stated or columns
    stamped = [column for column in columns if holds_stamps(column)]
    by_name = {column.label.lower(): column for column in columns if column.values is not None}
    parts = [by_name[n] for k, n in enumerate(_CALENDAR) if by_name.keys() >= {*_CALENDAR[: k + 1]}]
    parts = parts if len(parts) > 1 else []
    named = [c for c in columns if c not in stamped + parts and (stated or _is_named(c, table))]

    yield from (numeric_clock(table, c) for c in named if _time_unit(c) in TIME_UNITS)
    dates = [column for column in stamped if column.cells and ":" not in column.cells[0]]
    times = [column for column in stamped if column.cells and ":" in column.cells[0][:3]]
    dated = [list(pair) for pair in zip(dates, times)] or [[column] for column in stamped]
    for used in [*dated, parts] if parts else dated:
        yield Clock(used, cache(partial(_dated_axis, table, used, used is parts)))
    yield from (numeric_clock(table, c) for c in named if _time_unit(c) not in TIME_UNITS)


def _dated_axis(table: Table, columns: list[Column], are_parts: bool) -> Axis:
    """The axis of one column of stamps, of a date and a time, or of a year, a month and so on."""
    if columns[0].stamps is not None:
        return index_axis(table, columns[0].stamps, columns[0].label)
    if are_parts:
        cells = list(map(_from_parts, *(np.asarray(column.values) for column in columns)))
    else:
        rows = zip(map(_dashed, columns[0].cells), *(column.cells for column in columns[1:]))
        cells = [" ".join(row).strip() for row in rows]
    return written_axis(table, cells, columns[0].label)


def holds_stamps(column: Column) -> bool:
    """Whether the column holds dates, durations or times of day."""
    some = list(islice((cell for cell in column.cells if not is_gap(cell)), 5))
    if column.values is None:
        return column.stamps is not None or 2 * sum(map(is_stamp, some)) > len(some)
    is_named = column.role == "time" or TIME_WORDS & set(column.words)
    return bool(some and is_named and all(map(COMPACT_DATE.fullmatch, some)))


def _dashed(cell: str) -> str:
    """20240131 as 2024-01-31. Any other cell stays as it is."""
    if not (cell.isdigit() and (match := COMPACT_DATE.fullmatch(cell))):
        return cell
    stamp = _from_parts(*map(int, filter(None, match.groups())))
    return stamp if match[4] else stamp.partition(" ")[0]


def _from_parts(*fields: float) -> str:
    if all(field != field for field in fields):
        return ""
    year, month, day, hour, minute, second = fields + (0, 1, 1, 0, 0, 0)[len(fields) :]
    return f"{year:g}-{month:02g}-{day:02g} {hour:02g}:{minute:02g}:{second:09.6f}"


def _is_named(column: Column, table: Table) -> bool:
    first = column is table.columns[0]
    is_field = re.search(r"\w\.[A-Za-z]", column.name)  # time_data.y is no time.
    if column.name.rpartition(".")[2] == "t" or (TIME_WORDS & {*column.words[:1]} and not is_field):
        return True
    # "T" may be a temperature, "reaction time" a signal, and "h" a height.
    hinted = bool(re.fullmatch(r"t_?\d+", column.name))
    hinted |= column.words == ["t"] and column.unit.lower() in TIME_UNITS
    hinted |= bool(TIME_WORDS & set(column.words)) or (first and _time_unit(column) in TIME_UNITS)
    return hinted and runs_on(column, strictly=False)


def _time_unit(column: Column) -> str:
    if {"mjd", "jd"} & set(column.words):
        return "day"
    last_word = "".join(column.words[-1:]) if len(column.label) > 1 else ""  # h is a height.
    return TIME_UNITS.get((column.unit or last_word).lower(), column.unit)


def is_counter(column: Column) -> bool:
    """Whether the column numbers the rows, by its name and its values."""
    if column.role:
        return column.role == "counter"
    named = COUNTER_WORDS.issuperset(column.words) or column.unit == "Sequence"
    if not named or column.label == "0" or column.values is None or not runs_on(column):
        return False
    values = column.values[np.isfinite(column.values)]
    steps = np.diff(values)
    return bool(np.all(values == np.rint(values)) and np.mean(steps == np.median(steps)) > 0.5)


def runs_on(column: Column, strictly: bool = True) -> bool:
    """Whether the column runs one way, as a time does, if perhaps with a few faults."""
    if column.values is None:
        return holds_stamps(column)
    steps = np.diff(column.values[np.isfinite(column.values)])
    if steps.size == 0 or np.iscomplexobj(steps):
        return False
    rises, falls = np.mean(steps > 0), np.mean(steps < 0)
    if not strictly:
        return bool(min(rises, falls) <= 0.1 and steps.any())
    if falls > 0.8 and steps.size > 3:  # So does a decaying signal, but a time keeps its pace.
        return bool(np.mean(np.isclose(steps, np.median(steps), rtol=0.05, atol=0)) > 0.8)
    return bool(rises > 0.2 and falls <= 0.1)


def numeric_axis(table: Table, column: Column, exact: bool = False) -> Axis:
    """The axis of a column of numbers, in their own unit; but Unix time is in seconds."""
    if column.values is None:
        raise ValueError(column.problem.replace("is no number", "is no number or date"))
    if np.iscomplexobj(column.values):
        raise ValueError(f"The times in {column.label!r} are complex. Is it a signal? Rename it.")
    axis = time_axis(table, np.asarray(column.values, float), column.label, exact)
    axis = axis._replace(unit=_time_unit(column))
    if TIME_WORDS & set(column.words):
        for unit, size in (("s", 1), ("ms", 1e3), ("µs", 1e6), ("ns", 1e9)):
            if axis.unit in ("", unit) and _UNIX_TIMES[0] < axis.t0 / size < _UNIX_TIMES[1]:
                return axis.in_unit("s", size)._replace(dates=True)
    return axis
