"""Find the column that holds the time, and tell it from counters and signals."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from samplib.reading._dates import dated_axis, is_stamp
from samplib.reading._grid import Axis, even_axis
from samplib.reading._numbers import is_gap
from samplib.reading._table import TIME_UNITS, Column, Table

_TIME_WORDS = {"time", "times", "timestamp", "datetime", "date", "epoch", "unix", "elapsed", "utc"}
_TIME_WORDS |= {"mjd", "jd", "zeit", "datum", "temps", "tiempo", "fecha", "tempo", "tijd", "tid"}
_COUNTER_WORDS = {"n", "i", "k", "no", "nr", "id", "idx", "index", "sample", "samples", "row"}
_COUNTER_WORDS |= {"point", "number", "unnamed", "frame", "scan", "record", "count", "0"}
_CALENDAR = ("year", "month", "day", "hour", "minute", "second")

# Columns that claim to be the time, and a way to make their axis.
_Clock = tuple[list[Column], Callable[[], Axis]]


class Timing(NamedTuple):
    """A table's time axis, the columns that are left as signals, and any doubt about it."""

    axis: Axis
    signals: list[Column]
    doubt: str = ""


def find_timing(table: Table, wanted: list[Column]) -> Timing:
    """Take the time from the best source there is. The `wanted` columns are signals for sure.

    A column that says it is the time, by its name or by holding dates, must be even. Without
    one, a leading column that rises evenly is the time. Without that, samples are counted.
    """
    free = [column for column in table.columns if column not in wanted]
    counters = [column for column in free if _is_counter(column)]
    free = [column for column in free if column not in counters]

    def without(used: list[Column]) -> list[Column]:
        return [column for column in table.columns if column not in used + counters]

    clocks = list(_declared_clocks(table, free))
    errors = []
    for used, make_axis in _own_clock(table, clocks, wanted) or clocks:
        try:
            axis = make_axis()
        except ValueError as error:
            errors.append(error)
            continue
        spare = [c for columns, _ in clocks for c in columns if len(columns) > 1 or _runs_on(c)]
        return Timing(axis, without(used + spare))
    if errors:
        raise errors[0]

    doubt = ""
    leading = [c for c in free if c.values is not None or c.cells[0][:1].isdigit()]
    if len(leading) + len(wanted) > 1 and leading and table.dt is None:
        # Rows numbered 0, 1, 2 may stand before the time.
        numbered = len(leading) + len(wanted) > 2 and _counts_by_one(leading[0])
        for last in (1, 0) if numbered and len(leading) > 1 else (0,):
            if _runs_on(leading[last]):
                try:
                    return Timing(_numeric_axis(table, leading[last]), without(leading[: last + 1]))
                except ValueError as error:
                    doubt = f"{leading[last].label!r} looks like a time, but was not used. {error}"
                    break

    first = table.columns[0]
    rows = np.arange(len(first.cells if first.values is None else first.values))
    axis = Axis(rows, rows, None, 0.0, "")
    if counters:
        axis = _numeric_axis(table, counters[0], exact=True)
        axis = axis._replace(dt=None if axis.dt == 1 else axis.dt, unit="")
    if table.dt:
        step, t0 = table.dt * (axis.dt or 1), table.t0 + table.dt * axis.t0
        axis = axis._replace(dt=step, t0=t0, unit="s")
    return Timing(axis, without([]), doubt)


def _own_clock(table: Table, clocks: list[_Clock], wanted: list[Column]) -> list[_Clock]:
    """Where each channel has a time of its own, as in t1, y1, t2, y2, the wanted channel's."""
    kinds = {tuple(word for word in used[0].words if not word.isdigit()) for used, _ in clocks}
    if not wanted or len(kinds) != 1:
        return []
    place = table.columns.index
    numbered = [clock for clock in clocks if clock[0][0].words[-1:] == wanted[0].words[-1:]]
    before = [clock for clock in clocks if place(clock[0][0]) < place(wanted[0])]
    return (numbered or before)[-1:]


def _declared_clocks(table: Table, columns: list[Column]) -> Iterator[_Clock]:
    """Each set of columns that claims to be the time, best first."""
    stamped = [column for column in columns if _holds_stamps(column)]
    parts = _calendar_parts(columns)
    named = [c for c in columns if c not in stamped + parts and _is_named_time(c, table)]

    def dated(used: list[Column], cells: list[str]) -> _Clock:
        return used, partial(dated_axis, table, cells, used[0].label)

    numeric = [([column], partial(_numeric_axis, table, column)) for column in named]
    yield from (clock for clock in numeric if _time_unit(clock[0][0]) in TIME_UNITS)
    dates = [column for column in stamped if ":" not in column.cells[0]]
    times = [column for column in stamped if ":" in column.cells[0][:3]]
    if dates and times:
        cells = [f"{a} {b}".strip() for a, b in zip(_dashed(dates[0]), times[0].cells)]
        yield dated([dates[0], times[0]], cells)
    else:
        yield from (dated([column], _dashed(column)) for column in stamped)
    if parts:
        fields = zip(*(np.asarray(part.values) for part in parts))
        yield dated(parts, [_calendar_stamp(*row) for row in fields])
    yield from (clock for clock in numeric if _time_unit(clock[0][0]) not in TIME_UNITS)


