"""Files about a network's nodes: pairs of them, a list of them, and a table of their attributes.

These are read after the network. Its labels are then known, and they show which row is the header
and which column holds the nodes.
"""

import re
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from nx_netma.display.labels import Labels
from nx_netma.display.text import counted
from nx_netma.runtime.notices import warn

from .contents import FileError, Hints
from .dispatch import errors_naming, is_file, rows_of
from .sources.archives import LINK_FILE_NAMES, NODE_FILE_NAMES, name_of, unpacked
from .sources.formats import recognize_format
from .sources.frames import frame_table, parquet_table
from .sources.rows import Rows
from .tables import vocabulary
from .tables.ends import checked_ends
from .tables.headers import table_of
from .tables.numbers import is_number
from .tables.roles import find_ends
from .tables.table import Table, is_total
from .tables.titles import MAX_TITLES

_VALUES_PER_STRAY_TEXT = 15
"""A column seems meant for numbers if at most one in this many of its distinct values is text.
A smaller number would also warn of categories that are mostly numbers, such as 1, 2, 3 and "4+"."""


class _NodeColumn(NamedTuple):
    """The column of a table that names nodes, and the side (0 or 1) on which to look them up."""

    column: int
    side: int


def read_pairs(given: Any, hints: Hints, labels: Labels) -> list[tuple[Hashable, Hashable]]:
    """Return the pairs in an edge list, whose ends must all be nodes of the network."""
    with errors_naming(given):
        table = _open_table(given, hints, LINK_FILE_NAMES)
        if isinstance(table, Rows):
            table = table_of(table, Hints(), known_nodes=labels, notes=[])
        if not len(table.lines):
            return []
        firsts, seconds = checked_ends(table, _pair_columns(table, labels))
        pairs = []
        for line, first, second in zip(table.lines.tolist(), firsts, seconds, strict=True):
            u = labels.find(str(first), side=0)
            v = labels.find(str(second), side=1)
            if u is None or v is None:
                absent = first if u is None else second
                raise FileError(f"the node {absent!r} is not in the network", line)
            pairs.append((u, v))
        return pairs


def read_node_list(
    given: Any, hints: Hints, labels: Labels, *, strict: bool = True
) -> list[Hashable]:
    """Return the nodes in a column. Of two sides they are on the second, unless a header says.

    Labels that the network lacks are left out, with a warning if `strict`.
    """
    with errors_naming(given):
        table = _open_table(given, hints, NODE_FILE_NAMES, may_be_bare_list=True)
        if isinstance(table, Rows):
            table = _as_table(table, has_header=not _names_a_node(table[0], labels))
        column, side = _node_column(table, labels, usual_side=1)
        cells = table.columns[column]
        nodes = [labels.find(str(cell), side) for cell in cells]
        if strict and None in nodes:
            warn(
                f"{name_of(given)} has {counted(nodes.count(None), 'node')} that the network "
                f"lacks, such as {cells[nodes.index(None)]!r}; these are ignored"
            )
        return [node for node in nodes if node is not None]


def read_node_table(
    given: Any, hints: Hints, labels: Labels, notes: list[str]
) -> dict[Hashable, dict[str, Any]]:
    """Return each node's attributes, from a table with a header. Blank cells are left out.

    The table may have nodes that the network lacks. Of two sides they are on the first, unless the
    header says.
    """
    with errors_naming(given):
        table = _open_table(given, hints, NODE_FILE_NAMES)
        if isinstance(table, Rows):
            table = _as_table(table.after(_header_row(table, labels)), has_header=True)
        key = _node_column(table, labels, usual_side=0)
        if table.name(key.column) in labels:
            raise FileError("a node table needs a header that names its columns", 1)
        table = _without_totals(table, key.column, labels, notes)
        attributes = {
            table.name(column): table.values(column, hints, notes)
            for column in range(len(table.columns))
            if column != key.column and table.name(column)
        }
        _warn_of_stray_text(name_of(given), attributes)
        return _by_node(table, key, attributes, labels)


def _open_table(
    given: Any, hints: Hints, usual_names: re.Pattern[str], *, may_be_bare_list: bool = False
) -> Rows | Table:
    """Return a DataFrame or Parquet as a table, and any other file as rows of text.

    `usual_names` picks the file in an archive, or the sheet of a workbook. A bare list has one
    label on each line, and no separators.
    """
    if not is_file(given):
        return frame_table(given)
    source = unpacked(given, None, usual_names, [])
    file_format = recognize_format(source)
    if file_format == "parquet":
        return parquet_table(source.data)
    if file_format not in (None, "workbook"):
        raise FileError(f"this must be a table, and not {file_format}; save it as CSV")
    delimiter = None
    if may_be_bare_list and not any(mark in source.data for mark in (b",", b";", b"\t")):
        delimiter = ","  # Otherwise a label would be split at its spaces.
    # The other hints describe the network's file. Here the known nodes settle the same questions.
    shared_hints = Hints(encoding=hints.encoding, comments=hints.comments, delimiter=delimiter)
    return rows_of(source, file_format, shared_hints, usual_names, notes=[])


