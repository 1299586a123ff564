"""From the bytes of a text file to rows of cells: encoding, comments and the delimiter."""

import codecs
import csv
import re
import unicodedata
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
SHEET_ERROR = r"#(?:[A-Z/0]+[!?]|N/A|NV)"
COMMENT = re.compile(rf"\s*(?:(?!{SHEET_ERROR})#|%|//|!)")
# Between spaces, a quoted text, a date with its time, and 1 + 2i are one cell each.
_WORD = re.compile(rf'"[^"]*"|{DATE} {CLOCK}(?!\S)|\S+ [-+] \S+[ij]\)?(?!\S)|\S+')


def decode(content: bytes) -> list[str]:
    """The file's lines. The last is empty if the file ends with a line break."""
    start = content[:2000].rstrip(b"\0") or b"\0"
    encoding = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    if encoding is None and start.count(0) > len(start) / 3:  # UTF-16 without its mark
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    text = content.decode(encoding or "utf-8", "replace" if encoding else "surrogateescape")
    # Bytes that are not UTF-8 are taken as Windows-1252. Code pages agree about digits, so a
    # wrong guess can garble only a name or a unit.
    text = re.sub(
        "[\udc80-\udcff]", lambda m: bytes([ord(m[0]) % 256]).decode("cp1252", "replace"), text
    )
    text = text.rstrip("\0\x1a")
    if len(re.findall(r"[\x00-\x08]", text[:2000])) > len(text[:2000]) / 100 or not text:
        raise ValueError("This is not a text, WAV, .npy or .mat file. Export the data as CSV.")
    if re.match(r'\s*(<[?!a-z]|\{\s*"|\[\s*[\[{\d-])', text):
        raise ValueError("This looks like HTML, XML or JSON. Export the data as CSV.")
    for odd, plain in _LOOKALIKES.items():
        text = text.replace(odd, plain)
    text = re.sub("[！-～]", lambda m: unicodedata.normalize("NFKC", m[0]), text)  # full width
    if text.count("\n") > MAX_LINES:
        raise ValueError(
            f"The file has more than the limit of {MAX_LINES} lines. Save the part that you need, "
            "or save it as .npy."
        )
    return _join_quoted(text.split("\n"))


def _join_quoted(lines: list[str]) -> list[str]:
    """Undo a line break inside a quoted cell. A bare # keeps the lines' numbers right."""
    for k, line in enumerate(lines):
        if line.count('"') % 2 and re.search(r'(^|[,;\t])"[^"]*$', line):
            for end, later in enumerate(lines[k + 1 : k + 9], k + 1):
                if '"' in later and not re.match(r'[^"]*"([,;\t]|$)', later):
                    break  # It was a stray quote.
                line += " " + later
                if line.count('"') % 2 == 0:
                    lines[k : end + 1] = [line, *"#" * (end - k)]
                    break
    return lines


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
        cells = [cell for row in split(sample, delimiter) for cell in row]
        values = [cell for cell in cells if is_value(cell)]
        if delimiter == " " and len(values) < 0.75 * len(cells):
            return 0  # "0,12 mm" is more likely 0 and 12 mm, than 0.12 and a word.
        return sum(character.isdigit() for cell in values for character in cell)

    return max(("\t", ";", "|", ",", " "), key=score)
