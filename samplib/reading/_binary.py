"""WAV, .npy and .mat files, through SciPy's and NumPy's readers. Nothing is ever unpickled."""

import io
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from scipy.io import loadmat, wavfile, whosmat

from samplib.reading._source import MAX_BYTES
from samplib.reading._table import Column, Table, warn

_MAX_CHANNELS = 256
_RATE_NAMES = {"fs", "samplerate", "samplingrate", "samplingfrequency", "srate"}
_STEP_NAMES = {"dt", "sampleinterval", "tinterval"}


@contextmanager
def _opening(kind: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # The readers meet a damaged file with errors of many types.
        raise ValueError(
            f"This {kind} file is damaged, cut short or of a rare kind; save it again. "
            f"The reader said: {error}"
        ) from error


def wav(content: bytes) -> list[Table]:
    """One column a channel, scaled so that full scale is 1 at any bit depth."""
    with _opening("WAV"), warnings.catch_warnings(record=True) as remarks:
        warnings.simplefilter("always")  # Most are about chunks that hold no sound.
        rate, samples = wavfile.read(io.BytesIO(content))
        dt = 1 / rate
    if any("EOF" in str(remark.message) for remark in remarks):
        warn(f"The WAV file is cut short. Its first {len(samples)} samples were read.")
    if samples.dtype.kind == "u":
        samples = (samples - 128.0) / 128
    elif samples.dtype.kind == "i":  # SciPy puts 24 bits at the top of 32.
        samples = samples / 2.0 ** (8 * samples.itemsize - 1)
    channels = np.atleast_2d(samples.T).astype(float)
    return [Table([Column(f"channel {k}", y) for k, y in enumerate(channels)], dt=dt)]


def npy(content: bytes) -> list[Table]:
    """A vector, a matrix, or an array with named fields."""
    if b"'|O'" in content.partition(b"\n")[0]:
        raise ValueError(
            "This .npy file holds Python objects, and unpickling them can run any code. "
            "Save an array of numbers instead: numpy.save(path, numpy.asarray(y, float))."
        )
    with _opening(".npy"):
        array = np.load(io.BytesIO(content), allow_pickle=False)
    return _by_length({name: array[name] for name in array.dtype.names or ()} or {"": array})


def mat(content: bytes) -> list[Table]:
    """Every vector and matrix, in structs too. A scalar such as `fs` or `dt` gives the step."""
    with _opening(".mat"):
        size = sum(math.prod(shape) for _, shape, _ in whosmat(io.BytesIO(content)))
    if size > MAX_BYTES // 4:  # A small file may unpack into a huge one.
        raise ValueError(
            f"This .mat file holds {size} numbers, above the limit of {MAX_BYTES // 4}. "
            "Save only the variables that you need."
        )
    with _opening(".mat"):
        variables = dict(_flatten(loadmat(io.BytesIO(content), simplify_cells=True)))
    tables, dt = _by_length(variables), _stated_step(variables)
    for table in tables:
        table.dt = dt
    return tables


def _flatten(struct: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, np.ndarray]]:
    for name, value in struct.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{name}.")
        elif not name.startswith("__") and isinstance(value, np.ndarray | np.number | int | float):
            yield prefix + name, np.asarray(value)


def _stated_step(variables: dict[str, np.ndarray]) -> float | None:
    steps = {}
    for name, value in variables.items():
        key = name.rpartition(".")[2].lower().replace("_", "")
        if value.size == 1 and value.dtype.kind in "iuf" and 0 < value.item() < np.inf:
            if key in _RATE_NAMES:
                steps[name] = 1 / value.item()
            elif key in _STEP_NAMES:
                steps[name] = float(value.item())
    if steps and max(steps.values()) > 1.001 * min(steps.values()):
        warn(f"The variables {' and '.join(steps)} disagree about the step, so none was used.")
        return None
    return next(iter(steps.values()), None)


def _by_length(arrays: dict[str, np.ndarray]) -> list[Table]:
    """One table for each length. Time runs along a matrix's longer side."""
    tables: dict[int, Table] = {}
    for name, array in arrays.items():
        array = np.squeeze(array)
        if array.ndim not in (1, 2) or not array.size or array.dtype.kind not in "iufcM":
            continue
        if array.ndim == 1:
            vectors = {name or "column 0": array}
        elif min(array.shape) <= _MAX_CHANNELS:
            rows = array.T if array.shape[0] >= array.shape[1] else array
            vectors = {f"{name} column {k}".strip(): row for k, row in enumerate(rows)}
        else:
            continue
        for label, vector in vectors.items():
            tables.setdefault(len(vector), Table([])).columns.append(_column(label, vector))
    if not tables:
        found = [f"{name} {a.dtype} of shape {a.shape}".strip() for name, a in arrays.items()]
        raise ValueError(
            f"The file holds no vector of numbers, and no matrix of up to {_MAX_CHANNELS} channels "
            f"(found: {', '.join(found[:8]) or 'no array'}). Save the signal as a plain vector."
        )
    return list(tables.values())


def _column(label: str, vector: np.ndarray) -> Column:
    if vector.dtype.kind == "M":
        return Column(label, None, vector.astype(str).tolist(), f"{label!r} holds dates.")
    return Column(label, vector.astype(complex if vector.dtype.kind == "c" else float))
