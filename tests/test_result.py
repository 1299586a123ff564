"""`Fit` and `Record`: what they hold, show and write."""

import csv
import io
import pickle
from dataclasses import FrozenInstanceError, replace

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

from samplib import Record, fit
from samplib.book.calibration import quiet_fit

t = 3 + 0.01 * np.arange(300)
X = 2 * np.exp(-0.5 * (t - 3)) * np.cos(2 * np.pi * 7 * (t - 3) + 0.3) - 1
RECORD = Record(X + np.random.default_rng(0).normal(0, 0.01, 300), 0.01, 3, "probe", "V", "s")


@pytest.fixture(scope="module")
def result():
    return fit(RECORD)


def test_a_fit_cannot_be_changed(result):
    with pytest.raises(FrozenInstanceError):
        result.frequency = None
    for name in ("frequency", "decay", "amplitude", "phase", "poles", "residual", "decay_std"):
        with pytest.raises(ValueError, match="read-only"):
            getattr(result, name)[0] = 0


def test_predict_and_residual(result):
    assert_allclose(result.predict(), X, atol=0.01)
    assert_allclose(result.predict(t), result.predict())
    assert_allclose(result.predict(3), X[0], atol=0.01)
    assert_allclose(result.residual, RECORD.y - result.predict())
    with pytest.raises(TypeError, match="real numbers"):
        result.predict(["3"])


def test_a_fit_can_come_back_from_a_worker(result):
    assert repr(pickle.loads(pickle.dumps(fit(RECORD)))) == repr(result)


def test_the_text_table_rounds_at_the_error(result):
    caption, headings, _, line = repr(result).splitlines()
    assert caption.startswith("probe: 2 modes (order 3)")
    assert headings.split() == [
        "frequency",
        "(Hz)",
        "decay",
        "(1/s)",
        "amplitude",
        "(V)",
        "phase",
        "(rad)",
    ]
    value, _, error = line.split()[:3]
    assert len(value) - value.index(".") == len(error) - error.index(".")
    assert_allclose(float(value), result.frequency[1], atol=result.frequency_std[1] / 10)
    assert_allclose(float(error), result.frequency_std[1], rtol=0.05)


def test_the_csv_keeps_every_digit_and_no_file_is_overwritten_unasked(result, tmp_path):
    path = tmp_path / "modes.csv"
    result.to_csv(path)
    columns = np.loadtxt(path, delimiter=",", skiprows=1).T
    assert np.array_equal(columns[[0, 3, 5]], [result.frequency, result.phase, result.decay_std])
    path.write_text("mine")
    with pytest.raises(FileExistsError, match="overwrite=True"):
        result.to_csv(path)
    assert path.read_text() == "mine"
    result.to_csv(path, overwrite=True)
    assert path.read_text().startswith("frequency (Hz),")


def test_names_from_a_file_stay_text():
    text = '=1+1;@x,"<b>$\n'
    result = fit(Record(RECORD.y, 0.01, 0, text, text, text))
    assert "<b>" not in result._repr_html_() and "&lt;b&gt;" in result._repr_html_()
    file = io.StringIO()
    result.to_csv(file)
    headings, *rows = csv.reader(io.StringIO(file.getvalue()))
    assert len(headings) == 8 and len(rows) == 2
    assert all(heading[0].isalpha() and ";" not in heading for heading in headings)
    figure = result.plot()
    figure.canvas.draw()
    plt.close(figure)


@pytest.mark.parametrize("y", [RECORD.y, np.zeros(9), np.where(t < 3.5, np.nan, np.exp(9j * t))])
def test_the_plot_shows_data_model_and_poles(y):
    result = fit(y)
    figure = result.plot()
    figure.canvas.draw()
    signal, spectrum, residual, plane = figure.axes
    assert_allclose(signal.lines[0].get_ydata(), y.real)
    assert_allclose(signal.lines[1].get_ydata(), result.predict().real)
    assert_allclose(residual.lines[0].get_ydata(), result.residual.real)
    assert len(plane.lines[-1].get_xdata()) == result.order
    assert "per sample" in spectrum.get_xlabel()
    plt.close(figure)


@pytest.mark.parametrize("index", [slice(10, None), slice(-50, -5), slice(3, None, 4)])
def test_a_slice_keeps_its_time_axis(index):
    assert_allclose(RECORD[index].t, t[index])
    assert_allclose(fit(RECORD[index]).predict(t[index]), X[index], atol=0.02)


def test_a_record_refuses_what_would_spoil_its_axis():
    with pytest.raises(ValueError, match="backwards"):
        RECORD[::-1]
    with pytest.raises(TypeError, match=r"\.y\[n\]"):
        RECORD[3]
    with pytest.raises(ValueError, match="read-only"):
        RECORD.y[0] = 0


