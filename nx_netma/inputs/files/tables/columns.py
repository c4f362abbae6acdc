"""What the cells of a column look like, judged from samples so that a long table costs no more."""

import re
from functools import cached_property
from operator import eq

from nx_netma.inputs.files.sources.rows import Rows

from . import vocabulary
from .dates import is_date
from .numbers import is_number
from .table import MAX_COMPARED_COLUMNS, Table

# The form of a column's cells shows in its first rows. Which labels it shares with another column
# shows only in many rows, and these must come from all over the table, as it may be sorted.
HEAD_ROWS = 100
_SAMPLE_ROWS = 20_000

_LEADING_ROWS = 2000
"""The rows with which a possible header or row of units is compared."""

_MIN_BINARY_ROWS = 6
"""Fewer rows can hold only 0 and 1 by chance, as the links of the nodes 0 and 1 do."""

_MAX_SMALL_NUMBER_LENGTH = 4
"""Weights, counts and years have up to four characters, and are easily taken for numbered nodes."""

_MAX_DISTINCT_SHARE = 0.9
"""A column's labels recur if they are fewer than this share of its rows. So a few duplicates in a
column of keys do not count."""

_FRACTION = re.compile(r"[.,]\d*[1-9]")
_TIME_OF_DAY_OR_MONTH = re.compile(r"\d\d?:\d\d(:\d\d)?|\d{4}-[01]\d")

_UNIX_TIME = re.compile(r"(1\d{9}|[6-9]\d{8})(\d{3})?(\.\d+)?")
"""Seconds or milliseconds since 1970, for a time between 1989 and 2033."""

_FIRST_ROW_NUMBER = re.compile(r"-1|\d{1,18}")
"""Where a count of rows may start. Eighteen digits are what a 64-bit integer is sure to hold."""


class Column:
    """A sample of a column's cells as text, and the tests that the rules make of it."""

    def __init__(self, table: Table, place: int) -> None:
        cells = table.columns[place]
        step = len(cells) // _SAMPLE_ROWS + 1
        self.place = place
        self.name = table.name(place)
        self.sample = ["" if cell is None else str(cell) for cell in cells[::step]]
        """Evenly spaced cells, from the same rows in every column of a table."""
        self.labels = set(self.sample) - {""}
        self.n_rows = len(self.sample)
        self.n_labels = len(self.labels)
        self._head = ["" if cell is None else str(cell) for cell in cells[:HEAD_ROWS]]
        # One blank stands for an empty column, which must not pass a test of all its cells.
        self._filled_head = [cell for cell in self._head if cell] or [""]

    @cached_property
    def is_numeric(self) -> bool:
        return all(map(is_number, self._filled_head))

    @cached_property
    def holds_dates(self) -> bool:
        """Whether the cells are dates, times of day such as 9:30, or months such as 2024-03."""
        return all(
            is_date(cell) or _TIME_OF_DAY_OR_MONTH.fullmatch(cell) for cell in self._filled_head
        )

    @property
    def holds_times(self) -> bool:
        """Whether the cells are dates or Unix times. The latter might also be large ids."""
        return self.holds_dates or all(map(_UNIX_TIME.fullmatch, self._filled_head))

    @property
    def counts_up(self) -> bool:
        """Whether each cell is one more than the cell above, as row numbers are."""
        if len(self._head) < 2 or not _FIRST_ROW_NUMBER.fullmatch(self._head[0]):
            return False
        start = int(self._head[0])
        row_numbers = [str(start + row) for row in range(len(self._head))]
        return self._head == row_numbers and self.is_unique

    @property
    def is_constant(self) -> bool:
        return self.n_labels <= 1 and self.n_rows > 1

    @property
    def is_unique(self) -> bool:
        """Whether every row has a label of its own."""
        return self.n_labels == self.n_rows

    @property
    def has_recurring_labels(self) -> bool:
        return self.n_labels < _MAX_DISTINCT_SHARE * self.n_rows

    @property
    def is_binary(self) -> bool:
        return self.labels == {"0", "1"} and self.n_rows >= _MIN_BINARY_ROWS

    @property
    def has_fractions(self) -> bool:
        """Whether it holds numbers, of which some are not whole. A node may be spelled 7.0."""
        return self.is_numeric and any(map(_FRACTION.search, self._filled_head))

    @property
    def has_small_numbers(self) -> bool:
        """Whether it may share labels by chance, as a weight does with numbered nodes."""
        return self.is_numeric and min(map(len, self._filled_head)) <= _MAX_SMALL_NUMBER_LENGTH

    @property
    def is_measure(self) -> bool:
        """Whether its cells or its name show that it describes links, and holds no nodes."""
        return self.holds_times or self.has_fractions or vocabulary.is_measure(self.name)

    def overlap(self, other: "Column") -> float:
        """Return the share of the two columns' labels that occur in both: their Jaccard index."""
        n_shared = len(self.labels & other.labels)
        return n_shared / max(self.n_labels + other.n_labels - n_shared, 1)

    def count_loops(self, other: "Column") -> int:
        """Count the sampled rows that have the same cell in both columns."""
        return sum(map(eq, self.sample, other.sample))

    def count_pairs(self, other: "Column") -> int:
        """Count the distinct pairs of cells that the two columns have in the sampled rows."""
        return len(set(zip(self.sample, other.sample, strict=True)))

    def renames(self, other: "Column") -> bool:
        """Whether the two say the same in other words, as an id and a name do.

        The labels must recur, since any two columns of unique labels match one to one.
        """
        one_to_one = self.count_pairs(other) == self.n_labels == other.n_labels
        return one_to_one and self.n_labels > 1 and self.has_recurring_labels


def leading_table(rows: Rows) -> Table:
    """Return the first rows and columns as a table without a header."""
    leading = rows.where(slice(_LEADING_ROWS))
    n_columns = min(leading.usual_width(), MAX_COMPARED_COLUMNS)
    columns = [leading.column(place).tolist() for place in range(n_columns)]
    return Table(None, columns, leading.lines)
