"""The reference of public names, as Markdown made from their NumPy-style docstrings.

The docstrings are written for `help`, where |z| and z* are mathematics. Sphinx's autodoc would
take them for markup.
"""

import importlib
import inspect
import pkgutil
import re
import textwrap
from collections.abc import Iterator
from functools import cached_property
from types import ModuleType
from typing import Any

from sphinx.util.inspect import stringify_signature

import samplib

# The sections that list entries: a name and a type on one line, and an indented description.
LISTS = ("Parameters", "Attributes", "Returns", "Yields", "Raises", "Warns")
# The top level's names from these packages are described there, beside their relatives.
MATHEMATICS = ("samplib.methods.", "samplib.theory.")
ITEM = r"(?:-|\d+\.) "


def _plain(text: str) -> str:
    """Escape what Markdown would take for markup, outside backticks."""
    pieces = re.split(r"(`[^`]*`)", " ".join(text.split()))
    pieces[::2] = [re.sub(r"[\\*_<\[\]$|]", r"\\\g<0>", piece) for piece in pieces[::2]]
    return "".join(pieces)


def _paragraph(text: str) -> str:
    if text.startswith((">>>", " ")):
        code = textwrap.dedent(text)
        return f"```{'pycon' if code.startswith('>>>') else 'text'}\n{code}\n```"
    if re.match(ITEM, text):
        return "\n".join(map(_plain, re.split(rf"\n(?={ITEM})", text)))
    return _plain(re.sub(r"::$", ":", text))


def _prose(text: str) -> str:
    """Paragraphs, lists, examples, and indented blocks, which may hold empty lines."""
    blocks = re.findall(r"^ .*(?:\n+ .*)*|^\S.*(?:\n.+)*", text, re.MULTILINE)
    return "\n\n".join(map(_paragraph, blocks))


def _definition(entry: str) -> str:
    head, _, description = entry.partition("\n")
    names, _, kind = head.rpartition(" : ")
    term = f"`{names}` : " * bool(names) + f"*{_plain(kind)}*"
    return f"{term}\n: " + textwrap.indent(_prose(textwrap.dedent(description)), "  ").lstrip()


def as_markdown(docstring: str | None) -> str:
    text = inspect.cleandoc(docstring or "")
    summary, *sections = re.split(r"^(\w.*)\n-{3,}\n", text, flags=re.MULTILINE)
    parts = [_prose(summary)]
    for title, body in zip(sections[::2], sections[1::2]):
        parts.append(f"```{{rubric}} {title}\n```")
        entries = re.split(r"\n(?=\S)", body.strip())
        parts += map(_definition, entries) if title in LISTS else [_prose(body)]
    return "\n\n".join(parts)


def as_page(parts: list[str]) -> str:
    """Only these pages have definition lists. The others are read as JupyterLab reads them."""
    return "\n\n".join(["---\nmyst: {enable_extensions: [deflist]}\n---", *parts]) + "\n"


def _signature(function: Any) -> str:
    signature = inspect.signature(function)
    public = [p for name, p in signature.parameters.items() if not re.match("_|self$", name)]
    return stringify_signature(signature.replace(parameters=public), show_annotation=False)


def _directive(kind: str, head: str, body: str, depth: int = 4) -> str:
    fence = "`" * depth
    return f"{fence}{{py:{kind}}} {head}\n\n{body}".rstrip() + f"\n{fence}"


def _members(cls: type) -> Iterator[str]:
    """Its properties and methods, with those that it inherits from the library's own classes."""
    ours = [base for base in reversed(cls.__mro__) if base.__module__.startswith("samplib")]
    for name, member in {n: m for base in ours for n, m in vars(base).items()}.items():
        if name.startswith("_"):
            continue
        if isinstance(member, property | cached_property):
            yield _directive("property", name, as_markdown(member.__doc__))
        elif inspect.isfunction(member):
            yield _directive("method", name + _signature(member), as_markdown(member.__doc__))


def _entry(name: str, thing: Any) -> str:
    text = as_markdown(thing.__doc__)
    if not inspect.isclass(thing):
        return _directive("function", name + _signature(thing), text)
    head = name if issubclass(thing, Exception) else name + _signature(thing)
    return _directive("class", head, "\n\n".join([text, *_members(thing)]), depth=5)


def _public(module: ModuleType) -> dict[str, Any]:
    own = [n for n, v in vars(module).items() if getattr(v, "__module__", "") == module.__name__]
    things = {name: getattr(module, name) for name in getattr(module, "__all__", own)}
    return {
        name: thing
        for name, thing in things.items()
        if not name.startswith("_") and (inspect.isclass(thing) or inspect.isroutine(thing))
    }


def _top_level() -> tuple[dict[str, Any], str]:
    """The names that samplib's own page describes, and its links to the others."""
    own, links = {}, []
    for name, thing in _public(samplib).items():
        if thing.__module__.startswith(MATHEMATICS):
            summary = _plain(thing.__doc__.splitlines()[0])
            links.append(f"{{py:func}}`~{thing.__module__}.{name}`\n: {summary}")
        else:
            own[name] = thing
    return own, "\n\n".join(["## The papers' algorithms", *links, "## Fitting and reading"])


def reference_pages() -> dict[str, str]:
    """A page for samplib and for each of its packages. A name stands where it is first found."""
    found = pkgutil.walk_packages(samplib.__path__, "samplib.")
    top, links = _top_level()
    pages = {"samplib": ["# samplib", as_markdown(samplib.__doc__), links]}
    seen: list[Any] = []
    for name in ["samplib", *(info.name for info in found if "._" not in info.name)]:
        module = importlib.import_module(name)
        public = top if module is samplib else _public(module)
        if things := {n: thing for n, thing in public.items() if thing not in seen}:
            seen += things.values()
            package = ".".join(name.split(".")[:2])
            title = [f"# {package}", as_markdown(importlib.import_module(package).__doc__)]
            page = pages.setdefault(package, title)
            if name != package:
                page += [f"## {name.removeprefix(package + '.')}", as_markdown(module.__doc__)]
            page += [_directive("currentmodule", name, ""), *map(_entry, things, things.values())]
    return {package: as_page(parts) for package, parts in pages.items()}
