"""Square adjacency matrices, with labels on both sides, on one or on none."""

from typing import NamedTuple

import numpy as np

from nx_netma.inputs.files.contents import FileError
from nx_netma.inputs.files.sources.rows import Row, Rows
from nx_netma.runtime.arrays import Floats

from .matrix_cells import are_labels, is_entry, numbered_labels, parse_entries, without_totals
from .numbers import is_number

_MAX_EXTRA_ROWS = 2
"""A square matrix may have this many more rows than columns: a header, and units or totals."""

_MIN_NODES = 3
"""Any two links make a square of two rows and two columns, so that size shows nothing."""


class SquareMatrix(NamedTuple):
    labels: list[str]
    values: Floats
    """The rows and the columns are both in the order of `labels`."""


def read_square_matrix(table: Rows, *, forced: bool, needs_labels: bool) -> SquareMatrix | None:
    """Return the square matrix that begins in the first row, if there is one.

    `forced` says that the user called the table a matrix. With `needs_labels`, it must have the
    same labels in its first row and its first column.
    """
    if len(table) > len(table[0]) + _MAX_EXTRA_ROWS:
        return None
    rows = without_totals(list(table))
    matrix = _labeled_on_both_sides(rows)
    if matrix is not None or needs_labels:
        return matrix
    top, *below = rows
    if not below or len(top) < len(below):
        return None
    return _labeled_in_any_column(top, below) or _labeled_on_one_side_or_none(rows, forced=forced)


def _labeled_on_both_sides(rows: list[Row]) -> SquareMatrix | None:
    """Read a matrix whose first row and first column have the same labels, in any order."""
    top = rows[0]
    below = [row for row in rows[1:] if row[0]]  # A row of units has no label.
    n_nodes = len(below)
    if n_nodes < 2 or len(top) < n_nodes:
        return None
    is_wider = len(top) > n_nodes
    if is_wider and is_number(top[0]):
        return None  # A number in the corner is an entry, whatever the other cells look like.
    # R writes no corner, and then the header is wider only if it ends in a delimiter.
    has_corner = is_wider and (top[n_nodes] or not top[0])
    column_labels = top[1 : n_nodes + 1] if has_corner else top[:n_nodes]
    row_labels = [row[0] for row in below]
    if sorted(column_labels) != sorted(row_labels) or not are_labels(row_labels):
        return None
    values = parse_entries([row[1:] for row in below], n_nodes)
    if values is None:
        return None
    column_order = [column_labels.index(label) for label in row_labels]
    return SquareMatrix(row_labels, values[:, column_order])


def _labeled_in_any_column(top: Row, below: list[Row]) -> SquareMatrix | None:
    """Read a matrix by any column of words that all head a column too, in whatever letter case.

    So the labels may stand on the right, and further columns may hold notes.
    """
    n_nodes = len(below)
    place_of_name = {name.casefold(): place for place, name in enumerate(top) if name}
    if n_nodes < _MIN_NODES or len(place_of_name) < n_nodes:
        return None
    if any(len(row) != len(top) for row in below):
        return None
    for column in zip(*below, strict=True):
        names = [label.casefold() for label in column]
        if len(place_of_name.keys() & names) < n_nodes or any(map(is_number, column)):
            continue
        entries = [tuple(row[place_of_name[name]] for name in names) for row in below]
        values = parse_entries(entries, n_nodes)
        if values is not None:
            return SquareMatrix(list(column), values)
        _refuse_stray_cells(entries)
    return None


def _refuse_stray_cells(entries: list[Row]) -> None:
    """Name a cell such as #REF! that spoils a matrix. With one to a row, the table is none."""
    strays = [cell for row in entries for cell in row if not is_entry(cell)]
    if 0 < len(strays) < len(entries):
        raise FileError(f"a matrix must hold numbers, or NA if unknown, but has {strays[0]!r}")


def _labeled_on_one_side_or_none(rows: list[Row], *, forced: bool) -> SquareMatrix | None:
    """Try a matrix without labels, then with labels on the top alone, then on the left alone."""
    top, *below = rows
    unlabeled = (numbered_labels(len(rows)), rows)
    labeled_on_top = (list(top[: len(below)]), below)
    labeled_on_left = ([row[0] for row in rows], [row[1:] for row in rows])
    for labels, entries in (unlabeled, labeled_on_top, labeled_on_left):
        values = parse_entries(entries, len(labels))
        if values is None or not are_labels(labels):
            continue
        if forced or _looks_like_adjacency(values):
            return SquareMatrix(labels, values)
    return None


def _looks_like_adjacency(values: Floats) -> bool:
    """Whether a square of numbers holds only 0 and 1, or has an empty diagonal.

    A few rows of an edge list can be square by chance, but are then neither.
    """
    if len(values) < _MIN_NODES:
        return False
    is_binary = np.isin(np.nan_to_num(values), (0, 1)).all()
    has_empty_diagonal = not np.nan_to_num(values.diagonal()).any()
    return bool(is_binary) or has_empty_diagonal
