"""The workbench with stand-ins for what differs in ipywidgets 7, which Colab has.

The tests run under version 8. docs/setup.md says what was tried with the real version 7.
"""

import ipywidgets as widgets
import numpy as np
import pytest
from traitlets import Dict, List

from samplib.book.workbench import Workbench

T = np.sort(np.random.default_rng(0).uniform(0, 3, 60))
Y = np.exp(-2 * T) + 1e-3 * np.random.default_rng(1).standard_normal(60)


class OldUpload(widgets.DOMWidget):
    """Only the names and sizes are known to the browser. The value is made in Python."""

    metadata = List().tag(sync=True)
    value = Dict()


def every(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from every(child)


@pytest.fixture
def bench(monkeypatch):
    monkeypatch.setattr(widgets, "__version__", "7.7.1")
    monkeypatch.setattr(widgets, "FileUpload", OldUpload)
    return Workbench("impact")


def test_it_holds_no_output_widget(bench):
    assert bench.result is not None
    assert not any(isinstance(widget, widgets.Output) for widget in every(bench.widget))


def test_a_menu_whose_first_option_is_none_never_goes_blank(bench):
    (menu,) = (w for w in every(bench.widget) if getattr(w, "description", "") == "Baseline")
    menu.index = 1
    menu.index = None  # as version 7 does when the value is set to None
    assert (menu.label, menu.value) == ("none", None)


def test_an_upload_arrives_and_its_time_column_can_be_chosen(bench):
    content = "".join(f"{t} {y}\n" for t, y in zip(T, Y)).encode()
    (button,) = (widget for widget in every(bench.widget) if isinstance(widget, OldUpload))
    button.value = {"run.txt": {"metadata": {"name": "run.txt"}, "content": content}}
    controls = {getattr(widget, "description", ""): widget for widget in every(bench.widget)}
    controls["Time column"].value, controls["Column"].value = "column 0", "column 1"
    assert bench.result.decay == pytest.approx([2], abs=0.01)
    page = "".join(w.value for w in every(bench.widget) if isinstance(w, widgets.HTML))
    assert "time=&#x27;column 0&#x27;" in page
