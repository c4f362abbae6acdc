"""From text to rows of cells, with comments and other lines that are no rows set aside."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_netma.inputs.files import contents
from nx_netma.inputs.files.contents import FileError, Hints, too_large
from nx_netma.runtime.arrays import Flags, Indices

from .delimiters import detect_delimiter, row_widths, sample_lines, split_lines

_MAX_LINE_LENGTH = 2**20
"""A longer line is more likely a file without line ends than a row of a table."""

_WIDTH_SAMPLE_ROWS = 1000
"""The rows that settle a table's usual width. They must far outnumber its titles and odd rows."""

_DELIMITER_NAMES = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_COMMENT_MARKS = ("#", "%")

_EXCEL_DELIMITER_LINE = re.compile(r'"?sep=(?P<delimiter>[^"])"?', re.IGNORECASE)
"""A first line such as sep=; tells Excel the delimiter."""

_NETWORKX_DICT = re.compile(r"[ \t,;](?P<dict>\{(?:'.*)?\})$")
"""The attributes that `nx.write_edgelist` puts at the end of a line, such as {'weight': 2}."""

_MARKDOWN = re.compile(r"```\w*\s*|\|?(\s*:?---+:?\s*\|)+(\s*:?---+:?)?\s*")
"""A fence around a table, or the rule under its header."""

_SIGNS_OF_ANNOTATIONS = (*_COMMENT_MARKS, "}", "```", "---")
"""A text without any of these has no comment, dict or Markdown, so its lines need no search."""

Row = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows that hold anything, with the spaces around their cells removed.

    All cells lie in one array, since a million small lists would keep the garbage collector busy.
    A selection of rows shares that array with the whole.
    """

    cells: NDArray[np.object_]
    """Every cell of the file, and then one blank that stands for the cells that a row lacks."""
    starts: Indices
    """Where each row begins in `cells`."""
    widths: Indices
    lines: Indices
    """The line of the file on which each row begins."""
    delimiter: str = ""
    """It is empty for rows from a workbook or a DataFrame."""
    comments: dict[int, str] = field(default_factory=dict)
    """The comments, by line."""
    networkx_dicts: dict[int, str] = field(default_factory=dict)
    """The text of the dict that NetworkX wrote at the end of a line, by line."""

    @classmethod
    def of(cls, cells: Iterable[str], widths: Sequence[int], lines: Sequence[int]) -> "Rows":
        """Cut cells into rows of these widths. Drop blank rows, and blank columns at the left."""
        width_array = np.array(widths, np.int64)
        stripped = chain(map(str.strip, cells), [""])
        rows = cls(
            cells=np.fromiter(stripped, object, count=width_array.sum() + 1),
            starts=np.cumsum(width_array) - width_array,
            widths=width_array,
            lines=np.array(lines, np.int64),
        )
        rows = rows.where(rows.count_filled() > 0)
        while len(rows) and not rows.cells[rows.starts].any():
            rows = replace(rows, starts=rows.starts + 1, widths=rows.widths - 1)
        return rows

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, row: int) -> Row:
        return tuple(self.cells[self.starts[row] : self.starts[row] + self.widths[row]])

    def __iter__(self) -> Iterator[Row]:
        return map(self.__getitem__, range(len(self)))

    def head(self, count: int) -> list[Row]:
        """Return the first `count` rows, or all if there are fewer."""
        return [self[row] for row in range(min(count, len(self)))]

    def line(self, row: int) -> int:
        return int(self.lines[row])

    def column(self, place: int) -> NDArray[np.object_]:
        """Return each row's cell at this place from 0, or a blank where the row is too short."""
        final_blank = -1
        return self.cells[np.where(place < self.widths, self.starts + place, final_blank)]

    def count_filled(self) -> Indices:
        """Return the number of cells in each row that are not blank."""
        filled_before = np.append(0, np.cumsum(self.cells != ""))
        return filled_before[self.starts + self.widths] - filled_before[self.starts]

    def where(self, keep: Flags | Indices | slice) -> "Rows":
        return replace(
            self, starts=self.starts[keep], widths=self.widths[keep], lines=self.lines[keep]
        )

    def after(self, count: int) -> "Rows":
        """Return all but the first `count` rows."""
        return self.where(slice(count, None))

    def usual_width(self) -> int:
        """Return the commonest width of the first rows, or 0 if there are none."""
        if not len(self):
            return 0
        # Counted from below, so that at a tie a title or a header loses.
        widths_from_below = self.widths[:_WIDTH_SAMPLE_ROWS][::-1].tolist()
        [(width, _)] = Counter(widths_from_below).most_common(1)
        return width


