"""igraph graphs, in and out. A node's label is its vertex index."""

import sys
from collections.abc import Hashable, Sequence
from numbers import Number
from typing import Any

import numpy as np

from nx_netma.runtime.arrays import Indices, Pairs

from .graph_data import Annotation, Layer


def recognizes(G: object) -> bool:
    library = sys.modules.get("igraph")
    return library is not None and isinstance(G, library.Graph)


def read(G: Any) -> Layer:
    ends = np.array(G.get_edgelist(), np.int64).reshape(-1, 2)

    def attribute(name: Hashable) -> dict[Hashable, Any]:
        if name == "bipartite" and name not in G.vertex_attributes() and _has_sides(G, ends):
            name = "type"
        values = G.vs[name] if name in G.vertex_attributes() else []
        return {vertex: value for vertex, value in enumerate(values) if value is not None}

    def edges(names: Sequence[Hashable]) -> tuple[Pairs, list[Sequence[Any]]]:
        absent = [None] * len(ends)
        return links, [G.es[name] if name in G.edge_attributes() else absent for name in names]

    links = ends[:, 0], ends[:, 1]
    name = str(G["name"]) if "name" in G.attributes() else ""
    labels = range(G.vcount())
    return Layer(labels, G.is_directed(), links, edges, attribute, name=name, positional=True)


def _has_sides(G: Any, ends: Indices) -> bool:
    """igraph marks two sides by the attribute `type`, which is false for the first."""
    types = G.vs["type"] if "type" in G.vertex_attributes() else []
    if not types or not all(isinstance(own, Number | np.bool_) and own in (0, 1) for own in types):
        return False
    return bool(np.not_equal(*np.array(types, bool)[ends.T]).all())


def annotated(G: Any, annotation: Annotation) -> Any:
    copy, added = G.copy(), [(u, v) for u, v, _ in annotation.new_edges]
    # Only other layers may have had the last vertices so far.
    copy.add_vertices(max(int(np.max(np.array(added), initial=-1)) + 1 - copy.vcount(), 0))
    copy.add_edges(added)
    copy.es["netma_probability"] = annotation.probabilities(copy.get_edgelist()).tolist()
    copy.es["netma_predicted"] = [False] * G.ecount() + [True] * len(added)
    copy["netma_weights"] = annotation.weights
    return copy
