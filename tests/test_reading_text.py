"""Text files, as people and instruments save them, against the numbers that went in."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from samplib.reading import read, signal_columns

T = 0.5 + 0.25 * np.arange(24)
Y = np.round(1500 * np.cos(0.7 * np.arange(24)) + 0.37, 2)


def rows(form="{t},{y}"):
    return "".join(form.format(t=t, y=y, n=n) + "\n" for n, (t, y) in enumerate(zip(T, Y)))


def read_text(text, column=None):
    return read(io.BytesIO(text if isinstance(text, bytes) else text.encode()), column)


def german(text):
    return text.translate(str.maketrans(",.", ".,"))


HEADER = "Time (µs),Température (°C)\n"
CLEAN = HEADER + rows()

SAVED = {
    "clean": CLEAN,
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "code page": CLEAN.encode("cp1252"),
    "mixed encodings": CLEAN.encode().replace("é".encode(), b"\xe9"),
    **{repr(end): CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",\n")},
    **{repr(mark): CLEAN.replace(",", mark) for mark in ("\t", ";", "|", " ", "   ", " , ")},
    "no last line break": CLEAN.rstrip(),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas and spaces": CLEAN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": HEADER + rows('"{t}","{y}"').replace(".", ","),
    "thousands": HEADER + rows('{t},"{y:,.2f}"'),
    "thousands points": HEADER.replace(",", ";") + german(rows("{t};{y:,.2f}")),
    "thousands spaces": HEADER + rows("{t},{y:_.2f}").replace("_", "\u202f"),
    "thousands apostrophes": HEADER + rows("{t},{y:_.2f}").replace("_", "'"),
    "Fortran": HEADER + rows("{t:.4E},{y:+.6E}").replace("E", "D"),
    "full-width characters": CLEAN.replace("(", "（").replace(")", "）").replace("5", "５"),
    "minus sign": CLEAN.replace("-", "−"),
    "titles": "sep=,\nRun 3, left sensor\n2024-01-05\nPoints,24\n,\n" + CLEAN,
    "more settings than rows": "".join(f"Setting,{k}\n" for k in range(60)) + CLEAN,
    "comments": "# a, b\n" + CLEAN.replace("\n1.0,", " # fine\n% 1,2\n,\n1.0,") + "# end\n",
    "commented header": "# made today\n# " + CLEAN,
    "units row": "Time,Température\nµs,°C\n" + rows(),
    "broken header cells": '"Time\n(µs)","Température\n(°C)"\n' + rows(),
    "rule": HEADER + "-----,-----\n" + rows(),
    "code fence": f"```\n{CLEAN}```\n",
    "index": "," + HEADER + rows("{n},{t},{y}"),
    "named index": "Sample No.," + HEADER + rows("{n},{t},{y}"),
    "text column": HEADER.replace("\n", ",state\n") + rows('{t},{y},"ok, fine"'),
    "time last": "Température (°C),Time (µs)\n" + rows("{y},{t}"),
    "newest first": HEADER + "".join(reversed(rows().splitlines(keepends=True))),
    "padded with zeros": CLEAN + "\0" * 500,
}


@pytest.mark.parametrize("kind", SAVED)
def test_a_file_as_people_save_it_gives_the_clean_result(kind):
    record = read_text(SAVED[kind])
    assert np.array_equal(record.y, Y)
    assert (record.dt, record.t0, record.time_unit) == (0.25, 0.5, "µs")
    assert (record.name, record.unit) == ("Température", "°C")


INSTRUMENTS = {
    "no header": rows(),
    "no header, numbered rows": rows("{n} {t} {y}"),
    "unknown names": "x,y\n" + rows(),
    "channel named 1": "x-axis,1\nsecond,Volt\n" + rows("{t:+E},{y:+E}"),
    "settings beside the rows": rows(",,,{t},{y},")
    .replace(",,,", "Record Length,2.4e+01,,", 1)
    .replace("\n,,,", "\nSource,CH1,,", 1),
    "start and increment": "X,CH1,Start,Increment,\nSequence,Volt,5.0e-01,2.5e-01\n"
    + rows("{n},{y},"),
    "LabVIEW": "LabVIEW Measurement\t\nDelta_X\t0.25\t\n***End_of_Header***\t\t\n"
    "X_Value\tVoltage\tComment\n" + rows("{t}\t{y}"),
    "logger": '"TOA5","site","CR1000"\n"TIMESTAMP","RECORD","U"\n"TS","RN","mV"\n"","","Avg"\n'
    + rows('"1970-01-01 00:00:{t:05.2f}",{n},{y}'),
    "dash for no unit": "t,y\n-,mm\n" + rows(),
    "R": '"t" "y"\n' + "".join(f'"{n + 1}" {t} {y}\n' for n, (t, y) in enumerate(zip(T, Y))),
    "pandas without names": pd.DataFrame(np.c_[T, Y]).to_csv(),
}


@pytest.mark.parametrize("kind", INSTRUMENTS)
def test_what_instruments_and_programs_write(kind):
    record = read_text(INSTRUMENTS[kind])
    assert np.array_equal(record.y, Y)
    assert (record.dt, record.t0) == (0.25, 0.5)


@pytest.mark.parametrize(
    "text",
    [
        rows("{y}"),
        "y\n" + rows("{y}").replace("\n", "\n\n"),
        "y\n-\n" + rows("{y}"),
        "y\n" + german(rows("{y}")),
        "index,y\n" + rows("{n},{y}"),
        pd.Series(Y).to_csv(),
        ",".join(map(str, Y)),
    ],
)
def test_without_a_time_column_dt_is_unknown(text):
    record = read_text(text)
    assert np.array_equal(record.y, Y)
    assert record.dt is None


@pytest.mark.parametrize("gap", ["", "nan", "NaN", "NA", "#N/A", "-", "null"])
def test_empty_cells_and_missing_rows_are_gaps(gap):
    record = read_text(f"t,y\n0,{gap}\n1,5\n2,{gap}\n3,7\n6,8\n7,9\n")
    np.testing.assert_array_equal(record.y, [np.nan, 5, np.nan, 7, np.nan, np.nan, 8, 9])


def test_gaps_without_a_time_column():
    np.testing.assert_array_equal(
        read_text('y\nnan\n1\n""\n#N/A\n2\n').y, [np.nan, 1, *[np.nan] * 2, 2]
    )
    np.testing.assert_array_equal(read_text("a,b\n3,1\n,\n1,2\n", "b").y, [1, np.nan, 2])
    np.testing.assert_array_equal(read_text("n,y\n0,4\n1,2\n2,7\n4,3\n").y, [4, 2, 7, np.nan, 3])


@pytest.mark.parametrize(
    "text",
    [
        "t,z\n0,1.5+2i\n1,-3j\n2,4\n3,1e-1-2e1I\n",
        "0 1.5 + 2i\n1 0 - 3i\n2 4 + 0i\n3 0.1 - 20i\n",
        " (1.5e+00+2.0e+00j)\n (0.0+-3.0j)\n (4+0j)\n (0.1-20j)\n",
        "t;z\n0;1,5+2i\n1;-3i\n2;4\n3;0,1-20*I\n",
        *(
            f"t,{names}\n0,1.5,2\n1,0,-3\n2,4,0\n3,0.1,-20\n"
            for names in ("real,imag", "I,Q", "ch1_Re (V),ch1_Im (V)", "Re(z),Im(z)")
        ),
        "Imaginary,Real\n2,1.5\n-3,0\n0,4\n-20,0.1\n",
    ],
)
def test_complex_signals(text):
    assert np.array_equal(read_text(text).y, [1.5 + 2j, -3j, 4, 0.1 - 20j])


def test_several_signals_are_listed_and_can_be_chosen_or_paired():
    text = "t,x (mm),y (mm)\n0,1,5\n1,3,2\n2,2,6\n"
    with pytest.raises(ValueError, match=r"'x \(mm\)', 'y \(mm\)'.*column="):
        read_text(text)
    assert signal_columns(io.BytesIO(text.encode())) == ["x (mm)", "y (mm)"]
    for column in ("y (mm)", "Y", 2, -1):
        assert read_text(text, column).y.tolist() == [5, 2, 6]
    assert read_text(text, ("x", "y")).y.tolist() == [1 + 5j, 3 + 2j, 2 + 6j]
    for column in ("z", 3):
        with pytest.raises(ValueError, match="no column.*'t', 'x"):
            read_text(text, column)
    with pytest.raises(TypeError, match="name or its position"):
        read_text(text, 1.5)


@pytest.mark.parametrize("header", ["t1 (s),y1,t2 (s),y2", "Time (s),U,Time (s),U"])
def test_each_channel_may_have_its_own_time(header):
    text = header + "\n" + rows("{t},{y},{n},{y}")
    steps = [(record.dt, record.time_unit) for record in (read_text(text, 1), read_text(text, 3))]
    assert steps == [(0.25, "s"), (1, "s")]


@pytest.mark.parametrize(
    "header, form",
    [
        ("time_a,a,time_b,b", "{t},{y},{n},{y}"),
        ("Time A (s),A,Time B (s),B", "{t},{y},{n},{y}"),
        ("Time A,A,Time B,B", "{t},{y},{n},{y}"),
        ("t_a,a,t_b,b", "{t},{y},{n},{y}"),
        ("t_a (s),a,t_b (s),b", "{t},{y},{n},{y}"),
        ("Seconds,a,Seconds,b", "{t},{y},{n},{y}"),
        ("a_t,a,b_t,b", "{t},{y},{n},{y}"),
        ("x1,a,x2,b", "{t},{y},{n},{y}"),
        ("time,a,time_b,b", "{t},{y},{n},{y}"),
        ("Time,a,Time.1,b", "{t},{y},{n},{y}"),
        ("left_time,a,right_time,b", "{t},{y},{n},{y}"),
        ("time_b,time_a,a,b", "{n},{t},{y},{y}"),
        ("a,Time,b,Time", "{y},{t},{y},{n}"),
        ("n,a,time_a,b,time_b", "{n},{y},{t},{y},{n}"),
    ],
)
def test_a_channel_gets_the_clock_that_is_named_like_it_or_stands_beside_it(header, form):
    text = header + "\n" + rows(form)
    assert [(read_text(text, c).dt, read_text(text, c).t0) for c in "ab"] == [(0.25, 0.5), (1, 0)]
    assert [c.lower() for c in signal_columns(io.BytesIO(text.encode()))] == ["a", "b"]
    for choice in ({"channels": "all"}, {"column": ("a", "b")}):
        with pytest.raises(ValueError, match="not on one clock"):
            read(io.BytesIO(text.encode()), **choice)


def test_own_clocks_of_unequal_length_and_a_channel_named_like_a_unit():
    lines = [f"{T[n]},{Y[n]}," + (f"{2 * n},{Y[n]}" if n < 6 else ",") for n in range(24)]
    record = read_text("\n".join(["time_c,c,time_d,d", *lines, ""]), "d")
    assert (record.dt, record.time_unit, record.y.tolist()) == (2, "", Y[:6].tolist())


def test_a_clock_that_is_passed_over_is_reported():
    with pytest.warns(UserWarning, match="'time', not those in 'time left'"):
        assert read_text("time,a,time left,b\n" + rows("{t},{y},{n},{y}"), "b").dt == 0.25
    with pytest.warns(UserWarning, match="'column 0', not those in 'column 2'"):
        assert read_text(rows("{t},{y},{n},{y}"), 3).dt == 0.25


@pytest.mark.parametrize(
    "header, form, signal, other",
    [
        ("t,a,c,t_b,b", "{t},{y},{y},{n},{y}", "b", "t_b"),
        ("Time1,V1,V2,Time2,V3,V4", "{t},{y},{y},{n},{y},{y}", "V2", "Time1"),
        ("t1,t2,a,b", "{t},{n},{y},{y}", "a", "t1"),
        ("time_x,time_y,a,b", "{t},{n},{y},{y}", "b", "time_y"),
    ],
)
def test_a_clock_that_name_and_place_do_not_settle_is_reported(header, form, signal, other):
    with pytest.warns(UserWarning, match=f"not those in '{other}'"):
        read_text(header + "\n" + rows(form), signal)


def test_channels():
    file = {"content": b"t,x (mm),y (mm),U (V)\n0,1,5,7\n1,3,,8\n2,2,6,4\n4,0,1,2\n"}
    record = read(file, channels="all")
    expected = [[1, 5, 7], [3, np.nan, 8], [2, 6, 4], [np.nan] * 3, [0, 1, 2]]
    np.testing.assert_array_equal(record.y, expected)
    assert (record.channels, record.units) == (("x", "y", "U"), ("mm", "mm", "V"))
    assert (record.unit, record.dt, read(file, channels=["y", 1]).unit) == ("", 1, "mm")
    assert read(file, channels=["U"]).y.shape == (5, 1)
    assert read(file, channels=[("x", "y"), -1]).y[0].tolist() == [1 + 5j, 7]
    with pytest.raises(ValueError, match="channels="):
        read(file)
    with pytest.raises(ValueError, match="not both"):
        read(file, "x", channels="all")
    for channels in ("x", [], 1):
        with pytest.raises(TypeError, match="list of columns"):
            read(file, channels=channels)


def test_the_header_that_pandas_gives_to_unnamed_columns():
    for data in (pd.Series(Y), pd.Series([4, 2, 7]), pd.DataFrame({0: range(1, 25), 1: Y})):
        with pytest.warns(UserWarning, match="Line 1.*pandas"):
            read_text(data.to_csv(index=False), -1)
    for times in T - T[0], pd.date_range("2024-01-01", periods=24):
        for style in {}, {"float_format": "%.4f"}, {"sep": ";", "decimal": ","}:
            text = pd.DataFrame({0: times, 1: Y}).to_csv(index=False, **style)
            assert np.array_equal(read_text(text).y, Y)


def labview(x_columns, steps, count=10, samples=None, form=".6E"):
    """Two channels, in a file as LabVIEW's Write To Measurement File lays it out."""
    gap = "\t\t" if x_columns == "Multi" else "\t"
    settings = {
        "Samples": [samples or count] * 2,
        "Y_Unit_Label": ["Newtons", "m/s^2"],
        "X_Dimension": ["Time"] * 2,
        "X0": ["0.0000000000000000E+0"] * 2,
        "Delta_X": [format(step, form) for step in steps],
    }
    lines = ["LabVIEW Measurement\t", f"X_Columns\t{x_columns}", "***End_of_Header***\t", "\t"]
    lines += [f"{name}\t{a}{gap}{b}\t" for name, (a, b) in settings.items()]
    own = "X_Value\t" * (x_columns == "Multi")
    lines += ["***End_of_Header***\t\t\t", f"X_Value\tforce\t{own}response\tComment"]
    for n in range(count):
        first, second = (f"{n * step:.6f}" * (x_columns != "No") for step in steps)
        lines += [f"{first}\t{Y[n % 24]}\t" + f"{second}\t" * bool(own) + f"{-Y[n % 24]}"]
    return "\n".join([*lines, ""])


