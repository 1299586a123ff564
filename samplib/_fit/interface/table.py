"""A table of values with their errors, as text and as HTML."""

import html
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

MOST_ROWS = 20  # modes on the screen; a longer table would push the figure out of sight
_BAR = " ± "


def strongest(strengths: np.ndarray, most: int = MOST_ROWS) -> np.ndarray:
    """The numbers of the strongest modes, in their own order."""
    return np.sort(np.argsort(-strengths, kind="stable")[:most])


def _with_code(text: str) -> str:
    return re.sub("`([^`]+)`", r"<code>\1</code>", html.escape(text))


@dataclass(frozen=True)
class Table:
    """Columns of text under their headings. Their cells line up at ±."""

    caption: str
    columns: dict[str, Sequence[str]]
    notes: Sequence[str]

    def _halves(self) -> list[list[tuple[str, str]]]:
        """Each cell's value, and any error with its sign."""
        parts = ([cell.partition(_BAR) for cell in cells] for cells in self.columns.values())
        return [[(value, bar + error) for value, bar, error in column] for column in parts]

    def text(self) -> str:
        """The table for a terminal."""
        columns = []
        for heading, halves in zip(self.columns, self._halves()):
            right = max((len(error) for _, error in halves), default=0)
            cells = [heading, *(value + error.ljust(right) for value, error in halves)]
            columns.append([cell.rjust(max(map(len, cells))) for cell in cells])
        lines = ("   ".join(row).rstrip() for row in zip(*columns))
        return "\n".join([self.caption, *lines, *self.notes])

    def html(self) -> str:
        """The table for Jupyter."""
        value = '<td style="text-align: right; padding-right: 0">{}</td>'
        error = '<td style="text-align: left; padding-left: 0; white-space: pre">{}</td>'
        head = "".join(
            f'<th colspan="2" style="text-align: center">{html.escape(heading)}</th>'
            for heading in self.columns
        )
        rows = (
            "".join((value + error).format(*map(html.escape, halves)) for halves in row)
            for row in zip(*self._halves())
        )
        return (
            # These two classes keep Jupyter from reading dollar signs in a name as math.
            f'<div class="tex2jax_ignore mathjax_ignore"><p>{html.escape(self.caption)}</p>'
            f"<table><thead><tr>{head}</tr></thead>"
            f"<tbody>{''.join(f'<tr>{row}</tr>' for row in rows)}</tbody></table>"
            f"{''.join(f'<p>{_with_code(note)}</p>' for note in self.notes)}</div>"
        )
