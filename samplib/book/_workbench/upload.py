"""An upload button that never loses a file in silence.

A Jupyter server that gets too large a message drops the connection, and Python hears nothing.
So the browser also copies the button's value to a second widget. Only an upload button can send
bytes, so that copy holds just the name and the size. It is sent first, and always arrives.

In ipywidgets 7, which Colab has, the names and sizes are in the button's `metadata`, and its
`value` is a dictionary by name.
"""

import os
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets
from traitlets import List

from samplib.book._workbench.parts import message, row
from samplib.book._workbench.recipe import File
from samplib.reading import MAX_BYTES

_JUPYTERS_LIMIT = 10_000_000  # bytes, unless the server was told otherwise
_WAY_ROUND = "Drag it into JupyterLab's file browser instead, and type its name as the path."


class _Herald(widgets.Label):
    """Never shown: it only receives the copy."""

    files: Any = List().tag(sync=True)


class Upload:
    """Calls `opened` with each file that arrives. `notice` tells of one that has not."""

    def __init__(self, opened: Callable[[File], None]) -> None:
        self._opened = opened
        self._limit = int(os.environ.get("SAMPLIB_UPLOAD_LIMIT") or _JUPYTERS_LIMIT)
        self._hint = widgets.HTML(f"<small>a file of yours, up to {self._limit / 1e6:g} MB</small>")
        self.widget, self.notice = row(), widgets.HTML()
        self._current: list[widgets.Widget] = []
        self._spent: list[widgets.Widget] = []
        self._renew()

    def _renew(self) -> None:
        """Show a new button. A used one ignores the same file, and after a loss any file."""
        self._close_spent()
        button = widgets.FileUpload(layout={"margin": "2px 8px 2px 125px"})
        herald = _Herald()
        described_in = "metadata" if button.has_trait("metadata") else "value"
        link = widgets.jsdlink((button, described_in), (herald, "files"))
        herald.observe(self._announced, names="files")
        button.observe(self._arrived, names="value")
        self._spent, self._current = self._current, [link, herald, button]
        self.widget.children = button, self._hint

    def _close_spent(self) -> None:
        while self._spent:
            self._spent.pop(0).close()

    def _announced(self, change: Any) -> None:
        if not change.new:
            return
        self._renew()  # The old button stays open for its file.
        size = change.new[0]["size"]
        file = f"{change.new[0]['name']} ({size / 1e6:.1f} MB)"
        if size <= self._limit:
            text = f"Uploading {file}… If this note stays, the server has refused it. {_WAY_ROUND}"
            self.notice.value = message("Note", text)
            return
        remedy = _WAY_ROUND if size <= MAX_BYTES else "Save the part that you need."
        most = self._limit if size <= MAX_BYTES else MAX_BYTES
        text = f"{file} was not opened: it is above the limit of {most / 1e6:g} MB. {remedy}"
        self.notice.value = message("Error", text)

    def _arrived(self, change: Any) -> None:
        if not change.new:
            return
        if change.owner in self._current:  # It came unannounced.
            self._renew()
        self._close_spent()
        files = change.new if isinstance(change.new, dict) else {f["name"]: f for f in change.new}
        for name, file in files.items():
            self._opened(File(name, bytes(file["content"])))