@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize("count", [5, 300])
@pytest.mark.parametrize(
    "x_columns, rates", [("No", (25600, 48000)), ("One", (25600, 25600)), ("Multi", (25600, 1000))]
)
def test_labview(x_columns, rates, count, mark):
    text = labview(x_columns, [1 / rate for rate in rates], count).replace(".", mark)
    assert signal_columns(io.BytesIO(text.encode())) == ["force", "response"]
    for name, unit, rate, sign in zip(("force", "response"), ("Newtons", "m/s^2"), rates, (1, -1)):
        record = read_text(text, name)
        assert np.array_equal(record.y, sign * np.resize(Y, count))
        assert (record.dt, record.t0, record.unit, record.time_unit) == (1 / rate, 0, unit, "s")


def test_labview_times_outrank_a_step_that_does_not_explain_them():
    text = labview("One", [0.5, 0.5]).replace("5.000000E-01", "1.000000")
    assert read_text(text, "force").dt == 0.5


@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize(
    "rate, taken, percent",
    [(5120, 195e-6, "0.256"), (25600, 39e-6, "1.282"), (51200, 20e-6, "2.500")]
    + [(44100, 23e-6, "2.174"), (3000, 333e-6, "0.150")],
)
def test_a_labview_step_of_six_decimals_names_the_rate_that_explains_it(rate, taken, percent, mark):
    text = labview("No", [1 / rate] * 2, form=".6f").replace(".", mark)
    with pytest.warns(UserWarning, match=f"uncertain by {percent}%.*rates that fit:.* {rate}"):
        assert read_text(text, "force").dt == taken


