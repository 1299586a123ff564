"""`samplib.read`: from a file to a `Record`. The rules are listed in docs/files.md.

A file is loaded (`_source`) and turned into tables of columns (`_text`, `_workbook`, `_arrays`,
`_matlab`, `_wav`). A table's time column is found (`_clocks`, `_timing`) and put on a grid, if it
has one (`_grid`, `_rounding`, `_dates`). Other columns are then taken as the signal (`_signal`).
pandas and openpyxl are slow to import, so they are imported where they are used.
"""

import threading
from collections.abc import Callable
from typing import Any

from samplib._record import Record
from samplib.reading import _arrays, _matlab, _signal, _source, _text, _wav
from samplib.reading._source import MAX_BYTES
from samplib.reading._table import Tables
from samplib.reading._workbook import Workbook

__all__ = ["MAX_BYTES", "read", "signal_columns"]

_READERS: dict[str, Callable[[Any], Tables | Workbook]] = {
    "text": _text.tables,
    "xlsx": Workbook,
    "wav": _wav.tables,
    "npy": _arrays.npy,
    "mat": _matlab.tables,
    "pandas": _arrays.frame,
}
# pandas swaps the warning filters for a moment, and two threads at once would leave them swapped.
_ONE_AT_A_TIME = threading.RLock()


def read(
    path: Any,
    column: str | int | tuple | None = None,
    *,
    channels: list | tuple | str | None = None,
    sheet: str | int | None = None,
    time: str | int | None = None,
) -> Record:
    r"""Read a signal and its time axis from a text, .xlsx, WAV, .npy or .mat file.

    A file that is damaged or ambiguous raises a ValueError that names the cause and the line.
    Whatever was assumed or left out is reported by a UserWarning.

    Parameters
    ----------
    path : str, Path, binary file, Series or DataFrame
        A file of up to 64 MB, which may also be an entry of ipywidgets' `FileUpload.value`. The
        index of a Series or DataFrame gives its times.
    column : str, int or a pair of them, optional
        The signal, by its name or its position from 0, where several columns could be it. A pair
        such as `("x", "y")` gives x + jy.
    channels : list of such columns, or "all", optional
        Several signals on one clock, in place of `column`.
    sheet : str or int, optional
        A workbook's sheet, by its name or its position from 0.
    time : str or int, optional
        The column of times, by its name or its position from 0. By default it is found.

    Returns
    -------
    Record
        Its `y` has the shape (N,), or (N, C) with `channels`. Empty cells and missing rows are
        NaN. Even times give `dt` and `t0`, and uneven ones `times`, all in `time_unit`.

    Examples
    --------
    >>> from io import BytesIO
    >>> read(BytesIO(b"t (ms),U (V)\n0,8\n5,4\n10,2\n20,0.5\n"))
    <Record 'U': 5 real samples in V, 1 missing, dt = 5 ms, t0 = 0>
    >>> read(BytesIO(b"0.5 8\n0.8 4\n1.9 2\n4.4 1\n"), time=0).times
    array([0.5, 0.8, 1.9, 4.4])
    """
    if hasattr(path, "to_frame") and column is None and channels is None:
        column = 0  # A Series is the signal, whatever it looks like.
    keys = _signal.checked_keys(column, channels)
    with _ONE_AT_A_TIME:
        if isinstance(source := _opened(path, sheet), Workbook):
            source, (*keys, (time,)) = source.chosen(sheet, [*keys, [time]])
        return _signal.record(source, keys, stacked=channels is not None, time=time)


def signal_columns(path: Any, *, sheet: str | int | None = None) -> list[Any]:
    """The columns that could be the signal, as values for `read`'s `column` or `channels`.

    In a workbook with several sheets of numbers, each name begins with its sheet: "Run 2!U (V)".
    """
    with _ONE_AT_A_TIME:
        if isinstance(source := _opened(path, sheet), Workbook):
            return source.candidates(sheet)
        return _signal.candidates(source)


def _opened(path: Any, sheet: str | int | None) -> Tables | Workbook:
    content, kind = (path, "pandas") if hasattr(path, "iloc") else _source.load(path)
    if sheet is not None and kind != "xlsx":
        raise ValueError("Only an .xlsx workbook has sheets, and this is none. Leave out sheet=.")
    return _READERS[kind](content)