def _pair_columns(table: Table, labels: Labels) -> tuple[int, int]:
    """Return the two columns with the nodes: those named as the network's sides, if both exist."""
    # `find` would take a title that is a number for a column's number.
    columns = [table.find(title) for title in labels.titles if not title.isdecimal()]
    titled_columns = [column for column in columns if column is not None]
    if len(titled_columns) < 2:
        return find_ends(table, Hints())
    first, second = titled_columns
    return first, second


def _names_a_node(row: tuple[str, ...], labels: Labels) -> bool:
    return any(cell in labels for cell in row)


def _header_row(rows: Rows, labels: Labels) -> int:
    """Return the index of the fullest row above the first node.

    The other rows up there are titles, or headings that span several columns.
    """
    filled_cells = []
    for row in rows.head(MAX_TITLES):
        if _names_a_node(row, labels):
            break
        filled_cells.append(len(row) - row.count(""))
    return int(np.argmax(filled_cells)) if filled_cells else 0


def _as_table(rows: Rows, *, has_header: bool) -> Table:
    """Return the rows as a table with the width of the first one."""
    first_row = rows[0]
    body = rows.after(1) if has_header else rows
    if has_header and len(first_row) == body.usual_width() - 1:
        first_row = ("", *first_row)  # R leaves the column of row names out of the header.
    else:
        _refuse_cells_beyond(body, width=len(first_row))
    columns = [body.column(column).tolist() for column in range(len(first_row))]
    return Table(first_row if has_header else None, columns, body.lines, delimiter=rows.delimiter)


def _refuse_cells_beyond(rows: Rows, *, width: int) -> None:
    filled_within = sum(rows.column(column) != "" for column in range(width))
    is_too_long = rows.count_filled() > filled_within
    if is_too_long.any():
        line = rows.line(int(np.argmax(is_too_long)))
        raise FileError("the row has more cells than the header", line)


def _node_column(table: Table, labels: Labels, *, usual_side: int) -> _NodeColumn:
    """Return the column that names the most nodes. Of equals, prefer a header such as "id".

    Its nodes are on the side whose title is its header, and otherwise on the `usual_side`.
    """
    merits: dict[_NodeColumn, tuple[int, bool]] = {}
    for column, cells in enumerate(table.columns):
        header = table.name(column)
        is_title = header in labels.titles
        side = labels.titles.index(header) if is_title else usual_side
        n_nodes = sum(labels.find(text, side) is not None for text in set(map(str, cells)))
        if n_nodes:
            has_key_header = vocabulary.is_identifier(header) or is_title
            merits[_NodeColumn(column, side)] = (n_nodes, has_key_header)
    if not merits:
        raise FileError("no column names any node of the network")
    return max(merits, key=merits.__getitem__)


def _without_totals(table: Table, node_column: int, labels: Labels, notes: list[str]) -> Table:
    """Drop a spreadsheet's rows of totals, which have a word such as "Total" in a node's place.

    The last row may instead leave the node blank, and have the word in another column.
    """
    node_cells = table.columns[node_column]
    are_totals = [is_total(cell) and cell not in labels for cell in node_cells]
    if not node_cells[-1] and any(is_total(cells[-1]) for cells in table.columns):
        are_totals[-1] = True
    if not any(are_totals):
        return table
    notes.append(f"dropped {counted(sum(are_totals), 'row')} of totals")
    return table.where(~np.array(are_totals))


def _warn_of_stray_text(file_name: str, attributes: dict[str, list[Any]]) -> None:
    """Warn of each column of many distinct numbers that a few cells of text turn into text."""
    for name, values in attributes.items():
        texts = dict.fromkeys(value for value in values if isinstance(value, str))
        strays = [text for text in texts if not is_number(text)]
        if 0 < len(strays) <= len(texts) / _VALUES_PER_STRAY_TEXT:
            warn(
                f"{file_name}: the column {name!r} is read as text because of {strays[0]!r}; "
                "if it is to hold numbers, correct that cell or leave it empty"
            )


def _by_node(
    table: Table, key: _NodeColumn, attributes: dict[str, list[Any]], labels: Labels
) -> dict[Hashable, dict[str, Any]]:
    """Turn the columns in `attributes` into a dict for each node. A row may only repeat exactly."""
    nodes: dict[Hashable, dict[str, Any]] = {}
    for row, label in enumerate(table.columns[key.column]):
        if label in (None, ""):
            raise FileError("the row has no node", int(table.lines[row]))
        node = labels.find(str(label), key.side)
        if node is None:
            node = labels.new(label, key.side)
        data = {name: values[row] for name, values in attributes.items() if values[row] is not None}
        if nodes.setdefault(node, data) != data:
            line = int(table.lines[row])
            raise FileError(f"the node {label!r} has a second, different row", line)
    return nodes