@pytest.mark.parametrize(
    "x_columns, rate", [("No", 1000), ("No", 8000), ("No", 10000), ("No", 60), ("One", 5120)]
)
def test_a_labview_step_that_its_digits_or_its_times_settle(x_columns, rate):
    assert read_text(labview(x_columns, [1 / rate] * 2, 300, form=".6f"), "force").dt == 1 / rate


@pytest.mark.parametrize("x_columns", ["No", "One"])
def test_labview_segments_are_named(x_columns):
    with pytest.warns(UserWarning, match=r"2 segments of 10 .*\[0:10\].*\[10:20\]"):
        assert len(read_text(labview(x_columns, [0.5, 0.5], 20, samples=10), "force")) == 20
    one = labview(x_columns, [0.5, 0.5])
    with pytest.raises(ValueError, match="2 segments.*lines 12, 30\\."):
        read_text(one + one[one.index("\t\nSamples") :], "force")


@pytest.mark.parametrize(
    "header, names, units",
    [
        (
            "Time (ms) Run #1,Position (m) Run #1,Field (mT) Run #1",
            ("Position Run #1", "Field Run #1"),
            ("m", "mT"),
        ),
        ("t (ms),U (V) raw,Probe (left) raw", ("U raw", "Probe (left) raw"), ("V", "")),
        ("Time,Channel A,Probe A\n(ms),(V),(mV)\n", ("Channel A", "Probe A"), ("V", "mV")),
        ("t_ms,Channel A,Channel D", ("Channel A", "Channel D"), ("", "")),
        ("t_ms,Current A,Input V", ("Current", "Input"), ("A", "V")),
        ("X,CH1,CH2,\nMillisecond,Volt,Volt,", ("CH1", "CH2"), ("Volt", "Volt")),
    ],
)
def test_names_and_units_as_instruments_write_them(header, names, units):
    record = read({"content": f"{header}\n" + rows("{t},{y},{y}")}, channels="all")
    assert (record.channels, record.units, record.time_unit) == (names, units, "ms")


