"""A table with named columns, whether it came as text or with types."""

import re
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import compress, islice
from typing import Any, NamedTuple

from nx_netma.display.text import counted, listed
from nx_netma.inputs.files.contents import FileError, Hints
from nx_netma.runtime.arrays import Flags, Indices

from .dates import dates_of
from .numbers import evident_decimal_mark, numbers_of

MAX_COLUMNS = 1000
"""An edge list's later columns are not read, since each costs a list as long as the table."""

MAX_COMPARED_COLUMNS = 40
"""The leading columns that are tried in pairs as the two ends. The cost grows with its square, and
the ends of a wide table are rarely far to the right."""

_MAX_LISTED_COLUMNS = 12
"""The columns that an error names, so that it stays short."""

# The first rows of a column show whether a DataFrame holds text there, and the first rows of all
# columns show the decimal mark. Larger samples would slow down the reading of every column.
_TYPE_SAMPLE_ROWS = 1000
_DECIMAL_MARK_SAMPLE_ROWS = 200

_TRUTH_SAMPLE_CELLS = 9
"""The distinct cells that are tested for true and false. The two words have six usual spellings
(true, True, TRUE and so on), so this leaves room for any other word to show."""

_BLANKS = {"", "na", "n/a", "nan", "null"}
_BLANKS_UNLESS_TEXT = {"none", "nat", "-", "?"}
"""Among numbers or dates these are blanks, but in a column of text they may be meant."""

_SPREADSHEET_ERROR = re.compile(r"#(div/0!|n/a|name\?|null!|num!|ref!|value!|spill!|calc!|#+)")
_MAX_BLANK_LENGTH = 8
"""Blanks and the names of errors are no longer, so longer cells are spared the tests for them."""

_TOTAL = re.compile(
    r"(grand |sub-?)?(totals?|sum|summe|gesamt|totale?|合計)\b:?.{0,12}", re.IGNORECASE
)
"""A word for a total, and perhaps a short remark, as in "Total (EUR)"."""


class EndPlaces(NamedTuple):
    """The places of the two columns with the nodes. A directed link runs from the first."""

    first: int
    second: int


@dataclass(frozen=True, eq=False)
class Table:
    names: Sequence[Hashable] | None
    """The header, if there is one. It may be shorter than the rows."""
    columns: list[list[Any]]
    lines: Indices
    """For messages, each row's line in the file, or its number from 1 in a DataFrame."""
    typed: bool = False
    """Whether cells have types, with None for a blank. Otherwise all are text, and "" is blank."""
    delimiter: str = ""

    @property
    def places(self) -> range:
        return range(len(self.columns))

    @property
    def header(self) -> list[str]:
        """The name of every column as text, which is empty where it has none."""
        return [self.name(place) for place in self.places]

    def where(self, keep: Flags) -> "Table":
        """Return the rows for which `keep` is true."""
        kept = keep.tolist()
        columns = [list(compress(cells, kept)) for cells in self.columns]
        return replace(self, columns=columns, lines=self.lines[keep])

    def name(self, column: int) -> str:
        """Return a column's name as text, which is empty if it has none."""
        return str(self.typed_name(column))

    def typed_name(self, column: int) -> Hashable:
        """Return a column's name as it was given, which in a DataFrame need not be text."""
        return self.names[column] if self.names and column < len(self.names) else ""

    def title(self, column: int) -> str:
        """Return what a message calls a column: its name in quotes, or else its number from 1."""
        name = self.name(column)
        return repr(name) if name else str(column + 1)

    def find(self, wanted: Hashable) -> int | None:
        """Return the place of the column with this name, in any case, or this number from 1."""
        text = str(wanted)
        if not text:
            return None
        header = self.header
        if text in header:
            return header.index(text)
        folded_header = [name.casefold() for name in header]
        if text.casefold() in folded_header:
            return folded_header.index(text.casefold())
        if text.isdecimal() and 1 <= int(text) <= len(header):
            return int(text) - 1
        return None

    def require(self, wanted: Hashable, flag: str) -> int:
        """Return the place of the column that `flag` names, which must exist."""
        place = self.find(wanted)
        if place is None:
            titles = listed([self.title(other) for other in self.places[:_MAX_LISTED_COLUMNS]])
            raise FileError(f"{flag} names the column {wanted!r}, but the columns are {titles}")
        return place

    def values(self, column: int, hints: Hints, notes: list[str]) -> list[Any]:
        """Return a column as numbers, truth values, dates or text, with None for a blank.

        All of a column gets one type. Each distinct cell is parsed once.
        """
        cells = self.columns[column]
        if self.typed:
            return _with_dates_parsed(cells, hints)
        distinct = _DistinctCells.of(cells)
        if distinct.errors:
            count = counted(sum(cell in distinct.errors for cell in cells), "error value")
            notes.append(f"{count} in column {self.title(column)} taken as unknown")
        meanings: dict[str, Any] | None = None
        if distinct.filled:
            meanings = (
                numbers_of(distinct.filled, self._usual_decimal_mark())
                or _truth_values_of(distinct.filled)
                or dates_of(distinct.filled, hints.dates)
            )
        if not meanings:
            texts = [*distinct.blanks_unless_text, *distinct.filled]
            meanings = dict(zip(texts, texts, strict=True))
        return list(map(meanings.get, cells))

    def _usual_decimal_mark(self) -> str:
        """Go by the cells of any column that leave no doubt, and else by the delimiter."""
        sample = (cell for cells in self.columns for cell in cells[:_DECIMAL_MARK_SAMPLE_ROWS])
        # Spreadsheets separate by semicolons where the comma is the decimal mark.
        return evident_decimal_mark(sample) or ("," if self.delimiter == ";" else ".")


