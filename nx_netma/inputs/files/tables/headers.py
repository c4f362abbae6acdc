"""From rows to a table of pairs: where it begins, and which row, if any, is its header.

A header that names both ends is taken wherever it stands among the first rows. Otherwise the header
may be the last comment above the table, or a first row that is unlike the rows below it.
"""

from collections import Counter
from collections.abc import Container
from itertools import product

import numpy as np

from nx_netma.inputs.files.contents import FileError, Hints
from nx_netma.inputs.files.sources.delimiters import split_line
from nx_netma.inputs.files.sources.rows import Row, Rows

from . import vocabulary
from .body import table_of_body
from .columns import Column, leading_table
from .first_row import looks_like_header
from .numbers import is_number
from .table import MAX_COLUMNS, Table
from .titles import MAX_TITLES, NodeTest, count_titles, without_sizes, without_titles

_MAX_COMMENTED_COLUMNS = 100
"""A wider comment is not tried as a header, since all pairs of its names would be compared."""


def table_of(
    rows: Rows, hints: Hints, known_nodes: Container[str] | None, notes: list[str]
) -> Table:
    """Return the table in these rows, without whatever stands above and below its pairs.

    `known_nodes` holds the network's nodes, if this table only refers to them.
    """
    is_node = _node_test(rows, known_nodes)
    if not hints.header:
        rows = without_sizes(rows, notes)

    header_row = None if hints.header is False else _find_row_that_names_ends(rows, hints)
    if header_row is not None:
        _refuse_link_above_header(rows, header_row, is_node)
        rows = without_titles(rows, header_row, notes)
        if hints.header is None:
            _refuse_header_of_nodes(rows)
        return _table_under_first_row(rows, hints, notes)

    rows = without_titles(rows, count_titles(rows, is_node), notes)
    if hints.header is False:
        return table_of_body(None, rows, hints, notes)
    commented_header = _header_in_comment(rows, hints)
    if commented_header:
        return table_of_body(commented_header, rows, hints, notes)
    nodes_are_known = known_nodes is not None
    if hints.header or looks_like_header(rows, hints, is_node, nodes_are_known=nodes_are_known):
        return _table_under_first_row(rows, hints, notes)
    return table_of_body(None, rows, hints, notes)


def _node_test(rows: Rows, known_nodes: Container[str] | None) -> NodeTest:
    """Return a test of whether a cell in the first rows is a node.

    Without `known_nodes`, it is one if it occurs again, as the words of a title or header do not.
    """
    if known_nodes is not None:
        return lambda cell: bool(cell) and cell in known_nodes
    leading_cells = {cell for row in rows.head(MAX_TITLES + 1) for cell in row}
    counts = Counter(filter(leading_cells.__contains__, rows.cells))
    return lambda cell: bool(cell) and counts[cell] > 1


def _find_row_that_names_ends(rows: Rows, hints: Hints) -> int | None:
    for index, row in enumerate(rows.head(MAX_TITLES)):
        if _names_ends(row, hints):
            return index
    return None


def _names_ends(row: Row, hints: Hints) -> bool:
    """Whether a row has the two names that the user gave, or usual ones like source and target."""
    wanted = {str(name).casefold() for name in hints.columns or ()}
    wanted_by_name = not all(map(str.isdecimal, wanted))
    if wanted_by_name and wanted <= {cell.casefold() for cell in row}:
        return True
    return bool(vocabulary.usual_ends(row[:MAX_COLUMNS]))


def _refuse_link_above_header(rows: Rows, header_row: int, is_node: NodeTest) -> None:
    """Refuse to skip a row with two nodes as a title. Sorting a file can move its header down."""
    for index, row in enumerate(rows.head(header_row)):
        if sum(is_node(cell) and not is_number(cell) for cell in row) > 1:
            raise FileError(
                "this looks like a link above the header; move it, or pass --no-header",
                rows.line(index),
            )


def _refuse_header_of_nodes(rows: Rows) -> None:
    """Refuse a first row such as "source,target" if the words are nodes too, as in a flow network.

    A repeat of the whole header does not count.
    """
    header = rows[0]
    body = rows.after(1)
    usual_ends = vocabulary.usual_ends(header)
    if not usual_ends:
        return
    ends = usual_ends[0]
    names = [header[place] for place in ends]
    for name, place in product(names, ends):
        rows_with_name = np.flatnonzero(body.column(place) == name).tolist()
        if any(body[row] != header for row in rows_with_name):
            raise FileError(
                "this could be a header, but its names occur as nodes; "
                "pass --header or --no-header",
                rows.line(0),
            )


def _header_in_comment(rows: Rows, hints: Hints) -> Row | None:
    """Return the last comment above the rows if it is their header, as in SNAP's data sets."""
    comments_above = [text for line, text in rows.comments.items() if line < rows.line(0)]
    if not comments_above:
        return None
    header = split_line(comments_above[-1].lstrip("#% "), rows.delimiter)
    if len(header) != rows.usual_width() or len(header) > _MAX_COMMENTED_COLUMNS:
        return None
    if any(map(is_number, header)):
        return None
    if all(vocabulary.is_header_word(cell) or vocabulary.is_measure(cell) for cell in rows[0]):
        return None  # The real header follows.
    # A sentence may split into the right number of cells at its commas or spaces, but not at tabs.
    has_several_tabs = rows.delimiter == "\t" and len(header) > 2
    if has_several_tabs or _names_ends(header, hints) or vocabulary.likely_ends(header):
        return header
    return None


def _table_under_first_row(rows: Rows, hints: Hints, notes: list[str]) -> Table:
    header = rows[0]
    body = rows.after(1)
    if len(header) == body.usual_width() - 1 and _has_row_names(body):
        header = ("", *header)  # R leaves the column of row names out of the header.
    return table_of_body(header, body, hints, notes)


def _has_row_names(body: Rows) -> bool:
    """Whether unique numbers stand before at least two more columns."""
    first = Column(leading_table(body), 0)
    return first.is_numeric and first.is_unique and body.usual_width() > 2