@pytest.mark.parametrize(
    "header, form, time",
    [
        ("", "{t},{y}", 0),
        ("", "{y},{t}", -1),
        ("t,y,depth (m)", "{n},{y},{t}", "depth"),
        ("x1,a,x2,y", "{t},{y},{n},{y}", "x1"),
        ("y,n", "{y},{t}", "n"),
    ],
)
def test_the_time_column_can_be_chosen(header, form, time):
    column = "y" if header else None
    record = read({"content": f"{header}\n{rows(form)}"}, column, time=time)
    assert (record.dt, record.t0, record.y.tolist()) == (0.25, 0.5, Y.tolist())


def test_a_chosen_time_serves_pairs_and_channels_and_a_wrong_one_is_refused():
    file = {"content": "re,im,when,note\n" + rows("{y},{n},{t},ok")}
    assert np.array_equal(read(file, time="when").y, Y + 1j * np.arange(24))
    assert read(file, channels=[1, 0], time=2).dt == 0.25
    for options, message in [
        ({"time": "clock"}, "time='clock' matches no column"),
        ({"time": "re"}, "goes back"),
        ({"time": "note", "column": 0}, "'ok' on line 2"),
        ({"time": 2, "column": 2}, "is no time"),
    ]:
        with pytest.raises(ValueError, match=message):
            read(file, **options)
    with pytest.raises(TypeError, match="name or its position"):
        read(file, time=T)


