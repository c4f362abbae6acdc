"""Writing the annotated network as a graph file.

The layers become one graph with text for its nodes and only scalars for its attributes. Each
format then has rules of its own: names that it reserves, and values that it cannot hold.
"""

import json
import math
import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from datetime import date
from itertools import count
from typing import Any, BinaryIO, NamedTuple

import networkx as nx

from nx_netma.display.labels import Labels
from nx_netma.display.text import printable
from nx_netma.inputs.files.graphs import LoadedLayers
from nx_netma.storage.atomic import replacing

from .arguments import ending_of

_Attributes = dict[str, Any]


class _ReservedNames(NamedTuple):
    """The names that a format uses itself, and that an attribute therefore cannot have."""

    of_nodes: set[str]
    of_edges: set[str]


_GEXF_NAMES = {"start", "end", "viz", "spells", "slices", "parents", "pid"}
_RESERVED_NAMES = {
    ".graphml": _ReservedNames(of_nodes=set(), of_edges=set()),
    ".gexf": _ReservedNames(of_nodes=_GEXF_NAMES, of_edges={*_GEXF_NAMES, "type"}),
    ".gml": _ReservedNames(of_nodes={"label"}, of_edges={"source", "target"}),
    ".json": _ReservedNames(of_nodes=set(), of_edges={"source", "target"}),
    ".cyjs": _ReservedNames(of_nodes={"value"}, of_edges={"source", "target"}),
}
_JSON_ENDINGS = (".json", ".cyjs")

_FORBIDDEN_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

_ANNOTATIONS = ("netma_probability", "netma_predicted")
"""The attributes that `Model.annotate` gives every edge."""


def write_graph(
    layers: dict[int, nx.Graph], loaded: LoadedLayers, path: str, notify: Callable[[str], None]
) -> None:
    """Write annotated layers as one graph. If there are several, each edge names its `layer`."""
    ending = ending_of(path)
    first_layer = next(iter(layers.values()))
    labels = Labels(first_layer)
    node_names = {node: _writable(labels.in_full(node)) for node in first_layer}
    G = _merged(layers, loaded, node_names)

    if ending == ".gml":
        _drop_redundant_labels(G)
    reserved = _RESERVED_NAMES[ending]
    renamed = _adapt_attributes(list(G.nodes.values()), reserved.of_nodes, ending)
    renamed |= _adapt_attributes(list(G.edges.values()), reserved.of_edges, ending)
    if renamed:
        changes = ", ".join(f"{old!r} as {new!r}" for old, new in renamed.items())
        notify(f"{path}: this format cannot take some names, so it has {changes}")
    if ending == ".gexf":
        _restore_gexf_drawing(G, first_layer, node_names)
        G = _with_gexf_ids(G, loaded, node_names)
    with replacing(path) as file:
        _WRITERS[ending](G, file)


def _merged(
    layers: dict[int, nx.Graph], loaded: LoadedLayers, node_names: dict[Hashable, str]
) -> nx.Graph:
    """Return one graph with the edges of all layers, and the nodes and direction of the first."""
    first_layer = next(iter(layers.values()))
    if len(layers) > 1:
        G = nx.MultiDiGraph() if first_layer.is_directed() else nx.MultiGraph()
    else:
        G = nx.DiGraph() if first_layer.is_directed() else nx.Graph()
    G.graph["netma_weights"] = first_layer.graph["netma_weights"]
    G.add_nodes_from(
        (node_names[node], _scalars(data)) for node, data in first_layer.nodes(data=True)
    )
    # The XML formats make a key the edge's id, so keys must differ over the whole graph.
    keys = count()
    for layer, graph in layers.items():
        kept_columns = loaded.files[layer].exported_attributes if loaded.files else None
        for u, v, data in _distinct_edges(graph, kept_columns):
            if G.is_multigraph():
                attributes = _scalars(data | {"layer": loaded.titles[layer]})
                G.add_edges_from([(node_names[u], node_names[v], next(keys), attributes)])
            else:
                G.add_edges_from([(node_names[u], node_names[v], _scalars(data))])
    return G


def _distinct_edges(
    G: nx.Graph, kept_columns: dict[str, str] | None
) -> Iterable[tuple[Hashable, Hashable, _Attributes]]:
    """Return each linked pair once, with the last value of each attribute.

    `kept_columns` maps the columns of numbers that a table passes on to their new names. None
    keeps every attribute.
    """
    simple = nx.empty_graph(G, nx.DiGraph if G.is_directed() else nx.Graph)
    for u, v, data in G.edges(data=True):
        attributes = data if kept_columns is None else _kept_attributes(data, kept_columns)
        simple.add_edges_from([(u, v, attributes)])
    return simple.edges(data=True)