class _LineAnnotations(NamedTuple):
    """What a file holds beside its cells, by line."""

    comments: dict[int, str]
    networkx_dicts: dict[int, str]


def split_rows(text: str, hints: Hints, notes: list[str]) -> Rows:
    """Return the rows of a table in text whose lines end in "\\n"."""
    lines = _lines_within_limits(text)
    delimiter = hints.delimiter
    declaration = _EXCEL_DELIMITER_LINE.fullmatch(lines[0].rstrip(" "))
    if declaration:
        lines[0] = ""
        delimiter = delimiter or declaration["delimiter"]

    has_comments = hints.comments
    if has_comments is None:
        has_comments = not _labels_look_like_comments(lines)
    if any(sign in text for sign in _SIGNS_OF_ANNOTATIONS):
        comments, networkx_dicts = _take_out_annotations(lines, has_comments=has_comments)
    else:
        comments = {}
        networkx_dicts = {}

    delimiter = delimiter or detect_delimiter(sample_lines(lines))
    if text.count(delimiter) > contents.MAX_CELLS:
        raise too_large()
    cells, widths, line_numbers = split_lines(lines, delimiter)
    rows = Rows.of(cells, widths, line_numbers)
    if not len(rows):
        advice = "; if labels begin with # or %, pass --no-comments" if comments else ""
        raise FileError(f"the file has no rows{advice}", 1)
    notes.append(f"split by {_DELIMITER_NAMES.get(delimiter, repr(delimiter))}")
    return replace(rows, delimiter=delimiter, comments=comments, networkx_dicts=networkx_dicts)


def _lines_within_limits(text: str) -> list[str]:
    if text.count("\n") > contents.MAX_CELLS // 2:  # A link takes two cells.
        raise too_large()
    lines = text.split("\n")
    if max(map(len, lines)) > _MAX_LINE_LENGTH:
        too_long = (number for number, line in enumerate(lines, 1) if len(line) > _MAX_LINE_LENGTH)
        raise FileError(
            f"the line is longer than the limit of {_MAX_LINE_LENGTH:,} characters", next(too_long)
        )
    return lines


def _take_out_annotations(lines: list[str], *, has_comments: bool) -> _LineAnnotations:
    """Remove Markdown, comments and NetworkX's dicts from `lines`, and return the last two.

    A line is made blank and not deleted, so that the others keep their numbers.
    """
    comments = {}
    networkx_dicts = {}
    for index, line in enumerate(lines):
        if _MARKDOWN.fullmatch(line):
            lines[index] = ""
        elif has_comments and line.lstrip().startswith(_COMMENT_MARKS):
            comments[index + 1] = line.strip()
            lines[index] = ""
        elif line.endswith("}"):
            match = _NETWORKX_DICT.search(line)
            if match:
                networkx_dicts[index + 1] = match["dict"]
                lines[index] = line[: match.start()]
    return _LineAnnotations(comments, networkx_dicts)


def _labels_look_like_comments(lines: list[str]) -> bool:
    """Whether a header is followed only by rows of its own width that begin as "#14" does.

    Such are tables of case numbers or hashtags, which would otherwise have no rows.
    """
    sample = sample_lines(lines)
    if len(sample) < 2:
        return False
    header, *body = sample
    if header.startswith(_COMMENT_MARKS) or not all(re.match(r"[#%]\w", line) for line in body):
        return False
    widths = set(row_widths(sample, detect_delimiter(sample)))
    return len(widths) == 1 and widths != {1}
