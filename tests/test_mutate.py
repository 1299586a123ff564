"""The mutation tool tells apart what a chapter catches, on a toy module and a toy chapter."""

import importlib
import os

import pytest
from pages import ROOT

from samplib.book import explorer, show, stored

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="The tool needs fork.")

MODULE = """
import numpy as np

def length(x, y):
    if x - y > 100:
        raise ValueError("An input check is left alone.")
    return np.sqrt(x * x + y * y)

def distance(x, y):
    return abs(x - y) if x else -y

def price(x):
    return x + 1

def unchecked(x):
    return x / 3 + x / 3
"""
CELLS = [
    "import toy\nfrom samplib.book.stored import stored_run\nfound = []",
    "found.append(toy.length(3, 4))",
    "found.append(7)\ndef first():\n    return found[0]",
    "assert toy.distance(5, 2) == 3 and found[1:] == [7]\ntoy.unchecked(1)",
    "assert first() == 5",
    "stored_run(lambda rng: {'price': toy.price(rng.random())}, 30, '99 toy')",
]


@pytest.fixture
def tool(tmp_path, monkeypatch):
    """The tool, the toy's breaks, and a judge that runs the toy chapter."""
    monkeypatch.syspath_prepend(ROOT / "tools")
    monkeypatch.syspath_prepend(tmp_path)
    for module in explorer, show:  # The tool replaces these, and other tests need them back.
        for name in "display", "as_png":
            monkeypatch.setattr(module, name, getattr(module, name))
    monkeypatch.setattr(stored, "_FOLDER", tmp_path)
    monkeypatch.delenv("SAMPLIB_TRIALS", raising=False)
    (tmp_path / "toy.py").write_text(MODULE)
    text = tmp_path / "notebooks/text/99_toy.md"
    text.parent.mkdir(parents=True)
    text.write_text("\n".join(f"```python\n{cell}\n```\n" for cell in CELLS))
    monkeypatch.chdir(tmp_path)

    mutate = importlib.import_module("mutate")
    monkeypatch.setattr(mutate, "HARMLESS", tmp_path)
    breaks = mutate.watched_breaks(importlib.reload(importlib.import_module("toy")))
    with monkeypatch.context() as storing:
        storing.setenv("SAMPLIB_STORE", "1")
        exec("\n".join(CELLS), {})
    return mutate, breaks, mutate.chapter_judge(["99"])


def test_each_break_gets_its_verdict(tool):
    _, breaks, judge = tool
    assert {(b.function.__name__, b.name): judge("toy", b) for b in breaks} == {
        # These show only three cells later, through a list and a function.
        ("length", "no root: np.sqrt(x * x + y * y)"): "caught",
        ("length", "sign: x * x + y * y"): "caught",
        ("length", "factor 2: x * x"): "caught",
        ("length", "factor 2: y * y"): "caught",
        ("distance", "sign: x - y"): "caught",
        ("distance", "sign: -y"): "never run",
        ("price", "sign: x + 1"): "stored only",
        ("unchecked", "sign: x / 3 + x / 3"): "survived",
        ("unchecked", "factor 2: x / 3"): "survived",
        ("unchecked", "factor 2: x / 3 #2"): "survived",
    }


def test_only_a_reason_excuses_a_survivor_and_a_log_spares_the_rest(tool, tmp_path, capsys):
    mutate, breaks, judge = tool
    (tmp_path / "toy.toml").write_text(
        '[distance]\n"sign: -y" = ""\n[unchecked]\n"*" = "A toy."\n[gone]\n"*" = "Stale."'
    )
    counts = mutate.try_module("toy", breaks, mutate.remembering(judge, tmp_path / "log"), False)
    assert [counts[column] for column in mutate.COLUMNS] == [10, 6, 1, 3, 1]
    assert "explains no survivor: [gone]" in capsys.readouterr().out

    tried = []
    again = mutate.remembering(lambda _, b: tried.append(b.name) or "survived", tmp_path / "log")
    assert mutate.try_module("toy", breaks, again, False) == counts
    assert tried == ["sign: -y"]
