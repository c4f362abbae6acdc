"""NetworkX graphs, in and out."""

from collections.abc import Hashable, Sequence
from itertools import chain, compress
from typing import Any

import networkx as nx
import numpy as np

from nx_netma.inputs.nodes import Nodes
from nx_netma.runtime.arrays import Pairs
from nx_netma.runtime.notices import warn

from .graph_data import Annotation, Layer

MISSING = "netma_missing"
"""The attribute of a graph that lists its unknown pairs."""

HEADERS = ("netma_source", "netma_target")
"""The attributes of a graph with the headers of the two columns that its nodes came from."""


def recognizes(G: object) -> bool:
    return isinstance(G, nx.Graph)


def read(G: nx.Graph) -> Layer:
    # Several times faster than to_scipy_sparse_array, which also reads weights.
    places = {node: place for place, node in enumerate(G)}
    adjacency = dict(G.adjacency())
    neighbors = [adjacency[node] for node in places]
    degrees = np.fromiter(map(len, neighbors), np.int64, len(neighbors))
    cols = np.fromiter(map(places.__getitem__, chain.from_iterable(neighbors)), np.int32)
    rows = np.repeat(np.arange(len(places), dtype=np.int32), degrees)

    def attribute(name: Hashable) -> dict[Hashable, Any]:
        return {node: data[name] for node, data in G.nodes(data=True) if name in data}

    def edges(names: Sequence[Hashable]) -> tuple[Pairs, list[Sequence[Any]]]:
        once = np.ones(len(rows), bool) if G.is_directed() else rows <= cols
        found = list(compress(chain.from_iterable(own.values() for own in neighbors), once))
        repeats: Any = 1
        if G.is_multigraph():
            repeats = np.fromiter(map(len, found), np.int64, len(found))
            found = [data for parallel in found for data in parallel.values()]
        ends = np.repeat(rows[once], repeats), np.repeat(cols[once], repeats)
        return ends, [[data.get(name) for data in found] for name in names]

    name, headers = G.graph.get("name"), tuple(G.graph[key] for key in HEADERS if key in G.graph)
    return Layer(
        list(places),
        G.is_directed(),
        (rows, cols),
        edges,
        attribute,
        _missing(G),
        name if isinstance(name, str) else "",
        headers=headers if len(headers) == len(HEADERS) else (),
    )


def _missing(G: nx.Graph) -> Pairs | None:
    if MISSING not in G.graph:
        return None
    listed = list(G.graph[MISSING])
    unknown = [pair for pair in listed if all(end in G for end in pair[:2])]
    # A view keeps the list, with pairs of nodes that it lacks. Views are frozen.
    if len(unknown) < len(listed) and not nx.is_frozen(G):
        warn(
            f"{len(listed) - len(unknown):,} of the {len(listed):,} pairs in G.graph[{MISSING!r}] "
            "have a node that G lacks, and are ignored; if you relabeled the nodes, relabel "
            "those pairs too"
        )
    return Nodes(G).pairs(unknown, MISSING)


def annotated(G: nx.Graph, annotation: Annotation) -> nx.Graph:
    copy = G.copy()
    copy.graph.pop(MISSING, None)  # No file format could hold it.
    edges = list(copy.edges(data=True))
    # Python's own floats and bools, since NumPy's do not survive every file format.
    for (_, _, data), p in zip(edges, annotation.probabilities(edges).tolist(), strict=True):
        data.update(netma_probability=p, netma_predicted=False)
    for u, v, p in annotation.new_edges:
        copy.add_edge(u, v, netma_probability=p, netma_predicted=True)
    copy.graph["netma_weights"] = annotation.weights
    return copy
