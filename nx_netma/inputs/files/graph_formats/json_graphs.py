"""Graphs in JSON, as NetworkX, D3, Cytoscape, graphology, vis.js and JGF write them."""

import json
from collections.abc import Hashable
from typing import Any

import numpy as np

from nx_netma.inputs.files.contents import Contents, FileError, Hints, Link
from nx_netma.inputs.files.tables.edge_lists import read_edge_table
from nx_netma.inputs.files.tables.table import Table

from .labels import graph_contents

_ID_NAMES = ("id", "key", "name", "label")


def read_json(text: str, hints: Hints, notes: list[str]) -> Contents:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        document = [json.loads(line) for line in text.split("\n") if line.strip()]
    if isinstance(document, list):
        if any(
            (isinstance(item, dict) and "numberVerification" in item) or "CXVersion" in item
            for item in document[:1]
        ):
            raise FileError("this is a Cytoscape CX file, which is not read; export it as .cyjs")
        if not all(isinstance(item, dict) and "data" in item for item in document):
            return read_edge_table(_records(document), hints, notes)
        document = {"elements": document}
    if len(document.get("graphs", ())) > 1:
        raise FileError("it holds several graphs; save each in a file of its own")
    inner = next(iter(document.get("graphs", ())), document.get("graph"))
    if "nodes" not in document and isinstance(inner, dict) and "nodes" in inner:
        document = {"directed": True} | inner
    if "elements" in document:
        document = _from_cytoscape(document)
    if not {"nodes", "links", "edges"} & document.keys():
        document = _from_lists(document)
    return _node_link(document, hints, notes)


def _records(items: list[Any]) -> Table:
    """A list of objects or of lists is a table."""
    names = (
        list(dict.fromkeys(key for item in items for key in item))
        if isinstance(items[0], dict)
        else None
    )
    rows = [[item.get(name) for name in names] for item in items] if names else items
    if not all(isinstance(row, list) and len(row) == len(rows[0]) for row in rows):
        raise ValueError("its items are neither all objects nor all lists of one length")
    columns = [
        ["" if c is None else str(c).strip() for c in own] for own in zip(*rows, strict=True)
    ]
    if names is None and len(rows) == len(columns) > 2:
        raise FileError("this is a matrix in JSON, which is not read; save it as CSV")
    return Table(names, columns, np.arange(1, len(rows) + 1))


def _from_cytoscape(document: dict[str, Any]) -> dict[str, Any]:
    elements = document["elements"]
    if isinstance(elements, dict):
        elements = elements.get("nodes", []) + elements.get("edges", [])
    items = [element["data"] | element.get("position", {}) for element in elements]
    edges = [item for item in items if "source" in item and "target" in item]
    nodes = [item for item in items if "source" not in item or "target" not in item]
    # NetworkX writes ids as text, but the ends of edges as they are.
    if all(str(node.get("value")) == node.get("id") for node in nodes):
        nodes = [node | {"id": node["value"]} for node in nodes]
    return {"nodes": nodes, "edges": edges, "directed": document.get("directed")}


def _from_lists(document: dict[str, Any]) -> dict[str, Any]:
    if not document or not all(isinstance(own, list | dict) for own in document.values()):
        raise ValueError("it has neither nodes and edges, nor the partners of each node")
    edges = []
    for node, partners in document.items():
        for other in partners:
            if not isinstance(other, str | int):
                raise ValueError("it has neither nodes and edges, nor the partners of each node")
            data = partners[other] if isinstance(partners, dict) else {}
            data = data if isinstance(data, dict) else {"weight": data}
            edges.append(data | {"source": node, "target": str(other)})
    return {"nodes": list(document), "edges": edges}


def _node_link(document: dict[str, Any], hints: Hints, notes: list[str]) -> Contents:
    listed = document.get("nodes", [])
    if isinstance(listed, dict):
        listed = [own | {"id": key} for key, own in listed.items()]
    items = [_flat(own) if isinstance(own, dict) else {"id": own} for own in listed]
    if "adjacency" in document:
        edges = [
            own | {"source": item["id"], "target": own["id"]}
            for item, partners in zip(items, document["adjacency"], strict=True)
            for own in partners
        ]
    else:
        edges = document["links" if "links" in document else "edges"]
    edges = [
        _flat(own) if isinstance(own, dict) else {"source": own[0], "target": own[1]}
        for own in edges
    ]
    first, second = ("from", "to") if edges and "source" not in edges[0] else ("source", "target")
    ends = [[_id(own.pop(first)), _id(own.pop(second))] for own in edges]
    used = {end for pair in ends for end in pair}
    if None in used:
        raise FileError("a link needs two nodes, but one end is null")
    ids = _ids(items, used)
    if len(set(ids)) < len(ids):
        raise FileError("two nodes have the same id")
    if not used <= set(ids):
        by_text = {str(own): own for own in ids}
        if (
            all(type(end) is int and 0 <= end < len(ids) for end in used)
            and not set(map(str, used)) <= by_text.keys()
        ):
            ends = [[ids[end] for end in pair] for pair in ends]  # D3 refers to nodes by position.
        else:
            ends = [[by_text.get(str(end), end) for end in pair] for pair in ends]
    # graphology's edges are arcs unless they or the graph say otherwise.
    graphology = "options" in document or any(
        "key" in item and "id" not in item for item in items[:1]
    )
    usual = (
        document.get("options", {}).get("type") != "undirected"
        if graphology
        else bool(document.get("directed"))
    )
    arcs = [bool(own.pop("directed", usual)) and not own.pop("undirected", False) for own in edges]
    links: list[Link] = [(u, v, data) for (u, v), data in zip(ends, edges, strict=True)]
    nodes = {
        node: {name: value for name, value in item.items() if name not in ("id", "key")}
        for node, item in zip(ids, items, strict=True)
    }
    return graph_contents(nodes, links, arcs, hints, notes, directed=usual)


def _ids(items: list[dict[str, Any]], used: set[Hashable]) -> list[Hashable]:
    """Return the attribute that edges refer to, or else the first that every node has."""
    options = [
        [_id(item[name]) for item in items]
        for name in _ID_NAMES
        if all(name in item for item in items)
    ]
    distinct = [ids for ids in options if len(set(ids)) == len(ids)]
    referred = [ids for ids in distinct if used <= set(ids)]
    strict = options[:1] if items and "id" in items[0] else []
    return next(iter(referred + strict + distinct), list(range(len(items))))


def _flat(item: dict[str, Any]) -> dict[str, Any]:
    nested = [name for name in ("attributes", "metadata") if isinstance(item.get(name), dict)]
    inner = {key: value for name in nested for key, value in item[name].items()}
    return inner | {key: value for key, value in item.items() if key not in nested}


def _id(value: Any) -> Any:
    if isinstance(value, dict):  # D3 puts the node itself there, once it has run.
        return _id(next(value[name] for name in (*_ID_NAMES, "index") if name in value))
    return tuple(map(_id, value)) if isinstance(value, list) else value
