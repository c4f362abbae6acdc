"""The cells of a matrix in a file: its entries, its labels and its totals."""

from collections.abc import Sequence

import numpy as np

from nx_netma.inputs.files.sources.rows import Row
from nx_netma.runtime.arrays import Floats

from .numbers import is_number, numbers_of
from .table import is_total

SAMPLE_ROWS = 200
"""The rows that show whether a table may be a matrix, so that a long edge list is soon passed."""

MAX_EDGE_LIST_WIDTH = 3
"""Two nodes and a weight. Up to this width, a table of numbers is more likely an edge list."""

_VALUES_OF_WORDS = {
    **dict.fromkeys(("", "-", "false"), 0.0),
    **dict.fromkeys(("true", "x"), 1.0),
    **dict.fromkeys(("na", "n/a", "#n/a", "nan", "?"), np.nan),
}


def is_entry(cell: str) -> bool:
    """Whether a cell is a plain number, or a word that stands for one, such as "x" or "NA"."""
    return cell.casefold() in _VALUES_OF_WORDS or is_number(cell)


def parse_entries(rows: Sequence[Row], width: int) -> Floats | None:
    """Return rows as an array of shape (rows, width), with NaN for an unknown entry.

    Return None if a cell is no number, or if a row has another width, apart from blanks at its end.
    """
    if any(len(row) < width or any(row[width:]) for row in rows):
        return None
    cells = {cell for row in rows for cell in row}
    meanings = {
        cell: _VALUES_OF_WORDS[cell.casefold()]
        for cell in cells
        if cell.casefold() in _VALUES_OF_WORDS
    }
    numbers = numbers_of(list(cells - meanings.keys()), usual_mark=".")
    if numbers is None:
        return None
    meanings |= numbers
    entries = np.array([[meanings[cell] for cell in row[:width]] for row in rows], np.float64)
    return entries.reshape(len(rows), width)  # Without rows, NumPy cannot know the width.


def are_labels(cells: Sequence[str]) -> bool:
    """Whether these cells can label one side of a matrix: none is blank, and none repeats."""
    return all(cells) and len(set(cells)) == len(cells)


def numbered_labels(n_nodes: int) -> list[str]:
    """Return the labels of a side that has none in the file."""
    return [str(node) for node in range(n_nodes)]


def without_totals(rows: list[Row]) -> list[Row]:
    """Drop a last column and a last row that are labeled as totals, unless no other is left."""
    header = rows[0]
    if len(header) > 2 and is_total(header[-1]):
        rows = [row[:-1] if len(row) >= len(header) else row for row in rows]
    last_row = rows[-1]
    if len(rows) > 2 and is_total(last_row[0]):
        rows = rows[:-1]
    return rows
