"""The controls and messages that the workbench is made of, in one look."""

import html
import re
from collections.abc import Iterable
from typing import Any

import ipywidgets as widgets

_COLOURS = {"Error": "#D55E00", "Warning": "#E69F00", "Note": "#0072B2"}


def labelled(label: str) -> dict[str, Any]:
    """The arguments that line a control up with the others."""
    style, layout = {"description_width": "115px"}, {"width": "310px"}
    return {"description": label, "style": style, "layout": layout}


def _is_version_7() -> bool:
    """Colab has that version of ipywidgets."""
    return bool(widgets.__version__.startswith("7."))


def menu(label: str, options: Iterable[Any] = ()) -> widgets.Dropdown:
    dropdown = widgets.Dropdown(options=list(options), **labelled(label))
    if _is_version_7():
        dropdown.observe(_show_none, names="index")
    return dropdown


def _show_none(change: Any) -> None:
    """Version 7 goes blank at the value None, even where the first option stands for it."""
    first = next(iter(change.owner.options), None)
    if change.new is None and isinstance(first, tuple) and first[1] is None:
        change.owner.index = 0


def box(label: str, placeholder: str = "", value: str = "") -> widgets.Text:
    return widgets.Text(value, placeholder=placeholder, continuous_update=False, **labelled(label))


def button(label: str, **options: Any) -> widgets.Button:
    return widgets.Button(description=label, layout={"width": "auto", "flex": "none"}, **options)


def row(*controls: widgets.Widget) -> widgets.HBox:
    return widgets.HBox(controls, layout={"flex_flow": "row wrap"})


class _NoOutput(widgets.Box):
    """Captures nothing, so that what is displayed appears below the cell."""

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_error: object) -> None:
        pass


def output() -> widgets.Widget:
    """With widgetsnbextension 3.6.10, of ipywidgets 7, an Output blanks every box around it."""
    return _NoOutput() if _is_version_7() else widgets.Output()


def show_if(condition: object, widget: widgets.Widget) -> None:
    widget.layout.display = None if condition else "none"


def refill(container: widgets.Box, children: Iterable[widgets.Widget]) -> None:
    """Replace a box's children. Jupyter would keep the old ones for good, unless closed."""
    old, container.children = container.children, tuple(children)
    for child in old:
        if isinstance(child, widgets.Box):
            refill(child, ())
        child.close()


def message(kind: str, text: str, about: str = "") -> str:
    """HTML for an "Error", a "Warning" or a "Note". Backticks in `text` mark code."""
    style = f"border-left: 4px solid {_COLOURS[kind]}; padding: 4px 8px; line-height: 1.4"
    words = re.sub(r"`([^`]+)`", r"<code>\1</code>", html.escape(text))
    title = f"{kind} ({about})" if about else kind
    return f'<div style="{style}; margin: 2px 0"><b>{title}:</b> {words}</div>'
