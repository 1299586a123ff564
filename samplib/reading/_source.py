"""Fetch a file's bytes, and tell its format from them: a file's name may lie."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

_MB = 1_000_000
MAX_BYTES = 64 * _MB
MAX_UNPACKED_BYTES = 4 * MAX_BYTES

# How a file begins, and its format. Words in place of a format say why it is refused.
_SIGNATURES = {
    (b"RIFF", b"RIFX", b"RF64"): "wav",
    (b"\x93NUMPY",): "npy",
    (b"MATLAB 5.0 MAT-file",): "mat",
    (b"MATLAB 7.3",): "a MATLAB v7.3 file. In MATLAB, save it again with save(..., '-v7')",
    (b"\x89HDF",): "an HDF5 file. Load the array with h5py, and pass it to samplib.fit",
    (b"PK\x03\x04",): (
        "a zip archive, as .ods and .npz files are, or a damaged .xlsx file. Save the sheet as "
        ".xlsx or the array as .npy, or unpack the archive"
    ),
    (b"\xd0\xcf\x11\xe0",): "an old (.xls) or encrypted Excel workbook. Save it as plain .xlsx",
    (b"\x1f\x8b", b"\xfd7zXZ", b"7z\xbc\xaf"): "a compressed file. Unpack it first",
    (b"fLaC", b"OggS", b"ID3\x03", b"ID3\x04"): "compressed audio. Convert it to WAV",
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): (
        "a pickle, and opening one can run any code. Save the array with numpy.save"
    ),
}


def load(source: Any) -> tuple[bytes, str]:
    """The content of `source`, and its format: "xlsx", "wav", "npy", "mat" or "text"."""
    name, content = _fetch(source)
    if not content:
        raise ValueError("The file is empty.")
    if content.startswith(b"PK\x03\x04") and b"[Content_Types].xml" in content:
        return content, "xlsx"
    # MATLAB's version 4 files have no signature.
    unsigned = "mat" if name.lower().endswith(".mat") and b"\0" in content[:4] else "text"
    kind = next((k for starts, k in _SIGNATURES.items() if content.startswith(starts)), unsigned)
    if not kind.isalpha():
        raise ValueError(f"This is {kind}.")
    return content, kind


@contextmanager
def opening(kind: str) -> Iterator[None]:
    """Other libraries meet a damaged file with errors of many types. Make them one."""
    try:
        yield
    except Exception as error:
        raise ValueError(
            f"This {kind} file is damaged, cut short or of a rare kind; save it again. "
            f"The reader said: {error}"
        ) from error


def check_limit(count: float, limit: int, what: str) -> None:
    """Refuse a file that would take too much time or memory."""
    if count > limit:
        raise ValueError(
            f"The file is above the limit of {limit} {what}. Save the part that you need, or "
            "load it yourself and pass the array to samplib.fit."
        )


def check_unpacked(size: int) -> None:
    """Refuse a small file that would unpack into so many bytes."""
    check_limit(size // _MB, MAX_UNPACKED_BYTES // _MB, "MB when unpacked")


def _fetch(source: Any) -> tuple[str, bytes]:
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        if path.is_dir():
            raise ValueError(f"{str(source)!r} is a folder. Name a file in it.")
        if not path.exists():
            raise FileNotFoundError(f"There is no file {str(source)!r}. Check the name and folder.")
        with path.open("rb") as file:
            return _fetch(file)
    if isinstance(source, Mapping) and "content" in source:
        name, content = source.get("name", ""), source["content"]
    elif hasattr(source, "read"):
        name, content = getattr(source, "name", ""), source.read(MAX_BYTES + 1)
    else:
        raise TypeError(
            "read takes a path, a binary file object, one uploaded file (upload.value[0]), a "
            f"Series or a DataFrame, not {type(source).__name__}. An array can go to samplib.fit."
        )
    check_limit(len(content) / _MB, MAX_BYTES // _MB, "MB")
    return str(name), content.encode() if isinstance(content, str) else bytes(content)
