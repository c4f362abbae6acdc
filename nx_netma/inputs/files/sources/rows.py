"""From text to rows of cells: comments, separators and quotes."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, dropwhile, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_netma.inputs.files import contents
from nx_netma.inputs.files.contents import FileError, Hints, too_large
from nx_netma.inputs.files.tables.numbers import is_number
from nx_netma.runtime.arrays import Flags, Indices

MAX_LINE = 2**20

_NAMES = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_SAMPLE = 200
_NETWORKX_DATA = re.compile(r"[ \t,;](\{(?:'.*)?\})$")

_MARKDOWN = re.compile(r"```\w*\s*|\|?(\s*:?---+:?\s*\|)+(\s*:?---+:?)?\s*")
"""A fence around a table, or the rule under its header."""

Row = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows that hold anything, with the spaces around their cells removed.

    All cells lie in one array, since a million small lists would keep the garbage collector busy.
    """

    cells: NDArray[np.object_]
    starts: Indices
    widths: Indices
    lines: Indices
    delimiter: str = ""
    comments: dict[int, str] = field(default_factory=dict)
    data: dict[int, str] = field(default_factory=dict)
    """The dict that NetworkX wrote at the end of a line."""

    @classmethod
    def of(
        cls, cells: Iterable[str], widths: Sequence[int], lines: Sequence[int], **more: Any
    ) -> "Rows":
        sizes = np.array(widths, np.int64)
        flat = np.fromiter(chain(map(str.strip, cells), [""]), object, sizes.sum() + 1)
        rows = cls(flat, np.cumsum(sizes) - sizes, sizes, np.array(lines, np.int64), **more)
        rows = rows.where(rows.filled() > 0)
        while len(rows) and not rows.cells[rows.starts].any():  # It starts in a later column.
            rows = replace(rows, starts=rows.starts + 1, widths=rows.widths - 1)
        return rows

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, row: int) -> Row:
        return tuple(self.cells[self.starts[row] : self.starts[row] + self.widths[row]])

    def head(self, count: int) -> list[Row]:
        return [self[row] for row in range(min(count, len(self)))]

    def line(self, row: int) -> int:
        return int(self.lines[row])

    def column(self, place: int) -> NDArray[np.object_]:
        return self.cells[np.where(place < self.widths, self.starts + place, -1)]

    def filled(self) -> Indices:
        counts = np.append(0, np.cumsum(self.cells != ""))
        return counts[self.starts + self.widths] - counts[self.starts]

    def where(self, keep: Flags | Indices | slice) -> "Rows":
        return replace(
            self, starts=self.starts[keep], widths=self.widths[keep], lines=self.lines[keep]
        )

    def after(self, count: int) -> "Rows":
        return self.where(slice(count, None))

    def usual_width(self) -> int:
        return Counter(self.widths[: _SAMPLE * 5][::-1].tolist() or [0]).most_common(1)[0][0]


def split_rows(text: str, hints: Hints, notes: list[str]) -> Rows:
    if text.count("\n") > contents.MAX_CELLS // 2:
        raise too_large()
    lines, delimiter = text.split("\n"), hints.delimiter
    if max(map(len, lines)) > MAX_LINE:
        number = next(n for n, line in enumerate(lines, 1) if len(line) > MAX_LINE)
        raise FileError(f"the line is longer than the limit of {MAX_LINE:,} characters", number)
    if declared := re.fullmatch(r'"?sep=([^"])"?', lines[0].rstrip(" "), re.IGNORECASE):  # Excel's.
        lines[0], delimiter = "", delimiter or declared[1]
    comments, data = {}, {}
    commented = not _labels_look_like_comments(lines) if hints.comments is None else hints.comments
    for at, line in enumerate(
        lines if any(mark in text for mark in ("#", "%", "}", "```", "---")) else ()
    ):
        if _MARKDOWN.fullmatch(line):
            lines[at] = ""
        elif commented and line.lstrip().startswith(("#", "%")):
            comments[at + 1], lines[at] = line.strip(), ""
        elif line.endswith("}") and (found := _NETWORKX_DATA.search(line)):
            data[at + 1], lines[at] = found[1], line[: found.start()]
    delimiter = delimiter or _detect_delimiter(list(islice(filter(str.strip, lines), _SAMPLE)))
    if text.count(delimiter) > contents.MAX_CELLS:
        raise too_large()
    rows = Rows.of(*_parse(lines, delimiter), delimiter=delimiter, comments=comments, data=data)
    if not len(rows):
        cure = "; if labels begin with # or %, pass --no-comments" if comments else ""
        raise FileError(f"the file has no rows{cure}", 1)
    notes.append(f"split by {_NAMES.get(delimiter, repr(delimiter))}")
    return rows


def _labels_look_like_comments(lines: list[str]) -> bool:
    """Whether a header is followed only by rows of its own width that begin as #14 does."""
    header, *body = list(islice(filter(str.strip, lines), _SAMPLE)) or [""]
    if (
        not body
        or header.startswith(("#", "%"))
        or not all(re.match(r"[#%]\w", own) for own in body)
    ):
        return False
    widths = set(_widths([header, *body], _detect_delimiter([header, *body])))
    return len(widths) == 1 and widths != {1}


def cells_of(line: str, delimiter: str) -> Row:
    try:
        return tuple(map(str.strip, next(_reader([line], delimiter), [])))
    except csv.Error:
        return ()


def _reader(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)


def _parse(lines: list[str], delimiter: str) -> tuple[list[str], list[int], list[int]]:
    cells: list[str] = []
    widths, numbers, number = [], [], 1
    # An extra line, which only a quote that is never closed can swallow.
    reader = _reader([*lines, ""], delimiter)
    try:
        for row in reader:
            end = reader.line_num  # type: ignore[attr-defined]
            if end > number and (
                end > len(lines) or any(c.count(delimiter) > 2 and delimiter != " " for c in row)
            ):
                raise FileError("a quotation mark opens here and is not closed", number)
            cells += row
            widths.append(len(row))
            numbers.append(number)
            number = end + 1
    except csv.Error as error:
        raise FileError(f"{error}; is a quotation mark not closed?", number) from None
    return cells, widths, numbers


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
