"""Adjacency matrices of SciPy and NumPy, in and out.

The nodes are 0 to N − 1 and the values are weights. NaN, or a masked entry, marks a missing pair.
A matrix is directed unless its links and its missing pairs both lie symmetrically.
"""

from collections.abc import Hashable, Sequence
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse

from nx_netma.network import csr
from nx_netma.runtime.arrays import Floats, Indices, Pairs

from . import networkx_graphs
from .graph_data import Annotation, EdgeData, GraphData


def recognizes(G: Any) -> bool:
    if not isinstance(G, np.ndarray):
        return sparse.issparse(G)
    is_edge_list = G.ndim == 2 and G.shape[1] == 2 and G.shape[0] != 2
    return not is_edge_list


def read(G: Any) -> GraphData:
    _check_matrix(G)
    n_nodes = G.shape[0]
    rows, cols, values = _entries(G)
    is_missing = np.isnan(values)
    is_link = (values != 0) & ~is_missing & (rows != cols)
    links = (rows[is_link], cols[is_link])
    missing = (rows[is_missing], cols[is_missing])
    directed = not (_is_symmetric(links, n_nodes) and _is_symmetric(missing, n_nodes))

    def edges(names: Sequence[Hashable]) -> EdgeData:
        pairs = links
        weights = values[is_link].astype(np.float64)
        if not directed:
            pairs, weights = _upper_triangle(links, weights)
        columns = [
            weights.tolist() if name == "weight" else [None] * len(weights) for name in names
        ]
        return EdgeData(*pairs, columns)

    return GraphData(
        labels=range(n_nodes),
        directed=directed if directed or is_link.any() else None,
        links=links,
        edges=edges,
        missing=missing,
        positional=True,
    )


def _check_matrix(G: Any) -> None:
    if G.ndim != 2 or G.shape[0] != G.shape[1]:
        raise ValueError(
            f"an adjacency matrix must be square, got shape {G.shape}; pass layers as a list of "
            "matrices, and a bipartite table through nx.bipartite.from_biadjacency_matrix"
        )
    if G.dtype.kind not in "biuf":
        raise TypeError(f"an adjacency matrix must hold real numbers, got dtype {G.dtype}")


def _entries(G: Any) -> tuple[Indices, Indices, Any]:
    """Return the rows, columns and values of the entries, row by row. Stored zeros are included."""
    if sparse.issparse(G):
        summed = sparse.csr_array(G, copy=True)
        summed.sum_duplicates()
        rows, cols = csr.entries(summed)
        return rows, cols, summed.data
    dense = np.asarray(np.ma.filled(G.astype(float), np.nan) if hasattr(G, "mask") else G)
    rows, cols = np.nonzero(dense)
    return rows, cols, dense[rows, cols]


def _is_symmetric(pairs: Pairs, n_nodes: int) -> bool:
    pattern = csr.from_pairs(*pairs, n_nodes)
    return (pattern != pattern.T).nnz == 0


def _upper_triangle(links: Pairs, weights: Floats) -> tuple[Pairs, Floats]:
    """Return each undirected link once, with the mean of its weights in the two triangles.

    `links` must be symmetric and go row by row. Column by column, they then list their mirror
    images.
    """
    rows, cols = links
    mirrored_weights = weights[np.lexsort((rows, cols))]
    mean_weights = weights / 2 + mirrored_weights / 2  # Their sum could overflow.
    is_upper = rows < cols
    return (rows[is_upper], cols[is_upper]), mean_weights[is_upper]


def annotated(G: Any, annotation: Annotation) -> nx.Graph:
    """Return an annotated NetworkX graph, since a matrix has no place for attributes."""
    data = read(G)
    graph = nx.empty_graph(data.labels, nx.DiGraph if annotation.directed else nx.Graph)
    graph.add_edges_from(np.column_stack(data.links).tolist())
    return networkx_graphs.annotated(graph, annotation)
