"""`Fit` and `Record`: what they hold, show and write."""

import csv
import io
import pickle
from dataclasses import FrozenInstanceError

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

from samplib import Record, fit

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
