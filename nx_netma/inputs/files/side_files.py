"""Files about a network's nodes: pairs of them, a list of them, and a table of their attributes."""

from collections.abc import Hashable
from itertools import takewhile
from typing import Any

import numpy as np

from nx_netma.display.labels import Labels
from nx_netma.display.text import counted
from nx_netma.runtime.notices import warn

from .contents import FileError, Hints
from .dispatch import is_file, naming, rows_of
from .sources.archives import OF_LINKS, OF_NODES, name_of, unpacked
from .sources.formats import recognize
from .sources.frames import frame_table, parquet_table
from .sources.rows import Rows
from .tables import vocabulary
from .tables.ends import checked_ends
from .tables.headers import table_of
from .tables.numbers import is_number
from .tables.roles import find_ends
from .tables.table import Table, is_total


def read_pairs(given: Any, hints: Hints, labels: Labels) -> list[tuple[Hashable, Hashable]]:
    """Return the pairs in an edge list, all of which must be nodes."""
    with naming(given):
        found = _opened(given, hints, OF_LINKS)
        table = table_of(found, Hints(), labels, []) if isinstance(found, Rows) else found
        if not len(table.lines):
            return []
        named = (table.find(title) for title in labels.titles if not title.isdecimal())
        titled = [column for column in named if column is not None]
        ends = (titled[0], titled[1]) if len(titled) > 1 else find_ends(table, Hints())
        pairs = []
        for line, *pair in zip(table.lines.tolist(), *checked_ends(table, ends), strict=True):
            nodes = [labels.find(str(label), side) for side, label in enumerate(pair)]
            if None in nodes:
                raise FileError(f"the node {pair[nodes.index(None)]!r} is not in the network", line)
            pairs.append((nodes[0], nodes[1]))
        return pairs


def read_node_list(
    given: Any, hints: Hints, labels: Labels, *, strict: bool = True
) -> list[Hashable]:
    """Return the nodes in a column. Of two sides it is the second, unless its header says.

    Labels that the network lacks are left out, and if `strict` with a warning.
    """
    with naming(given):
        found = _opened(given, hints, OF_NODES, lines=True)
        if isinstance(found, Rows):
            found = _with_header(found, not any(cell in labels for cell in found[0]))
        key, side = _key_column(found, labels, usual_side=1)
        nodes = [labels.find(str(cell), side) for cell in found.columns[key]]
        if strict and None in nodes:
            warn(
                f"{name_of(given)} has {counted(nodes.count(None), 'node')} that the network "
                f"lacks, such as {found.columns[key][nodes.index(None)]!r}; these are ignored"
            )
        return [node for node in nodes if node is not None]


def read_node_table(
    given: Any, hints: Hints, labels: Labels, notes: list[str]
) -> dict[Hashable, dict[str, Any]]:
    """Return each node's attributes, from a table with a header. Blanks are left out."""
    with naming(given):
        table = _opened(given, hints, OF_NODES)
        if isinstance(table, Rows):
            table = _with_header(table.after(_header_row(table, labels)), True)
        key, side = _key_column(table, labels, usual_side=0)
        if table.name(key) in labels:
            raise FileError("a node table needs a header that names its columns", 1)
        totals = [is_total(cell) and cell not in labels for cell in table.columns[key]]
        if not table.columns[key][-1] and any(is_total(own[-1]) for own in table.columns):
            totals[-1] = True
        if any(totals):
            notes.append(f"dropped {counted(sum(totals), 'row')} of totals")
            table = table.where(~np.array(totals))
        others = [c for c in range(len(table.columns)) if c != key and table.name(c)]
        values = {table.name(column): table.values(column, hints, notes) for column in others}
        for name, own in values.items():
            if (odd := _stray_text(own)) is not None:
                warn(
                    f"{name_of(given)}: the column {name!r} is read as text because of {odd!r}; "
                    "if it is to hold numbers, correct that cell or leave it empty"
                )
        found: dict[Hashable, dict[str, Any]] = {}
        for row, label in enumerate(table.columns[key]):
            if label in (None, ""):
                raise FileError("the row has no node", int(table.lines[row]))
            node = labels.find(str(label), side)
            node = labels.new(label, side) if node is None else node
            cells = {name: own[row] for name, own in values.items() if own[row] is not None}
            if found.setdefault(node, cells) != cells:
                raise FileError(
                    f"the node {label!r} has a second, different row", int(table.lines[row])
                )
        return found


def _stray_text(values: list[Any]) -> str | None:
    """Return a cell that keeps a column of many distinct numbers from being read as numbers."""
    texts = dict.fromkeys(value for value in values if isinstance(value, str))
    odd = [text for text in texts if not is_number(text)]
    return odd[0] if 0 < len(odd) <= len(texts) / 15 else None


def _header_row(rows: Rows, labels: Labels) -> int:
    """Of the rows above the first node, take the fullest: others are titles, or group columns."""
    above = list(takewhile(lambda row: not any(cell in labels for cell in row), rows.head(20)))
    return int(np.argmax([sum(map(bool, row)) for row in above] or [0]))


def _opened(given: Any, hints: Hints, usual: Any, *, lines: bool = False) -> Rows | Table:
    if not is_file(given):
        return frame_table(given)
    source = unpacked(given, None, usual, [])
    if (kind := recognize(source)) == "parquet":
        return parquet_table(source.data)
    if kind not in (None, "workbook"):
        raise FileError(f"this must be a table, and not {kind}; save it as CSV")
    # The other flags describe the network's file. Here the known nodes settle the same questions.
    # In a bare list, a space is part of a label.
    bare = lines and not any(mark in source.data for mark in (b",", b";", b"\t"))
    own = Hints(encoding=hints.encoding, comments=hints.comments, delimiter="," if bare else None)
    return rows_of(source, kind, own, usual, [])


def _with_header(rows: Rows, has_header: bool) -> Table:
    header, body = rows[0], rows.after(has_header)
    beyond = body.filled() > sum(body.column(place) != "" for place in range(len(header)))
    if has_header and len(header) == body.usual_width() - 1:
        header = ("", *header)  # R leaves the column of row names out of the header.
    elif beyond.any():
        raise FileError("the row has more cells than the header", body.line(int(np.argmax(beyond))))
    columns = [body.column(place).tolist() for place in range(len(header))]
    return Table(header if has_header else None, columns, body.lines, delimiter=rows.delimiter)


def _key_column(table: Table, labels: Labels, usual_side: int) -> tuple[int, int]:
    """Return the column that names the most nodes, and their side; of equals, by its name."""

    def side_of(column: int) -> int:
        name = table.name(column)
        return labels.titles.index(name) if name in labels.titles else usual_side

    def merit(column: int) -> tuple[int, bool]:
        cells, name = set(map(str, table.columns[column])), table.name(column)
        found = sum(labels.find(cell, side_of(column)) is not None for cell in cells)
        return found, vocabulary.is_identifier(name) or name in labels.titles

    key = max(range(len(table.columns)), key=merit, default=None)
    if key is None or not merit(key)[0]:
        raise FileError("no column names any node of the network")
    return key, side_of(key)
