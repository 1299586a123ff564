"""Excel workbooks, and pandas' Series and DataFrames."""

import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

from samplib.reading import read, signal_columns

T = 0.5 + 0.25 * np.arange(24)
Y = np.round(5 + 3 * np.cos(0.7 * np.arange(24)), 3)
TABLE = [["t (ms)", "U (V)"], *np.c_[T, Y].tolist()]


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return {"content": file.getvalue()}


def edited(file, old, new):
    """The workbook, with a change in its XML that openpyxl cannot make."""
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(file["content"])) as a, zipfile.ZipFile(changed, "w") as b:
        assert any(old in a.read(name) for name in a.namelist())
        for name in a.namelist():
            b.writestr(name, a.read(name).replace(old, new))
    return {"content": changed.getvalue()}


SHEETS = {
    "plain": TABLE,
    "titles": [["Run 3"], [datetime.date(2024, 1, 5)], ["Gain", 0.5], [], *TABLE],
    "not in the corner": [["Run 3"], [], *([None, None, *row] for row in TABLE)],
    "units row": [["t", "U"], ["ms", "V"], *TABLE[1:]],
    "broken header cells": [["t\n(ms)", "U\n(V)"], *TABLE[1:]],
    "a name merged over two rows": [["t (ms)", "Probe"], [None, "U (V)"], *TABLE[1:]],
    "labels like comments": [[f"#{n}" if n % 2 else "tag", *row] for n, row in enumerate(TABLE)],
    "numbers as text": [[str(cell).replace(".", ",") for cell in row] for row in TABLE],
    "a remark beside it": [*TABLE[:3], [*TABLE[3], None, "door, opened"], *TABLE[4:]],
}


@pytest.mark.parametrize("kind", SHEETS)
def test_a_sheet_as_people_lay_it_out(kind):
    record = read(workbook(notes=[["No numbers here"]], data=SHEETS[kind]))
    assert np.array_equal(record.y, Y)
    assert (record.dt, record.t0, record.time_unit, record.unit) == (0.25, 0.5, "ms", "V")


@pytest.mark.parametrize(
    "cell, dt, t0",
    [
        (lambda n: datetime.date(1971, 1, 1 + n), 1, 365),
        (lambda n: datetime.datetime(1970, 1, 2, 0, n), 60, 86400),
        (lambda n: datetime.datetime(1970, 1, 2, 0, 0, 0, 20_000 * n), 0.02, 86400),
        (lambda n: datetime.time(1, 0, n), 1, 3600),
        (lambda n: datetime.timedelta(hours=2 * n), 7200, 0),
    ],
)
def test_date_cells(cell, dt, t0):
    record = read(workbook(data=[["when", "y"], *([cell(n), y] for n, y in enumerate(Y))]))
    assert (record.dt, record.t0, record.y.tolist()) == (dt, t0, Y.tolist())


def test_a_date_and_a_time_of_day_in_two_columns():
    stamps = pd.date_range("1970-01-05", periods=28, freq="6h").delete(range(8, 12))
    frame = pd.DataFrame({"date": stamps.normalize(), "time": stamps.time, "y": Y})
    for source in frame, workbook(data=[list(frame), *frame.to_numpy().tolist()]):
        record = read(source)
        assert (record.dt, record.t0, record.time_unit) == (0.25, 4, "day")
        assert np.flatnonzero(np.isnan(record.y)).tolist() == [8, 9, 10, 11]


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
def test_time_cells_that_pass_24_hours(epoch):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.epoch = epoch
    for n, y in enumerate(Y):
        book.active.append([n / 8, y])
        book.active.cell(n + 1, 1).number_format = "hh:mm:ss"
    book.save(file)
    record = read({"content": file.getvalue()})
    assert (record.dt, record.t0, record.y.tolist()) == (3 * 3600, 0, Y.tolist())


def test_cells_of_a_sheet_are_never_ambiguous():
    assert read(workbook(data=[[3, 14], [2, 72], [5, 41]]), 1).y.tolist() == [14, 72, 41]
    np.testing.assert_array_equal(read(workbook(data=[["y"], [1], [], [2]])).y, [1, np.nan, 2])


def test_formulas_give_their_stored_values():
    file = workbook(data=[*TABLE[:3], [1.0, "=B3*2"], *TABLE[4:]])
    with pytest.raises(ValueError, match="B4 has no stored value"):
        read(file)
    assert read(edited(file, b"</f><v />", b"</f><v>7.5</v>")).y[2] == 7.5
    with pytest.raises(ValueError, match="'#DIV/0!' on line 4"):
        read(workbook(data=[*TABLE[:3], [1.0, "#DIV/0!"], *TABLE[4:]]))


