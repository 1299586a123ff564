"""Find the table in a text file, between its titles and its footer."""

import re
from collections import Counter
from dataclasses import dataclass

from samplib.reading._dates import is_stamp
from samplib.reading._header import find_header, stated_step
from samplib.reading._lines import COMMENT, SHEET_ERROR, decode, find_delimiter, is_value, split
from samplib.reading._numbers import fill_values, is_gap, is_number
from samplib.reading._table import Column, Table, warn

_MAX_COLUMNS = 1024


@dataclass
class _Layout:
    """What a row of data looks like."""

    delimiter: str
    width: int
    anchors: dict[int, bool]  # the positions that hold values, and whether those are stamps

    def matches(self, row: list[str], k: int) -> bool:
        return k < len(row) and (is_stamp if self.anchors[k] else is_number)(row[k])

    def is_data(self, row: list[str]) -> bool:
        """Whether the row is a flawless row of data."""
        if len(row) <= max(self.anchors) or any(row[self.width :]):
            return False
        found = [self.matches(row, k) for k in self.anchors]
        return found[0] and all(ok or is_gap(row[k]) for ok, k in zip(found, self.anchors))

    def may_be_data(self, row: list[str]) -> bool:
        """Whether the row is data, if perhaps with gaps or faults, and so no title or footer."""
        first = min(self.anchors)
        if first < len(row) and is_gap(row[first]):
            return all(is_gap(cell) or is_value(cell) for cell in row)
        return first < len(row) and is_value(row[first])


def table(content: bytes) -> Table:
    """The columns of a text file. No line between the first and last row is passed over unseen."""
    text = decode(content)
    lines = [n for n, line in enumerate(text, 1) if line.strip() and not COMMENT.match(line)]
    layout = _find_layout([text[n - 1] for n in lines])
    rows = list(split((text[n - 1] for n in lines), layout.delimiter))
    start, stop = _extent(rows, lines, layout)
    if stop == len(rows) and _is_cut_short(rows[start:], layout, ends_line=lines[-1] < len(text)):
        warn(f"Line {lines[-1]}, the last, seems to be cut short, and was left out.")
        stop -= 1
    above = [line for line in text[: lines[start] - 1] if re.search(r"\w", line)][-30:]
    rows, lines = rows[start:stop], lines[start:stop]

    names, units = find_header(above, layout.delimiter, layout.width, list(layout.anchors))
    if not names:
        if len(rows) == 1 and layout.width > 2:  # one signal, written along a line
            rows = [[cell] for cell in rows[0][: max(layout.anchors) + 1]]
            lines, layout = lines * len(rows), _Layout(layout.delimiter, 1, {0: False})
        elif _are_decimal_commas(rows, lines, layout, above):
            rows, layout = [[",".join(row)] for row in rows], _Layout(";", 1, {0: False})
            names, units = find_header(above, ";", 1, [0])
        else:
            names = _short_header(above, rows, lines, layout)
    if layout.width > _MAX_COLUMNS or (not names and layout.width > max(len(rows), 16)):
        raise ValueError(
            f"The file has {len(rows)} rows of {layout.width} cells. Save each signal as a "
            f"column, with one sample a line and at most {_MAX_COLUMNS} columns."
        )
    _check_widths(rows, lines, layout, len(names))
    if layout.width == 1:
        _check_blank_lines(text, lines)

    found = Table(_columns(rows, layout, names, units), lines, *stated_step(names, units))
    fill_values(found, layout.delimiter)
    return found


