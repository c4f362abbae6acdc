"""Rows that list all the partners of one node: adjacency lists, and Cytoscape's SIF."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from ..contents import Contents, FileError, Hints, Link
from ..sources.rows import Rows
from . import vocabulary

_SAMPLE = 2000


def read_lists(rows: Rows, hints: Hints, notes: list[str], *, related: bool) -> Contents:
    """With `related`, each row has the name of a relation after its first node."""
    if set(rows.data.values()):
        raise FileError("this is a multiline adjacency list, which is not read; write an edge list")
    nodes: dict[Hashable, dict[str, Any]] = {}
    links: list[Link] = []
    colons = all(row[0].endswith(":") for row in rows.head(_SAMPLE))
    for at in range(bool(hints.header), len(rows)):
        node, *others = rows[at]
        others = [cell for cell in others if cell]
        node = node[:-1] if colons else node
        if not node or (related and len(others) == 1):
            raise FileError("a row needs a node, and after a relation its partners", rows.line(at))
        nodes.update({label: {} for label in (node, *others[related:])})
        links += [
            (node, other, {"relation": others[0]} if related else {}) for other in others[related:]
        ]
    notes.append("SIF" if related else "adjacency lists")
    attributes = {2: "relation"} if related else {}
    return Contents(nodes, links, bool(hints.directed), notes, attributes=attributes)


def shape_of(rows: Rows) -> str | None:
    """Return "adjlist" or "sif" for rows of many lengths whose later cells are nodes too."""
    sample = [tuple(filter(None, row)) for row in rows.head(_SAMPLE)]
    lengths = np.unique(list(map(len, sample)))
    holes = any(own != row[: len(own)] for own, row in zip(sample, rows.head(_SAMPLE), strict=True))
    headed = len(set(map(len, sample[1:]))) == 1 and len(sample[0]) < lengths[-1]
    if holes or headed or len(lengths) < 2 or vocabulary.usual_ends(sample[0][:40]):
        return None
    firsts = [row[0].removesuffix(":") for row in sample]
    if all(row[0].endswith(":") for row in sample):
        return "adjlist"
    seconds = {row[1] for row in sample if len(row) > 1}
    later = [c for row in sample for c in row[2:]]
    labels = set(rows.column(0)) | set(rows.column(2))
    if (
        lengths[-1] > 3
        and 2 not in lengths
        and labels.isdisjoint(seconds)
        and len(seconds) < len(sample) / 2
    ):
        beyond = [cell for row in sample for cell in row[3:]]
        return "sif" if sum(cell in labels for cell in beyond) > len(beyond) / 2 else None
    labels = {*rows.column(0), *rows.column(1)}
    if len(set(firsts)) < len(firsts) or sum(cell in labels for cell in later) <= 0.6 * len(later):
        return None
    if len(lengths) > 2:
        return "adjlist"
    if all(cell.isdecimal() for cell in later) and len(later) > 1:
        raise FileError(
            "the rows could be adjacency lists, or links of which some have a weight; "
            "pass --format adjlist or --format edges"
        )
    return None
