"""Find the rows of data in a text file, between its titles and its footer."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from samplib.reading._dates import is_stamp
from samplib.reading._lines import MAX_COLUMNS, SHEET_ERROR, Text, find_delimiter, is_value, split
from samplib.reading._numbers import is_gap, is_number
from samplib.reading._source import check_limit
from samplib.reading._table import warn

_SAMPLE = 100  # lines, by which the whole file is judged


@dataclass
class Rows:
    """Some lines of a file, and what a row of data looks like. `rows[k]` is a list of cells."""

    text: Text
    lines: np.ndarray
    delimiter: str
    width: int
    anchors: dict[int, bool]  # the positions that hold values, and whether those are stamps

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, k: int) -> list[str]:
        return split(self.text[self.lines.item(k)], self.delimiter)

    def sample(self) -> list[list[str]]:
        """The first rows, where settings may stand beside the data, and a few of the others."""
        spread = range(_SAMPLE, len(self), len(self) // _SAMPLE + 1)
        return [self[k] for k in (*range(min(_SAMPLE, len(self))), *spread)]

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


def data_rows(text: Text, lines: np.ndarray, delimiter: str) -> Rows:
    """The rows of data among these lines. None between the first and the last is passed over."""
    rows = _layout(text, lines, delimiter)
    start = next((k for k in range(len(rows)) if rows.is_data(rows[k])), None)
    if start is None:
        raise ValueError(f"No line up to line {lines[-1]} is a complete row of numbers.")
    while start and _belongs_to_data(rows, start - 1):
        start -= 1
    while not any(rows[start]) and rows.width > 1:
        start += 1
    stop = len(rows)
    while not (rows.may_be_data(last := rows[stop - 1]) and (any(last) or rows.width == 1)):
        stop -= 1
    footer = next((k for k in range(stop, len(rows)) if re.search(r"\w", "".join(rows[k]))), 0)
    if footer:
        warn(
            f"From line {lines[footer]} on ({' '.join(rows[footer])[:40]!r}), the file was "
            "taken for a footer and left out."
        )
    if lines[stop - 1] == len(text) and _is_cut_short(replace(rows, lines=lines[start:][-30:])):
        warn(f"Line {lines[-1]}, the last, seems to be cut short, and was left out.")
        stop -= 1
    return replace(rows, lines=lines[start:stop])


def _layout(text: Text, lines: np.ndarray, delimiter: str) -> Rows:
    """Judge by the later lines, since titles and settings come first."""
    later = lines[len(lines) // 2 :][-100_000:]
    for some in (later[:: -(len(later) // _SAMPLE + 1)], lines[::-1][:100_000]):
        if sample := [line for n in some if re.search(r"\d", line := text[n])][:_SAMPLE]:
            break
    delimiter = delimiter or find_delimiter(sample)
    rows = [split(line, delimiter) for line in sample]
    if len(rows) > 1:  # A single line may be one long signal.
        check_limit(sorted(map(len, rows))[-2], MAX_COLUMNS, "columns")
    rows = [row for row in rows if any(map(is_value, row))]
    # A short table may stand under a long list of settings, whose lines begin with a word.
    led = [row for row in rows if is_value(next(filter(None, row)))]
    rows = [row for row in led if row[0]] or led or rows
    width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
    if len(rows) < 4:  # too few for a vote, and the last may be cut short
        width = max(map(len, rows), default=0)
    columns = enumerate(zip(*(row for row in rows if len(row) == width)))
    valued = {k: cells for k, cells in columns if 2 * sum(map(is_value, cells)) >= len(cells)}
    anchors = {k: 2 * sum(map(is_stamp, cells)) > len(cells) for k, cells in valued.items()}
    if not anchors:
        example = f" One of its lines is {sample[0][:60]!r}." if sample else ""
        raise ValueError(f"No column of plain numbers was found in the file.{example}")
    return Rows(text, lines, delimiter, width, anchors)


def _belongs_to_data(rows: Rows, k: int) -> bool:
    """Whether row k, just above the data, is a gap or a faulty row, and not part of the header."""
    row, (first, *others) = rows[k], rows.anchors
    is_numbered = rows.width > 1 and row == ["", *map(str, range(rows.width - 1))]  # by pandas
    if is_numbered or (any(row) and not "".join(row).strip("-")):  # a rule, or "no unit"
        return False
    if rows.may_be_data(row):
        return True
    if rows.width == 1:
        row = [" ".join(row)]
    if len(row) != rows.width or not all(rows.matches(row, other) for other in others):
        return False
    if re.fullmatch(SHEET_ERROR, row[first]):
        return True
    if not others:
        return k > 0 and bool(re.match(r"[^:=]*\d[.,]\d", row[first]))
    # A cell with a digit is a mistyped value, while a word such as "Gain" begins a setting.
    under_names = k == 0 or not any(map(is_value, rows[k - 1]))
    return under_names and bool(re.search(r"(?<![A-Za-z])\d", row[first]))


def _is_cut_short(rows: Rows) -> bool:
    """Whether the last row lacks cells, or digits that all the rows before it have."""
    if len(rows) < 3:
        return False
    if len(rows[-1]) <= max(rows.anchors):
        return True
    *earlier, last = (re.sub(r"^[-+]?\d*", "", rows[k][-1]) for k in range(len(rows)))
    if len(earlier) < 8 or rows[-1][-1].isalpha():
        return False
    if all("e" in tail.lower() for tail in earlier) and not re.search(r"[eE][-+]?\d\d", last):
        return all(re.search(r"[eE][-+]?\d\d", tail) for tail in earlier)
    return len(set(map(len, earlier))) == 1 and len(last) < len(earlier[0])
