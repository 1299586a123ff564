"""Numbers as people write them: decimal commas, thousands separators, 1+2i, and gaps."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from samplib.reading._table import Column, Table

GAPS = {"", "nan", "-nan", "+nan", "na", "n/a", "n.a.", "#n/a", "#nv", "<na>", "nat", "null"}
GAPS |= {"none", "missing", "-", "--", "---", "—", "–", ".", "?"}
_SIZE = r"(?:\d+(?:[.,'’]\d+|[ ]\d{3}(?!\d))*\.?|[.,]\d+)(?:[eEdD][-+]?\d+)?|(?i:inf|nan)"
_NUMBER = re.compile(rf"\(?[-+]?(?:{_SIZE})(?:\*?[ijIJ]| ?[-+] ?-?(?:{_SIZE})?\*?[ijIJ])?\)?")
_DOTTED_DATE = re.compile(r"\d+\.\d\d?\.\d+")
_OTHER_MARK = {".": ",", ",": "."}


def is_gap(cell: str) -> bool:
    """Whether the cell stands for a missing value."""
    return cell.lower() in GAPS


def is_number(cell: str) -> bool:
    """Whether the cell is a real or complex number, under some convention."""
    return not is_gap(cell) and bool(_NUMBER.fullmatch(cell))


def fill_values(table: Table, delimiter: str, known_mark: str = "") -> None:
    """Give each column of text its `values`, or else its `problem`."""
    columns = [column for column in table.columns if column.cells]
    shown = [mark_shown(column.cells) for column in columns]
    for column, mark in zip(columns, shown):
        try:
            mark = mark or _mark_implied(table, column, {known_mark, *shown} - {""}, delimiter)
            column.values = _values(table, column, mark)
        except ValueError as error:
            column.problem = str(error)


def _grouped(mark: str) -> str:
    """The pattern of an integer whose thousands are separated by `mark`."""
    return rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+"


def mark_shown(cells: Sequence[str]) -> str:
    """The decimal mark, if some cell proves it: 0,125 and 1,25 do, but 1,250 does not."""
    for cell in cells:
        if ("." in cell or "," in cell) and is_number(cell) and not _DOTTED_DATE.fullmatch(cell):
            last = cell[max(cell.rfind("."), cell.rfind(","))]
            if not re.fullmatch(_grouped(last), cell):
                return last
            if cell.count(last) > 1:
                return _OTHER_MARK[last]
    return ""


def _mark_implied(table: Table, column: Column, others: set[str], delimiter: str) -> str:
    """The decimal mark of a column that does not prove it, from the rest of the file."""
    marked = (n for n, c in enumerate(column.cells) if ("." in c or "," in c) and is_number(c))
    if (row := next(marked, None)) is None:
        return "."
    if len(others) == 1:
        return others.pop()
    cell = column.cells[row]
    usual = "," if delimiter == ";" else "."
    # 987 beside 1.012 looks like a count that has passed a thousand.
    counts = any(re.fullmatch(r"-?\d{3}", other) for other in column.cells)
    if usual in cell and (delimiter == "," or not counts):
        return usual
    raise ValueError(
        f"{cell!r} on {table.place(row)} could mean {cell.replace(',', '.')} or "
        f"{re.sub('[.,]', '', cell)}, and no other number in the file settles it. "
        "Save the file without thousands separators, or with one more decimal place."
    )


def _values(table: Table, column: Column, mark: str) -> np.ndarray:
    if mark == "." and "_" not in "".join(column.cells):
        with suppress(ValueError):  # the quick way, for a column of plain numbers
            return np.array([cell or "nan" for cell in column.cells], dtype=float)
    groups = re.compile(_grouped(_OTHER_MARK[mark] + " '’") + rf"(?:[{mark}]\d*)?")
    values = []
    for row, cell in enumerate(column.cells):
        try:
            values.append(_number(cell, mark, groups))
        except ValueError:
            fault = "is not written like the other numbers" if is_number(cell) else "is no number"
            raise ValueError(
                f"{cell[:40]!r} on {table.place(row)}, in {column.label!r}, {fault}. "
                "Correct it, or leave the cell empty to mark a gap."
            ) from None
    return np.array(values)


def _number(cell: str, mark: str, groups: re.Pattern[str]) -> complex:
    if is_gap(cell):
        return np.nan
    if groups.fullmatch(cell):
        cell = re.sub(f"[{_OTHER_MARK[mark]} '’]", "", cell)
    if _OTHER_MARK[mark] in cell or not _NUMBER.fullmatch(cell):
        raise ValueError
    cell = cell.lower().replace(",", ".").replace("d", "e")  # Fortran writes 1.0D-03.
    if not cell.rstrip(")").endswith(("i", "j")):
        return float(cell)  # This refuses (1.5), which is negative to an accountant.
    return complex(re.sub(r"\*?[ij]$", "j", cell.strip("()")).replace(" ", "").replace("+-", "-"))
