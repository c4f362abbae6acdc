"""Rows that list all the partners of one node: adjacency lists, baskets, and Cytoscape's SIF."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from nx_netma.inputs.files.contents import Contents, FileError, Hints
from nx_netma.inputs.files.sources.rows import Rows

from . import vocabulary
from .sides import seem_numbered_apart, told_apart

_SAMPLE = 2000


def read_lists(rows: Rows, hints: Hints, notes: list[str], *, related: bool) -> Contents:
    """With `related`, each row has the name of a relation after its first node."""
    if set(rows.data.values()):
        raise FileError("this is a multiline adjacency list, which is not read; write an edge list")
    rows = rows.after(_has_header(rows) if hints.header is None else hints.header)
    colons = all(row[0].endswith(":") for row in rows.head(_SAMPLE))
    owners, lists, data = [], [], []
    for at in range(len(rows)):
        node, *others = rows[at]
        others = [cell for cell in others if cell]
        node = node[:-1] if colons else node
        if not node or (related and len(others) == 1):
            raise FileError("a row needs a node, and after a relation its partners", rows.line(at))
        owners.append(node)
        lists.append(others[related:])
        data.append({"relation": others[0]} if related and others else {})
    notes.append("SIF" if related else "adjacency lists")
    found = _contents(owners, lists, data, ("", ""), hints, notes)
    found.attributes = {2: "relation"} if related else {}
    ends = [link[0] for link in found.links], [link[1] for link in found.links]
    if hints.bipartite is None and seem_numbered_apart(*ends, rated=False):
        found.doubts.append(
            "the rows may list the items of users who are numbered alike; pass --format adjlist "
            "and --bipartite if they do, or else --no-bipartite"
        )
    return found


def read_baskets(rows: Rows, hints: Hints, notes: list[str]) -> Contents:
    """Each row lists the items of one basket, which goes by its number."""
    rows = rows.after(_is_numbered(rows[0]) if hints.header is None else hints.header)
    lists = [list(dict.fromkeys(filter(None, row))) for row in rows.head(len(rows))]
    owners = [str(number) for number in range(1, len(lists) + 1)]
    notes.append("a basket in each row")
    headers, hints = ("basket", "item"), replace(hints, bipartite=True)
    return replace(
        _contents(owners, lists, [{}] * len(lists), headers, hints, notes), headers=headers
    )


def _contents(
    owners: Sequence[Hashable],
    lists: list[list[str]],
    data: list[dict[str, Any]],
    titles: tuple[str, str],
    hints: Hints,
    notes: list[str],
) -> Contents:
    partners: Sequence[Hashable] = [label for own in lists for label in own]
    if hints.bipartite:
        owners, partners = told_apart(owners, partners, titles, notes)
    rows = [at for at, own in enumerate(lists) for _ in own]
    links = [(owners[at], other, dict(data[at])) for at, other in zip(rows, partners, strict=True)]
    nodes: dict[Hashable, dict[str, Any]] = {label: {} for label in (*owners, *partners)}
    side = set(owners) if hints.bipartite else None
    return Contents(nodes, links, bool(hints.directed), notes, side, attributes={})


def _has_header(rows: Rows) -> bool:
    names = rows[0][:40]
    named = vocabulary.usual_ends(names) or [
        own for own in vocabulary.likely_ends(names) if own == (0, 2)
    ]
    return bool(named or _is_numbered(names[1:])) and not set(names) & set(rows.after(1).column(0))


def _is_numbered(names: Sequence[str]) -> bool:
    """Whether these are such headers as Friend1, Friend2 and Friend3."""
    stem = re.sub(r"1$", "", names[0]) if names else ""
    return (
        len(stem) > 2
        and len(names) > 2
        and all(own == f"{stem}{at}" for at, own in enumerate(names, 1))
    )


def are_nominations(rows: Rows) -> bool:
    """Whether numbered columns hold each row's partners, and not the counts of a matrix."""
    if not _is_numbered(rows[0][1:]):
        return False
    lists = [list(filter(None, row[1:])) for row in rows.after(1).head(_SAMPLE)]
    named, owners = [label for own in lists for label in own], set(rows.column(0))
    distinct = sum(len(set(own)) for own in lists) > 0.95 * len(named)
    return distinct and sum(label in owners for label in named) > len(named) / 2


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
    if len(lengths) > 2 and len(set(firsts)) < len(firsts) and _are_baskets(sample):
        raise FileError(
            "the rows have many lengths; pass --format baskets if each lists the items of one "
            "basket, or --format adjlist if each lists the partners of its first node"
        )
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


def _are_baskets(sample: list[tuple[str, ...]]) -> bool:
    """No length prevails, and the later cells are like the earlier."""
    early, later = {c for row in sample for c in row[:2]}, [c for row in sample for c in row[2:]]
    usual = np.bincount(list(map(len, sample))).max()
    return bool(usual < 0.7 * len(sample) and sum(c in early for c in later) > len(later) / 2)
