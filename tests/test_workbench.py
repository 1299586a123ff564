"""The workbench, driven through its widgets."""

import base64
import datetime
import html
import re
import warnings
from pathlib import Path

import ipywidgets as widgets
import numpy as np
import pytest
from matplotlib.figure import Figure

import samplib
from samplib.book.workbench import Workbench

T = np.arange(120) / 100
NOISE = 0.01 * np.random.default_rng(0).standard_normal((2, 120))
A = np.exp(-2 * T) * np.cos(2 * np.pi * 12 * T) + NOISE[0]
B = np.exp(-2 * T) * np.sin(2 * np.pi * 12 * T) + 0.5 * np.cos(2 * np.pi * 31 * T) + NOISE[1]


def csv(header, *columns):
    return (header + "".join("\n" + ",".join(map(str, row)) for row in zip(T, *columns))).encode()


def descendants(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from descendants(child)


class User:
    """Finds controls by their labels, and reads the page's text."""

    def __init__(self, bench):
        self.bench = bench

    def control(self, label, which=0):
        every = descendants(self.bench.widget)
        return [w for w in every if getattr(w, "description", "") == label][which]

    def set(self, label, value, which=0):
        self.control(label, which).value = value

    def upload(self, content, name="run.csv"):
        entry = {"name": name, "type": "", "size": len(content), "content": memoryview(content)}
        self.set("Upload", [entry | {"last_modified": datetime.datetime.now(datetime.UTC)}])

    @property
    def page(self):
        return "".join(w.value for w in descendants(self.bench.widget) if type(w) is widgets.HTML)

    def assert_code_repeats_the_result(self):
        names = {}
        exec(html.unescape(re.search(r"<pre.*?>(.*)</pre>", self.page, re.S)[1]), names)
        assert np.array_equal(names["result"].poles, self.bench.result.poles)
        assert np.array_equal(names["result"].residual, self.bench.result.residual)


@pytest.fixture
def user(tmp_path, monkeypatch):
    """A reader at a workbench that opens on a short record and draws a blank figure, for speed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(samplib.datasets, "load", lambda name: samplib.Record(A, 0.01))
    monkeypatch.setattr(samplib.Fit, "plot", lambda self: Figure((0.1, 0.1)))
    return User(Workbench())


@pytest.mark.filterwarnings("ignore::samplib.FitWarning")
def test_it_opens_on_a_shipped_record_with_its_figure_and_table():
    user = User(Workbench())
    assert "MR decay" in user.page and user.bench.result.order > 0
    assert "<table" in user.page
    image = next(w for w in descendants(user.bench.widget) if isinstance(w, widgets.Image))
    assert bytes(image.value).startswith(b"\x89PNG")
    user.assert_code_repeats_the_result()


def test_an_upload_is_fitted_with_no_further_click(user):
    user.set("Order (poles)", "7")  # Settings for one record must not outlive it.
    user.upload(csv("t_s,b", B))
    assert user.bench.result.frequency == pytest.approx([12, 31], abs=0.02)
    assert not Path("run.csv").exists()
    Path("run.csv").write_bytes(csv("t_s,b", B))
    user.assert_code_repeats_the_result()


def test_every_choice_reaches_the_fit_and_the_code(user):
    Path("it's.csv").write_bytes(csv("t_s,a,b", A, B))
    user.set("or a path", '"it\'s.csv"')
    assert user.bench.result is None
    assert "Several columns" in user.page and "<table" not in user.page
    user.set("Column", "b")
    user.set("Time from", "0.1")
    user.set("to", "1.09")
    user.set("Band from", "20")
    user.set("damping", "none")
    expected = samplib.fit(B[10:110], 0.01, band=(20, 50), damping="none")
    assert user.bench.result.poles == pytest.approx(expected.poles)
    user.assert_code_repeats_the_result()

    user.set("Band from", "")
    user.set("damping", "free")
    user.set("Column", "a")
    user.set("imaginary part", "b")
    user.set("Order (poles)", "3")
    user.set("Method", "esprit")
    expected = samplib.fit((A + 1j * B)[10:110], 0.01, order=3, method="esprit")
    assert user.bench.result.poles == pytest.approx(expected.poles)
    user.assert_code_repeats_the_result()


@pytest.mark.parametrize(
    "label, value, message",
    [
        ("Time from", "soon", "must be a number"),
        ("Time from", "99", "No sample lies"),
        ("Order (poles)", "2.5", "counts poles"),
        ("Order (poles)", "900", "900"),
        ("Band from", "400", "band"),
    ],
)
def test_an_error_replaces_the_result_until_it_is_mended(user, label, value, message):
    user.set(label, value)
    assert re.search(f"Error:.*{message}", user.page)
    assert user.bench.result is None and "<table" not in user.page
    user.set(label, "")
    assert "Error" not in user.page and "<table" in user.page


def test_a_bad_file_never_shows_the_last_files_result(user):
    user.set("or a path", "absent.csv")
    user.set("Order (poles)", "2")
    assert "There is no file" in user.page and user.bench.result is None
    user.upload(b"t,y\n0,1\n1,oops\n2,3\n")
    assert "line 3" in user.page and user.bench.result is None
    user.set("Shipped record", "impact")
    assert "<table" in user.page


def test_warnings_are_messages(user, monkeypatch):
    def doubtful(*arguments, fit=samplib.fit, **options):
        warnings.warn("a doubt", samplib.FitWarning, stacklevel=1)
        return fit(*arguments, **options)

    monkeypatch.setattr(samplib, "fit", doubtful)
    user.upload(csv("t_s,a", A) + b"\nThe end\n")
    user.set("Order (poles)", "2")
    assert user.page.count("footer") == user.page.count("a doubt") == 1
    assert "<table" in user.page


def test_the_readers_text_is_escaped(user):
    user.upload(csv("t (<u>s),<u>a (<u>V),<u>b", A, B), "<u>.csv")
    assert "<u>" not in user.page
    user.set("Column", "<u>a (<u>V)")
    user.set("Save the table as", "<u>/none.csv")
    user.control("Save").click()
    assert "<table" in user.page and "could not be saved" in user.page
    assert "<u>" not in user.page


def test_saving_asks_before_it_overwrites_and_the_download_is_the_same(user):
    path = Path("modes.csv")
    path.write_text("mine")
    user.control("Save").click()
    assert path.read_text() == "mine" and "exists already" in user.page
    user.set("Save the table as", "other.csv")
    assert user.control("Replace it").disabled  # The question was about another file.
    user.control("Save").click()
    user.set("Save the table as", "modes.csv")
    user.control("Save").click()
    user.control("Replace it").click()
    download = base64.b64decode(re.search(r'base64,(.*?)"', user.page)[1]).decode()
    assert download.splitlines() == path.read_text("utf-8").splitlines()
    assert path.read_bytes() == Path("other.csv").read_bytes()
    assert "frequency" in download
