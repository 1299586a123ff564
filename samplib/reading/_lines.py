"""From the bytes of a text file to rows of cells: encoding, comments and the delimiter."""

import codecs
import csv
import re
from collections.abc import Iterable, Iterator

from samplib.reading._dates import CLOCK, DATE, is_stamp
from samplib.reading._numbers import is_number

MAX_LINES = 2_000_000

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it begins with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LOOKALIKES = {"\r\r\n": "\n", "\r\n": "\n", "\r": "\n", "\ufeff": "", "\u200b": "", "−": "-"}
_LOOKALIKES |= dict.fromkeys("\u00a0\u2009\u202f", " ")
COMMENT = re.compile(r"\s*(?:#(?![A-Z/]+[!?]|N/A|NV\b|DIV/0|##+(?:[,;\t]|$)(?=.))|%|//|!)")
# Between spaces, a quoted text, a date with its time, and 1 + 2i are one cell each.
_WORD = re.compile(rf'"[^"]*"|{DATE} {CLOCK}(?!\S)|\S+ [-+] \S+[ij]\)?(?!\S)|\S+')


def decode(content: bytes) -> list[str]:
    """The file's lines. The last is empty if the file ends with a line break."""
    start = content[:2000]
    encoding = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    if encoding is None and start.count(0) > len(start) / 3:  # UTF-16 without its mark
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        # Code pages agree about digits, so a wrong guess can garble only a name or a unit.
        text = content.decode(encoding or "cp1252", errors="replace")
    text = text.rstrip("\0\x1a")
    if re.search(r"[\x00-\x08]", text[:2000]) or not text:
        raise ValueError("This is not a text, WAV, .npy or .mat file. Export the data as CSV.")
    if re.match(r'\s*(<[?!a-z]|\{\s*"|\[\s*[\[{\d-])', text):
        raise ValueError("This looks like HTML, XML or JSON. Export the data as CSV.")
    for odd, plain in _LOOKALIKES.items():
        text = text.replace(odd, plain)
    if text.count("\n") > MAX_LINES:
        raise ValueError(
            f"The file has more than the limit of {MAX_LINES} lines. Save the part that you need, "
            "or save it as .npy."
        )
    return text.split("\n")


def is_value(cell: str) -> bool:
    """Whether the cell is a number, a date or a time."""
    return is_number(cell) or is_stamp(cell)


def split(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    """The trimmed cells of each line. The delimiter " " stands for any run of white space."""
    for line in lines:
        if "#" in line:
            line = re.sub(r"^(\s*[-+.]?\d[^#\"]*?)\s+#\s.*", r"\1", line)  # a comment after data
        if delimiter == " ":
            plain = not (":" in line or '"' in line or " + " in line or " - " in line)
            cells = line.split() if plain else [m[0].strip('"') for m in _WORD.finditer(line)]
        elif '"' in line:  # Line by line, so that a stray quote cannot swallow the rows below.
            try:
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            except csv.Error:
                cells = [line]
        else:
            cells = line.split(delimiter)
        yield [cell.strip() for cell in cells]


def find_delimiter(sample: list[str]) -> str:
    """The delimiter that leaves the most digits inside valid cells; the earlier wins a tie."""

    def score(delimiter: str) -> int:
        if 2 * sum(delimiter in line for line in sample) < len(sample) and delimiter != " ":
            return -1
        cells = (cell for row in split(sample, delimiter) for cell in row if is_value(cell))
        return sum(character.isdigit() for cell in cells for character in cell)

    return max(("\t", ";", "|", ",", " "), key=score)
