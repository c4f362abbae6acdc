"""JSON's node-link form: a list of nodes, and a list of edges that refer to them::

    {
      "directed": false,
      "nodes": [{"id": "Ana", "age": 31}, {"id": "Ben"}],
      "links": [{"source": "Ana", "target": "Ben", "weight": 0.5}]
    }

Writers differ in nearly every detail:

- The nodes may be bare ids, or an object with the ids as its keys (JGF).
- A node's id may be its "id", "key" (graphology), "name", "label", or its position (D3).
- The edges may be under "links" or "edges", or under "adjacency" with a list for each node.
- An edge's ends may be "source" and "target", or "from" and "to" (vis.js), or it may be a list.
- Attributes may be nested under "attributes" (graphology) or "metadata" (JGF).
"""

from collections.abc import Hashable
from typing import Any

from nx_netma.inputs.files.contents import FileContents, FileError, Hints, Link

from .labels import graph_contents

JsonObject = dict[str, Any]

_ID_KEYS = ("id", "key", "name", "label")
"""The keys that may hold a node's id, with the likeliest first."""


def read_node_link(document: JsonObject, hints: Hints, notes: list[str]) -> FileContents:
    nodes = _node_objects(document)
    edges = _edge_objects(document, nodes)
    ends = _pop_ends(edges)
    linked_ids = {end for pair in ends for end in pair}
    if None in linked_ids:
        raise FileError("a link needs two nodes, but one end is null")
    ids = _node_ids(nodes, linked_ids)
    if not _are_distinct(ids):
        raise FileError("two nodes have the same id")
    if not linked_ids <= set(ids):
        ends = _ends_as_ids(ends, linked_ids, ids)

    usually_directed = _are_edges_usually_directed(document, nodes)
    # An edge may overrule the graph, by "directed" or by graphology's "undirected".
    arcs = [
        bool(edge.pop("directed", usually_directed)) and not edge.pop("undirected", False)
        for edge in edges
    ]
    links: list[Link] = [(u, v, data) for (u, v), data in zip(ends, edges, strict=True)]
    attributes = {
        node_id: {name: value for name, value in node.items() if name not in ("id", "key")}
        for node_id, node in zip(ids, nodes, strict=True)
    }
    return graph_contents(attributes, links, arcs, hints, notes, directed_if_empty=usually_directed)


def _node_objects(document: JsonObject) -> list[JsonObject]:
    """Return a flat object for each node."""
    nodes = document.get("nodes", [])
    if isinstance(nodes, dict):
        nodes = [node | {"id": node_id} for node_id, node in nodes.items()]
    return [_flattened(node) if isinstance(node, dict) else {"id": node} for node in nodes]


def _edge_objects(document: JsonObject, nodes: list[JsonObject]) -> list[JsonObject]:
    """Return a flat object for each edge. Of a list, only the first two items are read."""
    if "adjacency" in document:
        edges = [
            partner | {"source": node["id"], "target": partner["id"]}
            for node, partners in zip(nodes, document["adjacency"], strict=True)
            for partner in partners
        ]
    elif "links" in document:
        edges = document["links"]
    else:
        edges = document["edges"]
    return [
        _flattened(edge) if isinstance(edge, dict) else {"source": edge[0], "target": edge[1]}
        for edge in edges
    ]


def _flattened(item: JsonObject) -> JsonObject:
    """Return a copy with its nested attributes moved to the top, whose own keys overrule them."""
    nested = [key for key in ("attributes", "metadata") if isinstance(item.get(key), dict)]
    inner = {name: value for key in nested for name, value in item[key].items()}
    outer = {name: value for name, value in item.items() if name not in nested}
    return inner | outer


def _pop_ends(edges: list[JsonObject]) -> list[tuple[Any, Any]]:
    """Return the two ends of each edge, and remove them so that only its attributes are left."""
    if edges and "source" not in edges[0]:
        return [(_as_id(edge.pop("from")), _as_id(edge.pop("to"))) for edge in edges]
    return [(_as_id(edge.pop("source")), _as_id(edge.pop("target"))) for edge in edges]


def _as_id(value: Any) -> Any:
    """Return the hashable id that a JSON value stands for."""
    if isinstance(value, dict):  # Once D3 has run, an edge's end is the node itself.
        return _as_id(next(value[key] for key in (*_ID_KEYS, "index") if key in value))
    if isinstance(value, list):  # NetworkX writes a tuple as a list.
        return tuple(map(_as_id, value))
    return value


def _node_ids(nodes: list[JsonObject], linked_ids: set[Hashable]) -> list[Hashable]:
    """Return each node's id, from one of the `_ID_KEYS` that every node has.

    The key that the edges refer to is best, then "id", then any key with distinct values. Without
    any of these, a node's id is its position.
    """
    candidates = [
        [_as_id(node[key]) for node in nodes]
        for key in _ID_KEYS
        if all(key in node for node in nodes)
    ]
    distinct_candidates = [ids for ids in candidates if _are_distinct(ids)]
    for ids in distinct_candidates:
        if linked_ids <= set(ids):
            return ids
    if candidates and nodes and "id" in nodes[0]:
        return candidates[0]  # Even if it has repeats, so that the caller refuses them.
    if distinct_candidates:
        return distinct_candidates[0]
    return list(range(len(nodes)))


def _are_distinct(ids: list[Hashable]) -> bool:
    return len(set(ids)) == len(ids)


def _ends_as_ids(
    ends: list[tuple[Any, Any]], linked_ids: set[Any], ids: list[Hashable]
) -> list[tuple[Any, Any]]:
    """Match ends that are not ids to the nodes: by their text, or else by position, as D3 does.

    An end that matches no node stays as it is, and will become a node of its own.
    """
    ids_by_text = {str(node_id): node_id for node_id in ids}
    are_positions = all(type(end) is int and 0 <= end < len(ids) for end in linked_ids)
    if are_positions and not all(str(end) in ids_by_text for end in linked_ids):
        return [(ids[u], ids[v]) for u, v in ends]
    return [(ids_by_text.get(str(u), u), ids_by_text.get(str(v), v)) for u, v in ends]


def _are_edges_usually_directed(document: JsonObject, nodes: list[JsonObject]) -> bool:
    """Return whether an edge that does not say is an arc. In graphology it is, by default."""
    has_keys_for_ids = bool(nodes) and "key" in nodes[0] and "id" not in nodes[0]
    is_graphology = "options" in document or has_keys_for_ids
    if is_graphology:
        return document.get("options", {}).get("type") != "undirected"
    return bool(document.get("directed"))
