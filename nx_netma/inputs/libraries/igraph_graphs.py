"""igraph graphs, in and out. A node's label is its vertex index."""

import sys
from collections.abc import Hashable, Sequence
from numbers import Number
from typing import Any

import numpy as np

from nx_netma.runtime.arrays import Indices

from .graph_data import Annotation, EdgeData, GraphData


def recognizes(G: object) -> bool:
    # A caller who has such a graph has imported igraph, so nobody else need wait for it.
    library = sys.modules.get("igraph")
    return library is not None and isinstance(G, library.Graph)


def read(G: Any) -> GraphData:
    rows, cols = np.array(G.get_edgelist(), np.int64).reshape(-1, 2).T

    def attribute(name: Hashable) -> dict[Hashable, Any]:
        if name == "bipartite" and name not in G.vertex_attributes() and _has_sides(G, rows, cols):
            name = "type"
        if name not in G.vertex_attributes():
            return {}
        return {vertex: value for vertex, value in enumerate(G.vs[name]) if value is not None}

    def edges(names: Sequence[Hashable]) -> EdgeData:
        absent = [None] * len(rows)
        columns = [G.es[name] if name in G.edge_attributes() else absent for name in names]
        return EdgeData(rows, cols, columns)

    return GraphData(
        labels=range(G.vcount()),
        directed=G.is_directed(),
        links=(rows, cols),
        edges=edges,
        attribute=attribute,
        name=str(G["name"]) if "name" in G.attributes() else "",
        positional=True,
    )


def _has_sides(G: Any, rows: Indices, cols: Indices) -> bool:
    """Whether the vertex attribute ``type`` marks two sides, as is igraph's convention.

    It must be false or true for every vertex, and differ between the ends of every edge.
    """
    types = G.vs["type"] if "type" in G.vertex_attributes() else []
    are_flags = all(isinstance(value, Number | np.bool_) and value in (0, 1) for value in types)
    if not types or not are_flags:
        return False
    on_second_side = np.array(types, bool)
    return bool((on_second_side[rows] != on_second_side[cols]).all())


def annotated(G: Any, annotation: Annotation) -> Any:
    """Return a copy of `G` with the predicted edges, and with attributes for all edges."""
    copy = G.copy()
    new_pairs = [(u, v) for u, v, _ in annotation.new_edges]
    # Only other layers may have had the last vertices so far.
    n_vertices_needed = int(np.max(np.array(new_pairs), initial=-1)) + 1
    copy.add_vertices(max(n_vertices_needed - copy.vcount(), 0))
    copy.add_edges(new_pairs)
    copy.es["netma_probability"] = annotation.probabilities(copy.get_edgelist()).tolist()
    copy.es["netma_predicted"] = [False] * G.ecount() + [True] * len(new_pairs)
    copy["netma_weights"] = annotation.weights
    return copy
