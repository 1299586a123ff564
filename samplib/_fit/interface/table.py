"""The layout of every table, a fit's or a chapter's, as text and as HTML."""

import html
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

MOST_ROWS = 20  # modes on the screen; a longer table would push the figure out of sight
_SIGN = " ± "
_PROSE = 60  # characters: a wider column wraps, and reads better from the left


def strongest(strengths: np.ndarray, most: int = MOST_ROWS) -> np.ndarray:
    """The numbers of the strongest modes, in their own order."""
    return np.sort(np.argsort(-strengths, kind="stable")[:most])


def _with_code(text: str) -> str:
    return re.sub("`([^`]+)`", r"<code>\1</code>", html.escape(text))


def _halves(cell: str) -> tuple[str, str]:
    """A value, and any error with its sign."""
    value, sign, error = cell.partition(_SIGN)
    return value, sign + error


def _lined_up(heading: str, cells: Sequence[str]) -> list[str]:
    right = max((len(_halves(cell)[1]) for cell in cells), default=0)
    texts = [heading, *(value + error.ljust(right) for value, error in map(_halves, cells))]
    return [text.rjust(max(map(len, texts))) for text in texts]


def _tagged(heading: str, cells: Sequence[str]) -> list[str]:
    heading, texts = html.escape(heading), [*map(html.escape, cells)]
    if any(_SIGN in cell for cell in cells):
        value = '<td style="text-align: right; padding-right: 0">{}</td>'
        error = '<td style="text-align: left; padding-left: 0; white-space: pre">{}</td>'
        head = f'<th colspan="2" style="text-align: center">{heading}</th>'
        return [head, *((value + error).format(*_halves(text)) for text in texts)]
    look = ' style="text-align: left"' * any(len(cell) > _PROSE for cell in cells)
    return [f"<th{look}>{heading}</th>", *(f"<td{look}>{text}</td>" for text in texts)]


@dataclass(frozen=True)
class Table:
    """Columns of text under their headings. Cells with a standard error line up at ±."""

    caption: str
    columns: Mapping[str, Sequence[str]]
    notes: Sequence[str] = ()

    def text(self) -> str:
        """The table for a terminal."""
        columns = [_lined_up(*column) for column in self.columns.items()]
        lines = ("   ".join(row).rstrip() for row in zip(*columns, strict=True))
        return "\n".join(filter(None, [self.caption, *lines, *self.notes]))

    def html(self) -> str:
        """The table for Jupyter."""
        columns = [_tagged(*column) for column in self.columns.items()]
        head, *body = (f"<tr>{''.join(row)}</tr>" for row in zip(*columns, strict=True))
        table = (
            f'<table class="dataframe"><thead>{head}</thead><tbody>{"".join(body)}</tbody></table>'
        )
        caption = f"<p>{html.escape(self.caption)}</p>" * bool(self.caption)
        notes = "".join(f"<p>{_with_code(note)}</p>" for note in self.notes)
        # These two classes keep Jupyter from reading dollar signs in a name as math.
        return f'<div class="tex2jax_ignore mathjax_ignore">{caption}{table}{notes}</div>'
