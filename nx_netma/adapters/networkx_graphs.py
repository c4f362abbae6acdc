"""NetworkX graphs, in and out."""

from collections.abc import Hashable
from itertools import chain
from typing import Any

import networkx as nx
import numpy as np

from .layer import Annotation, Layer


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

    return Layer(list(places), G.is_directed(), (rows, cols), attribute)


def annotated(G: nx.Graph, annotation: Annotation) -> nx.Graph:
    copy = G.copy()
    edges = list(copy.edges(data=True))
    # Python's own floats and bools, since NumPy's do not survive every file format.
    for (_, _, data), p in zip(edges, annotation.probabilities(edges).tolist(), strict=True):
        data.update(netma_probability=p, netma_predicted=False)
    for u, v, p in annotation.new_edges:
        copy.add_edge(u, v, netma_probability=p, netma_predicted=True)
    copy.graph["netma_weights"] = annotation.weights
    return copy