def test_a_choice_of_sheets():
    file = workbook(first=TABLE, second=[["t", "a", "b"], *np.c_[2 * T, Y, -Y].tolist()])
    with pytest.raises(ValueError, match="'first', 'second'.*sheet="):
        read(file)
    for sheet in "second", "Second", 1, -1:
        assert read(file, "b", sheet=sheet).dt == 0.5
    assert signal_columns(file) == ["first!U (V)", "second!a", "second!b"]
    assert signal_columns(file, sheet=1) == ["a", "b"]
    assert np.array_equal(read(file, ("second!a", "second!b")).y, Y - 1j * Y)
    assert read(file, channels=["second!b", "second!a"]).channels == ("b", "a")
    assert read(file, "second!a", time="second!t").dt == 0.5
    with pytest.raises(ValueError, match="no sheet 'third'.*'first'"):
        read(file, sheet="third")
    with pytest.raises(ValueError, match="Leave out sheet="):
        read({"content": b"1\n2\n"}, sheet=0)


def test_a_workbook_that_is_damaged_empty_or_too_large(monkeypatch):
    file = workbook(data=TABLE)
    with pytest.raises(ValueError, match="xlsx file is damaged"):
        read(edited(file, b"</sheetData>", b""))
    with pytest.raises(ValueError, match="'data' is empty"):
        read(workbook(data=[]))
    monkeypatch.setattr("samplib.reading._source.MAX_UNPACKED_BYTES", 10**6)
    with pytest.raises(ValueError, match="limit of 1 MB when unpacked"):
        read(edited(file, b"</sheetData>", b"<" * 2_000_000))


@pytest.mark.parametrize("row, column", [(16_000, 1000), (2**20, 15), (2**20, 1), (100, 2**14)])
def test_a_stray_cell_in_a_far_corner_is_named(row, column):
    letters = openpyxl.utils.get_column_letter(column)
    stray = f'<row r="{row}"><c r="{letters}{row}"><v>1</v></c></row></sheetData>'
    with pytest.raises(ValueError, match=f"cells, as it reaches row {row} and column"):
        read(edited(workbook(data=TABLE), b"</sheetData>", stray.encode()))


def test_rows_that_are_formatted_to_the_last_column_are_not_padded(monkeypatch):
    file = workbook(data=TABLE)
    for row in range(1, 25):
        end = f'</row><row r="{row + 1}"'.encode()
        file = edited(file, end, f'<c r="XFD{row}" s="0"/>'.encode() + end)
    # openpyxl pads with this, and a None among the cells would raise.
    monkeypatch.setattr("openpyxl.worksheet._read_only.EMPTY_CELL", None)
    assert np.array_equal(read(file).y, Y)


@pytest.mark.parametrize("folder", ["book/", ""])
def test_parts_that_are_not_under_xl(folder):
    rows = [["when", "y"], *([datetime.datetime(1970, 1, 2, 0, n), y] for n, y in enumerate(Y))]
    moved = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook(data=rows)["content"])) as old,
        zipfile.ZipFile(moved, "w") as new,
    ):
        for name in old.namelist():
            new.writestr(
                name.replace("xl/", folder), old.read(name).replace(b"xl/", folder.encode())
            )
    record = read({"content": moved.getvalue()})
    assert (record.dt, record.t0, record.dates, record.y.tolist()) == (60, 86400, True, Y.tolist())


@pytest.mark.parametrize("margin", [0, 1])
@pytest.mark.parametrize("time, unit", [("Time (ms)", "ms"), ("Time", "")])
def test_a_header_of_merged_cells(time, unit, margin):
    head = [[time, "Height (mm)", None, "Force (N)", "Heat (K)"], [None, "A", "B", None, "C (°C)"]]
    rows = [[None] * margin + row for row in head + np.c_[T, Y, -Y, Y, Y].tolist()]
    record = read(workbook(data=rows), channels="all")
    assert (record.channels, record.units) == (("A", "B", "Force", "C"), ("mm", "mm", "N", "°C"))
    assert (record.dt, record.time_unit) == (0.25, unit)


def test_dates_at_800_hz_are_not_taken_for_1_khz_with_gaps():
    start = datetime.datetime(2024, 3, 1, 12)
    rows = [[start + datetime.timedelta(seconds=n / 800), n % 7] for n in range(200)]
    with pytest.raises(ValueError, match="too few digits for a rate such as 800"):
        read(workbook(data=[["Time", "U"], *rows]))


