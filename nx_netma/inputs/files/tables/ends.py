"""The cells of the two columns with the nodes: empty ones, and those that hold several nodes."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from nx_netma.display.text import counted
from nx_netma.inputs.files.contents import FileError, Hints
from nx_netma.runtime.arrays import Flags

from . import vocabulary
from .table import EndPlaces, Table

_MAX_INCOMPLETE_SHARE = 0.2
"""Up to this share of rows may lack an end and be left out. More suggest a misread table."""

_LIST_SEPARATOR = re.compile(r"\s*[,;|]\s*")
_EMAIL_ADDRESS = re.compile(r"[^@\s<>]+@[^@\s<>]+")

_LIST_SAMPLE_ROWS = 5000
"""The rows in which lists of nodes are looked for, so that a long table costs no more."""

# A comma may also be part of one label, as in "Lee, Ann". Unless their parts are addresses, cells
# are taken as lists only if there are several, and if most parts also occur as nodes by themselves.
_MIN_LISTS = 3
_MIN_SHARE_OF_KNOWN_PARTS = 0.75

_CYTOSCAPE_EDGE = re.compile(r".+? \((?P<relation>[^()]+)\) .+")
"""Cytoscape's name for an edge, such as "Ana (knows) Ben"."""


def checked_ends(
    table: Table, ends: tuple[int, int]
) -> tuple[Sequence[Hashable], Sequence[Hashable]]:
    """Return the labels in the two columns at these places, and refuse a row that lacks one."""
    incomplete = _lacks_an_end(table, ends)
    if incomplete.any():
        advice = "; drop such rows first" if table.typed else ""
        line = int(table.lines[incomplete][0])
        raise FileError(f"a link needs two nodes, but one end is empty{advice}", line)
    first, second = ends
    return table.columns[first], table.columns[second]


def without_incomplete_rows(table: Table, ends: EndPlaces, doubts: list[str]) -> Table:
    """Leave out the rows that lack an end, if they are few. Many stay, to be refused later."""
    incomplete = _lacks_an_end(table, ends)
    if not incomplete.any() or incomplete.mean() > _MAX_INCOMPLETE_SHARE:
        return table
    count = counted(int(incomplete.sum()), "row")
    where = "in row" if table.typed else "on line"
    first_line = table.lines[incomplete][0]
    doubts.append(f"{count} with an empty end left out, the first {where} {first_line}")
    return table.where(~incomplete)


def _lacks_an_end(table: Table, ends: tuple[int, int]) -> Flags:
    """Return for each row whether either end is blank."""
    incomplete = np.zeros(len(table.lines), bool)
    for place in ends:
        cells = table.columns[place]
        try:
            has_blanks = not {None, ""}.isdisjoint(cells)  # Quick, and it refuses what has no hash.
            if has_blanks:
                incomplete |= [cell is None or cell == "" for cell in cells]
        except TypeError:
            raise FileError("a node's column holds lists; give each link its own row") from None
    return incomplete


def with_one_link_per_row(table: Table, ends: EndPlaces, notes: list[str]) -> Table:
    """Give each node of a cell such as "ana@x.org, ben@x.org" a row of its own."""
    for place in ends:
        if _holds_lists_of_nodes(table, place, ends):
            table = _with_lists_expanded(table, place)
            title = table.title(place)
            notes.append(f"a link to each node that a cell of the column {title} lists")
    return table


def _holds_lists_of_nodes(table: Table, place: int, ends: EndPlaces) -> bool:
    sample = set(table.columns[place][:_LIST_SAMPLE_ROWS])
    lists = [cell for cell in sample if isinstance(cell, str) and _LIST_SEPARATOR.search(cell)]
    if not lists:
        return False
    labels = {cell for end in ends for cell in table.columns[end]}
    parts = [part for cell in lists for part in _LIST_SEPARATOR.split(cell) if part]
    if not parts:
        return False
    if all(map(_EMAIL_ADDRESS.fullmatch, parts)):
        return True
    known_share = sum(part in labels for part in parts) / len(parts)
    return len(lists) >= _MIN_LISTS and known_share > _MIN_SHARE_OF_KNOWN_PARTS


def _with_lists_expanded(table: Table, place: int) -> Table:
    """Repeat each row once for each node that its cell at this place lists."""
    node_lists: list[list[Any]] = [
        [part for part in _LIST_SEPARATOR.split(str(cell)) if part] or [cell]
        for cell in table.columns[place]
    ]
    old_rows = np.repeat(np.arange(len(node_lists)), list(map(len, node_lists)))
    columns = [[cells[row] for row in old_rows.tolist()] for cells in table.columns]
    columns[place] = [node for nodes in node_lists for node in nodes]
    return replace(table, columns=columns, lines=table.lines[old_rows])


def with_cytoscape_ends(table: Table, hints: Hints) -> Table:
    """Add the columns source and target to Cytoscape's table of edges. Others stay as they are.

    That table has both nodes in one cell, under "name" or "shared name": "Ana (knows) Ben".
    """
    header = table.header
    if hints.columns or vocabulary.usual_ends(header):
        return table
    interaction = table.find("interaction")
    may_be_from_cytoscape = interaction is not None or "SUID" in header or len(header) == 1
    if not may_be_from_cytoscape:
        return table
    for name, cells in zip(header, table.columns, strict=True):
        if not vocabulary.ends_in(name, {"name"}) or not _CYTOSCAPE_EDGE.fullmatch(str(cells[0])):
            continue
        if interaction is None:
            matches = map(_CYTOSCAPE_EDGE.fullmatch, map(str, cells))
            relations = {match["relation"] for match in matches if match}
        else:
            relations = set(map(str, table.columns[interaction]))
        # Only the known relations split a cell, since a label too may have words in parentheses.
        between_ends = re.compile("|".join(re.escape(f" ({relation}) ") for relation in relations))
        pairs = [between_ends.split(str(cell)) for cell in cells]
        if set(map(len, pairs)) == {2}:
            sources = [source.strip() for source, _ in pairs]
            targets = [target.strip() for _, target in pairs]
            names = [*header, "source", "target"]
            return replace(table, names=names, columns=[*table.columns, sources, targets])
    return table
