"""Run a chapter once, and then try a break on only those cells that it can affect.

A cell runs again if it evaluates the broken expression, or reads a name whose value the break has
changed. For any other cell, the values that it left the first time are put back.
"""

import ast
import io
import os
import pickle
import signal
import sys
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import jupytext
import matplotlib.pyplot as plt
from matplotlib.artist import Artist
from mutation.breaks import Break, reached

from samplib.book import explorer, show, stored

SURVIVED, STORED, CAUGHT = 0, 1, 2  # STORED: only the comparison with a stored run fails.
_PATIENCE = 60  # seconds of CPU time, a chapter's budget

_by_reference: dict[int, Any] = {}
_caches = [
    value
    for name, module in sys.modules.items()
    if name.startswith("samplib")
    for value in vars(module).values()
    if hasattr(value, "cache_clear")
]


def in_fork(work: Callable[[], int], patience: float = _PATIENCE) -> int:
    """What `work` returns in a silent copy of this process; CAUGHT if it raises or never ends."""
    if pid := os.fork():
        status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        if status < 0 and status != -signal.SIGPROF:
            raise RuntimeError(f"A run was ended by signal {-status}.")
        return status if status >= 0 else CAUGHT
    try:
        for stream in 1, 2:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        signal.setitimer(signal.ITIMER_PROF, patience)
        os._exit(work())
    finally:
        os._exit(CAUGHT)


def _reference(value: Any) -> int:
    plain = isinstance(value, FunctionType) and not (
        value.__closure__ or value.__defaults__ or value.__kwdefaults__
    )
    key = id(value.__code__ if plain else value)  # Defined again, a plain function is the same.
    _by_reference[key] = value
    return key


class _Freezer(pickle.Pickler):
    def persistent_id(self, value: Any) -> int | None:
        if hasattr(value, "cache_clear") and value not in _caches:
            _caches.append(value)
        shared = isinstance(value, FunctionType | type | ModuleType | Artist)
        return _reference(value) if shared else None


class _Thawer(pickle.Unpickler):
    def persistent_load(self, key: int) -> Any:
        return _by_reference[key]


def _frozen(value: Any) -> bytes | int:
    """A copy that later cells cannot alter, and that can be compared; or else a reference."""
    try:
        _Freezer(file := io.BytesIO()).dump(value)
    except Exception:
        return _reference(value)
    return file.getvalue()


def _thawed(frozen: bytes | int) -> Any:
    return _by_reference[frozen] if isinstance(frozen, int) else _Thawer(io.BytesIO(frozen)).load()


class _Names(dict[str, Any]):
    """A chapter's variables, which note what a cell takes from earlier ones, and what it sets."""

    def __getitem__(self, name: str) -> Any:
        value = super().__getitem__(name)
        if name not in self.written:
            self.read.add(name)
        return value

    def __setitem__(self, name: str, value: Any) -> None:
        self.written.add(name)
        super().__setitem__(name, value)

    def run(self, code: CodeType) -> dict[str, bytes | int]:
        """Run a cell, and return the values that it leaves in the names that it touches."""
        self.read: set[str] = set()
        self.written: set[str] = set()
        for cache in _caches:
            cache.cache_clear()
        exec(code, self)
        plt.close("all")
        return {name: _frozen(self.get(name)) for name in self.read | self.written if name in self}

    def restore(self, leaves: dict[str, bytes | int]) -> None:
        self.update({name: _thawed(value) for name, value in leaves.items()})


class _Cell(NamedTuple):
    code: CodeType
    reaches: set[ast.expr]
    reads: set[str]
    leaves: dict[str, bytes | int]


class Chapter:
    """A chapter that has been run unbroken, with no figure rendered. It raises if that fails."""

    def __init__(self, text: Path) -> None:
        plt.switch_backend("agg")
        for module in explorer, show:
            vars(module).update(display=lambda *_, **__: None, as_png=lambda *_, **__: b"")
        self._names = names = _Names(__name__="__main__")
        self._cells: list[_Cell] = []
        for number, cell in enumerate(jupytext.read(text).cells):
            if cell.cell_type == "code":
                code = compile(cell.source, f"{text.stem}, cell {number}", "exec")
                reached.clear()
                with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
                    leaves = names.run(code)
                self._cells.append(_Cell(code, set(reached), names.read, leaves))
                # Going on from the copies shows that skipping a cell cannot make the chapter fail.
                names.restore(leaves)

    def verdict(self, wrong: Break) -> int | None:
        """How the chapter fares with a break, or None if it never evaluates that expression."""
        if not any(wrong.node in cell.reaches for cell in self._cells):
            return None
        return in_fork(lambda: self._replay(wrong))

    def _replay(self, wrong: Break) -> int:
        spot_check, stale = stored._spot_check, False

        def note_and_go_on(*arguments: Any) -> str:
            nonlocal stale
            stale = stale or bool(spot_check(*arguments))
            return ""

        vars(stored)["_spot_check"] = note_and_go_on
        wrong.apply()
        names, changed = self._names, set[str]()
        names.clear()
        names.update(__name__="__main__", __builtins__=__builtins__)
        for cell in self._cells:
            if wrong.node in cell.reaches or cell.reads & changed:
                leaves = names.run(cell.code)
                changed -= leaves.keys()
                changed |= {name for name in leaves if leaves[name] != cell.leaves.get(name)}
            else:
                names.restore(cell.leaves)
                changed -= cell.leaves.keys()
        return STORED if stale else SURVIVED
