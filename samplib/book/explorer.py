"""Figures with sliders, which fall back to a still picture where no kernel runs."""

import os
from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets as widgets
from IPython.display import display
from matplotlib.figure import Figure

from samplib.book.plots import _width_on_screen, as_png

_LOOK = {"style": {"description_width": "170px"}, "layout": {"width": "480px"}}


def slider(label: str, low: float, high: float, value: float, step: float = 1) -> widgets.Widget:
    """A slider from `low` to `high`. It gives integers if all four numbers are integers."""
    whole = all(isinstance(number, int) for number in (low, high, value, step))
    kind = widgets.IntSlider if whole else widgets.FloatSlider
    return kind(
        description=label,
        min=low,
        max=high,
        value=value,
        step=step,
        readout_format="d" if whole else ".3g",
        continuous_update=False,
        **_LOOK,
    )


def choice(label: str, options: Sequence[Any]) -> widgets.Widget:
    """A menu that starts at its first option."""
    return widgets.Dropdown(description=label, options=options, **_LOOK)


def show_with_still(
    widget: widgets.Widget, png: bytes, caption: str, width: int | None = None
) -> None:
    """Display a live widget, with a picture that stands in for it in a saved notebook."""
    view = {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}
    bundle = {"application/vnd.jupyter.widget-view+json": view, "image/png": png}
    size = {"image/png": {"width": width}} if width else {}
    display(bundle | {"text/plain": caption}, metadata=size, raw=True)


def explore(draw: Callable[..., Figure], **controls: widgets.Widget) -> None:
    """Show `draw(**values)` under its controls, and draw it again whenever one moves.

    The docstring of `draw` is the picture's alt text. Where SAMPLIB_TEST is set, each control is
    also run at its ends: nbval alone sees no error at any position but the first.
    """

    def drawn(**moved: Any) -> Figure:
        return draw(**{name: control.value for name, control in controls.items()} | moved)

    def redraw(_change: object) -> None:
        try:
            image.value, message.value = as_png(drawn()), ""
        except Exception as error:  # Jupyter would hide it in the log, and keep the old figure.
            message.value = f"This setting cannot be drawn: {error}"

    first = drawn()
    image = widgets.Image(value=as_png(first), format="png", layout={"max_width": "100%"})
    message = widgets.Label()
    for name, control in controls.items():
        control.observe(redraw, names="value")
        if os.environ.get("SAMPLIB_TEST"):
            for end in getattr(control, "options", None) or (control.min, control.max):
                as_png(drawn(**{name: end}))
    box = widgets.VBox([*controls.values(), message, image], layout={"align_items": "flex-start"})
    about = [*(draw.__doc__ or "An explorer.").split(), "Run this cell to get its controls."]
    still = as_png(first, final=True)
    show_with_still(box, still, " ".join(about), _width_on_screen(still))
