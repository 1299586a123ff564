"""The columns of a text file. pandas reads a regular body; any other is read line by line."""

import io
import re
from dataclasses import replace

import numpy as np

from samplib.reading import _instruments
from samplib.reading._arrays import as_column
from samplib.reading._dates import COMPACT_DATE
from samplib.reading._header import find_header, short_header
from samplib.reading._layout import Rows, data_rows
from samplib.reading._lines import COMMENT, MAX_COLUMNS, Text
from samplib.reading._numbers import GAPS, fill_values, is_gap, is_number, mark_shown
from samplib.reading._table import Column, Table, Tables, warn

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?![.,]).*)?")
_OFFSET = re.compile(r":[\d.]+ ?([-+][\d:]+)")


def tables(content: bytes, delimiter: str = "") -> Tables:
    """The columns, with their names and units. The delimiter is found, unless it is given."""
    text = Text(content)
    rows = data_rows(text, _instruments.below_settings(text), delimiter)
    first = rows.lines[0]
    above = [text[n] for n in range(max(1, first - 1000), first) if re.search(r"\w", text[n])][-30:]
    names, units = find_header(above, rows)
    if not names and len(rows) == 1 and rows.width > 2:  # one signal, written along a line
        column = Column("column 0", cells=rows[0][: max(rows.anchors) + 1])
        table = Table([column], [first] * len(column.cells))
        fill_values(table, rows.delimiter)
        return {column: table}
    if not names and not delimiter and _are_decimal_commas(rows, above):
        rows = replace(rows, delimiter=";", width=1, anchors={0: False})
        names, units = find_header(above, rows)
    elif not names:
        rows, names = _below_numbered_header(rows), short_header(above, rows)
    if rows.width > MAX_COLUMNS or (not names and rows.width > max(len(rows), 16)):
        raise ValueError(
            f"The file has {len(rows)} rows of {rows.width} cells. Save each signal as a "
            f"column, with one sample a line and at most {MAX_COLUMNS} columns."
        )

    columns, mark = _by_pandas(rows) or (_line_by_line(rows, len(names)), "")
    columns += [Column("", np.full(len(rows), np.nan)) for _ in names[len(columns) :]]
    table = Table(_named(columns, names, units, rows), rows.lines)
    fill_values(table, rows.delimiter, mark)
    return _instruments.with_settings(table, columns, rows, above)


def _by_pandas(rows: Rows) -> tuple[list[Column], str] | None:
    """The columns and their decimal mark, or None if any row or number needs a closer look."""
    import pandas as pd

    body, sample = rows.text.span(rows.lines[0], rows.lines[-1]), rows.sample()
    if any(len(row) != rows.width for row in sample) or not _is_regular(body, rows):
        return None
    cells = list(zip(*sample))
    numeric = [k for k in range(rows.width) if _are_plain_numbers(cells[k])]
    marks = {mark_shown(cells[k]) for k in numeric} - {""}
    if len(marks) > 1 or (not marks and rows.delimiter != "," and b"." in body):
        return None
    mark = marks.pop() if marks else ""
    stamped = [k for k, is_stamped in rows.anchors.items() if is_stamped]
    dated = stamped if len(stamped) == 1 and _are_iso_dates(cells[stamped[0]]) else []
    gaps = {"NaN", "None", *GAPS, *map(str.upper, GAPS)}
    is_old = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)  # and may miss the last bit
    try:
        frame = pd.read_csv(
            io.BytesIO(body),
            header=None,
            sep=r"\s+" if rows.delimiter == " " else rows.delimiter,
            skipinitialspace=True,
            decimal=mark or ".",
            float_precision="round_trip" if is_old else None,
            dtype={
                k: float if k in numeric else object for k in range(rows.width) if k not in dated
            },
            na_values={k: gaps if k in rows.anchors else {""} for k in numeric},
            keep_default_na=False,
            parse_dates=dated,
            date_format="ISO8601",
        )
    except ValueError:
        return None
    if frame.shape != (len(rows), rows.width):
        return None
    return [as_column("", series) for _, series in frame.items()], mark


def _is_regular(body: bytes, rows: Rows) -> bool:
    """Whether the rows have their cells, and no comments. pandas would pad a short row unseen."""
    has_comments = b"#" in body and re.search(rb"#\s", body)
    if has_comments or rows.lines[-1] - rows.lines[0] >= len(rows) or b"\0" in body:
        return False
    if rows.delimiter != " ":
        return body.count(rows.delimiter.encode()) == len(rows) * (rows.width - 1)
    filled = np.frombuffer(body, np.uint8) > ord(" ")
    return filled[0] + np.count_nonzero(filled[1:] > filled[:-1]) == len(rows) * rows.width


