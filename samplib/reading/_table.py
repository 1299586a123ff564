"""What every format is turned into: columns of equal length, with their names and units."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

TIME_UNITS = {
    spelling: unit
    for unit, spellings in {
        "ps": "ps",
        "ns": "ns nsec nanoseconds",
        "µs": "µs μs us usec micros microsecond microseconds",
        "ms": "ms msec millis millisecond milliseconds",
        "s": "s sec secs second seconds",
        "min": "min mins minute minutes",
        "h": "h hr hrs hour hours",
        "day": "d day days",
        "week": "week weeks",
        "month": "month months",
        "year": "yr year years",
    }.items()
    for spelling in spellings.split()
}
_OTHER_UNITS = (
    r"[kmµμun]?(V|A|N|Pa|Hz|W|m|g)|cm|[Vv]olts?|dB|ppm|ppb|arcsec|mas|deg|rad|°[CF]?|degC|K|%|"
    r"m/s(\^?2|²)?|counts?|a\.u\.|Sequence"
)


@dataclass(eq=False)
class Column:
    """One column. If its `cells` are not all numbers, `values` is None and `problem` says why."""

    label: str
    values: np.ndarray | None
    cells: Sequence[str] = ()
    problem: str = ""
    stated_unit: str = ""  # from a row of units under the header

    @property
    def name(self) -> str:
        return _split_unit(self.label)[0]

    @property
    def unit(self) -> str:
        return self.stated_unit or _split_unit(self.label)[1]

    @property
    def words(self) -> list[str]:
        """The name in lower case and in pieces: "ch1_RealPart" gives ch, 1, real, part."""
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self.name)
        return re.findall(r"[^\W\d_]+|\d+", spaced.lower())


@dataclass
class Table:
    """Columns of equal length. `dt` is in seconds, where the file states it beside them."""

    columns: list[Column]
    lines: Sequence[int] = ()  # each row's line in a text file
    dt: float | None = None
    t0: float = 0.0

    def place(self, row: int) -> str:
        """Where a reader will find this row."""
        return f"line {self.lines[row]}" if self.lines else f"row {row} (counting from 0)"


def is_unit(text: str) -> bool:
    """Whether `text` is a common unit."""
    return text.lower() in TIME_UNITS or bool(re.fullmatch(_OTHER_UNITS, text))


def _split_unit(label: str) -> tuple[str, str]:
    """Split "U (mV)", "U [mV]", "U / mV", "U in mV" or "U_mV" into the name and the unit."""
    label = re.sub(r" @\d+$", "", label)  # the position that tells twins apart
    if re.fullmatch(r"(?i:re|im|real|imag)\(.*\)", label):
        return label, ""
    if match := re.fullmatch(r"(.+?)\s*[(\[](.*)[)\]]", label):
        return match[1], match[2].strip()
    for separator in re.finditer(r"\s*/\s*|,\s*| in |[_ ]", label):
        if separator.start() and is_unit(label[separator.end() :]):
            name = label[: separator.start()]
            if not re.search(r"[_ ](per|[kcm]?m|rad|deg)$", name):  # "speed_mm_s" is not in s.
                return name, label[separator.end() :]
    return label, ""


def warn(message: str) -> None:
    """Tell the reader of something that was assumed or left out."""
    warnings.warn(message, UserWarning, stacklevel=2)
