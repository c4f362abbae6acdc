"""The rows above a table of pairs: the size of the network, and titles."""

from collections.abc import Callable

from nx_netma.inputs.files.sources.rows import Row, Rows

from . import vocabulary
from .numbers import is_number
from .table import MAX_COMPARED_COLUMNS

NodeTest = Callable[[str], bool]
"""A test of whether a cell in the first rows of a file is a node."""

MAX_TITLES = 20
"""The rows that may stand above a table. With more, a file that is no table would be searched to
its end for something like one."""

_MAX_QUOTED_TITLE_LENGTH = 40
"""Enough of a title for the user to know it in a note."""

_MIN_ROWS_WITH_SIZES = 5
"""In a shorter file, the first link may equal the numbers of nodes and links by chance."""

_ROWS_CHECKED_BELOW_SIZES = 50
"""These must all be links. Otherwise a row of one number may be a node without partners."""

_MAX_NODE_NUMBER_DIGITS = 18
"""What a 64-bit integer is sure to hold. A longer label is a code, and says nothing of the size."""


def without_sizes(rows: Rows, notes: list[str]) -> Rows:
    """Skip the one or two leading rows that only state how many nodes and links follow."""
    if len(rows) < _MIN_ROWS_WITH_SIZES or rows.usual_width() < 2:
        return rows
    for n_rows in (1, 2):
        body = rows.after(n_rows)
        if _state_size_of(body, rows.head(n_rows)):
            notes.append("skipped the numbers of nodes and links at the top")
            return body
    return rows


def _state_size_of(body: Rows, top: list[Row]) -> bool:
    """Whether the `top` rows hold the number of nodes in `body`, that of its links, or both."""
    numbers = [cell for row in top for cell in row if cell]
    if len(numbers) > 2 or not all(map(str.isdecimal, numbers)):
        return False
    if body.count_filled()[:_ROWS_CHECKED_BELOW_SIZES].min() < 2:
        return False
    labels = {*body.column(0), *body.column(1)}
    states_nodes = numbers[0] in map(str, _possible_node_counts(labels))
    states_links = numbers[-1] == str(len(body))
    if len(numbers) == len(top):  # A number alone in its row cannot be a link.
        return states_nodes or states_links
    return states_nodes and states_links and numbers[-1] not in labels


def _possible_node_counts(labels: set[str]) -> set[int]:
    """Return the number of labels, and the counts if nodes are numbered from 1 or from 0."""
    numbers = (
        int(label)
        for label in labels
        if label.isdecimal() and len(label) <= _MAX_NODE_NUMBER_DIGITS
    )
    highest = max(numbers, default=0)
    return {len(labels), highest, highest + 1}


def count_titles(rows: Rows, is_node: NodeTest) -> int:
    """Count the leading rows that are titles. The last row of a file never is one."""
    width = rows.usual_width()
    leading = rows.head(min(MAX_TITLES, len(rows) - 1))
    for index, row in enumerate(leading):
        if not _is_title(row, width, rows.delimiter, is_node):
            return index
    return len(leading)


def _is_title(row: Row, usual_width: int, delimiter: str, is_node: NodeTest) -> bool:
    """Whether a row has words, is not shaped like the table's rows, and begins with no node."""
    filled = [cell for cell in row if cell]
    if len(filled) > 1 and _is_shaped_like_table(row, usual_width, delimiter):
        return False
    if any(is_node(cell) and not is_number(cell) for cell in row[:2]):
        return False
    return not all(map(is_number, filled))


def _is_shaped_like_table(row: Row, usual_width: int, delimiter: str) -> bool:
    if len(row) > usual_width:
        return delimiter != " "  # Spaces split a title into any number of words.
    if len(row) == usual_width - 1:  # R leaves the column of row names out of the header.
        return bool(vocabulary.likely_ends(row[:MAX_COMPARED_COLUMNS]))
    return len(row) == usual_width


def without_titles(rows: Rows, n_titles: int, notes: list[str]) -> Rows:
    """Skip so many rows, and quote the first of them in a note."""
    if n_titles:
        title = " ".join(cell for cell in rows[0] if cell)
        notes.append(f"skipped the title {title[:_MAX_QUOTED_TITLE_LENGTH]!r}")
    return rows.after(n_titles)
