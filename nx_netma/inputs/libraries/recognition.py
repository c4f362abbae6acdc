"""Which library a graph comes from."""

import os
from collections.abc import Hashable
from types import ModuleType
from typing import Any

import networkx as nx

from . import graph_tool_graphs, igraph_graphs, matrices, networkx_graphs
from .graph_data import Annotation, Layer

_LIBRARIES = (networkx_graphs, graph_tool_graphs, igraph_graphs, matrices)


def is_list_of_graphs(G: object) -> bool:
    """Whether `G` is meant as a list of layers, and not as an edge list or a nested matrix."""
    return isinstance(G, list | tuple) and not any(isinstance(item, list | tuple) for item in G)


def read_layer(G: object) -> Layer:
    return _library(G).read(G)


def annotated(G: object, annotation: Annotation) -> Any:
    """Return a copy of `G` with `annotation` written to it."""
    return _library(G).annotated(G, annotation)


def _library(G: object) -> ModuleType:
    for library in _LIBRARIES:
        if library.recognizes(G):
            return library
    cure = "make a graph of an edge list with nx.Graph(edges), or a matrix with np.array(rows)"
    if isinstance(G, str | os.PathLike) or hasattr(G, "columns"):
        cure = "make a graph of it first, with nm.read"
    raise TypeError(
        "G must be a NetworkX, graph-tool or igraph graph, a square SciPy or NumPy matrix, or a "
        f"list or mapping of these as layers; got {type(G).__name__}: {cure}"
    )


def layer_of(G: Any, attribute: Hashable, name: str) -> Any:
    """Return a NetworkX graph with the nodes of `G`, and its edges whose `attribute` is `name`."""
    if networkx_graphs.recognizes(G):
        own = nx.create_empty_copy(G)
        own.add_edges_from(edge for edge in G.edges(data=True) if str(edge[2][attribute]) == name)
        return own
    graph = read_layer(G)
    (rows, cols), [values] = graph.edges([attribute])
    own = nx.empty_graph(graph.labels, nx.DiGraph if graph.directed else nx.Graph)
    edges = zip(rows.tolist(), cols.tolist(), values, strict=True)
    own.add_edges_from(
        (graph.labels[u], graph.labels[v]) for u, v, value in edges if str(value) == name
    )
    return own
