"""Fetch a file's bytes, and tell its format from them: a file's name may lie."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

MAX_BYTES = 64_000_000

_READABLE = {
    (b"RIFF", b"RIFX", b"RF64"): "wav",
    (b"\x93NUMPY",): "npy",
    (b"MATLAB 5.0 MAT-file",): "mat",
}
_REFUSED = {
    (b"MATLAB 7.3",): "a MATLAB v7.3 file. In MATLAB, save it again with save(..., '-v7')",
    (b"\x89HDF",): "an HDF5 file. Load the array with h5py, and pass it to samplib.fit",
    (b"PK\x03\x04",): (
        "a zip archive, as .xlsx, .ods and .npz files are. Save the sheet as CSV or the array "
        "as .npy, or unpack the archive"
    ),
    (b"\xd0\xcf\x11\xe0",): "an Excel workbook (.xls). Save the sheet as CSV",
    (b"\x1f\x8b", b"\xfd7zXZ", b"7z\xbc\xaf"): "a compressed file. Unpack it first",
    (b"fLaC", b"OggS", b"ID3\x03", b"ID3\x04"): "compressed audio. Convert it to WAV",
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): (
        "a pickle, and opening one can run any code. Save the array with numpy.save"
    ),
}


def load(source: Any) -> tuple[bytes, str]:
    """The content of `source`, and its format: "wav", "npy", "mat" or "text"."""
    name, content = _fetch(source)
    if not content:
        raise ValueError("The file is empty.")
    for starts, what in _REFUSED.items():
        if content.startswith(starts):
            raise ValueError(f"This is {what}.")
    for starts, kind in _READABLE.items():
        if content.startswith(starts):
            return content, kind
    # MATLAB's version 4 files have no signature.
    return content, "mat" if name.lower().endswith(".mat") and b"\0" in content[:4] else "text"


def _fetch(source: Any) -> tuple[str, bytes]:
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        if path.is_dir():
            raise ValueError(f"{str(source)!r} is a folder. Name a file in it.")
        if not path.exists():
            raise FileNotFoundError(f"There is no file {str(source)!r}. Check the name and folder.")
        _check_size(path.stat().st_size)
        with path.open("rb") as file:
            return _fetch(file)
    if isinstance(source, Mapping) and "content" in source:
        name, content = source.get("name", ""), source["content"]
    elif hasattr(source, "read"):
        name, content = getattr(source, "name", ""), source.read(MAX_BYTES + 1)
    else:
        raise TypeError(
            "read takes a path, a binary file object or one uploaded file (upload.value[0]), "
            f"not {type(source).__name__}. An array can go straight to samplib.fit."
        )
    _check_size(len(content))
    return str(name), content.encode() if isinstance(content, str) else bytes(content)


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise ValueError(
            f"The file is larger than the limit of {MAX_BYTES // 10**6} MB. Save the part that "
            "you need, or load it yourself and pass the array to samplib.fit."
        )
