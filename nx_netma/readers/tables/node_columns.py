"""Which two columns of a table hold the nodes: by their names, or else by their contents."""

import re
from collections.abc import Collection
from functools import cached_property
from itertools import combinations
from operator import eq

from ..contents import FileError, Hints
from . import vocabulary
from .dates import is_date
from .numbers import is_number
from .table import Table

_SAMPLE = 20_000
_MAX_COLUMNS = 40
_ENOUGH_ROWS = 20
_FEW_VALUES = 12
"""So few distinct numbers may as well be ratings or layers."""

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

    def overlap(self, other: "Column") -> float:
        shared = len(self.labels & other.labels)
        return shared / max(len(self.labels) + len(other.labels) - shared, 1)

    def loops(self, other: "Column") -> bool:
        return any(map(eq, self.cells, other.cells))


def find_ends(table: Table, hints: Hints, taken: Collection[int] = ()) -> tuple[int, int]:
    """`taken` holds columns that have another use."""
    if hints.columns:
        first, second = map(table.find, hints.columns)
        if first is None or second is None or first == second:
            raise FileError(
                f"no header has the columns {' and '.join(map(repr, hints.columns))}; "
                "--columns takes two names from the header, or two numbers from 1"
            )
        return first, second
    places = [place for place in range(len(table.columns)) if place not in taken]
    columns = [Column(table, place) for place in places[:_MAX_COLUMNS]]
    columns = [column for column in columns if column.labels or column.name or column.place < 2]
    undated = {column.place for column in columns if not column.dated or len(columns) == 2}
    header = [table.name(place) for place in range(len(table.columns))]
    for ends in vocabulary.usual_ends(header):
        if all(end in undated or end >= _MAX_COLUMNS for end in ends):
            return ends
    if len(columns) < 2:
        raise FileError(
            "a link needs two nodes, but there is one column; see --delimiter",
            int(table.lines[0]) if len(table.lines) else 1,
        )
    if len(columns) == 2:
        if columns[1].name.casefold() == "weight":
            raise FileError("the second column holds weights; name the nodes' with --columns")
        return columns[0].place, columns[1].place
    # pandas and R leave their index without a name.
    able = [
        column
        for column in columns
        if column.place in undated
        and not vocabulary.is_measure(column.name)
        and (column.name or column.place or not any(header))
    ]
    if len(able) < 2:
        able = [c for c in columns if c.place in undated and c.name and not c.fractional]
    if len(able) < 2:
        raise _split(table, None)
    by_place = {column.place: column for column in able}
    named = [
        (by_place[i], by_place[j])
        for i, j in vocabulary.likely_ends(header[:_MAX_COLUMNS])
        if i in by_place and j in by_place and not (by_place[i].fractional and i > 1)
    ]
    leading = able[0].overlap(able[1]) >= 0.2 and not able[0].numeric
    chosen = (
        named[0]
        if named and not (leading and min(c.place for c in named[0]) > able[1].place)
        else _by_contents(able, table)
    )
    return chosen[0].place, chosen[1].place


def _by_contents(columns: list[Column], table: Table) -> tuple[Column, Column]:
    """Take the first two that could be nodes, unless another pair draws on the same labels."""
    strays = [
        column
        for column in columns
        if (
            column.timed
            or column.fractional
            or column.counts_rows
            or (column.constant and not column.numeric)
        )
        and not any(column.overlap(other) > 0.02 for other in columns if other is not column)
    ]
    rest = [column for column in columns if column not in strays]
    if len(rest) < 2 or rest[:2] == columns[:2]:
        rest = rest if len(rest) > 1 else columns
    elif not _may_pair(rest[0], rest[1], columns[0]):
        # A star has a constant column, and the leaves of a tree may be numbered.
        if columns[0].numeric == columns[1].numeric != rest[1].numeric or rest[1].constant:
            return columns[0], columns[1]
        raise _split(table, (rest[0], rest[1]))
    first, second = rest[:2]
    for rival in list(combinations(rest, 2))[1:]:
        if _is_rival(rival, first, second):
            unused = [column for column in (first, second) if column not in rival]
            ids = all(len(c.labels) == len(c.cells) or len(c.labels) <= _FEW_VALUES for c in unused)
            if not rival[0].numeric and (
                len(unused) == 1 or (ids and len(first.labels) == len(first.cells))
            ):
                return rival
            if unused == [first] and first.counts_rows and len(first.cells) >= _ENOUGH_ROWS:
                return rival
            raise _split(table, rival)
    if len(rest) > 2 and not first.overlap(second) and not any(c.numeric for c in rest[:3]):
        third = rest[2]
        if len(second.labels) <= _FEW_VALUES and len(second.labels) < min(
            len(first.labels), len(third.labels)
        ):
            raise _split(table, (first, third))  # The middle one may be a relation.
    return first, second


def _may_pair(first: Column, second: Column, leftmost: Column) -> bool:
    if first.overlap(second) or leftmost.timed:
        return True
    return not first.numeric and not second.numeric and (not leftmost.constant or leftmost is first)


def _is_rival(rival: tuple[Column, Column], first: Column, second: Column) -> bool:
    theirs, ours = rival[0].overlap(rival[1]), first.overlap(second)
    if not (rival[0].numeric and rival[1].numeric):
        wide = min(len(column.labels) for column in rival) > 2 or first in rival or second in rival
        return theirs >= 0.1 and ours < theirs / 10 and wide
    # Weights are small numbers too, so they overlap with numbered nodes by chance.
    if theirs <= ours or theirs < 0.4:
        return False
    numbered = first.counts_rows and len(first.cells) > 4
    if rival[0] is second and not second.loops(rival[1]) and (numbered or first.loops(second)):
        return True
    ample = len(first.cells) >= _ENOUGH_ROWS and min(len(c.labels) for c in rival) > _FEW_VALUES
    return ample and theirs > 2 * ours


def _split(table: Table, other: tuple[Column, Column] | None) -> FileError:
    example = "2,3" if other is None else f"{other[0].place + 1},{other[1].place + 1}"
    layers = ", or pass --layers 1 if the first holds layers" * (example == "2,3")
    return FileError(
        f"it is not clear which two columns hold the nodes; "
        f"name them, as in --columns {example}{layers}",
        int(table.lines[0]) if len(table.lines) else 1,
    )
