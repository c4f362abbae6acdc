"""Tables with a row for each node, and a column for each node or for each of another side."""

from collections.abc import Hashable, Sequence

import numpy as np

from nx_netma.inputs.files.contents import Contents, FileError, Hints, Link
from nx_netma.inputs.files.sources.rows import Row, Rows
from nx_netma.runtime.arrays import Flags, Floats, Pairs

from . import vocabulary
from .dates import is_date
from .numbers import is_number, numbers_of
from .sides import told_apart
from .table import is_total

_WORDS = {
    **dict.fromkeys(("", "-", "false"), 0.0),
    **dict.fromkeys(("true", "x"), 1.0),
    **dict.fromkeys(("na", "n/a", "#n/a", "nan", "?"), np.nan),
}
_MAX_TITLES = 5


def read_adjacency_table(rows: Rows, hints: Hints, notes: list[str]) -> Contents | None:
    """Return None if the table is not shaped like a matrix."""
    forced, width = hints.format == "matrix", rows.usual_width()
    headed = False
    for titles in range(min(_MAX_TITLES, len(rows))):
        table = rows.after(titles)
        square = len(table[0]) >= len(table) - 2 and not hints.bipartite
        cells = _without_totals(table.head(len(table))) if square else []
        # Below a header that groups the columns, only labels on both sides show a matrix.
        if square and (found := _labeled(cells) or (not headed and _square(cells, forced))):
            notes.append("an adjacency matrix")
            return matrix_contents(found[0], *_entries(found[1]), hints, notes)
        if not headed and sum(map(bool, table[0])) > 1 and len(table[0]) >= width - 1:
            if hints.bipartite is not False and (two_sided := _two_sided(table, hints, notes)):
                return two_sided
            headed = True
    sample = [row[1:] for row in rows.after(1).head(200)]
    binary = {cell for row in sample for cell in row} <= {"0", "1", ""}
    if forced or (len(sample) > 1 and binary and width > 3):
        raise FileError(
            "a matrix must hold numbers, and be square with the same labels on both sides if any; "
            "for two sides pass --bipartite, and for an edge list --format edges",
            rows.line(0),
        )
    return None


def matrix_contents(
    labels: Sequence[Hashable], pairs: Pairs, values: Floats, hints: Hints, notes: list[str]
) -> Contents:
    """Return the network of a square matrix's entries; NaN marks a missing pair."""
    linked = (values != 0) & ~np.isnan(values) & (pairs[0] != pairs[1])
    rows, cols = (end[linked].astype(np.int64) for end in pairs)
    directed, n = hints.directed, len(labels)
    if directed is None:
        if len(rows) and ((rows < cols).all() or (rows > cols).all()):
            raise FileError("only one triangle is filled; pass --undirected or --directed")
        directed = not np.array_equal(np.unique(rows * n + cols), np.unique(cols * n + rows))
    if not directed:  # A link stands in both triangles.
        linked[linked] = (rows < cols) | ~np.isin(cols * n + rows, rows * n + cols)
    links, missing = _links(labels, labels, pairs, values, linked)
    return Contents(
        {label: {} for label in labels}, links, directed, notes, missing=missing, written={}
    )


def two_sided_contents(
    first: Sequence[Hashable],
    second: Sequence[Hashable],
    pairs: Pairs,
    values: Floats,
    hints: Hints,
    notes: list[str],
) -> Contents:
    first, second = told_apart(first, second, (0, 1), notes)
    links, missing = _links(first, second, pairs, values, (values != 0) & ~np.isnan(values))
    nodes: dict[Hashable, dict[str, object]] = {label: {} for label in (*first, *second)}
    return Contents(nodes, links, bool(hints.directed), notes, set(first), missing, written={})


def _links(
    first: Sequence[Hashable],
    second: Sequence[Hashable],
    pairs: Pairs,
    values: Floats,
    linked: Flags,
) -> tuple[list[Link], list[Link]]:
    weighted = bool((values[linked] != 1).any())
    links, missing = (
        [
            (first[i], second[j], {"weight": value} if weighted else {})
            for i, j, value in zip(
                pairs[0][own].tolist(), pairs[1][own].tolist(), values[own].tolist(), strict=True
            )
        ]
        for own in (linked, np.isnan(values))
    )
    return links, missing


def _entries(values: Floats) -> tuple[Pairs, Floats]:
    rows, cols = np.nonzero(values)
    return (rows, cols), values[rows, cols]


def _without_totals(cells: list[Row]) -> list[Row]:
    if len(cells[0]) > 2 and is_total(cells[0][-1]):
        cells = [row[:-1] if len(row) >= len(cells[0]) else row for row in cells]
    return cells[:-1] if len(cells) > 2 and is_total(cells[-1][0]) else cells


