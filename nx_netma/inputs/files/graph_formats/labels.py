"""The last step of most parsers: from a file's ids to the names that its user knows.

Gephi and igraph number the nodes, and keep the names in an attribute such as `label` or `name`.
Predictions about "n17" would be of little use, so such nodes go by that attribute.
"""

import re
from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any

from nx_netma.inputs.files.contents import FileContents, FileError, Hints, Link, with_directions

_NUMBERED_ID = re.compile(r"n?\d+(\.0)?(::n\d+)*")
"""An id that a program made up: 17, 17.0, n17, or n1::n7 in a nested graph."""

# The spellings of igraph's node attribute `type`, which marks the two sides.
_FIRST_SIDE_TYPES = ("false", "0", "0.0")
_SECOND_SIDE_TYPES = ("true", "1", "1.0")


def graph_contents(
    nodes: dict[Hashable, dict[str, Any]],
    links: list[Link],
    arcs: Iterable[bool],
    hints: Hints,
    notes: list[str],
    *,
    named_by: str | None = None,
    directed_if_empty: bool = False,
) -> FileContents:
    """Return the contents of a graph file, with each node's id replaced by its label.

    `nodes` and `links` go by the file's ids, and an end that `nodes` lacks is added to it. `arcs`
    says of each link whether it has a direction. `named_by` is the attribute in which the format
    keeps names, if it has one.
    """
    for u, v, _ in links:
        if u not in nodes:
            nodes[u] = {}
        if v not in nodes:
            nodes[v] = {}
    ids = {node: str(node).strip() for node in nodes}
    if len(set(ids.values())) < len(ids):
        raise FileError("two nodes have the same label when written as text")

    labels = _labels(nodes, ids, named_by, notes)
    links = [(labels[u], labels[v], data) for u, v, data in links]
    links, directed = with_directions(links, arcs, hints, directed_if_empty=directed_if_empty)
    nodes = {labels[node]: data for node, data in nodes.items()}
    replaced_ids: dict[Hashable, str] = {
        labels[node]: node_id for node, node_id in ids.items() if labels[node] != node_id
    }

    first_side = None if hints.bipartite is False else _first_side_by_type(nodes, links)
    if first_side is not None:
        notes.append("two sides, by the attribute 'type'")
    return FileContents(nodes, links, directed, notes, first_side=first_side, ids=replaced_ids)


def _labels(
    nodes: dict[Hashable, dict[str, Any]],
    ids: dict[Hashable, str],
    named_by: str | None,
    notes: list[str],
) -> dict[Hashable, str]:
    """Return a distinct label for each node: its name if the file has one, and else its id."""
    names_by_attribute = {}
    n_distinct = {}
    for attribute in _attributes_that_may_name(ids, named_by):
        names = _values_as_text(nodes, attribute)
        n_names = len(set(names.values()))
        # An attribute with few distinct values holds classes, and not names.
        if names != ids and n_names > len(nodes) / 2:
            names_by_attribute[attribute] = names
            n_distinct[attribute] = n_names
    if not names_by_attribute:
        return ids

    best = max(n_distinct, key=n_distinct.__getitem__)
    if best != named_by:
        notes.append(f"nodes named by their attribute {best!r}")
    return _made_distinct(ids | names_by_attribute[best], ids, notes)


def _attributes_that_may_name(ids: dict[Hashable, str], named_by: str | None) -> list[str]:
    """Return the format's attribute for names, and the usual ones if the ids are mere numbers."""
    attributes = [] if named_by is None else [named_by]
    if all(map(_NUMBERED_ID.fullmatch, ids.values())):
        attributes += [attribute for attribute in ("label", "name") if attribute != named_by]
    return attributes


def _values_as_text(nodes: dict[Hashable, dict[str, Any]], attribute: str) -> dict[Hashable, str]:
    """Return the value of the attribute for each node that has one."""
    return {
        node: str(data[attribute]).strip()
        for node, data in nodes.items()
        if data.get(attribute, "") != ""
    }


def _made_distinct(
    labels: dict[Hashable, str], ids: dict[Hashable, str], notes: list[str]
) -> dict[Hashable, str]:
    """Append its id to each label that several nodes share, as in "Ana (5)", and return them."""
    counts = Counter(labels.values())
    shared_labels = [label for label, count in counts.items() if count > 1]
    if not shared_labels:
        return labels
    notes.append(f"nodes with one label, such as {shared_labels[0]!r}, told apart by their ids")

    taken = set(counts)
    namesakes = [node for node, label in labels.items() if counts[label] > 1]
    for node in namesakes:
        while labels[node] in taken:  # Another node may already be called "Ana (5)".
            labels[node] += f" ({ids[node]})"
        taken.add(labels[node])
    return labels


def _first_side_by_type(
    nodes: dict[Hashable, dict[str, Any]], links: list[Link]
) -> set[Hashable] | None:
    """Return the nodes whose `type` is false, if that attribute divides the graph into two sides.

    It does if every node has a truth value there, both values occur, and every link joins the two.
    """
    first_side = set()
    for node, data in nodes.items():
        node_type = str(data.get("type")).casefold()
        if node_type in _FIRST_SIDE_TYPES:
            first_side.add(node)
        elif node_type not in _SECOND_SIDE_TYPES:
            return None
    if not 0 < len(first_side) < len(nodes):
        return None
    if any((u in first_side) == (v in first_side) for u, v, _ in links):
        return None
    return first_side
