"""From the bytes of a text file to rows of cells: encoding, comments and the delimiter."""

import csv
import re

import numpy as np

from samplib.reading._dates import CLOCK, DATE, DAYS, is_stamp
from samplib.reading._numbers import is_number
from samplib.reading._source import check_limit

MAX_LINES, MAX_COLUMNS = 2_000_000, 1024

_WIDE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")  # The first mark begins as the third.
# Bytes that are not UTF-8 are taken as Windows-1252. Code pages agree about digits, so a wrong
# guess can garble only a name or a unit.
_PLAIN = {0xDC00 + k: bytes([k]).decode("cp1252", "replace") for k in range(128, 256)}
_PLAIN |= {k: chr(k - ord("！") + ord("!")) for k in range(ord("！"), ord("～") + 1)}
_PLAIN |= dict.fromkeys(map(ord, "\udca0\u00a0\u2009\u202f"), " ")
_PLAIN |= {0xFEFF: "", 0x200B: "", ord("−"): "-"}
SHEET_ERROR = r"#(?:[A-Z/0]+[!?]|N/A|NV)"
COMMENT = re.compile(rf"\s*(?:(?!{SHEET_ERROR})#|%|//|!)")
_QUOTED_BREAK = re.compile(
    rb'"(?<![^\n,;\t]")(?:[^"\n]++|"")*+(?:\n(?:[^"\n]++|"")*+){1,8}"(?![^\n,;\t])'
)
# Between spaces, a quoted text, a date with its time, and 1 + 2i are one cell each.
_WORD = re.compile(rf'"[^"]*"|(?:{DATE}|{DAYS}) \+?{CLOCK}(?!\S)|\S+ [-+] \S+[ij]\)?(?!\S)|\S+')


class Text:
    """A file's lines, counted from 1. Only those that are asked for become strings."""

    def __init__(self, content: bytes) -> None:
        self.content = content = _plain_utf8(content)
        is_break = np.frombuffer(content, np.uint8) == ord("\n")
        check_limit(int(np.count_nonzero(is_break)), MAX_LINES, "lines")
        # Line n lies between breaks n − 1 and n.
        self.breaks = np.r_[-1, np.flatnonzero(is_break), len(content)].astype(np.int32)

    def __len__(self) -> int:
        return len(self.breaks) - 1

    def __getitem__(self, n: int) -> str:
        return self.span(n, n).decode()

    def span(self, first: int, last: int) -> bytes:
        """These lines, and all between them."""
        return self.content[self.breaks.item(first - 1) + 1 : self.breaks.item(last)]

    def filled_lines(self) -> np.ndarray:
        """The lines that are neither blank nor comments."""
        odd = re.finditer(rb"\n(?![ \t]*+[\w\"+-])", self.content)
        suspects = np.searchsorted(self.breaks, [-1, *(match.start() for match in odd)]) + 1
        blank = [n - 1 for n in suspects.tolist() if not self[n].strip() or COMMENT.match(self[n])]
        return np.delete(np.arange(1, len(self) + 1, dtype=np.int32), blank)


def _plain_utf8(content: bytes) -> bytes:
    """The text in UTF-8, with one kind of line break, and plain signs for their lookalikes."""
    start = content[:2000].rstrip(b"\0") or b"\0"
    encoding = next((name for name in _WIDE if content.startswith("\ufeff".encode(name))), None)
    if encoding is None and start.count(0) > len(start) / 3:  # UTF-16 without its mark
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    if encoding:
        content = content.decode(encoding, "replace").encode()
    content = content.rstrip(b"\0\x1a")
    if not content.isascii():  # Most often only the header needs this.
        end = np.flatnonzero(np.frombuffer(content, np.uint8) > 127)[-1] + 1
        head = content[:end].decode("utf-8", "surrogateescape").translate(_PLAIN)
        content = head.encode() + content[end:]
    if len(re.findall(rb"[\x00-\x08]", content[:2000])) > len(content[:2000]) / 100 or not content:
        raise ValueError("This is not a text, .xlsx, WAV, .npy or .mat file. Export it as CSV.")
    if re.match(rb'\s*(<[?!a-z]|\{\s*"|\[\s*[\[{\d-])', content):
        raise ValueError("This looks like HTML, XML or JSON. Export the data as CSV.")
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b'"' in content:  # Undo line breaks in quoted cells. A bare # keeps the lines' numbers.
        content = _QUOTED_BREAK.sub(lambda cell: cell[0].replace(b"\n", b"\r"), content)
        content = re.sub(
            rb"\r.*", lambda m: m[0].replace(b"\r", b" ") + b"\n#" * m[0].count(b"\r"), content
        )
    return content


def is_value(cell: str) -> bool:
    """Whether the cell is a number, a date or a time."""
    return is_number(cell) or is_stamp(cell)


def split(line: str, delimiter: str) -> list[str]:
    """The trimmed cells of a line. The delimiter " " stands for any run of white space."""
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
    return [cell.strip() for cell in cells]


def find_delimiter(sample: list[str]) -> str:
    """The delimiter that leaves the most digits inside valid cells; the earlier wins a tie."""

    def score(delimiter: str) -> int:
        if 2 * sum(delimiter in line for line in sample) < len(sample) and delimiter != " ":
            return -1
        cells = [cell for line in sample for cell in split(line[:2000], delimiter)]
        values = [cell for cell in cells if is_value(cell)]
        if delimiter == " " and len(values) < 0.75 * len(cells):
            return 0  # "0,12 mm" is more likely 0 and 12 mm, than 0.12 and a word.
        return sum(character.isdigit() for cell in values for character in cell)

    return max(("\t", ";", "|", ",", " "), key=score)
