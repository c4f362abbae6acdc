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
from .table import Table

_CYTOSCAPE = re.compile(r"(.+?) \(([^()]+)\) (.+)")
_SEPARATOR = re.compile(r"\s*[,;|]\s*")
_ADDRESS = re.compile(r"[^@\s<>]+@[^@\s<>]+")
_MOST_INCOMPLETE = 0.2


def checked_ends(
    table: Table, ends: tuple[int, int]
) -> tuple[Sequence[Hashable], Sequence[Hashable]]:
    if (empty := _incomplete(table, ends)).any():
        cure = "; drop such rows first" if table.typed else ""
        raise FileError(
            f"a link needs two nodes, but one end is empty{cure}", int(table.lines[empty][0])
        )
    return table.columns[ends[0]], table.columns[ends[1]]


def _incomplete(table: Table, ends: tuple[int, int]) -> Flags:
    found = np.zeros(len(table.lines), bool)
    for cells in (table.columns[end] for end in ends):
        try:
            if not {None, ""}.isdisjoint(cells):
                found |= [cell is None or cell == "" for cell in cells]
        except TypeError:
            raise FileError("a node's column holds lists; give each link its own row") from None
    return found


def complete_rows(table: Table, ends: tuple[int, int], doubts: list[str]) -> Table:
    """Leave out a few rows that lack an end. Many would mean that the table is misread."""
    empty = _incomplete(table, ends)
    if not 0 < empty.mean() <= _MOST_INCOMPLETE:
        return table
    doubts.append(
        f"{counted(int(empty.sum()), 'row')} with an empty end left out, the first "
        f"{'in row' if table.typed else 'on line'} {table.lines[empty][0]}"
    )
    return table.where(~empty)


def one_link_a_row(table: Table, ends: tuple[int, int], notes: list[str]) -> Table:
    """Give each node of a cell such as "ana@x.org, ben@x.org" a row of its own."""
    for end in ends:
        cells = table.columns[end]
        labels = {cell for cell in {*cells[:5000]} if isinstance(cell, str)}
        lists = [_SEPARATOR.split(cell) for cell in labels if _SEPARATOR.search(cell)]
        known = {cell for own in ends for cell in table.columns[own]} if lists else set()
        parts = [part for own in lists for part in own if part]
        addresses = all(map(_ADDRESS.fullmatch, parts))
        if not parts or not (
            addresses or (len(lists) > 2 and np.mean([p in known for p in parts]) > 0.75)
        ):
            continue
        split: list[list[Any]] = [[p for p in _SEPARATOR.split(str(c)) if p] or [c] for c in cells]
        rows = np.repeat(np.arange(len(split)), list(map(len, split)))
        columns = [[own[row] for row in rows.tolist()] for own in table.columns]
        columns[end] = [part for own in split for part in own]
        table = replace(table, columns=columns, lines=table.lines[rows])
        notes.append(f"a link to each node that a cell of the column {table.title(end)} lists")
    return table


def with_ends_apart(table: Table, hints: Hints) -> Table:
    """Cytoscape's table of edges has both nodes in one cell: "Ana (knows) Ben"."""
    header = [table.name(column) for column in range(len(table.columns))]
    if hints.columns or vocabulary.usual_ends(header):
        return table
    for name, cells in zip(header, table.columns, strict=True):
        if vocabulary.words(name)[-1:] == ["name"] and _CYTOSCAPE.fullmatch(str(cells[0])):
            relations = {found[2] for cell in cells if (found := _CYTOSCAPE.fullmatch(str(cell)))}
            if (stated := table.find("interaction")) is not None:
                relations = set(map(str, table.columns[stated]))
            splitter = re.compile("|".join(re.escape(f" ({each}) ") for each in relations))
            parts = [splitter.split(str(cell)) for cell in cells]
            if (stated is not None or len(header) == 1 or "SUID" in header) and set(
                map(len, parts)
            ) == {2}:
                ends = [[own[end].strip() for own in parts] for end in (0, 1)]
                return replace(
                    table, names=[*header, "source", "target"], columns=table.columns + ends
                )
    return table