def _are_iso_dates(cells: tuple[str, ...]) -> bool:
    """Dates that are months apart are left as text: in UTC they might fall in another month.

    So are offsets that change, as they do in spring: read_csv cannot join them.
    """
    months, offsets = {cell[:7] for cell in cells[:4]}, {*_OFFSET.findall(" ".join(cells))}
    return bool(_ISO_DATE.fullmatch(cells[0])) and len(months) < 3 and len(offsets) < 2


def _are_plain_numbers(cells: tuple[str, ...]) -> bool:
    """A date such as 20240131 or 31.01.2024 must stay text."""
    filled = [cell for cell in cells if not is_gap(cell)]
    is_date = COMPACT_DATE.fullmatch("".join(filled[:1]))
    return not is_date and all(is_number(cell) and cell.count(".") < 2 for cell in filled)


def _line_by_line(rows: Rows, named: int) -> list[Column]:
    """A row with too many or too few cells would put its values into the wrong columns."""
    least, most = max(rows.anchors) + 1, max(rows.width, named)
    columns: list[list[str]] = [[] for _ in range(most)]
    for k in range(len(rows)):
        row = rows[k]
        if 1 < len(row) < least or any(row[most:]):
            raise ValueError(
                f"Line {rows.lines[k]} has {len(row)} cells, where the others have {rows.width}: "
                f"{rows.delimiter.join(row)[:60]!r}. Correct it, writing nan for a missing "
                "value, or start it with # if it is a comment."
            )
        for cells, cell in zip(columns, row + [""] * (most - len(row))):
            cells.append(cell)
    if rows.width == 1:  # Here an empty cell and a blank line look the same.
        lines = rows.lines.tolist()
        blanks = [n for n in range(lines[0], lines[-1]) if not rows.text[n].strip()]
        if blanks and not (len(lines) > 2 and blanks == [n + 1 for n in lines[:-1]]):
            raise ValueError(
                f"Line {blanks[0]} is blank, and with no time column it may or may not be a "
                "missing sample. Write nan there if it is one, or else delete the line."
            )
    return [Column("", cells=cells) for cells in columns]


def _are_decimal_commas(rows: Rows, above: list[str]) -> bool:
    """Whether lines such as 3,14 are one number each, and not two."""
    sample = [row for row in rows.sample() if not is_gap(row[0])]
    forms = (re.fullmatch(r"[-+]?\d+(,\d+([eE][-+]?\d+)?)?", ",".join(row)) for row in sample)
    if rows.delimiter != "," or rows.width > 2 or not all(forms):
        return False
    minus_zero = b"\n-0," in rows.text.content or any(row[0] == "-0" for row in sample)
    if minus_zero or any(re.match(r"0\d", row[-1]) for row in sample):
        return True  # Whole numbers are not written -0 or 05.
    wholes = [int(row[0].partition(",")[0]) for row in sample]
    if rows.width == 1 or all(a < b for a, b in zip(wholes, wholes[1:])):
        return False
    if above and not COMMENT.match(above[-1]):
        return True  # one name, so one column
    raise ValueError(
        f"Line {rows.lines[0]}, {','.join(rows[0])!r}, could be one number with a decimal comma or "
        "two whole numbers. Add a first line with the name of each column."
    )


def _below_numbered_header(rows: Rows) -> Rows:
    """pandas names unnamed columns 0, 1, 2, and such a header looks just like a row of data."""
    if len(rows) < 2 or rows[0] != [str(k) for k in range(rows.width)]:
        return rows
    if rows.width > 1 and (re.fullmatch(r"0[.,]0+", rows[1][0]) or any(rows.anchors.values())):
        return replace(rows, lines=rows.lines[1:])  # The time 0 would come twice, or among dates.
    if rows.width == 1 or rows[1][0] != "1" or not "".join(rows[1]).replace("-", "").isdigit():
        warn(
            f"Line {rows.lines[0]}, {rows.text[rows.lines[0]][:40]!r}, was read as data, but may "
            "be the header that pandas gives to unnamed columns. If so, delete it; if not, put "
            "a line of names above it."
        )
    return rows


def _named(columns: list[Column], names: list[str], units: list[str], rows: Rows) -> list[Column]:
    """Name the columns, and leave out those that are nameless and end early, as settings do."""
    kept: dict[str, Column] = {}
    for k, column in enumerate(columns):
        name, half = names[k] if k < len(names) else "", len(rows) // 2
        is_filled = column.values is not None and not np.isnan(column.values[half:]).all()
        if name or k in rows.anchors or is_filled or any(column.cells[half:]):
            label = name or ("index" if names and k == 0 else f"column {len(kept)}")
            column.label = f"{label} @{len(kept)}" if label in kept else label
            column.stated_unit = units[k] if k < len(units) else ""
            kept[column.label] = column
    return list(kept.values())
