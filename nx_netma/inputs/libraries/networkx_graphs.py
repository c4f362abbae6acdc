"""NetworkX graphs, in and out."""

from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from itertools import chain, compress
from typing import Any

import networkx as nx
import numpy as np

from nx_netma.inputs.nodes import Nodes
from nx_netma.runtime.arrays import Pairs
from nx_netma.runtime.notices import warn

from .graph_data import Annotation, EdgeData, GraphData

MISSING = "netma_missing"
"""The attribute of a graph that lists its unknown pairs."""

HEADERS = ("netma_source", "netma_target")
"""The attributes of a graph with the headers of the two columns that its nodes came from."""


def recognizes(G: object) -> bool:
    return isinstance(G, nx.Graph)


def read(G: nx.Graph) -> GraphData:
    # Walking the adjacency is several times faster than to_scipy_sparse_array, which also reads
    # the weights.
    places = {node: place for place, node in enumerate(G)}
    adjacency = dict(G.adjacency())
    neighborhoods = [adjacency[node] for node in places]
    degrees = np.fromiter(map(len, neighborhoods), np.int64, len(neighborhoods))
    rows = np.repeat(np.arange(len(places), dtype=np.int32), degrees)
    cols = np.fromiter(map(places.__getitem__, chain.from_iterable(neighborhoods)), np.int32)

    name = G.graph.get("name")
    has_headers = all(key in G.graph for key in HEADERS)
    return GraphData(
        labels=list(places),
        directed=G.is_directed(),
        links=(rows, cols),
        edges=partial(_edge_data, G, neighborhoods, (rows, cols)),
        attribute=partial(_node_values, G),
        missing=_missing_pairs(G),
        name=name if isinstance(name, str) else "",
        headers=tuple(G.graph[key] for key in HEADERS) if has_headers else (),
    )


def _node_values(G: nx.Graph, name: Hashable) -> dict[Hashable, Any]:
    return {node: data[name] for node, data in G.nodes(data=True) if name in data}


def _edge_data(
    G: nx.Graph, neighborhoods: list[Mapping[Any, Any]], links: Pairs, names: Sequence[Hashable]
) -> EdgeData:
    """Return each edge once, with its values of the attributes `names`.

    `neighborhoods` holds each node's adjacency, and `links` has a pair for each entry of these.
    """
    rows, cols = links
    # An undirected edge is in the adjacency of both its ends.
    is_kept = np.ones(len(rows), bool) if G.is_directed() else rows <= cols
    rows = rows[is_kept]
    cols = cols[is_kept]
    all_entries = chain.from_iterable(neighbors.values() for neighbors in neighborhoods)
    entries = list(compress(all_entries, is_kept))
    if G.is_multigraph():
        # Here an entry maps the key of each parallel edge to its data.
        multiplicities = np.fromiter(map(len, entries), np.int64, len(entries))
        rows = np.repeat(rows, multiplicities)
        cols = np.repeat(cols, multiplicities)
        entries = [data for parallel_edges in entries for data in parallel_edges.values()]
    return EdgeData(rows, cols, [[data.get(name) for data in entries] for name in names])


def _missing_pairs(G: nx.Graph) -> Pairs | None:
    """Return the pairs that the graph's attribute lists as unknown, or None if it has none."""
    if MISSING not in G.graph:
        return None
    listed = list(G.graph[MISSING])
    present = [pair for pair in listed if all(end in G for end in pair[:2])]
    # A view rightly keeps the whole list, with pairs of nodes that it lacks. Views are frozen.
    if len(present) < len(listed) and not nx.is_frozen(G):
        warn(
            f"{len(listed) - len(present):,} of the {len(listed):,} pairs in G.graph[{MISSING!r}] "
            "have a node that G lacks, and are ignored; if you relabeled the nodes, relabel "
            "those pairs too"
        )
    return Nodes(G).pairs(present, MISSING)


def annotated(G: nx.Graph, annotation: Annotation) -> nx.Graph:
    """Return a copy of `G` with the predicted edges, and with attributes for all edges."""
    copy = G.copy()
    copy.graph.pop(MISSING, None)  # No file format could hold it.
    edges = list(copy.edges(data=True))
    # These are Python's own floats, since NumPy's do not survive every file format.
    probabilities = annotation.probabilities(edges).tolist()
    for (_, _, data), probability in zip(edges, probabilities, strict=True):
        data.update(netma_probability=probability, netma_predicted=False)
    for u, v, probability in annotation.new_edges:
        copy.add_edge(u, v, netma_probability=probability, netma_predicted=True)
    copy.graph["netma_weights"] = annotation.weights
    return copy
