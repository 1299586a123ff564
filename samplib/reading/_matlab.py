"""MATLAB files: every vector and matrix, with the times or the rate of its own struct."""

import io
import re
import struct
import zlib
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.io import loadmat

from samplib.reading._arrays import by_length
from samplib.reading._clocks import runs_on
from samplib.reading._source import MAX_UNPACKED_BYTES, check_limit, check_unpacked, opening
from samplib.reading._table import TIME_WORDS, Column, Table, Tables, warn, words

_MAX_NUMBERS = MAX_UNPACKED_BYTES // 16  # as complex doubles
_COMPRESSED = 15  # the format's code for a variable that is packed with zlib
_FEWEST_SAMPLES = 4  # A shorter vector is a setting, such as a range.
_RATE_NAMES = {"fs", "samplerate", "samplingrate", "samplingfrequency", "srate"}
_STEP_NAMES = {"dt", "sampleinterval", "tinterval"}


def tables(content: bytes) -> Tables:
    """A time or a rate serves the innermost struct around it that holds a signal, and no other."""
    with opening(".mat"):
        size = sum(_unpacked_sizes(content))
    check_unpacked(size)
    with opening(".mat"):
        loaded = loadmat(io.BytesIO(content), squeeze_me=True)
        arrays = dict(pair for item in loaded.items() for pair in _flatten(*item))
    check_limit(sum(array.size for array in arrays.values()), _MAX_NUMBERS, "numbers")

    by_lengths = by_length(arrays)
    columns = [column for table in by_lengths for column in table.columns]
    _report_unread(arrays, columns)
    signals = [c for c in columns if c.length >= _FEWEST_SAMPLES and not _is_time(c)]
    steps = _stated_steps(arrays, {scope for c in signals for scope in _scopes(c.label)})
    return dict(pair for table in by_lengths for pair in _by_struct(table.columns, steps).items())


def _unpacked_sizes(content: bytes) -> Iterator[int]:
    """The bytes in each variable, as its first eight state them. Version 4 packs nothing."""
    tag, at = struct.Struct("<II" if content[126:128] == b"IM" else ">II"), 128
    while content.startswith(b"MATLAB") and at + 8 < len(content):
        kind, size = tag.unpack_from(content, at)
        start, at = content[at + 8 : at + 1024], at + 8 + size
        if kind == _COMPRESSED:
            size = tag.unpack(zlib.decompressobj().decompress(start, 8))[1]
        yield size


def _flatten(name: str, value: Any) -> Iterator[tuple[str, np.ndarray]]:
    """The arrays in a variable, named as in MATLAB: run(2).y, trials{3}."""
    if name.startswith("__") or not (type(value) is np.ndarray or isinstance(value, int | float)):
        return  # text, or an object such as a table
    array = np.asarray(value)
    if not array.dtype.hasobject:
        yield name, array
        return
    for k, item in enumerate(array.ravel("F"), 1):
        if array.dtype.names:
            for field in array.dtype.names:
                yield from _flatten(f"{name}{f'({k})' * (array.size > 1)}.{field}", item[field])
        else:
            yield from _flatten(f"{name}{{{k}}}", item)


def _scopes(name: str) -> list[str]:
    """The structs and cells around a variable, from the inside: "a.b.", "a." and "" for a.b.y."""
    return [name[: end.end()] for end in re.finditer(r"^|[.}]", name)][::-1]


def _is_time(column: Column) -> bool:
    """A field such as time_signal is told from a time by its values."""
    field = column.label.rpartition(".")[2]
    is_named = bool(TIME_WORDS & set(words(field)))
    return field in ("t", "time") or (is_named and runs_on(column, strictly=False))


def _report_unread(arrays: dict[str, np.ndarray], columns: list[Column]) -> None:
    """A setting must not pass for the signal because the real one is in a form that is not read."""
    sizes: Counter[str] = Counter()
    read = {column.label.partition(" ")[0] for column in columns}
    for name, array in arrays.items():
        if name not in read and array.dtype.kind in "iufc":
            sizes[re.sub(r"(?<=[({])\d+", ":", name)] += array.size
    for name, size in sizes.most_common(1):
        if size > max(column.length for column in columns):
            warn(
                f"{name} was left out, as it is no vector or matrix of channels, though it holds "
                "more numbers than any signal. If it is the signal, save it as a vector."
            )


def _served(name: str, with_signals: set[str]) -> str:
    return next((scope for scope in _scopes(name) if scope in with_signals), "")


def _stated_steps(arrays: dict[str, np.ndarray], with_signals: set[str]) -> dict[str, float | None]:
    """The step in each scope that has a scalar such as `fs` or `dt`."""
    stated: dict[str, dict[str, float]] = {}
    for name, value in arrays.items():
        key = name.rpartition(".")[2].lower().replace("_", "")
        is_scalar = value.size == 1 and value.dtype.kind in "iuf"
        if key in _RATE_NAMES | _STEP_NAMES and is_scalar and 0 < value.item() < np.inf:
            step = 1 / value.item() if key in _RATE_NAMES else float(value.item())
            stated.setdefault(_served(name, with_signals), {})[name] = step
    steps: dict[str, float | None] = {s: next(iter(named.values())) for s, named in stated.items()}
    for scope, named in stated.items():
        if max(named.values()) > 1.001 * min(named.values()):
            steps[scope] = None
            warn(f"The variables {' and '.join(named)} disagree about the step, so none was used.")
    return steps


def _by_struct(columns: list[Column], steps: dict[str, float | None]) -> Tables:
    """Split columns of one length into a table for each struct, with the nearest time or rate."""
    with_signals = {scope for c in columns if not _is_time(c) for scope in _scopes(c.label)}
    members: dict[str, list[Column]] = {}
    for column in columns:
        members.setdefault(_served(column.label, with_signals), []).append(column)
    found: Tables = dict.fromkeys(columns, Table([]))
    for scope, own in sorted(members.items()):
        table = Table(own)
        for outer in _scopes(scope):
            times = [c for c in members.get(outer, []) if c.label == "x" or _is_time(c)]
            if times or outer in steps:
                table = Table(own if outer == scope else times + own, dt=steps.get(outer))
                break
        found |= dict.fromkeys(table.columns, table)
    return found
