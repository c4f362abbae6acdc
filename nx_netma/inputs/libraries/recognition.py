"""Which library a graph comes from, and the calls that work on a graph of any of them."""

import os
from collections.abc import Hashable
from types import ModuleType
from typing import Any

import networkx as nx

from . import graph_tool_graphs, igraph_graphs, matrices, networkx_graphs
from .graph_data import Annotation, GraphData

_LIBRARIES = (networkx_graphs, graph_tool_graphs, igraph_graphs, matrices)


def is_list_of_graphs(G: object) -> bool:
    """Whether `G` is meant as a list of layers, and not as an edge list or a nested matrix."""
    return isinstance(G, list | tuple) and not any(isinstance(item, list | tuple) for item in G)


def read_graph_data(G: object) -> GraphData:
    """Return the nodes, edges and attributes of a single graph or matrix."""
    return _library_of(G).read(G)


def annotated(G: object, annotation: Annotation) -> Any:
    """Return a copy of `G` with `annotation` written to it."""
    return _library_of(G).annotated(G, annotation)


def _library_of(G: object) -> ModuleType:
    for library in _LIBRARIES:
        if library.recognizes(G):
            return library
    if isinstance(G, str | os.PathLike) or hasattr(G, "columns"):
        cure = "make a graph of it first, with nm.read"
    else:
        cure = "make a graph of an edge list with nx.Graph(edges), or a matrix with np.array(rows)"
    raise TypeError(
        "G must be a NetworkX, graph-tool or igraph graph, a square SciPy or NumPy matrix, or a "
        f"list or mapping of these as layers; got {type(G).__name__}: {cure}"
    )


def extract_layer(G: Any, attribute: Hashable, name: str) -> Any:
    """Return a NetworkX graph with the nodes of `G`, and its edges whose `attribute` is `name`.

    Only a NetworkX graph keeps its attributes.
    """
    if networkx_graphs.recognizes(G):
        layer = nx.create_empty_copy(G)
        layer.add_edges_from(
            (u, v, data) for u, v, data in G.edges(data=True) if str(data[attribute]) == name
        )
        return layer
    graph = read_graph_data(G)
    rows, cols, [values] = graph.edges([attribute])
    layer = nx.empty_graph(graph.labels, nx.DiGraph if graph.directed else nx.Graph)
    for row, col, value in zip(rows.tolist(), cols.tolist(), values, strict=True):
        if str(value) == name:
            layer.add_edge(graph.labels[row], graph.labels[col])
    return layer