TEKTRONIX = ["Record Length,2.400000e+01", "Sample Interval,2.500000e-01", "Trigger Point,0", ","]
TEKTRONIX += ["Source,CH1", "Vertical Units,V", "Vertical Scale,1.0", "Horizontal Units,s"]


@pytest.mark.parametrize("more_settings", [0, 10])
def test_tektronix_settings_beside_the_rows(more_settings):
    settings = [*TEKTRONIX, *["Yzero,0.0"] * more_settings, *[","] * 24]
    lines = [f"{setting},,  {t:.9f},  {y}," for setting, t, y in zip(settings, T, Y)]
    record = read_text("\n".join([*lines, ""]))
    assert np.array_equal(record.y, Y)
    assert (record.dt, record.unit, record.time_unit) == (0.25, "V", "s")
    twice = [
        f"{line},{s.replace(',V', ',A')},,{2 * t},{y},"
        for line, s, t, y in zip(lines, settings, T, Y)
    ]
    record = read_text("\n".join([*twice, ""]), -1)
    assert (record.dt, record.unit, record.time_unit) == (0.5, "A", "s")


def test_tektronix_settings_above_the_rows():
    head = (
        "Model,MDO\nHorizontal Units,s,\nSample Interval,0.25,\nVertical Units,V,A\nTIME,CH1,CH2\n"
    )
    record = read({"content": head + rows("{t},{y},{y}")}, channels="all")
    assert (record.dt, record.units, record.time_unit) == (0.25, ("V", "A"), "s")