def _find_layout(lines: list[str]) -> _Layout:
    """Judge by the later lines, since titles and settings come first."""
    numeric = [line for line in lines[len(lines) // 2 :][-100_000:] if re.search(r"\d", line)]
    numeric = numeric or [line for line in lines[-100_000:] if re.search(r"\d", line)]
    sample = numeric[:: -(len(numeric) // 100 + 1)]
    delimiter = find_delimiter(sample)
    rows = [row for row in split(sample, delimiter) if any(map(is_value, row))]
    # A short table may stand under a long list of settings, whose lines begin with a word.
    rows = [row for row in rows if is_value(row[0])] or rows
    width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
    if len(rows) < 4:  # too few for a vote, and the last may be cut short
        width = max(map(len, rows), default=0)
    anchors = {}
    for k, cells in enumerate(zip(*(row for row in rows if len(row) == width))):
        if 2 * sum(map(is_value, cells)) >= len(cells):
            anchors[k] = 2 * sum(map(is_stamp, cells)) > len(cells)
    if not anchors:
        example = f" One of its lines is {sample[0][:60]!r}." if sample else ""
        raise ValueError(f"No column of plain numbers was found in the file.{example}")
    return _Layout(delimiter, width, anchors)


def _extent(rows: list[list[str]], lines: list[int], layout: _Layout) -> tuple[int, int]:
    """Where the data start and stop."""
    start = next((k for k, row in enumerate(rows) if layout.is_data(row)), None)
    if start is None:
        raise ValueError(f"No line up to line {lines[-1]} is a complete row of numbers.")
    while start and _belongs_to_data(rows, start - 1, layout):
        start -= 1
    while not any(rows[start]) and layout.width > 1:
        start += 1
    stop = len(rows)
    while not (layout.may_be_data(rows[stop - 1]) and (any(rows[stop - 1]) or layout.width == 1)):
        stop -= 1
    footer = [k for k in range(stop, len(rows)) if re.search(r"\w", "".join(rows[k]))]
    if footer:
        warn(
            f"From line {lines[footer[0]]} on ({' '.join(rows[footer[0]])[:40]!r}), the file was "
            "taken for a footer and left out."
        )
    return start, stop


def _belongs_to_data(rows: list[list[str]], k: int, layout: _Layout) -> bool:
    """Whether row k, just above the data, is a gap or a faulty row, and not part of the header."""
    row, (first, *others) = rows[k], layout.anchors
    if layout.width > 1 and row == ["", *map(str, range(layout.width - 1))]:
        return False  # the names that pandas gives to unnamed columns
    if any(row) and not "".join(row).strip("-"):
        return False  # a rule, or dashes for "no unit"
    if layout.may_be_data(row):
        return True
    if layout.width == 1:
        row = [" ".join(row)]
    if len(row) != layout.width or not all(layout.matches(row, other) for other in others):
        return False
    if re.fullmatch(SHEET_ERROR, row[first]):
        return True
    if not others:
        return k > 0 and bool(re.match(r"[^:=]*\d[.,]\d", row[first]))
    # A cell with a digit is a mistyped value, while a word such as "Gain" begins a setting.
    under_names = k == 0 or not any(map(is_value, rows[k - 1]))
    return under_names and bool(re.search(r"(?<![A-Za-z])\d", row[first]))


def _is_cut_short(rows: list[list[str]], layout: _Layout, ends_line: bool) -> bool:
    """Whether the last row lacks cells, or digits that all the rows before it have."""
    if ends_line or len(rows) < 3:
        return False
    if len(rows[-1]) <= max(layout.anchors):
        return True
    *earlier, last = (re.sub(r"^[-+]?\d*", "", row[-1]) for row in rows[-30:])
    if len(earlier) < 8 or rows[-1][-1].isalpha():
        return False
    if all("e" in tail.lower() for tail in earlier) and not re.search(r"[eE][-+]?\d\d", last):
        return all(re.search(r"[eE][-+]?\d\d", tail) for tail in earlier)
    return len(set(map(len, earlier))) == 1 and len(last) < len(earlier[0])


def _are_decimal_commas(
    rows: list[list[str]], lines: list[int], layout: _Layout, above: list[str]
) -> bool:
    """Whether lines such as 3,14 are one number each, and not two."""
    if layout.delimiter != "," or layout.width > 2:
        return False
    filled = [row for row in rows if not is_gap(row[0])]
    if not all(re.fullmatch(r"[-+]?\d+(,\d+([eE][-+]?\d+)?)?", ",".join(row)) for row in filled):
        return False
    if any(row[0] == "-0" or re.match(r"0\d", row[-1]) for row in filled):
        return True  # Whole numbers are not written -0 or 05.
    wholes = [int(row[0].partition(",")[0]) for row in filled]
    if layout.width == 1 or all(a < b for a, b in zip(wholes, wholes[1:])):
        return False
    if above and not COMMENT.match(above[-1]):
        return True  # one name, so one column
    raise ValueError(
        f"Line {lines[0]}, {','.join(rows[0])!r}, could be one number with a decimal comma or two "
        "whole numbers. Add a first line with the name of each column."
    )


def _short_header(
    above: list[str], rows: list[list[str]], lines: list[int], layout: _Layout
) -> list[str]:
    """Deal with a header that has fewer names than the rows have cells."""
    if not above or COMMENT.match(above[-1]):
        return []
    names = next(split(above[-1:], layout.delimiter))
    if not all(names) or any(map(is_value, names)):
        return []
    if len(names) == layout.width - 1 and '"' in above[-1] and rows[0][0] == "1":
        return ["", *names]  # R numbers its rows, and gives that column no name.
    if 1 < len(names) < layout.width and layout.delimiter != " ":
        raise ValueError(
            f"The header names {len(names)} columns, but line {lines[0]} has "
            f"{layout.width} cells. Name every column; if the numbers hold commas, save the "
            "file with semicolons or tabs between the columns."
        )
    return []


def _check_widths(rows: list[list[str]], lines: list[int], layout: _Layout, named: int) -> None:
    """A row with too many or too few cells would put its values into the wrong columns."""
    least, most = max(layout.anchors) + 1, max(layout.width, named)
    for row, line in zip(rows, lines):
        if len(row) != layout.width and (1 < len(row) < least or any(row[most:])):
            raise ValueError(
                f"Line {line} has {len(row)} cells, where the others have {layout.width}: "
                f"{layout.delimiter.join(row)[:60]!r}. Correct it, writing nan for a missing "
                "value, or start it with # if it is a comment."
            )


def _check_blank_lines(text: list[str], lines: list[int]) -> None:
    """In a single column, an empty cell and a blank line look the same."""
    blanks = [n for n in range(lines[0], lines[-1]) if not text[n - 1].strip()]
    double_spaced = len(lines) > 2 and blanks == [n + 1 for n in lines[:-1]]
    if blanks and not double_spaced:
        raise ValueError(
            f"Line {blanks[0]} is blank, and with no time column it may or may not be a missing "
            "sample. Write nan there if it is one, or else delete the line."
        )


def _columns(
    rows: list[list[str]], layout: _Layout, names: list[str], units: list[str]
) -> list[Column]:
    columns: list[Column] = []
    for k in range(max(layout.width, len(names))):
        name = names[k] if k < len(names) else ""
        cells = [row[k] if k < len(row) else "" for row in rows]
        # Some oscilloscopes write their settings beside the first rows.
        if not name and k not in layout.anchors and not any(cells[len(cells) // 2 :]):
            continue
        label = name or ("index" if names and k == 0 else f"column {len(columns)}")
        if any(label == column.label for column in columns):
            label = f"{label} @{len(columns)}"
        columns.append(Column(label, None, cells, stated_unit=units[k] if k < len(units) else ""))
    return columns