def test_lifetime_damping_ratio_and_q_of_a_mass_on_a_spring():
    zeta, omega, times = 0.2, 30, 0.01 * np.arange(100)
    y = np.exp(-zeta * omega * times) * np.cos(omega * np.sqrt(1 - zeta**2) * times)
    result = fit(y + np.exp(-times / 4), 0.01)
    assert_allclose(result.lifetime, [4, 1 / (zeta * omega)])
    assert_allclose([result.damping_ratio, result.Q], [[1, zeta], [0.5, 0.5 / zeta]])
    steady = fit(np.cos(30 * times) + 1, damping="none")
    assert np.isinf([steady.lifetime[1], steady.Q[1]]).all()
    assert steady.lifetime_std[1] == steady.Q_std[1] == 0 and np.isnan(steady.Q[0])


@pytest.mark.parametrize("method, channels", [("auto", ()), ("esprit", ()), ("esprit", (2,))])
def test_their_bars_match_their_scatter(method, channels):
    """In a real, strongly damped mode the errors of decay and frequency are correlated."""
    n, rng, names = np.arange(40), np.random.default_rng(1), ("lifetime", "damping_ratio", "Q")
    x = np.multiply.outer(np.exp(-0.15 * n) * np.cos(0.25 * n - 0.6), np.ones(channels))
    fits = [quiet_fit(x + rng.normal(0, 1e-4, x.shape), order=2, method=method) for _ in range(150)]
    assert abs(np.corrcoef([(f.decay[0], f.frequency[0]) for f in fits], rowvar=False)[0, 1]) > 0.4
    for name in names:
        values, stds = np.transpose([(getattr(f, name), getattr(f, f"{name}_std")) for f in fits])[
            0
        ]
        assert_allclose(values.std(), np.sqrt(np.mean(stds**2)), rtol=0.17)


def test_the_frame_has_the_files_columns_and_more(result):
    frame, file = result.to_frame(), io.StringIO()
    result.to_csv(file)
    file.seek(0)
    assert np.array_equal(
        frame.to_numpy()[:, :8], np.loadtxt(file, delimiter=",", skiprows=1)[:, :8]
    )
    assert frame["Q_std"][1] == result.Q_std[1] and frame["lifetime"][1] == result.lifetime[1]


def test_times_in_ms_show_as_khz_and_are_stored_as_released():
    record = replace(RECORD, time_unit="ms")
    result, file = fit(record), io.StringIO()
    assert "frequency (kHz)" in repr(result)
    result.to_csv(file)
    assert file.getvalue().splitlines()[0] == (
        "frequency (cycles per ms),decay (per ms),amplitude (V),phase (rad),"
        "frequency_std (cycles per ms),decay_std (per ms),amplitude_std (V),phase_std (rad),"
        "t0 (ms)"
    )
    assert_allclose(fit(record.in_seconds()).frequency, 1000 * result.frequency, rtol=1e-6)
    assert_allclose(record.in_seconds().t, t / 1000)
    with pytest.raises(ValueError, match="time_unit"):
        replace(RECORD, time_unit="furlong").in_seconds()


def test_the_table_lines_up_at_its_error_bars():
    rows = repr(fit(100 * np.exp(9j * t) + np.exp(-200j * t - t) + RECORD.y - X)).splitlines()[2:]
    assert len({tuple(k for k, sign in enumerate(row) if sign == "±") for row in rows}) == 1


def test_the_plot_of_slow_lines_on_an_offset_with_dates():
    days = np.arange(2000.0)
    y = (
        1e6
        + np.cos(0.02 * days)
        + np.cos(0.05 * days)
        + np.random.default_rng(0).normal(0, 0.1, 2000)
    )
    result = fit(Record(y, 1.0, 18262.0, time_unit="day", dates=True))
    mine = plt.figure().subfigures(2)[1]
    assert result.plot(mine) is mine
    mine.figure.canvas.draw()
    signal, spectrum, _, plane = mine.axes
    assert signal.lines[0].get_xdata()[0] == np.datetime64("2020-01-01")
    assert -90 < spectrum.get_ylim()[0] < -40
    assert_allclose(spectrum.lines[-1].get_xdata(), result.frequency)
    assert plane.get_ylabel() == "decay (per day)"
    plt.close("all")


def test_a_record_of_uneven_times():
    kept = np.flatnonzero(np.random.default_rng(2).random(300) < 0.6)
    record = Record(RECORD.y[kept], times=t[kept], time_unit="s")
    assert "uneven times in s" in repr(record) and record[5:].t0 == t[kept[5]]
    assert_allclose(fit(record[5:]).predict(), X[kept[5:]], atol=0.02)
    with pytest.raises(ValueError, match="own time axis"):
        fit(record, 0.01)