def _kept_attributes(data: _Attributes, kept_columns: dict[str, str]) -> _Attributes:
    numbers = {
        new_name: float(data[column])
        for column, new_name in kept_columns.items()
        if isinstance(data.get(column), int | float)
    }
    return numbers | {name: data[name] for name in _ANNOTATIONS}


def _scalars(data: _Attributes) -> _Attributes:
    """Return the attributes that every format can hold. Ids belong to the file they came from."""
    return {
        _writable(str(name)): _writable(value)
        for name, value in data.items()
        if isinstance(value, str | int | float | date) and name not in ("id", "key")
    }


def _writable(value: Any) -> Any:
    """Return a date as ISO 8601 text, and a text with escapes if XML forbids a letter of it."""
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, str) and _FORBIDDEN_IN_XML.search(value):
        return printable(value)
    return value


def _drop_redundant_labels(G: nx.Graph) -> None:
    """GML writes a node's name as its label, so an equal attribute need not be kept as well."""
    for node, data in G.nodes(data=True):
        if data.get("label") == node:
            del data["label"]


def _adapt_attributes(items: list[_Attributes], reserved: set[str], ending: str) -> dict[str, str]:
    """Give the attributes of all nodes, or all edges, names and values that the format takes.

    They are changed in place. The result maps each name that was changed to its new one.
    """
    types_by_name = defaultdict(set)
    for data in items:
        for name, value in data.items():
            types_by_name[name].add(type(value))
    renamed: dict[str, str] = {}
    for name, types in types_by_name.items():
        taken = {*types_by_name, *renamed.values()} - {name}
        taken |= reserved
        if ending == ".gexf" and str in types:
            taken.add("weight")  # In GEXF, a weight must be a number.
        new_name = _gml_key(name) if ending == ".gml" else name
        while new_name in taken:
            new_name += "_"
        if new_name != name:
            renamed[name] = new_name
        for data in items:
            if name in data:
                value = data[name] if new_name == name else data.pop(name)
                data[new_name] = _adapted_value(value, types, ending)
    return renamed


def _gml_key(name: str) -> str:
    """Return a name that begins with a letter, and has only letters, digits and underscores."""
    key = re.sub(r"[^A-Za-z0-9_]", "_", name)
    return key if key[:1].isalpha() else f"x{key}"


def _adapted_value(value: Any, types: set[type], ending: str) -> Any:
    """Return a value that the format can hold, of an attribute whose values have these `types`."""
    if ending in _JSON_ENDINGS and isinstance(value, float) and not math.isfinite(value):
        return None  # JSON has no NaN and no infinity.
    if ending == ".gexf" and len(types) > 1:
        return str(value) if str in types else float(value)  # GEXF declares a single type.
    return value


def _restore_gexf_drawing(G: nx.Graph, original: nx.Graph, node_names: dict[Hashable, str]) -> None:
    """Copy back the positions, sizes and colors of a GEXF file, which are no scalars."""
    for node, data in original.nodes(data=True):
        if isinstance(data.get("viz"), dict):
            G.nodes[node_names[node]]["viz"] = data["viz"]


def _with_gexf_ids(G: nx.Graph, loaded: LoadedLayers, node_names: dict[Hashable, str]) -> nx.Graph:
    """Return `G` with the ids of the GEXF file that it came from, if no two are the same."""
    # The reader notes the name of a graph file's format.
    if not loaded.files or "gexf" not in loaded.files[0].notes:
        return G
    file_ids = loaded.files[0].ids
    ids = {name: _writable(file_ids.get(node, name)) for node, name in node_names.items()}
    if len(set(ids.values())) != len(G):
        return G
    return nx.relabel_nodes(G, ids)


def _write_json(document: Any, file: BinaryIO) -> None:
    file.write(json.dumps(document, allow_nan=False).encode())


_WRITERS: dict[str, Callable[[nx.Graph, BinaryIO], None]] = {
    ".graphml": lambda G, file: nx.write_graphml(G, file, infer_numeric_types=True),
    ".gexf": nx.write_gexf,
    ".gml": nx.write_gml,
    ".json": lambda G, file: _write_json(nx.node_link_data(G, edges="edges"), file),
    ".cyjs": lambda G, file: _write_json(nx.cytoscape_data(G), file),
}
