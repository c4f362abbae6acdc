"""Which library a graph comes from."""

import os
from types import ModuleType
from typing import Any

from . import graph_tool_graphs, igraph_graphs, matrices, networkx_graphs
from .layer import Annotation, Layer

_LIBRARIES = (networkx_graphs, graph_tool_graphs, igraph_graphs, matrices)


def is_layered(G: object) -> bool:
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
    if isinstance(G, str | os.PathLike):
        cure = "read the file first, with nm.read(path)"
    elif hasattr(G, "columns"):
        cure = "make a graph of the table first, with nm.read(table)"
    else:
        cure = "make a graph of an edge list with nx.Graph(edges), or a matrix with np.array(rows)"
    raise TypeError(
        "G must be a NetworkX, graph-tool or igraph graph, a square SciPy or NumPy matrix, or a "
        f"list of these as layers; got {type(G).__name__}: {cure}"
    )
