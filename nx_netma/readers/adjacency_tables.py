"""Tables with a row and a column for each node."""

from collections.abc import Sequence

import numpy as np

from ..runtime.arrays import Floats, Indices, Pairs
from .contents import Contents, FileError, Hints
from .rows import Rows, is_number

_WORDS = {"": 0.0, "-": 0.0, "false": 0.0, "true": 1.0, "na": np.nan, "nan": np.nan, "?": np.nan}
_MAX_TITLES = 5


def read_adjacency_table(rows: Rows, hints: Hints, notes: list[str]) -> Contents | None:
    """Return None if the table is not shaped like a matrix."""
    for titles in range(min(_MAX_TITLES, len(rows.cells))):
        if found := _labeled_square(rows.after(titles).cells, forced=hints.format == "matrix"):
            labels, values = found
            notes.append("an adjacency matrix")
            pairs = np.nonzero(values)
            return matrix_contents(labels, (pairs[0], pairs[1]), values[pairs], hints, notes)
        if (
            sum(map(bool, rows.cells[titles])) > 1
            and len(rows.cells[titles]) >= rows.usual_width() - 1
        ):
            break
    sample = [row[1:] for row in rows.cells[1:200]]
    binary = {cell for row in sample for cell in row} <= {"0", "1", ""}
    if hints.format == "matrix" or (len(sample) > 1 and binary and rows.usual_width() > 3):
        raise FileError(
            "a matrix must be square and hold numbers, with the same labels on both sides if any; "
            "for an edge list, pass --format edges",
            rows.lines[0],
        )
    return None


def matrix_contents(
    labels: Sequence[str], pairs: Pairs, values: Floats, hints: Hints, notes: list[str]
) -> Contents:
    """Return the network of a matrix's entries; NaN marks a missing pair."""

    def named(rows: Indices, cols: Indices) -> list[tuple[str, str]]:
        return [(labels[i], labels[j]) for i, j in zip(rows.tolist(), cols.tolist(), strict=True)]

    unknown = np.isnan(values)
    rows, cols = (
        end[(values != 0) & ~unknown & (pairs[0] != pairs[1])].astype(np.int64) for end in pairs
    )
    directed = hints.directed
    if directed is None:
        if len(rows) and ((rows < cols).all() or (rows > cols).all()):
            raise FileError("only one triangle is filled; pass --undirected or --directed")
        n = len(labels)
        directed = not np.array_equal(np.unique(rows * n + cols), np.unique(cols * n + rows))
    missing = named(pairs[0][unknown], pairs[1][unknown])
    return Contents(
        {label: {} for label in labels}, named(rows, cols), directed, notes, missing=missing
    )


def _labeled_square(cells: list[tuple[str, ...]], forced: bool) -> tuple[list[str], Floats] | None:
    """Try labels on both sides, on the top alone, on the left alone, and none."""
    top, below = cells[0], cells[1:]
    if len(top) < len(below) or len(cells) < 2:
        return None
    n, left = len(below), [row[0] for row in below]
    names = top[1 : n + 1] if len(top) > n and (top[n] or not top[0]) else top[:n]
    # A number in the corner is an entry, whatever the first row and column look like.
    has_corner_entry = len(top) > n and is_number(top[0])
    if not has_corner_entry and sorted(names) == sorted(left) and len(set(left)) == n > 1:
        values = _numbers([row[1:] for row in below], n)
        if values is not None:
            return left, values[:, [names.index(name) for name in left]]
    numbered = [str(node) for node in range(len(cells))]
    sides = [row[0] for row in cells]
    for labels, body in [
        (numbered, cells),
        (list(top[:n]), below),
        (sides, [row[1:] for row in cells]),
    ]:
        values = _numbers(body, len(labels))
        if values is None or len(set(labels)) < len(labels) or not all(labels):
            continue
        # A few rows of an edge list can be square by chance.
        binary = np.isin(np.nan_to_num(values), (0, 1)).all()
        if forced or (len(labels) > 2 and (binary or not np.nan_to_num(values.diagonal()).any())):
            return labels, values
    return None


def _numbers(rows: Sequence[tuple[str, ...]], size: int) -> Floats | None:
    if any(len(row) < size or any(row[size:]) for row in rows):
        return None
    meanings = {}
    for cell in {cell for row in rows for cell in row}:
        if is_number(cell):
            meanings[cell] = float(cell.replace(",", "."))
        elif cell.casefold() in _WORDS:
            meanings[cell] = _WORDS[cell.casefold()]
        else:
            return None
    return np.array([[meanings[cell] for cell in row[:size]] for row in rows])
