"""What the workbench shows of a fit: its tables, its figure, its sound and its code."""

import base64
import html
from dataclasses import replace

import ipywidgets as widgets

from samplib import Fit
from samplib._fit.interface.summary import DERIVED, left_out, written
from samplib._fit.interface.table import Table, strongest
from samplib._fit.interface.words import channel_names, labelled, units
from samplib.book._workbench.parts import menu, refill, row, show_if
from samplib.book._workbench.saving import Saving
from samplib.book._workbench.sound import players
from samplib.book.plots import as_png


def _folded(title: str, content: str) -> str:
    return f'<details><summary style="cursor: pointer">{title}</summary>{content}</details>'


def _lifetimes(result: Fit) -> str:
    """The derived quantities, for the same modes as the main table."""
    unit = units(result._record)
    shown = strongest(result._strengths.sum(axis=tuple(range(1, result._strengths.ndim))))
    own_units = {"frequency": unit["frequency"], "lifetime": unit["time"]}
    columns = {
        labelled(name.replace("_", " "), own_units.get(name, "")): written(result, name, shown)
        for name in ("frequency", *DERIVED)
    }
    caption = "The errors of lifetime and Q hold where the decay is several standard errors from 0."
    return Table(caption, columns, left_out(len(result.frequency))).html()


def _shapes(result: Fit) -> str:
    picture = base64.b64encode(as_png(result.shapes.plot())).decode()
    alt = "The amplitude and the phase of the strongest modes in each channel."
    return f'<img alt="{alt}" src="data:image/png;base64,{picture}">{result.shapes._repr_html_()}'


def _tables(result: Fit) -> str:
    tables = result._repr_html_()
    if result.order:
        tables += _folded("Lifetimes, damping ratios and Q", _lifetimes(result))
        if result.amplitude.ndim == 2:
            tables += _folded("Mode shapes", _shapes(result))
    # The class gives a table JupyterLab's own look.
    return f'<div class="jp-RenderedHTMLCommon">{tables}</div>'


class Report:
    """It is empty and hidden unless it shows a fit. `figure` is its picture, as a widget."""

    def __init__(self) -> None:
        self._result: Fit | None = None
        self._tables, self._code = widgets.HTML(), widgets.HTML()
        self._channel, self._sounds, self._saving = menu("Show channel"), row(), Saving()
        self.figure = widgets.Image(format="png", layout={"max_width": "100%"})
        self._channel.observe(lambda _: self._draw(), names="value")
        parts = [self._channel, self.figure, self._sounds, self._saving.widget, self._code]
        self.widget = widgets.VBox([self._tables, *parts], layout={"align_items": "flex-start"})

    def clear(self) -> None:
        self._result, self._tables.value, self._code.value = None, "", ""
        refill(self._sounds, ())
        self._saving.offer(None)
        show_if(False, self.widget)

    def show(self, result: Fit, code: str) -> None:
        self._result = None  # Filling the menu is to draw nothing.
        names = channel_names(result._record)
        if names != self._channel.options:
            self._channel.options = names
            self._channel.index = int(result._strengths.sum(axis=0).argmax()) if names else None
        show_if(len(names) > 1, self._channel)
        self._result = result = replace(result, doubts=())  # They stand above, with their buttons.
        self._draw()
        self._tables.value = _tables(result)
        self._saving.offer(result)
        self._code.value = (
            'These lines repeat the result:<pre style="line-height: 1.4; white-space: pre-wrap">'
            f"{html.escape(code)}</pre>"
        )
        show_if(True, self.widget)

    def _draw(self) -> None:
        if self._result is None:
            return
        channel = self._channel.index
        self.figure.value = as_png(self._result.plot(channel=channel))
        record, model = self._result._record, self._result.predict()
        if channel is not None:
            record, model = record.channel(channel), model[:, channel]
        even = self._result._times is None
        refill(self._sounds, players(record, model) if even else ())
