"""Annotated graphs, in formats that each reserve some names."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date
from pathlib import Path
from typing import Any, BinaryIO

import networkx as nx

from nx_netma.display.labels import Labels
from nx_netma.display.text import printable
from nx_netma.inputs.files.graphs import Loaded
from nx_netma.storage.atomic import replacing

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_OF_GEXF = {"start", "end", "viz", "spells", "slices", "parents", "pid"}
_RESERVED: dict[str, tuple[set[str], set[str]]] = {
    ".gexf": (_OF_GEXF, {*_OF_GEXF, "type"}),
    ".gml": ({"label"}, {"source", "target"}),
    ".json": (set(), {"source", "target"}),
    ".cyjs": ({"value"}, {"source", "target"}),
}
"""The names that a format uses itself, for nodes and for edges."""


def write_graph(
    layers: dict[int, nx.Graph], loaded: Loaded, path: str, tell: Callable[[str], None]
) -> None:
    """Write annotated layers as one graph; with several, each edge names its `layer`."""
    first, ending = next(iter(layers.values())), Path(path).suffix.lower()
    labels = Labels(first)
    names = {node: _plain(labels.in_full(node)) for node in first}
    kinds = (nx.MultiGraph, nx.MultiDiGraph) if len(layers) > 1 else (nx.Graph, nx.DiGraph)
    G = kinds[first.is_directed()](netma_weights=first.graph["netma_weights"])
    G.add_nodes_from((names[node], _scalars(data)) for node, data in first.nodes(data=True))
    edges = [
        (names[u], names[v], data | ({"layer": loaded.titles[t]} if len(layers) > 1 else {}))
        for t, layer in layers.items()
        for u, v, data in _simple(layer, loaded.files[t].written if loaded.files else None)
    ]
    for key, (u, v, data) in enumerate(edges):
        # The XML formats make a key the edge's id, so keys differ over the whole graph.
        G.add_edges_from([(u, v, *[key] * G.is_multigraph(), _scalars(data))])
    for node, data in G.nodes(data=True) if ending == ".gml" else ():
        if data.get("label") == node:
            del data["label"]
    of_nodes, of_edges = _RESERVED.get(ending, (set(), set()))
    renamed = _fitted(G.nodes.values(), of_nodes, ending) | _fitted(
        G.edges.values(), of_edges, ending
    )
    if renamed:
        changes = ", ".join(f"{old!r} as {new!r}" for old, new in renamed.items())
        tell(f"{path}: this format cannot take some names, so it has {changes}")
    if ending == ".gexf":
        G = _as_gephi_had_it(G, first, names, loaded)
    with replacing(path) as file:
        _WRITERS[ending](G, file)


def _simple(
    G: nx.Graph, written: dict[str, str] | None
) -> Iterable[tuple[Any, Any, dict[str, Any]]]:
    """Give each pair once, with the last value of each attribute that its file passes on."""
    simple = nx.empty_graph(G, nx.DiGraph if G.is_directed() else nx.Graph)
    for u, v, data in G.edges(data=True):
        if written is not None:
            numbers = {
                new: float(data[old])
                for old, new in written.items()
                if isinstance(data.get(old), int | float)
            }
            data = numbers | {name: data[name] for name in ("netma_probability", "netma_predicted")}
        simple.add_edges_from([(u, v, data)])
    return simple.edges(data=True)


def _plain(value: Any) -> Any:
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    return printable(value) if isinstance(value, str) and _NOT_IN_XML.search(value) else value


def _scalars(attributes: dict[str, Any]) -> dict[str, Any]:
    """Return the attributes that every format can hold. Ids belong to the file they came from."""
    return {
        _plain(str(name)): _plain(value)
        for name, value in attributes.items()
        if isinstance(value, str | int | float | date) and name not in ("id", "key")
    }


def _fitted(items: Iterable[dict[str, Any]], reserved: set[str], ending: str) -> dict[str, str]:
    """Give attributes names and values that the format takes, in place. Return the new names."""
    items, types = list(items), defaultdict(set)
    renamed: dict[str, str] = {}
    for data in items:
        for name, value in data.items():
            types[name].add(type(value))
    for name, kinds in types.items():
        new = re.sub(r"[^A-Za-z0-9_]", "_", name) if ending == ".gml" else name
        new = f"x{new}" if ending == ".gml" and not new[:1].isalpha() else new
        taken = reserved | ({"weight"} if ending == ".gexf" and str in kinds else set())
        while new in taken or (new != name and (new in types or new in renamed.values())):
            new += "_"
        if new != name:
            renamed[name] = new
        # GEXF declares one type for an attribute, and JSON has no NaN.
        common = (str if str in kinds else float) if ending == ".gexf" and len(kinds) > 1 else None
        for data in (data for data in items if name in data):
            value = data[name] if new == name else data.pop(name)
            if (
                ending in (".json", ".cyjs")
                and isinstance(value, float)
                and not math.isfinite(value)
            ):
                value = None
            data[new] = common(value) if common else value
    return renamed


def _as_gephi_had_it(
    G: nx.Graph, original: nx.Graph, names: dict[Any, str], loaded: Loaded
) -> nx.Graph:
    """Restore the ids, positions, sizes and colors of a GEXF file."""
    for node, data in original.nodes(data=True):
        if isinstance(data.get("viz"), dict):
            G.nodes[names[node]]["viz"] = data["viz"]
    file = loaded.files[0] if loaded.files else None
    if file is None or "gexf" not in file.notes:
        return G
    ids = {names[node]: _plain(file.ids.get(node, names[node])) for node in original}
    return nx.relabel_nodes(G, ids) if len(set(ids.values())) == len(G) else G


def _json(document: Any, file: BinaryIO) -> None:
    file.write(json.dumps(document, allow_nan=False).encode())


_WRITERS: dict[str, Callable[[nx.Graph, BinaryIO], None]] = {
    ".graphml": lambda G, file: nx.write_graphml(G, file, infer_numeric_types=True),
    ".gexf": nx.write_gexf,
    ".gml": nx.write_gml,
    ".json": lambda G, file: _json(nx.node_link_data(G, edges="edges"), file),
    ".cyjs": lambda G, file: _json(nx.cytoscape_data(G), file),
}