@pytest.mark.parametrize("delimiter", [",", " "])
@pytest.mark.parametrize(
    "line, fault",
    [(151, f"150 {cells}") for cells in ("1.5 7 8", "1.5", "1.5\x009 7", "oops 7")]
    + [(2**18 + 1, f"{2**18} 1.5 7 8")],  # This line begins one of pandas' blocks.
)
def test_a_fault_deep_in_a_long_file_is_found(delimiter, line, fault):
    lines = ["t a b", *(f"{n} 1.5 7" for n in range(line + 300))]
    lines[line] = fault
    with pytest.raises(ValueError, match=f"[Ll]ine {line + 1}\\b"):
        read_text("\n".join([*lines, ""]).replace(" ", delimiter), "a")


def test_every_number_is_rounded_as_python_rounds_it():
    parts = np.random.default_rng(0).integers([-999, 0, -300], [999, 10**18, 300], (2000, 3))
    cells = ["{}.{}e{}".format(*row) for row in parts]
    assert read_text("\n".join(["y", *cells, ""])).y.tolist() == list(map(float, cells))


def test_a_falling_temperature_is_no_time():
    text = "T,p\n" + "".join(f"{80 * 0.8**n:.2f},{y}\n" for n, y in enumerate(Y))
    assert signal_columns(io.BytesIO(text.encode())) == ["T", "p"]


