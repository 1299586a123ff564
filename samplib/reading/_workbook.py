"""Excel workbooks. A sheet is written out as CSV, so that the rules for text apply to it."""

import csv
import io
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, time
from itertools import chain, islice
from typing import Any

from samplib.reading import _signal, _text
from samplib.reading._lines import MAX_LINES, is_value
from samplib.reading._source import check_limit, check_unpacked, opening
from samplib.reading._table import Tables

_TITLE_ROWS = 1000  # A sheet with no number in so many rows is taken for notes.
# One stray cell in a far corner makes a huge table of a small file, so few values get few cells.
_FREE_CELLS, _CELLS_PER_VALUE, _MAX_CELLS = 1_000_000, 20, 16_000_000
_DAY_ZERO = datetime(1899, 12, 31)


class Workbook:
    """The sheets of an .xlsx file. A column may name its sheet, as in "Run 2!U (V)"."""

    def __init__(self, content: bytes) -> None:
        self._file = io.BytesIO(content)
        with opening(".xlsx"), zipfile.ZipFile(self._file) as archive:
            sizes = {member.filename: member.file_size for member in archive.infolist()}
        check_unpacked(sum(sizes.values()))
        # openpyxl seeks the styles in one place only, and without them a date is a bare number.
        styles = [name for name in sizes if name.endswith("styles.xml")]
        if styles and "xl/styles.xml" not in styles:
            with opening(".xlsx"), zipfile.ZipFile(self._file, "a") as archive:
                archive.writestr("xl/styles.xml", archive.read(styles[0]))
        self._sheets = _sheets(self._file, formulas=False)

    def chosen(self, sheet: str | int | None, keys: list[list[Any]]) -> tuple[Tables, list[Any]]:
        """The sheet that `sheet` or the keys name, or the only one, and the keys within it."""
        named = [name for name in self._sheets if str(keys[0][0]).startswith(f"{name}!")]
        name, *others = named[-1:] if named and sheet is None else self._names(sheet)
        if others:
            raise ValueError(f"Several sheets hold numbers: {[name, *others]}. Choose with sheet=.")
        within = [[k.removeprefix(f"{name}!") if type(k) is str else k for k in p] for p in keys]
        return self._tables(name), within

    def candidates(self, sheet: str | int | None) -> list[Any]:
        """The possible signals in every sheet that can be read."""
        names, keys, errors = self._names(sheet), [], []
        for name in names:
            try:
                keys += _signal.candidates(self._tables(name), f"{name}!" * (len(names) > 1))
            except ValueError as error:
                errors.append(f"In the sheet {name!r}: {error}")
        if not keys:
            raise ValueError(errors[0])
        return keys

    def _names(self, sheet: str | int | None) -> list[str]:
        names = list(self._sheets)
        if sheet is None:
            shown = [name for name in names if self._sheets[name].sheet_state == "visible"]
            return [name for name in shown if _has_numbers(self._sheets[name])] or shown[:1]
        wanted = sheet.lower() if isinstance(sheet, str) else sheet
        for k, name in enumerate(names):
            if wanted in (name.lower(), k, k - len(names)):
                return [name]
        raise ValueError(f"There is no sheet {sheet!r}. From position 0 on, they are {names}.")

    def _tables(self, name: str) -> Tables:
        filled: dict[int, dict[int, Any]] = defaultdict(dict)
        blanks = set()
        for cell in _cells(self._sheets[name]):
            if _written(cell.value):
                filled[cell.column][cell.row] = cell.value
            elif cell.data_type == "n":
                blanks.add(cell.coordinate)
        # A formula that no spreadsheet program has computed looks like an empty cell.
        for cell in _cells(_sheets(self._file, formulas=True)[name]) if blanks else ():
            if cell.data_type == "f" and cell.coordinate in blanks:
                raise ValueError(
                    f"The formula in cell {cell.coordinate} has no stored value. Open the "
                    "workbook in a spreadsheet program, and save it again."
                )
        if not filled:
            raise ValueError(f"The sheet {name!r} is empty.")
        height, width = max(map(max, filled.values())), max(filled)
        most = min(_FREE_CELLS + _CELLS_PER_VALUE * sum(map(len, filled.values())), _MAX_CELLS)
        check_limit(height * width, most, f"cells, as it reaches row {height} and column {width}")
        day_zero = max(self._sheets[name].parent.epoch, _DAY_ZERO)
        values = ([*map(filled[k + 1].get, range(1, height + 1))] for k in range(width))
        columns = [map(_written, _plain_dates(column, day_zero)) for column in values]
        text = io.StringIO()  # In quotes, a cell such as "#2" begins no comment.
        csv.writer(text, quoting=csv.QUOTE_ALL).writerows(zip(*columns))
        return _text.tables(text.getvalue().encode(), ",")


def _has_numbers(sheet: Any) -> bool:
    return any(is_value(_written(cell.value)) for cell in _cells(sheet, _TITLE_ROWS))


def _plain_dates(column: list[Any], day_zero: datetime) -> list[Any]:
    """openpyxl gives every date a time of day, and a date to a time of 24:00 or later."""
    stamps = [value for value in column if isinstance(value, datetime)]
    if all(stamp.year <= day_zero.year + 1 for stamp in stamps) and time in map(type, column):
        return [v - day_zero if isinstance(v, datetime) else v for v in column]
    if all(stamp.time() == time() for stamp in stamps):
        return [v.date() if isinstance(v, datetime) else v for v in column]
    return column


def _sheets(file: io.BytesIO, formulas: bool) -> dict[str, Any]:
    import openpyxl

    with opening(".xlsx"):
        book = openpyxl.load_workbook(file, read_only=True, data_only=not formulas)
    return {sheet.title: sheet for sheet in book.worksheets}


def _cells(sheet: Any, rows: int = MAX_LINES + 1) -> Iterator[Any]:
    """The cells that the file has in so many rows, without the empty ones between them."""
    from openpyxl.cell.read_only import ReadOnlyCell

    sheet.reset_dimensions()  # Some programs state a wrong size.
    # openpyxl has no public way not to pad a row, to 16,384 cells if its last one is formatted.
    sheet._get_row = lambda cells, *_: [ReadOnlyCell(sheet, **cell) for cell in cells]
    with opening(".xlsx"):
        yield from chain.from_iterable(islice(sheet.iter_rows(), rows))


def _written(value: Any) -> str:
    text = "" if value is None else " ".join(str(value).split())
    could_be_thousands = isinstance(value, float) and text[-4:-3] == "."
    return text + "0" * could_be_thousands