def _holds_stamps(column: Column) -> bool:
    some = list(islice((cell for cell in column.cells if not is_gap(cell)), 5))
    if column.values is None:
        return 2 * sum(map(is_stamp, some)) > len(some)
    return bool(some) and bool(_TIME_WORDS & set(column.words)) and all(map(_undash, some))


def _undash(cell: str) -> str:
    """20240131 as 2024-01-31, and likewise 202401 and 20240131134500; else nothing."""
    if not (cell.isdigit() and len(cell) in (6, 8, 12, 14) and "1800" < cell[:4] < "2100"):
        return ""
    if not ("01" <= cell[4:6] <= "12" and "01" <= (cell[6:8] or "01") <= "31"):
        return ""
    return _calendar_stamp(int(cell[:4]), *(int(cell[k : k + 2]) for k in range(4, len(cell), 2)))


def _dashed(column: Column) -> list[str]:
    return [_undash(cell) or cell for cell in column.cells]


def _calendar_parts(columns: list[Column]) -> list[Column]:
    """Columns named year, month, day and so on, as far as they go."""
    by_name = {column.label.lower(): column for column in columns if column.values is not None}
    parts = []
    for name in _CALENDAR:
        if name not in by_name:
            break
        parts.append(by_name[name])
    return parts if len(parts) > 1 else []


def _calendar_stamp(*fields: float) -> str:
    if np.isnan(fields).all():
        return ""
    year, month, day, hour, minute, second = fields + (0, 1, 1, 0, 0, 0)[len(fields) :]
    return f"{year:g}-{month:02g}-{day:02g} {hour:02g}:{minute:02g}:{second:09.6f}"


def _is_named_time(column: Column, table: Table) -> bool:
    first = column is table.columns[0]
    if column.name.rpartition(".")[2] == "t" or _TIME_WORDS & set(column.words[:1]):
        return True
    # "T" may be a temperature, "reaction time" a signal, and "h" a height.
    hinted = bool(re.fullmatch(r"t_?\d+", column.name))
    hinted |= column.words == ["t"] and column.unit.lower() in TIME_UNITS
    hinted |= bool(_TIME_WORDS & set(column.words)) or (first and _time_unit(column) in TIME_UNITS)
    return hinted and _runs_on(column, strictly=False)


def _time_unit(column: Column) -> str:
    if {"mjd", "jd"} & set(column.words):
        return "day"
    spelled = column.unit or (column.words[-1] if column.words else "")
    return TIME_UNITS.get(spelled.lower(), column.unit) if len(column.label) > 1 else column.unit


def _is_counter(column: Column) -> bool:
    named = _COUNTER_WORDS.issuperset(column.words) or column.unit == "Sequence"
    if not named or column.label == "0" or column.values is None or not _runs_on(column):
        return False
    values = column.values[np.isfinite(column.values)]
    steps = np.diff(values)
    return bool(np.all(values % 1 == 0) and np.mean(steps == np.median(steps)) > 0.5)


def _counts_by_one(column: Column) -> bool:
    return column.values is not None and bool(np.all(np.diff(column.values) == 1))


def _runs_on(column: Column, strictly: bool = True) -> bool:
    """Whether the column runs one way, as a time does, if perhaps with a few faults."""
    if column.values is None:
        return _holds_stamps(column)
    if np.iscomplexobj(column.values):
        return False
    steps = np.diff(column.values[np.isfinite(column.values)])
    if steps.size == 0:
        return False
    rises, falls = np.mean(steps > 0), np.mean(steps < 0)
    if not strictly:
        return bool(min(rises, falls) <= 0.1 and steps.any())
    # A decaying signal falls too, so a falling column must also keep its pace.
    steady = np.mean(np.isclose(steps, np.median(steps), rtol=0.05, atol=0)) > 0.8
    return bool((rises > 0.2 and falls <= 0.1) or (falls > 0.8 and steady and steps.size > 3))


def _numeric_axis(table: Table, column: Column, exact: bool = False) -> Axis:
    if column.values is None:
        raise ValueError(column.problem.replace("is no number", "is no number or date"))
    if np.iscomplexobj(column.values):
        raise ValueError(
            f"The times in {column.label!r} are complex. Rename it, if it is a signal."
        )
    rows = np.flatnonzero(np.isfinite(column.values))
    axis = even_axis(table, rows, column.values[rows], column.label, _time_unit(column), exact)
    if _TIME_WORDS & set(column.words):
        for unit, size in (("s", 1), ("ms", 1e3), ("µs", 1e6), ("ns", 1e9)):
            if axis.unit in ("", unit) and 9e8 < axis.t0 / size < 4e9:  # Unix time, 1998 to 2096
                return axis.in_unit("s", size)
    return axis