def test_a_sheet_that_states_a_wrong_size():
    assert len(read(edited(workbook(data=TABLE), b'ref="A1:B25"', b'ref="A1:B3"'))) == 24


@pytest.mark.parametrize(
    "index, dt, t0, unit",
    [
        (None, None, 0, ""),
        (T, 0.25, 0.5, ""),
        (pd.Index(range(24), name="Chan"), None, 0, ""),
        (
            pd.Index([*range(19700120, 19700132), *range(19700201, 19700213)], name="date"),
            1,
            19,
            "day",
        ),
        (np.arange(24.0), 1, 0, ""),
        (pd.Index(range(24), name="t (ms)"), 1, 0, "ms"),
        (pd.to_timedelta(T, "s"), 0.25, 0.5, "s"),
        (pd.date_range("1970-01-02", periods=24, freq="min", tz="Europe/Paris"), 60, 82800, "s"),
        (
            pd.date_range("2020-04", periods=24, freq="MS", tz="Europe/Paris"),
            1 / 12,
            2020.25,
            "year",
        ),
        (pd.period_range("2020-04", periods=24, freq="M"), 1 / 12, 2020.25, "year"),
        ([f"1970-01-{n + 2:02}" for n in range(24)], 1, 1, "day"),
    ],
)
def test_a_series_takes_its_times_from_the_index(index, dt, t0, unit):
    record = read(pd.Series(Y, index, name="U (V)"))
    assert np.array_equal(record.y, Y)
    assert (record.dt, record.t0, record.time_unit) == (dt, t0, unit)
    assert (record.name, record.unit) == ("U", "V")


@pytest.mark.parametrize("index", [None, 0.02 * np.arange(200)])
def test_rows_that_were_dropped_come_back_as_gaps(index):
    y = np.where(np.arange(200) % 10 == 5, np.nan, np.cos(np.arange(200)))
    np.testing.assert_array_equal(read(pd.Series(y, index).dropna()).y, y)


def test_an_index_that_may_be_rounded_keeps_its_gaps_with_a_warning():
    series = pd.Series(np.ones(180), np.round(np.arange(180) / 90, 2))
    with pytest.warns(UserWarning, match="rate such as 90"):
        assert read(series).dt == 0.01


@pytest.mark.parametrize("dtype", ["float32", "Float32", "complex64"])
def test_single_precision_is_kept(dtype):
    assert read(pd.Series(Y, dtype=dtype)).y.dtype == dtype.lower()


def test_an_uneven_or_unsorted_index():
    times = np.geomspace(1, 100, 24)
    assert np.array_equal(read(pd.Series(Y, times)).times, times)
    with pytest.raises(ValueError, match="row 2.*goes back"):
        read(pd.Series([1, 2, 3, 4], [0.0, 2, 1, 3]))
    with pytest.raises(ValueError, match="one level"):
        read(pd.Series([1, 2], [[0, 0], [0, 1]]))


@pytest.mark.parametrize(
    "index", [np.arange(24.0), pd.Index(range(24), name="trial"), [f"r{n}" for n in range(24)]]
)
def test_a_time_column_outranks_an_index_that_labels_the_rows(index):
    assert read(pd.DataFrame({"t": T, "y": Y}, index), "y").dt == 0.25


def test_columns_of_dates_and_of_several_levels():
    days = pd.date_range("2024-01-01", periods=24)
    assert signal_columns(pd.DataFrame({"due": days, "y": Y}, days)) == ["y"]
    assert signal_columns(pd.DataFrame({("a", "x"): Y, ("a", "y"): Y})) == ["a x", "a y"]


def test_a_chosen_column_outranks_the_index():
    frame = pd.DataFrame({"y": Y, "depth": T}, pd.date_range("2024-01-01", periods=24))
    for source in frame, workbook(data=[list(frame), *frame.to_numpy().tolist()]):
        record = read(source, time="depth")
        assert (record.dt, record.t0, record.dates, record.name) == (0.25, 0.5, False, "y")


def test_a_dataframe():
    frame = pd.DataFrame({"t": T, "a": Y, "b": pd.array([None, *range(23)], "Int64"), "note": "ok"})
    for data in frame, frame.set_index("t"), frame.set_axis(np.arange(24) % 5):
        assert signal_columns(data) == ["a", "b"]
        record = read(data, channels="all")
        np.testing.assert_array_equal(record.y, np.c_[Y, [np.nan, *range(23)]])
        assert record.dt == 0.25
    assert np.array_equal(read(frame.set_index("t"), 0).y, Y)
    with pytest.raises(ValueError, match="'ok' on row 0"):
        read(frame, "note")
