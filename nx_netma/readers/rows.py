"""From text to rows of cells: comments, separators and quotes."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import dropwhile, islice

from .contents import FileError, Hints

MAX_LINE = 2**20

_NAMES = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_SAMPLE = 200
_NETWORKX_DATA = re.compile(r"[ \t,;]\{(?:'.*)?\}$")
_NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?")


@dataclass(frozen=True)
class Rows:
    """The rows that hold anything, with the spaces around their cells removed."""

    cells: list[tuple[str, ...]]
    lines: list[int]
    delimiter: str
    comments: dict[int, str]

    def after(self, count: int) -> "Rows":
        return Rows(self.cells[count:], self.lines[count:], self.delimiter, self.comments)

    def usual_width(self) -> int:
        return Counter(map(len, self.cells[: _SAMPLE * 5][::-1])).most_common(1)[0][0]


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def split_rows(text: str, hints: Hints, notes: list[str]) -> Rows:
    lines, delimiter = text.split("\n"), hints.delimiter
    if max(map(len, lines)) > MAX_LINE:
        number = next(n for n, line in enumerate(lines, 1) if len(line) > MAX_LINE)
        raise FileError(f"the line is longer than the limit of {MAX_LINE:,} characters", number)
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0].rstrip(" "), re.IGNORECASE):  # Excel's.
        lines[0], delimiter = "", delimiter or declared[1]
    comments = {}
    for at, line in enumerate(lines):
        if hints.comments is not False and line.lstrip().startswith(("#", "%")):
            comments[at + 1], lines[at] = line.strip(), ""
        elif line.endswith("}"):
            lines[at] = _NETWORKX_DATA.sub("", line)
    delimiter = delimiter or _detect_delimiter(list(islice(filter(str.strip, lines), _SAMPLE)))
    rows = _parse(lines, delimiter, comments)
    if not rows.cells:
        cure = "; if labels begin with # or %, pass --no-comments" if comments else ""
        raise FileError(f"the file has no rows{cure}", 1)
    notes.append(f"split by {_NAMES.get(delimiter, repr(delimiter))}")
    return rows


def _reader(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)


def _parse(lines: list[str], delimiter: str, comments: dict[int, str]) -> Rows:
    cells, numbers, number = [], [], 1
    # An extra line, which only a quote that is never closed can swallow.
    reader = _reader([*lines, ""], delimiter)
    try:
        for row in reader:
            end = reader.line_num  # type: ignore[attr-defined]
            if end > number and (
                end > len(lines) or any(c.count(delimiter) > 2 and delimiter != " " for c in row)
            ):
                raise FileError("a quotation mark opens here and is not closed", number)
            if any(trimmed := tuple(map(str.strip, row))):
                cells.append(trimmed)
                numbers.append(number)
            number = end + 1
    except csv.Error as error:
        raise FileError(f"{error}; is a quotation mark not closed?", number) from None
    while cells and not any(row[0] for row in cells):  # A table that starts in a later column.
        cells = [row[1:] for row in cells]
    return Rows(cells, numbers, delimiter, comments)


def _detect_delimiter(sample: list[str]) -> str:
    """Return the separator that splits the most rows alike. Spaces are the last resort."""
    agreement = {}
    for delimiter in "\t;,|":
        widths = _widths(sample, delimiter)
        body = list(dropwhile(lambda width: width < 2, widths))  # Past any titles.
        split = [width for width in body if width > 1]
        if split and len(split) >= len(body) / 2 and len(body) >= len(widths) / 3:
            agreement[delimiter] = Counter(split).most_common(1)[0][1]
    best = max(agreement, key=agreement.__getitem__, default=" ")
    spaced = set(_widths(sample, " "))
    if best == "\t" and len(spaced) == 1 and 1 in _widths(sample, "\t"):
        return " "  # Tabs in some rows and spaces in others.
    if best == "," and min(spaced, default=0) > 2:
        with_commas = [word for line in sample for word in line.split() if "," in word]
        if all(map(is_number, with_commas)):
            raise FileError(
                "the commas could be separators or decimal commas; "
                "pass --delimiter comma or --delimiter space"
            )
    return best


def _widths(sample: list[str], delimiter: str) -> list[int]:
    try:
        return [len(row) for row in _reader(sample, delimiter)]
    except csv.Error:
        return []
