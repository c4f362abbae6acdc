"""Rectangular tables of counts, such as pollinators against plants, which have two sides.

Such a table has each label once, and unlike an edge list it has only numbers beside its labels.
"""

from typing import NamedTuple

import numpy as np

from nx_netma.inputs.files.contents import FileError, Hints
from nx_netma.inputs.files.sources.rows import Row, Rows
from nx_netma.runtime.arrays import Floats

from . import vocabulary
from .dates import is_date
from .matrix_cells import (
    MAX_EDGE_LIST_WIDTH,
    SAMPLE_ROWS,
    are_labels,
    numbered_labels,
    parse_entries,
    without_totals,
)
from .numbers import is_number
from .table import MAX_COLUMNS, MAX_COMPARED_COLUMNS

_MIN_SHARE_OF_ZEROS = 0.25
"""A matrix has a zero for each pair without a link, while an edge list's numbers are seldom 0."""


class CountTable(NamedTuple):
    row_labels: list[str]
    column_labels: list[str]
    values: Floats


class _SignsOfCounts(NamedTuple):
    """What speaks for a table of counts, and against an edge list of numbers."""

    forced: bool
    """The user called the table a matrix."""
    many_zeros: bool
    """It is wider than a plain edge list, and many of its entries are 0."""
    rows_named: bool
    """The first column holds words, and no numbers or dates."""


def read_count_table(table: Rows, hints: Hints, notes: list[str]) -> CountTable | None:
    """Return the table of counts that begins in the first row, if there is one."""
    top = table[0]
    below = table.after(1)
    if len(top) == below.usual_width() - 1:
        top = ("", *top)  # R leaves the column of row names out of the header.
    signs = _signs_of_counts(top, below.head(SAMPLE_ROWS), hints)
    if signs is None:
        return None
    corner = top[0]
    if is_number(corner):
        # Without labels on either side, it takes the user's word that there are two sides.
        if hints.bipartite and (signs.many_zeros or signs.forced):
            return _without_labels(list(table), len(top))
        return None
    if not _suggest_counts(signs, top):
        return None
    counts = _with_labels([top, *below])
    if counts is None:
        return None
    if signs.rows_named and not hints.bipartite:
        _refuse_other_readings(counts, signs, corner, table.line(0))
    notes.append("a table of rows against columns")
    return counts


def _signs_of_counts(top: Row, sample: list[Row], hints: Hints) -> _SignsOfCounts | None:
    """Return None unless two or more columns follow the first, and hold only numbers."""
    n_columns = len(top) - 1
    if n_columns < 2 or not sample:
        return None
    entries = parse_entries([row[1:] for row in sample], n_columns)
    if entries is None or vocabulary.usual_ends(top[:MAX_COLUMNS]):
        return None
    is_wide = len(top) > MAX_EDGE_LIST_WIDTH
    first_column = [row[0] for row in sample]
    return _SignsOfCounts(
        forced=hints.format == "matrix",
        many_zeros=is_wide and bool(np.mean(entries == 0) >= _MIN_SHARE_OF_ZEROS),
        rows_named=not any(is_number(cell) or is_date(cell) for cell in first_column),
    )


def _suggest_counts(signs: _SignsOfCounts, top: Row) -> bool:
    """Whether the signs and the header are enough to try the whole table as counts."""
    has_blank_corner = not top[0]
    if signs.forced or (signs.rows_named and has_blank_corner):
        return True
    names = top[:MAX_COMPARED_COLUMNS]
    if any(map(vocabulary.is_measure, names[1:])) or vocabulary.likely_ends(names):
        return False  # An edge list's header, such as "user,item,rating".
    return signs.many_zeros or (signs.rows_named and len(top) > MAX_EDGE_LIST_WIDTH)


def _without_labels(rows: list[Row], width: int) -> CountTable | None:
    values = parse_entries(rows, width)
    if values is None:
        return None
    return CountTable(numbered_labels(len(rows)), numbered_labels(width), values)


def _with_labels(rows: list[Row]) -> CountTable | None:
    top, *below = without_totals(rows)
    row_labels = [row[0] for row in below]
    column_labels = list(top[1:])
    while column_labels and not column_labels[-1]:  # The header may end in delimiters.
        column_labels.pop()
    values = parse_entries([row[1:] for row in below], len(column_labels))
    if values is None or not are_labels(row_labels) or not are_labels(column_labels):
        return None
    return CountTable(row_labels, column_labels, values)


def _refuse_other_readings(
    counts: CountTable, signs: _SignsOfCounts, corner: str, line: int
) -> None:
    """Refuse what may be a square matrix with a misspelled label, or an edge list after all."""
    if not set(counts.row_labels).isdisjoint(counts.column_labels):
        raise FileError(
            "the rows and the columns share some labels but not all; correct them, or pass "
            "--bipartite if they are two kinds of node",
            line,
        )
    if corner and not (signs.forced or signs.many_zeros):
        raise FileError(
            "this could be a table of counts or an edge list; "
            "pass --format matrix or --format edges",
            line,
        )
