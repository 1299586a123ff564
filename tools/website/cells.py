"""A saved chapter, as a page wants it and as a kernel elsewhere wants it."""

import html
import re
from collections.abc import Mapping
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from tools.website.book import Book

# The line of links to the last chapter, the contents and the next. The site has its own.
NEIGHBOURS = re.compile(r"^(?=.*[←→])\[[^]]*\]\([^)]*\)( · \[[^]]*\]\([^)]*\))* *$", re.M)
RICHEST_FIRST = ["image/png", "text/html", "text/markdown", "text/latex", "text/plain"]


def _read(book: Book, chapter: Path) -> NotebookNode:
    return nbformat.reads(book.text(chapter), as_version=4)


def with_first_cell(book: Book, chapter: Path, code: str) -> NotebookNode:
    notebook = _read(book, chapter)
    notebook.cells.insert(0, nbformat.v4.new_code_cell(code, id="install"))
    return notebook


def button_row(buttons: Mapping[str, str]) -> str:
    links = [f'<a href="{html.escape(link)}">{name}</a>' for name, link in buttons.items()]
    return f'<nav class="launch" aria-label="Other ways to read this">{" ".join(links)}</nav>'


def under_title(markdown: str, block: str) -> str:
    title, _, rest = markdown.lstrip().partition("\n")
    return f"{title}\n\n{block}\n\n{rest}"


def _prepare_code(cell: NotebookNode) -> None:
    """myst-nb takes folds and alt text from its own metadata, and makes a class of each tag."""
    options: dict[str, object] = {}
    tags = list(cell.metadata.get("tags", []))
    if cell.metadata.get("jupyter", {}).get("source_hidden"):
        first, _, rest = cell.source.partition("\n")
        label = "Code"
        if first.startswith("# "):
            label, cell.source = first.removeprefix("# "), rest
        options["code_prompt_show"] = options["code_prompt_hide"] = label
        tags.append("hide-input")
        if label.startswith("Self-check"):
            tags.append("self-check")
    if re.search(r"^explore\(|\bWorkbench\(", cell.source, re.M):
        tags.append("explorer")
    # A page has no reader's answer to judge.
    cell.outputs = [o for o in cell.outputs if o.get("text", "").strip() != "Not attempted."]
    for output in cell.outputs:
        if kind := next((kind for kind in RICHEST_FIRST if kind in output.get("data", {})), None):
            output.data = {kind: output.data[kind]}
            if alt := output.metadata.get(kind, {}).get("alt"):
                options["image"] = {"alt": alt}
    cell.metadata = {"tags": tags, "mystnb": options}


def as_page(book: Book, chapter: Path, buttons: Mapping[str, str]) -> NotebookNode:
    notebook = _read(book, chapter)
    notebook.metadata.language_info = {"name": "python", "pygments_lexer": "python"}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            _prepare_code(cell)
        else:
            cell.source = NEIGHBOURS.sub("", cell.source)
            if "solution" in cell.metadata.get("tags", []):
                cell.source = f'<div class="tag_solution">\n\n{cell.source}\n\n</div>'
    notebook.cells[0].source = under_title(notebook.cells[0].source, button_row(buttons))
    return notebook
