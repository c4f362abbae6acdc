"""From a graph file's ids to the names that its user knows."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any

from nx_netma.inputs.files.contents import Contents, FileError, Hints, Link, with_directions

_NUMBERED = re.compile(r"n?\d+(\.0)?(::n\d+)*")


def graph_contents(
    nodes: dict[Hashable, dict[str, Any]],
    links: list[Link],
    arcs: Iterable[bool],
    hints: Hints,
    notes: list[str],
    *,
    named_by: str | None = None,
    directed: bool = False,
) -> Contents:
    """`named_by` is the attribute that the format keeps names in, if it has one."""
    for u, v, _ in links:
        for end in (u, v):
            if end not in nodes:
                nodes[end] = {}
    ids = {node: str(node).strip() for node in nodes}
    if len(set(ids.values())) < len(ids):
        raise FileError("two nodes have the same label when written as text")
    labels = _labels(nodes, ids, named_by, notes)
    links, directed = with_directions(
        [(labels[u], labels[v], data) for u, v, data in links], arcs, hints, directed
    )
    named: dict[Hashable, dict[str, Any]] = {labels[node]: data for node, data in nodes.items()}
    kept: dict[Hashable, str] = {
        labels[node]: own for node, own in ids.items() if labels[node] != own
    }
    return Contents(named, links, directed, notes, _side(named, links, hints, notes), ids=kept)


def _labels(
    nodes: dict[Hashable, dict[str, Any]],
    ids: dict[Hashable, str],
    named_by: str | None,
    notes: list[str],
) -> dict[Hashable, str]:
    # Gephi and igraph number the nodes and keep the names that the user knows in an attribute.
    numbered = all(map(_NUMBERED.fullmatch, ids.values()))
    options = [
        (
            attribute,
            {
                node: str(data[attribute]).strip()
                for node, data in nodes.items()
                if data.get(attribute, "") != ""
            },
        )
        for attribute in dict.fromkeys([named_by or "label", "label", "name"])
        if attribute == named_by or numbered
    ]
    # One with few distinct values holds classes, and not names.
    options = [
        each for each in options if each[1] != ids and len(set(each[1].values())) > len(nodes) / 2
    ]
    if not options:
        return ids
    attribute, given = max(options, key=lambda option: len(set(option[1].values())))
    if attribute != named_by:
        notes.append(f"nodes named by their attribute {attribute!r}")
    labels = ids | given
    counts = Counter(labels.values())
    taken = set(counts)
    for node in [node for node, label in labels.items() if counts[label] > 1]:
        while labels[node] in taken:
            labels[node] += f" ({ids[node]})"
        taken.add(labels[node])
    if shared := [label for label, count in counts.items() if count > 1]:
        notes.append(f"nodes with one label, such as {shared[0]!r}, told apart by their ids")
    return labels


def _side(
    nodes: dict[Hashable, dict[str, Any]], links: list[Link], hints: Hints, notes: list[str]
) -> set[Hashable] | None:
    """igraph marks the sides by the attribute `type`, which is false for the first."""
    types = {node: str(data.get("type")).casefold() for node, data in nodes.items()}
    side = {node for node, own in types.items() if own in ("false", "0", "0.0")}
    marked = len(side) + sum(own in ("true", "1", "1.0") for own in types.values())
    if hints.bipartite is False or marked < len(nodes) or not 0 < len(side) < len(nodes):
        return None
    if any((u in side) == (v in side) for u, v, _ in links):
        return None
    notes.append("two sides, by the attribute 'type'")
    return side
