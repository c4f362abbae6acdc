"""What the cells of a column look like."""

import re
from functools import cached_property
from operator import eq

from . import vocabulary
from .dates import is_date
from .numbers import is_number
from .table import Table

_SAMPLE = 20_000
_UNIX_TIME = re.compile(r"(1\d{9}|[6-9]\d{8})(\d{3})?(\.\d+)?")


class Column:
    """What a sample of a column's cells looks like."""

    def __init__(self, table: Table, place: int) -> None:
        cells = table.columns[place]
        self.place, self.name = place, table.name(place)
        self.head = ["" if cell is None else str(cell) for cell in cells[:100]]
        self.cells = ["" if c is None else str(c) for c in cells[:: len(cells) // _SAMPLE + 1]]
        self.labels = set(self.cells) - {""}
        self._some = [cell for cell in self.head if cell] or [""]

    @cached_property
    def numeric(self) -> bool:
        return all(map(is_number, self._some))

    @cached_property
    def dated(self) -> bool:
        return all(
            is_date(c) or re.fullmatch(r"\d\d?:\d\d(:\d\d)?|\d{4}-[01]\d", c) for c in self._some
        )

    @property
    def timed(self) -> bool:
        return self.dated or all(map(_UNIX_TIME.fullmatch, self._some))

    @property
    def counts_rows(self) -> bool:
        start = int(self.head[0]) if self.head and re.fullmatch(r"\d{1,18}", self.head[0]) else -1
        counted = [str(start + row) for row in range(len(self.head))]
        return len(self.head) > 1 and self.head == counted and len(self.labels) == len(self.cells)

    @property
    def constant(self) -> bool:
        return len(self.labels) <= 1 < len(self.cells)

    @property
    def fractional(self) -> bool:
        return self.numeric and any(re.search(r"[.,]\d*[1-9]", cell) for cell in self._some)

    @property
    def measured(self) -> bool:
        return self.timed or self.fractional or vocabulary.is_measure(self.name)

    def overlap(self, other: "Column") -> float:
        shared = len(self.labels & other.labels)
        return shared / max(len(self.labels) + len(other.labels) - shared, 1)

    def loops(self, other: "Column") -> int:
        return sum(map(eq, self.cells, other.cells))

    @property
    def distinct(self) -> bool:
        return len(self.labels) == len(self.cells)

    @property
    def binary(self) -> bool:
        return self.labels == {"0", "1"} and len(self.cells) > 5

    @property
    def small_numbers(self) -> bool:
        """Such columns share labels by chance, as a weight does with numbered nodes."""
        return self.numeric and min(map(len, self._some)) < 5

    def renames(self, other: "Column") -> bool:
        """Whether the two say the same in other words, as an id and a name do."""
        pairs = len(set(zip(self.cells, other.cells, strict=True)))
        return 1 < pairs == len(self.labels) == len(other.labels) < 0.9 * len(self.cells)