def _two_sided(table: Rows, hints: Hints, notes: list[str]) -> Contents | None:
    """A table of counts has each label once, and unlike an edge list only numbers beside them."""
    top, width, sample = table[0], table.after(1).usual_width(), table.after(1).head(200)
    top = ("", *top) if len(top) == width - 1 else top
    body = _numbers([row[1:] for row in sample], max(len(top) - 1, 0))
    if body is None or not body.size or len(top) < 3 or vocabulary.usual_ends(top[:1000]):
        return None
    zeros, asked = np.mean(body == 0) >= 0.25 and len(top) > 3, hints.format == "matrix"
    if is_number(top[0]):  # No labels.
        values = (
            _numbers(table.head(len(table)), len(top))
            if hints.bipartite and (zeros or asked)
            else None
        )
        if values is None:
            return None
        first, second = ([str(node) for node in range(size)] for size in values.shape)
        return two_sided_contents(first, second, *_entries(values), hints, notes)
    worded = not any(is_number(row[0]) or is_date(row[0]) for row in sample)
    described = any(map(vocabulary.is_measure, top[1:40])) or bool(vocabulary.likely_ends(top[:40]))
    if not (
        asked or (worded and not top[0]) or (not described and (zeros or (worded and len(top) > 3)))
    ):
        return None
    top, *rows = _without_totals([top, *table.after(1).head(len(table))])
    first, second = [row[0] for row in rows], list(top[1:])
    while second and not second[-1]:
        second.pop()
    values = _numbers([row[1:] for row in rows], len(second))
    if values is None or any(len(set(own) - {""}) < len(own) for own in (first, second)):
        return None
    if worded and set(first) & set(second) and not hints.bipartite:
        raise FileError(
            "the rows and the columns share some labels but not all; correct them, or pass "
            "--bipartite if they are two kinds of node",
            table.line(0),
        )
    if worded and top[0] and not (asked or zeros or hints.bipartite):
        raise FileError(
            "this could be a table of counts or an edge list; "
            "pass --format matrix or --format edges",
            table.line(0),
        )
    notes.append("a table of rows against columns")
    return two_sided_contents(first, second, *_entries(values), hints, notes)


def _labeled(cells: list[Row]) -> tuple[list[str], Floats] | None:
    """Read a matrix with the same labels on both sides. It skips a row of units, which has none."""
    top, below = cells[0], [row for row in cells[1:] if row[0]]
    if len(top) < len(below) or not below:
        return None
    n, left = len(below), [row[0] for row in below]
    above = top[1 : n + 1] if len(top) > n and (top[n] or not top[0]) else top[:n]
    # A number in the corner is an entry, whatever the first row and column look like.
    has_corner_entry = len(top) > n and is_number(top[0])
    if not has_corner_entry and sorted(above) == sorted(left) and len(set(left)) == n > 1:
        values = _numbers([row[1:] for row in below], n)
        if values is not None:
            return left, values[:, [above.index(name) for name in left]]
    return None


def _square(cells: list[Row], forced: bool) -> tuple[list[str], Floats] | None:
    """Try labels in any column, on the top alone, on the left alone, and none."""
    top, below = cells[0], cells[1:]
    if len(top) < (n := len(below)) or not below:
        return None
    if found := _by_names(top, below):
        return found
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


def _by_names(top: Row, below: list[Row]) -> tuple[list[str], Floats] | None:
    """Find any column of words that all head a column too, in whatever letter case."""
    places = {name.casefold(): place for place, name in enumerate(top) if name}
    if len(below) < 3 or len(places) < len(below) or any(len(row) != len(top) for row in below):
        return None
    for column in zip(*below, strict=True):
        keys = [label.casefold() for label in column]
        if len(places.keys() & keys) < len(below) or any(map(is_number, column)):
            continue
        body = [tuple(row[places[key]] for key in keys) for row in below]
        if (values := _numbers(body, len(keys))) is not None:
            return list(column), values
        odd = [c for row in body for c in row if c.casefold() not in _WORDS and not is_number(c)]
        if 0 < len(odd) < len(keys):
            raise FileError(f"a matrix must hold numbers, or NA if unknown, but has {odd[0]!r}")
    return None


def _numbers(rows: Sequence[Row], size: int) -> Floats | None:
    if any(len(row) < size or any(row[size:]) for row in rows):
        return None
    cells = {cell for row in rows for cell in row}
    meanings = {cell: _WORDS[cell.casefold()] for cell in cells if cell.casefold() in _WORDS}
    rest = list(cells - meanings.keys())
    if (numbers := numbers_of(rest, ".") if rest else {}) is None:
        return None
    meanings |= numbers
    return np.array([[meanings[cell] for cell in row[:size]] for row in rows], np.float64).reshape(
        len(rows), size
    )
