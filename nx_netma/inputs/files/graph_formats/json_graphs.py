"""Graphs in JSON. Each dialect is recognized, and turned into a table or into node-link form.

Node-link form, as NetworkX, D3, graphology and vis.js write it (see `node_link`)::

    {"nodes": [{"id": "Ana"}, {"id": "Ben"}], "links": [{"source": "Ana", "target": "Ben"}]}

The JSON Graph Format (JGF), which wraps that in "graph" or in a list "graphs"::

    {"graph": {"nodes": {"Ana": {}, "Ben": {}}, "edges": [{"source": "Ana", "target": "Ben"}]}}

Cytoscape's elements, in one list or in the lists "nodes" and "edges"::

    {"elements": [{"data": {"id": "Ana"}}, {"data": {"source": "Ana", "target": "Ben"}}]}

The partners of each node, perhaps with a weight or with attributes::

    {"Ana": ["Ben", "Cleo"], "Ben": {"Cleo": 0.5}}

A table, as a list of objects or of lists, or with one of these on each line (JSON Lines)::

    [{"from": "Ana", "to": "Ben"}, {"from": "Ben", "to": "Cleo"}]
"""

import json
from typing import Any

import numpy as np

from nx_netma.inputs.files.contents import FileContents, FileError, Hints
from nx_netma.inputs.files.tables.edge_lists import read_edge_table
from nx_netma.inputs.files.tables.table import Table

from .node_link import JsonObject, read_node_link

_NO_KNOWN_DIALECT = "it has neither nodes and edges, nor the partners of each node"


def read_json(text: str, hints: Hints, notes: list[str]) -> FileContents:
    document = _parse_json(text)
    if isinstance(document, list):
        if document and _starts_cytoscape_cx(document[0]):
            raise FileError("this is a Cytoscape CX file, which is not read; export it as .cyjs")
        are_elements = all(isinstance(item, dict) and "data" in item for item in document)
        if not are_elements:
            return read_edge_table(_table_of_records(document), hints, notes)
        document = {"elements": document}

    document = _without_jgf_wrapper(document)
    if "elements" in document:
        document = _from_cytoscape(document)
    if not any(key in document for key in ("nodes", "links", "edges")):
        document = _from_partners(document)
    return read_node_link(document, hints, notes)


def _parse_json(text: str) -> Any:
    """Return the document. That of JSON Lines is the list of its lines."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        return [json.loads(line) for line in text.split("\n") if line.strip()]


def _starts_cytoscape_cx(first_item: Any) -> bool:
    is_version_1 = isinstance(first_item, dict) and "numberVerification" in first_item
    return is_version_1 or "CXVersion" in first_item


def _table_of_records(records: list[Any]) -> Table:
    """Return a list of objects, or of lists, as a table of text."""
    names = None
    if isinstance(records[0], dict):
        names = list(dict.fromkeys(name for record in records for name in record))
    rows = records
    if names:
        rows = [[record.get(name) for name in names] for record in records]
    if not all(isinstance(row, list) and len(row) == len(rows[0]) for row in rows):
        raise ValueError("its items are neither all objects nor all lists of one length")

    columns = [
        ["" if cell is None else str(cell).strip() for cell in cells]
        for cells in zip(*rows, strict=True)
    ]
    # Two lists of two are square too, but they are more likely two links.
    if names is None and len(rows) == len(columns) > 2:
        raise FileError("this is a matrix in JSON, which is not read; save it as CSV")
    return Table(names, columns, np.arange(1, len(rows) + 1))


def _without_jgf_wrapper(document: JsonObject) -> JsonObject:
    """Return the graph inside a JGF document, and any other document as it is."""
    graphs = document.get("graphs", ())
    if len(graphs) > 1:
        raise FileError("it holds several graphs; save each in a file of its own")
    graph = next(iter(graphs), document.get("graph"))
    # NetworkX has a key "graph" too, but for the graph's attributes.
    if "nodes" not in document and isinstance(graph, dict) and "nodes" in graph:
        return {"directed": True} | graph  # A graph in JGF is directed unless it says otherwise.
    return document


def _from_cytoscape(document: JsonObject) -> JsonObject:
    """Return Cytoscape's elements in node-link form. An element with two ends is an edge."""
    elements = document["elements"]
    if isinstance(elements, dict):
        elements = elements.get("nodes", []) + elements.get("edges", [])
    items = [element["data"] | element.get("position", {}) for element in elements]
    nodes = []
    edges = []
    for item in items:
        if "source" in item and "target" in item:
            edges.append(item)
        else:
            nodes.append(item)
    # NetworkX writes a node's id as text, but its value and the ends of edges with their types.
    if all(str(node.get("value")) == node.get("id") for node in nodes):
        nodes = [node | {"id": node["value"]} for node in nodes]
    return {"nodes": nodes, "edges": edges, "directed": document.get("directed")}


def _from_partners(document: JsonObject) -> JsonObject:
    """Return an object that lists the partners of each node in node-link form."""
    if not document or not all(isinstance(partners, list | dict) for partners in document.values()):
        raise ValueError(_NO_KNOWN_DIALECT)
    edges = []
    for node, partners in document.items():
        for partner in partners:
            if not isinstance(partner, str | int):
                raise ValueError(_NO_KNOWN_DIALECT)
            data = partners[partner] if isinstance(partners, dict) else {}
            if not isinstance(data, dict):
                data = {"weight": data}
            # The nodes are keys, and so are text, even where a list has them as numbers.
            edges.append(data | {"source": node, "target": str(partner)})
    return {"nodes": list(document), "edges": edges}
