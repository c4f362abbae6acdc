"""The roles of a table's columns. Every pair of columns is scored as the two ends of a link.

A score is rough log-odds, from the header's words, the cells and the columns' order. The best
reading is taken where it clearly wins, doubted where another is near, and refused at a tie.
"""

from collections.abc import Collection
from itertools import combinations
from typing import NamedTuple

from nx_netma.inputs.files.contents import FileError, Hints

from . import vocabulary
from .columns import Column
from .table import Table

_FEW_VALUES = 12
"""So few distinct values may as well be ratings or layers."""

_MAX_COLUMNS = 40
_ENOUGH_ROWS = 20
_TIE, _NEAR = 1.0, 2.0
_UNFIT = -8
"""A column with this score or less holds no nodes, so nothing is lost by passing over it."""


class Reading(NamedTuple):
    score: float
    first: Column
    second: Column

    @property
    def hint(self) -> str:
        return f"--columns {self.first.place + 1},{self.second.place + 1}"


def find_ends(
    table: Table, hints: Hints, taken: Collection[int] = (), doubts: list[str] | None = None
) -> tuple[int, int]:
    """`taken` holds columns that have another use."""
    if hints.columns:
        first, second = map(table.find, hints.columns)
        if first is None or second is None or first == second:
            raise FileError(
                f"no header has the columns {' and '.join(map(repr, hints.columns))}; "
                "--columns takes two names from the header, or two numbers from 1"
            )
        return first, second
    line = int(table.lines[0]) if len(table.lines) else 1
    columns = _columns(table, taken, line)
    best, *others = _readings(table, columns)
    if not others and best.second.name.casefold() == "weight":
        raise FileError("the second column holds weights; name the nodes' with --columns")
    margin = best.score - others[0].score if others else _NEAR
    # Numbers without a name before the nodes may be layers or steps, which must not be merged.
    unexplained = best.first.place == 1 and columns[0].place == 0 and _may_be_layers(columns[0])
    if margin < _TIE or (others and (unexplained or best.score < 2 * _UNFIT)):
        later = best if best.first.place or margin >= _TIE else others[0]
        layers = ", or pass --layers 1 if the first holds layers" * (later.first.place == 1)
        raise FileError(
            "it is not clear which two columns hold the nodes; "
            f"name them, as in {later.hint}{layers}",
            line,
        )
    if margin < _NEAR and doubts is not None:
        doubts.append(
            f"the nodes were taken from the columns {table.title(best.first.place)} and "
            f"{table.title(best.second.place)}; pass {best.hint} if that is right, or another "
            f"choice, such as {others[0].hint}"
        )
    return best.first.place, best.second.place


def _may_be_layers(column: Column) -> bool:
    return (
        not column.name and column.small_numbers and 1 < len(column.labels) < len(column.cells) / 2
    )


def _columns(table: Table, taken: Collection[int], line: int) -> list[Column]:
    header = [table.name(place) for place in range(len(table.columns))]
    named = {end for ends in vocabulary.usual_ends(header) for end in ends}
    free = [place for place in range(len(header)) if place not in taken]
    columns = [Column(table, place) for place in sorted({*free[:_MAX_COLUMNS], *named})]
    columns = [column for column in columns if column.labels or column.name or column.place < 2]
    if len(columns) < 2:
        raise FileError("a link needs two nodes, but there is one column; see --delimiter", line)
    return columns


def _readings(table: Table, columns: list[Column]) -> list[Reading]:
    """Return every reading, the best first."""
    header, found = [table.name(place) for place in range(len(table.columns))], []
    names = dict.fromkeys(vocabulary.likely_ends(header[:_MAX_COLUMNS]), 12.0)
    names |= {ends: 28.0 - 3 * at for at, ends in enumerate(vocabulary.usual_ends(header))}
    own = {column: _as_nodes(column, columns, any(header)) for column in columns}
    claims = {column: _claim(column, columns) * (own[column] > _UNFIT) for column in columns}
    for first, second in combinations(columns, 2):
        passed = sum(claims[c] for c in columns if c.place < second.place and c is not first)
        score = own[first] + own[second] + _as_ends(first, second) - min(passed, 9)
        if (second.place, first.place) in names:
            first, second = second, first
        found.append(Reading(score + names.get((first.place, second.place), 0), first, second))
    return sorted(found, key=lambda reading: -reading.score)


def _numbers_rows(column: Column, columns: list[Column]) -> bool:
    """The leaves of a tree may count up too, but they share labels with the next column."""
    if column is not columns[0] or len(columns) < 3 or not column.counts_rows:
        return False
    second, third = columns[1:3]
    ample = len(column.cells) > 4 and second.overlap(third) > column.overlap(second)
    return not second.numeric or ample


def _claim(column: Column, columns: list[Column]) -> float:
    """The ends usually come first, so passing over a column costs, unless it has another role."""
    at = columns.index(column)
    before, after = columns[at - 1] if at else None, columns[at + 1 :]
    if _numbers_rows(column, columns):
        return 0
    if before is None or not after or column.overlap(before):
        return 3
    fewest = min(max(len(before.labels), len(after[0].labels)) - 1, _FEW_VALUES)
    fewest = min(fewest, len(after[0].labels) - 1) if not after[0].measured else 0
    between = not column.numeric and before.numeric == after[0].numeric and not before.timed
    return 0 if between and len(column.labels) <= fewest else 3


def _as_nodes(column: Column, columns: list[Column], headed: bool) -> float:
    """Score a column by itself."""
    others = [other for other in columns if other is not column]
    alone = not any(column.overlap(other) > 0.02 for other in others)
    most = max(len(other.labels) for other in others)
    earlier = columns[: columns.index(column)]
    follows_nodes = len(columns) > 2 and any(not (c.timed or c.counts_rows) for c in earlier)
    evidence = [
        (column.dated, -40),
        (vocabulary.is_measure(column.name), -14),
        (headed and not column.name and not column.place, -14),  # The index of pandas or R.
        (column.fractional and (alone or column.place > 1), -9),
        (column.timed and alone, -8),
        (column.binary and most > 3 and (headed or column.place > 1), -8),
        (_numbers_rows(column, columns), -2.5),
        (column.constant and alone and not column.numeric and follows_nodes, -8),
        (len(columns) > 3 and earlier != [] and column.renames(earlier[-1]), -8),  # A second name.
    ]
    return sum(score for holds, score in evidence if holds)


def _as_ends(first: Column, second: Column) -> float:
    """Score what two columns have in common."""
    overlap, fewest = first.overlap(second), min(len(first.labels), len(second.labels))
    if not overlap:
        return -10.0 * first.renames(second) - 0.5 * (first.numeric != second.numeric)
    if not (first.small_numbers and second.small_numbers):
        return 9 * min(overlap / 0.1, 1) * (1 if fewest > 2 else 0.6)
    if len(first.cells) >= _ENOUGH_ROWS and fewest > _FEW_VALUES:
        return 5 * overlap
    return overlap - 2.0 * (first.loops(second) > max(0.15 * len(first.cells), 1))
