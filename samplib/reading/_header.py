"""Find the names and units of the columns among the lines above the numbers."""

import re
from itertools import accumulate

from samplib.reading._layout import Rows
from samplib.reading._lines import COMMENT, is_value, split
from samplib.reading._numbers import is_number
from samplib.reading._table import TIME_UNITS, TIME_WORDS, Column, is_unit


def find_header(above: list[str], data: Rows) -> tuple[list[str], list[str]]:
    """The names and the units, or empty lists."""
    delimiter, width, anchors = data.delimiter, data.width, list(data.anchors)
    plain = [line for line in above if not COMMENT.match(line) or line[1:2] == delimiter != " "]
    # A header may be written as a comment, as numpy.savetxt does.
    commented = [line.lstrip("#%/! \t") for line in above if line not in plain]
    for lines in (plain, commented):
        rows = [_cells(line, delimiter, width) for line in lines[-4:]]
        fits = [_names_columns(row, data) for row in rows]
        for k in range(len(rows) - 1, 0, -1):
            if all(fits[k - 1 :]) and _holds_units(rows[k], anchors):
                return rows[k - 1], [c.strip("()[]") if c.strip("-") else "" for c in rows[k]]
        if fits and fits[-1]:
            return _merged(rows[-2:][0], rows[-1], anchors[0])
    return [], []


def _merged(upper: list[str], lower: list[str], first: int) -> tuple[list[str], list[str]]:
    """In a header of two rows, "Time (ms)" spans both, and "Height (mm)" the names under it."""
    upper = upper + [""] * len(lower)
    time = Column(upper[first])
    if lower[first] or not (time.unit in TIME_UNITS or time.name.lower() in TIME_WORDS):
        return lower, []
    groups: accumulate[str] = accumulate(upper, lambda left, cell: cell or left)
    units = [name and (Column(name).unit or Column(g).unit) for g, name in zip(groups, lower)]
    return [below or above for above, below in zip(upper, lower)], units


def short_header(above: list[str], rows: Rows) -> list[str]:
    """Deal with a header that has fewer names than the rows have cells."""
    names = split(above[-1], rows.delimiter) if above and not COMMENT.match(above[-1]) else [""]
    if not all(names) or any(map(is_value, names)):
        return []
    if len(names) == rows.width - 1 and '"' in above[-1] and rows[0][0] == "1":
        return ["", *names]  # R numbers its rows, and gives that column no name.
    if 1 < len(names) < rows.width and rows.delimiter != " ":
        raise ValueError(
            f"The header names {len(names)} columns, but line {rows.lines[0]} has "
            f"{rows.width} cells. Name every column; if the numbers hold commas, save the "
            "file with semicolons or tabs between the columns."
        )
    return []


def _cells(line: str, delimiter: str, width: int) -> list[str]:
    """Where spaces separate the columns, names may hold spaces too."""
    wide = re.split(r"\s{2,}|\t", line.strip())
    with_units = re.findall(r"(?i:date time)|\S+(?:\s+[(\[][^)\]]*[)\]])?", line)
    ways = split(line, delimiter), wide
    return next((cells for cells in ways if delimiter != " " or len(cells) == width), with_units)


def _names_columns(row: list[str], data: Rows) -> bool:
    """Channels may be named 1 and 2, but "Gain,0.5" is a setting and no header."""
    if len(row) <= max(data.anchors) or (data.delimiter == " " and len(row) != data.width):
        return False
    cells = [row[k] for k in data.anchors]
    has_values = any(is_value(cell) and not re.fullmatch(r"\d\d?", cell) for cell in cells)
    return not has_values and (len(cells) == 1 or any(cells[1:]))


def _holds_units(row: list[str], anchors: list[int]) -> bool:
    cells = [row[k] for k in anchors if row[k].strip("-") and not is_number(row[k])]
    known = [is_unit(cell) or cell[0] in "([" for cell in cells]
    # The time's unit is enough, since the others may be rare ones. Loggers write TS for it.
    return bool(cells) and (all(known) or cells[0].lower() in TIME_UNITS or cells[0] == "TS")
