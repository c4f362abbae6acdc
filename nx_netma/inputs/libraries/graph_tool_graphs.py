"""graph-tool graphs and views, in and out. A node's label is its vertex index."""

import sys
from collections.abc import Hashable, Sequence
from functools import partial
from typing import Any

import numpy as np

from nx_netma.runtime.arrays import Indices

from .graph_data import Annotation, EdgeData, GraphData


def recognizes(G: object) -> bool:
    # Never a trial import: graph-tool crashes on import beside a NumPy that it was not built for.
    library = sys.modules.get("graph_tool")
    return library is not None and isinstance(G, library.Graph)


def read(G: Any) -> GraphData:
    vertices = G.get_vertices().astype(np.int64)
    # A view keeps its vertices' indices, gaps included, so each end is looked up among them.
    ends = np.searchsorted(vertices, G.get_edges().astype(np.int64).reshape(-1, 2))
    rows, cols = ends.T

    def edges(names: Sequence[Hashable]) -> EdgeData:
        return EdgeData(rows, cols, [_edge_values(G, name, len(rows)) for name in names])

    return GraphData(
        labels=vertices.tolist(),
        directed=bool(G.is_directed()),
        links=(rows, cols),
        edges=edges,
        attribute=partial(_vertex_values, G, vertices),
        positional=True,
    )


def _vertex_values(G: Any, vertices: Indices, name: Hashable) -> dict[Hashable, Any]:
    """Return each vertex's value of an internal property, or nothing if `G` has no such one."""
    if name not in G.vertex_properties:
        return {}
    values = G.vertex_properties[name]
    if _holds_vectors(values):
        return {vertex: tuple(values[vertex]) for vertex in vertices.tolist()}
    return {vertex: values[vertex] for vertex in vertices.tolist()}


def _edge_values(G: Any, name: Hashable, n_edges: int) -> list[Any]:
    """Return each edge's value of an internal property, or None if `G` has no such one."""
    if name not in G.edge_properties:
        return [None] * n_edges
    values = G.edge_properties[name]
    if values.a is not None:  # Only a property of scalars has an array, which goes by edge index.
        _, edge_indices = _ends_and_indices(G)
        return list(values.a[edge_indices])
    if _holds_vectors(values):
        return [list(values[edge]) for edge in G.edges()]
    return [values[edge] for edge in G.edges()]


def _holds_vectors(property_map: Any) -> bool:
    return property_map.value_type().startswith("vector")


def _ends_and_indices(G: Any) -> tuple[Indices, Indices]:
    """Return the two vertices of each edge, as an M×2 array, and the index of each edge."""
    # Each row holds a source, a target and an index.
    table = G.get_edges([G.edge_index]).astype(np.int64).reshape(-1, 3)
    return table[:, :2], table[:, 2]


def annotated(G: Any, annotation: Annotation) -> Any:
    """Return a copy of `G` with the predicted edges, and with properties for all edges."""
    copy = G.copy()
    probabilities = copy.new_edge_property("double")
    is_predicted = copy.new_edge_property("bool")
    ends, edge_indices = _ends_and_indices(copy)
    if len(ends):
        probabilities.a[edge_indices] = annotation.probabilities(ends)
    for u, v, probability in annotation.new_edges:
        edge = copy.add_edge(_ensure_vertex(copy, u), _ensure_vertex(copy, v))
        probabilities[edge] = probability
        is_predicted[edge] = True
    copy.edge_properties["netma_probability"] = probabilities
    copy.edge_properties["netma_predicted"] = is_predicted
    copy.graph_properties["netma_weights"] = copy.new_graph_property("string", annotation.weights)
    return copy


def _ensure_vertex(G: Any, index: Any) -> Any:
    """Return the vertex of this index, after adding it to `G` or making it visible if need be.

    Only other layers may have had it so far.
    """
    while index >= G.num_vertices(ignore_filter=True):
        G.add_vertex()
    mask, is_inverted = _vertex_filter(G)
    if mask is not None:
        value_if_visible = not is_inverted
        if bool(mask.a[index]) != value_if_visible:
            mask.a[index] = value_if_visible
    return G.vertex(index)


def _vertex_filter(G: Any) -> tuple[Any, bool]:
    """Return the property that filters the vertices, or None, and whether it is inverted."""
    vertex_filter = G.get_vertex_filter()
    if isinstance(vertex_filter, tuple):
        return vertex_filter
    return vertex_filter, False  # Newer releases return the property alone.
