"""Tables with a row for each node, and a column for each node or for each of another side.

This module finds where such a matrix begins, and turns its entries into links. `square_matrices`
and `count_tables` know the two shapes.
"""

from collections.abc import Hashable, Sequence

import numpy as np

from nx_netma.inputs.files.contents import FileContents, FileError, Hints, Link
from nx_netma.inputs.files.sources.rows import Row, Rows
from nx_netma.runtime.arrays import Flags, Floats, Indices, Pairs

from .count_tables import read_count_table
from .matrix_cells import MAX_EDGE_LIST_WIDTH, SAMPLE_ROWS
from .sides import with_distinct_labels
from .square_matrices import read_square_matrix

_MAX_STARTS = 5
"""The rows that are tried as a matrix's first. Each try may read the whole table."""


def read_adjacency_table(rows: Rows, hints: Hints, notes: list[str]) -> FileContents | None:
    """Return the network in a matrix, or None if the table is not shaped like one."""
    forced = hints.format == "matrix"
    width = rows.usual_width()
    # Below a header that groups the columns, only labels on both sides show a matrix.
    is_below_header = False
    for n_skipped in range(min(_MAX_STARTS, len(rows))):
        table = rows.after(n_skipped)
        if not hints.bipartite:
            square = read_square_matrix(table, forced=forced, needs_labels=is_below_header)
            if square is not None:
                notes.append("an adjacency matrix")
                pairs, values = _nonzero_entries(square.values)
                return matrix_contents(square.labels, pairs, values, hints, notes)
        if is_below_header or _is_title(table[0], width):
            continue
        if hints.bipartite is not False:
            counts = read_count_table(table, hints, notes)
            if counts is not None:
                pairs, values = _nonzero_entries(counts.values)
                return two_sided_contents(
                    counts.row_labels, counts.column_labels, pairs, values, hints, notes
                )
        is_below_header = True
    if forced or _is_wide_and_binary(rows):
        raise FileError(
            "a matrix must hold numbers, and be square with the same labels on both sides if any; "
            "for two sides pass --bipartite, and for an edge list --format edges",
            rows.line(0),
        )
    return None


def _is_title(row: Row, usual_width: int) -> bool:
    """Whether a row has one filled cell, or is narrower than a header without its corner."""
    n_filled = sum(map(bool, row))
    return n_filled <= 1 or len(row) < usual_width - 1


def _is_wide_and_binary(rows: Rows) -> bool:
    """Whether a table holds only 0 and 1 inside its first row and column, as no edge list does."""
    sample = rows.after(1).head(SAMPLE_ROWS)
    inner_cells = {cell for row in sample for cell in row[1:]}
    is_wide = rows.usual_width() > MAX_EDGE_LIST_WIDTH
    return is_wide and len(sample) > 1 and inner_cells <= {"0", "1", ""}


def _nonzero_entries(matrix: Floats) -> tuple[Pairs, Floats]:
    """Return the places and the values of the entries that are not 0. These include NaN."""
    rows, cols = np.nonzero(matrix)
    return (rows, cols), matrix[rows, cols]


def matrix_contents(
    labels: Sequence[Hashable], pairs: Pairs, values: Floats, hints: Hints, notes: list[str]
) -> FileContents:
    """Return the network of a square matrix that has these `values` at these `pairs`.

    NaN marks a missing pair, and the diagonal gives no links. Unless the hints say, the network is
    directed if any link lacks its reverse.
    """
    rows, cols = pairs
    is_link = (values != 0) & ~np.isnan(values) & (rows != cols)
    sources = rows[is_link].astype(np.int64)
    targets = cols[is_link].astype(np.int64)
    directed = hints.directed
    if directed is None:
        directed = _seems_directed(sources, targets, len(labels))
    if not directed:
        is_link[is_link] = _once_per_pair(sources, targets, len(labels))
    links, missing = _links_and_missing(labels, labels, pairs, values, is_link)
    nodes: dict[Hashable, dict[str, object]] = {label: {} for label in labels}
    return FileContents(nodes, links, directed, notes, missing=missing, exported_attributes={})


def _seems_directed(sources: Indices, targets: Indices, n_nodes: int) -> bool:
    """Whether any link lacks its reverse. One triangle alone could mean either, and is refused."""
    if len(sources) and ((sources < targets).all() or (sources > targets).all()):
        raise FileError("only one triangle is filled; pass --undirected or --directed")
    link_keys = np.unique(sources * n_nodes + targets)
    reverse_keys = np.unique(targets * n_nodes + sources)
    return not np.array_equal(link_keys, reverse_keys)


def _once_per_pair(sources: Indices, targets: Indices, n_nodes: int) -> Flags:
    """Return which entries to keep, so that a link in both triangles stays in the upper only."""
    has_reverse = np.isin(targets * n_nodes + sources, sources * n_nodes + targets)
    return (sources < targets) | ~has_reverse


def two_sided_contents(
    first: Sequence[Hashable],
    second: Sequence[Hashable],
    pairs: Pairs,
    values: Floats,
    hints: Hints,
    notes: list[str],
) -> FileContents:
    """Return the network of a matrix whose rows are the `first` side, and columns the `second`.

    It has these `values` at these `pairs`, and NaN marks a missing pair.
    """
    first, second = with_distinct_labels(first, second, titles=(0, 1), notes=notes)
    is_link = (values != 0) & ~np.isnan(values)
    links, missing = _links_and_missing(first, second, pairs, values, is_link)
    nodes: dict[Hashable, dict[str, object]] = {label: {} for label in (*first, *second)}
    directed = bool(hints.directed)
    return FileContents(
        nodes,
        links,
        directed,
        notes,
        first_side=set(first),
        missing=missing,
        exported_attributes={},
    )


def _links_and_missing(
    row_labels: Sequence[Hashable],
    column_labels: Sequence[Hashable],
    pairs: Pairs,
    values: Floats,
    is_link: Flags,
) -> tuple[list[Link], list[Link]]:
    """Return the links and the missing pairs, with weights unless every link's value is 1."""
    rows, cols = pairs
    weighted = bool((values[is_link] != 1).any())

    def labeled(chosen: Flags) -> list[Link]:
        entries = zip(
            rows[chosen].tolist(), cols[chosen].tolist(), values[chosen].tolist(), strict=True
        )
        return [
            (row_labels[row], column_labels[col], {"weight": value} if weighted else {})
            for row, col, value in entries
        ]

    return labeled(is_link), labeled(np.isnan(values))
