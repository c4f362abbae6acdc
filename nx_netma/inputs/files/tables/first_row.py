"""Whether the first row of a table is a header or a link, where it has none of the usual names.

The tests run from the surest to the weakest, and the first that applies decides.
"""

import re
from collections.abc import Iterable
from dataclasses import replace

from nx_netma.inputs.files.contents import FileError, Hints
from nx_netma.inputs.files.sources.rows import Row, Rows

from . import vocabulary
from .columns import Column, leading_table
from .dates import is_date
from .numbers import is_number
from .roles import find_ends
from .table import MAX_COMPARED_COLUMNS, EndPlaces, Table
from .titles import NodeTest

_PANDAS_DEFAULT_HEADER = ("", "0", "1")
"""What pandas writes above its index and two columns without names."""

_CYTOSCAPE_NAME = "shared name"
"""A column of every table that Cytoscape exports."""

_MIN_ROWS_OF_CODES = 5
"""In fewer rows, all labels may have one form by chance."""


def looks_like_header(
    rows: Rows, hints: Hints, is_node: NodeTest, *, nodes_are_known: bool
) -> bool:
    """Return whether the first row is a header, or raise an error if nothing tells."""
    row = rows[0]
    if len(rows) < 2:
        return _names_likely_ends(row)
    below = leading_table(rows.after(1))
    ends = _guess_ends(below, hints)
    labels = [row[place] for place in ends if place < len(row)]

    if any(map(is_node, labels)) or all(map(is_number, labels)):
        return _is_pandas_default_header(row, below)
    if _has_word_above_numbers(row, below):
        return True
    cells_below = [cell for cells in below.columns for cell in cells]
    if not _forms_of(labels).isdisjoint(_forms_of(cells_below)):
        return False  # Such as n17, among n1 and n2.
    if _hold_codes_of_one_form(below, ends):
        return True  # The labels have another form, or the test above would have decided.
    if _has_words_of_header(row, labels, is_node):
        return True
    if _has_attribute_of_link(row, is_node):
        return False
    # A label that occurs once suggests a header only where other labels recur. If the nodes are
    # known, it is taken for a node that the network lacks.
    if nodes_are_known or len(set(cells_below)) == len(cells_below):
        return False
    raise FileError(
        f"{' and '.join(map(repr, labels))} occur nowhere else, so this row could be a header or a "
        "link; pass --header or --no-header",
        rows.line(0),
    )


def _guess_ends(below: Table, hints: Hints) -> EndPlaces:
    """Return the ends as the rows show them without a header, or else the first two columns."""
    if not all(str(column).isdecimal() for column in hints.columns or ()):
        hints = replace(hints, columns=None)  # Without a header, no column has a name.
    try:
        return find_ends(below, hints)
    except FileError:  # The header's names may yet settle it.
        return EndPlaces(0, 1)


def _is_pandas_default_header(row: Row, below: Table) -> bool:
    start = row[: len(_PANDAS_DEFAULT_HEADER)]
    return start == _PANDAS_DEFAULT_HEADER and Column(below, 0).counts_up


def _has_word_above_numbers(row: Row, below: Table) -> bool:
    """Whether a word heads a column of numbers or dates. So may the blank above an index."""
    for place, cell in zip(below.places, row, strict=False):
        if is_number(cell) or is_date(cell) or (not cell and place > 0):
            continue
        column = Column(below, place)
        if column.labels and (all(map(is_number, column.labels)) or column.holds_dates):
            return True
    return False


def _forms_of(cells: Iterable[str]) -> set[str]:
    """Return the cells with each number replaced by 0, so that n17 and n2 are both n0."""
    return {re.sub(r"\d+", "0", cell) for cell in cells}


def _hold_codes_of_one_form(below: Table, ends: EndPlaces) -> bool:
    """Whether all labels in the two ends are alike but for their numbers, as P001 and P002 are."""
    if len(below.lines) < _MIN_ROWS_OF_CODES:
        return False
    forms = _forms_of(
        cell for place in ends if place in below.places for cell in below.columns[place]
    )
    return len(forms) == 1 and "0" in forms.pop()


def _has_words_of_header(row: Row, labels: list[str], is_node: NodeTest) -> bool:
    """Whether a row reads as names of columns. `labels` are its cells above the two ends."""
    other_cells = [cell for cell in row if cell not in labels and not is_node(cell)]
    return (
        _are_first_and_second(labels)
        or _names_likely_ends(row)
        or any(vocabulary.is_measure(cell) or vocabulary.says_linked(cell) for cell in other_cells)
        or _CYTOSCAPE_NAME in row
        or all(map(vocabulary.is_header_word, labels))
    )


def _are_first_and_second(labels: list[str]) -> bool:
    """Whether two names are such as Figur1 and Figur2, or SideA and SideB."""
    if len(labels) != 2:
        return False
    first, second = labels
    stem = first[:-1]
    return bool(stem) and second in (f"{stem}2", f"{stem}b", f"{stem}B")


def _names_likely_ends(row: Row) -> bool:
    """Whether a row has likely names for the ends. Single letters, like u and v, may be nodes."""
    pairs = vocabulary.likely_ends(row[:MAX_COMPARED_COLUMNS])
    return any(len(row[ends.first]) > 1 for ends in pairs)


def _has_attribute_of_link(row: Row, is_node: NodeTest) -> bool:
    """Whether a row has a date, or a word that occurs again, as a triple's relation does."""
    has_recurring_word = any(is_node(cell) and not is_number(cell) for cell in row)
    return has_recurring_word or any(map(is_date, row))
