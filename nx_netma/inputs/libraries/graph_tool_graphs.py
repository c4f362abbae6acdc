"""graph-tool graphs and views, in and out. A node's label is its vertex index."""

import sys
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from nx_netma.runtime.arrays import Pairs

from .graph_data import Annotation, Layer


def recognizes(G: object) -> bool:
    # Never a trial import: graph-tool crashes on import beside a NumPy that it was not built for.
    library = sys.modules.get("graph_tool")
    return library is not None and isinstance(G, library.Graph)


def read(G: Any) -> Layer:
    vertices = G.get_vertices().astype(np.int64)
    # A view keeps its vertices' indices, gaps included.
    ends = np.searchsorted(vertices, G.get_edges().astype(np.int64).reshape(-1, 2))

    def attribute(name: Hashable) -> dict[Hashable, Any]:
        if name not in G.vertex_properties:
            return {}
        values = G.vertex_properties[name]
        if values.value_type().startswith("vector"):
            return {vertex: tuple(values[vertex]) for vertex in vertices.tolist()}
        return {vertex: values[vertex] for vertex in vertices.tolist()}

    def edge_values(name: Hashable) -> Sequence[Any]:
        if name not in G.edge_properties:
            return [None] * len(ends)
        values = G.edge_properties[name]
        if values.a is not None:
            return values.a[G.get_edges([G.edge_index]).astype(np.int64).reshape(-1, 3)[:, 2]]
        several = values.value_type().startswith("vector")
        return [list(values[edge]) if several else values[edge] for edge in G.edges()]

    def edges(names: Sequence[Hashable]) -> tuple[Pairs, list[Sequence[Any]]]:
        return links, [list(edge_values(name)) for name in names]

    links = ends[:, 0], ends[:, 1]
    return Layer(vertices.tolist(), bool(G.is_directed()), links, edges, attribute, positional=True)


def annotated(G: Any, annotation: Annotation) -> Any:
    copy = G.copy()
    probability, predicted = copy.new_edge_property("double"), copy.new_edge_property("bool")
    edges = copy.get_edges([copy.edge_index]).astype(np.int64).reshape(-1, 3)
    if len(edges):
        probability.a[edges[:, 2]] = annotation.probabilities(edges[:, :2])
    for u, v, p in annotation.new_edges:
        edge = copy.add_edge(_vertex(copy, u), _vertex(copy, v))
        probability[edge], predicted[edge] = p, True
    copy.edge_properties["netma_probability"] = probability
    copy.edge_properties["netma_predicted"] = predicted
    copy.graph_properties["netma_weights"] = copy.new_graph_property("string", annotation.weights)
    return copy


def _vertex(G: Any, index: Any) -> Any:
    """Return a vertex, which only other layers may have had so far."""
    while index >= G.num_vertices(ignore_filter=True):
        G.add_vertex()
    found = G.get_vertex_filter()  # Newer releases return the map alone.
    visible, inverted = found if isinstance(found, tuple) else (found, False)
    if visible is not None and bool(visible.a[index]) == inverted:
        visible.a[index] = not inverted
    return G.vertex(index)