REFUSED = {
    "word in a cell": ("t,y\n0,1\n1,ERR\n2,3\n3,4\n", "'ERR' on line 3"),
    "first value": ("t,y\n0,#DIV/0!\n1,2\n2,3\n3,4\n", "line 2"),
    "first time": ("t,y\nabout 0,1\n1,2\n2,3\n3,4\n", "'about 0' on line 2"),
    "first of one column": ("y\n#VALUE!\n1\n2\n3\n", "line 2"),
    "word in one column": ("y\nabout 2.0\n1\n2\n3\n", "Line 2"),
    "unit in each cell": ("t,y\n" + rows("{n},{n}7 mm"), "'07 mm' on line 2"),
    "accountant's minus": ("t,y\n0,1.5\n1,(2.5)\n2,3.5\n3,1\n", "line 3"),
    "infinity": ("t,y\n0,1\n1,inf\n2,3\n", "line 3 is infinite"),
    "no time": ("t,y\n0,1\n,2\n2,3\n3,4\n", "line 3 has no time"),
    "second header": (CLEAN + CLEAN, "line 26"),
    "extra cell": (CLEAN.replace("\n1.0,", "\n1.0,7,"), "Line 4 has 3 cells"),
    "lost cell": ("t a b\n0 1 2\n1 5\n2 3 4\n3 1 1\n4 2 2\n", "Line 3 has 2 cells"),
    "commas twice over": (HEADER + german(rows("{t}.{y}")), "names 2 columns"),
    "thousands or decimals": ("t\ty\n0\t1,237\n1\t1,290\n2\t987\n", "1.237 or 1237"),
    "thousands points": ("t;y\n0;1.237\n1;1.290\n2;1.301\n", "line 2 could mean"),
    "both decimal marks": ("t;y\n0;1.5\n1;2,5\n2;3.5\n", "'2,5' on line 3"),
    "one number or two": ("3,14\n2,72\n1,41\n5,55\n", "decimal comma or two"),
    "blank line in one column": ("y\n1\n2\n\n3\n", "Line 4 is blank"),
    "empty imaginary part": ("t,re,im\n0,1,\n1,2,\n", "'im' holds no number"),
    "signals along rows": (",".join(map(str, T)) + "\n" + ",".join(map(str, Y)), "as a column"),
    "too wide": ("".join(",".join("1" * 1025) + "\n" for _ in range(9)), "1024 columns"),
    "header only": (HEADER, "No column of plain numbers"),
    "time only": ("t\n0\n1\n2\n", "besides its time"),
    "JSON": ('{"y": [1,\n2,\n3]}', "JSON"),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_a_faulty_or_ambiguous_file_is_refused_with_the_cause(kind):
    text, message = REFUSED[kind]
    with pytest.raises(ValueError, match=message):
        read_text(text)


def test_a_faulty_column_neither_blocks_another_nor_gives_way_to_it():
    text = "t,a,b\n0,1,5\n1,oops,2\n2,2,6\n"
    assert read_text(text, "b").y.tolist() == [5, 2, 6]
    with pytest.raises(ValueError, match="Several columns"):
        read_text(text)


@pytest.mark.parametrize("form", ["{t},{y:.2f}", "{t},{y:.5e}"])
@pytest.mark.parametrize("lost", range(2, 11))
def test_a_line_that_is_cut_short_is_left_out(form, lost):
    with pytest.warns(UserWarning, match="Line 25.*cut short"):
        assert np.array_equal(read_text((HEADER + rows(form))[:-lost]).y, Y[:-1])


def test_a_footer_and_a_gap_code_are_reported():
    with pytest.warns(UserWarning, match="line 26.*footer"):
        assert np.array_equal(read_text(CLEAN + "Total,1234\n").y, Y)
    with pytest.warns(UserWarning, match="-999 on line 3.*missing"):
        read_text("t,y\n0,1\n1,-999\n2,3\n")


@given(
    st.lists(st.floats(-1e30, 1e30), min_size=4, max_size=40),
    st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ","), (" ", ".")]),
)
@pytest.mark.filterwarnings("ignore:.*code for a missing sample")
def test_what_pandas_writes_comes_back_exactly(y, style):
    table = pd.DataFrame({"t": 0.125 * np.arange(len(y)), "y": y})
    assert read_text(table.to_csv(sep=style[0], decimal=style[1])).y.tolist() == y
