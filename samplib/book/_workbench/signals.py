"""The controls that choose among a source's columns."""

from typing import Any

import ipywidgets as widgets

from samplib.book._workbench.parts import labelled, menu, row, show_if

_CHANNELS = object()  # No column's name can be mistaken for it.
_MOST_ROWS = 6  # of the list of channels, before it scrolls


class Signals:
    """One column, two as a complex signal, or several as channels. A lone one needs no controls."""

    def __init__(self) -> None:
        self._column, self._imaginary = menu("Column"), menu("imaginary part")
        self._channels = widgets.SelectMultiple(**labelled("Channels"))
        # ipywidgets 7 knows no such argument, and ignores the attribute.
        self._channels.tooltip = "Ctrl-click or ⌘-click adds a channel, or drops it."
        self._time = menu("Time column")
        self.controls = [self._column, self._imaginary, self._channels, self._time]
        self.widget = row(*self.controls)
        self._may_pair = False
        self._column.observe(lambda _: self._reflect(), names="value")

    def offer(self, columns: list[Any], chosen: str | None = None, may_pair: bool = True) -> None:
        """Fill the menus. Among several columns the reader must choose, unless one is `chosen`."""
        named = [(c if isinstance(c, str) else " + j ".join(c), c) for c in columns]
        self._may_pair = may_pair
        self._column.options = named + [("several, as channels", _CHANNELS)] * (len(named) > 1)
        self._column.value = columns[0] if len(columns) == 1 else chosen
        self._imaginary.options = [("none", None), *(c for c in named if isinstance(c[1], str))]
        self._time.options = [("found by itself", None), *self._imaginary.options[1:]]
        self._imaginary.index = self._time.index = 0
        self._channels.value = ()  # or the browser would look for it among the new options
        self._channels.options, self._channels.rows = named, min(len(named), _MOST_ROWS)
        self._channels.value = columns
        show_if(len(columns) > 1, self.widget)
        show_if(may_pair, self._time)  # A shipped record has its times.
        self._reflect()

    def question(self) -> str:
        """What the reader has yet to choose, if anything."""
        if self._column.options and self._column.value is None:
            names = ", ".join(label for label, _ in self._channels.options)
            return f"Several columns could be the signal: {names}. Choose under Column."
        if self._column.value is _CHANNELS and not self._channels.value:
            return "Choose at least one under Channels."
        return ""

    def signal(self) -> dict[str, Any]:
        """The choice, as arguments for `samplib.read`."""
        time = self._time.value
        return self._columns() | ({} if time is None else {"time": time})

    def _columns(self) -> dict[str, Any]:
        column, channels = self._column.value, self._channels.value
        if column is _CHANNELS:
            return {"channels": "all" if channels == self._every_channel() else list(channels)}
        if self._pairs() and self._imaginary.value is not None:
            return {"column": (column, self._imaginary.value)}
        return {} if column is None else {"column": column}

    def _every_channel(self) -> tuple[Any, ...]:
        return tuple(column for _, column in self._channels.options)

    def _pairs(self) -> bool:
        return self._may_pair and isinstance(self._column.value, str)

    def _reflect(self) -> None:
        show_if(self._pairs(), self._imaginary)
        show_if(self._column.value is _CHANNELS, self._channels)