class _DistinctCells(NamedTuple):
    """The distinct cells of a column, less those that are surely blank."""

    filled: Collection[Any]
    """Those with a value, in the order in which they first occur."""
    errors: set[str]
    """A spreadsheet's errors, such as #DIV/0!."""
    blanks_unless_text: list[str]

    @classmethod
    def of(cls, cells: list[Any]) -> "_DistinctCells":
        filled = dict.fromkeys(cells)
        short = {
            cell: cell.casefold()
            for cell in filled
            if isinstance(cell, str) and len(cell) <= _MAX_BLANK_LENGTH
        }
        errors = {cell for cell, folded in short.items() if _SPREADSHEET_ERROR.fullmatch(folded)}
        all_blanks = _BLANKS | _BLANKS_UNLESS_TEXT
        blanks = [cell for cell, folded in short.items() if folded in all_blanks]
        for cell in [None, *errors, *blanks]:
            filled.pop(cell, None)
        blanks_unless_text = [cell for cell in blanks if short[cell] in _BLANKS_UNLESS_TEXT]
        return cls(filled, errors, blanks_unless_text)


def _with_dates_parsed(cells: list[Any], hints: Hints) -> list[Any]:
    """Return a typed column as it is, unless it holds dates as text, as `pd.read_csv` leaves it."""
    if not all(isinstance(cell, str | None) for cell in cells[:_TYPE_SAMPLE_ROWS]):
        return cells
    distinct = _DistinctCells.of(cells)
    if not all(isinstance(cell, str) for cell in distinct.filled):
        return cells
    dates = dates_of(distinct.filled, hints.dates)
    return list(map(dates.get, cells)) if dates else cells


def _truth_values_of(cells: Collection[str]) -> dict[str, bool] | None:
    """Return what the distinct cells of a column mean, if they spell true and false."""
    if all(cell.casefold() in ("true", "false") for cell in islice(cells, _TRUTH_SAMPLE_CELLS)):
        return {cell: cell.casefold() == "true" for cell in cells}
    return None


def is_total(cell: Any) -> bool:
    """Whether a cell labels a row or a column of totals."""
    return isinstance(cell, str) and _TOTAL.fullmatch(cell) is not None
