"""SciPy sparse and NumPy matrices. The nodes are 0..N−1, values are weights, NaN is missing."""

from collections.abc import Hashable, Sequence
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse

from nx_netma.network import csr
from nx_netma.runtime.arrays import Pairs

from . import networkx_graphs
from .graph_data import Annotation, Layer


def recognizes(G: Any) -> bool:
    if isinstance(G, np.ndarray) and G.ndim == 2 and G.shape[1] == 2 != G.shape[0]:
        return False  # An edge list.
    return isinstance(G, np.ndarray) or sparse.issparse(G)


def read(G: Any) -> Layer:
    if G.ndim != 2 or G.shape[0] != G.shape[1]:
        raise ValueError(
            f"an adjacency matrix must be square, got shape {G.shape}; pass layers as a list of "
            "matrices, and a bipartite table through nx.bipartite.from_biadjacency_matrix"
        )
    if G.dtype.kind not in "biuf":
        raise TypeError(f"an adjacency matrix must hold real numbers, got dtype {G.dtype}")
    if sparse.issparse(G):
        summed = sparse.csr_array(G, copy=True)
        summed.sum_duplicates()
        (rows, cols), values = csr.entries(summed), summed.data
    else:
        dense = np.asarray(np.ma.filled(G.astype(float), np.nan) if hasattr(G, "mask") else G)
        rows, cols = np.nonzero(dense)
        values = dense[rows, cols]
    unknown = np.isnan(values)
    linked = (values != 0) & ~unknown & (rows != cols)
    links, missing = (rows[linked], cols[linked]), (rows[unknown], cols[unknown])
    patterns = [csr.from_pairs(*pairs, G.shape[0]) for pairs in (links, missing)]
    directed = any((pattern != pattern.T).nnz for pattern in patterns)

    def edges(names: Sequence[Hashable]) -> tuple[Pairs, list[Sequence[Any]]]:
        ends, found = links, values[linked].astype(np.float64)
        if not directed:  # A link stands in both triangles, and has the mean of its two values.
            mirrored = found[np.lexsort(links)]
            upper = links[0] < links[1]
            ends, found = (links[0][upper], links[1][upper]), (found / 2 + mirrored / 2)[upper]
        return ends, [found.tolist() if name == "weight" else [None] * len(found) for name in names]

    kind = directed if directed or linked.any() else None
    return Layer(range(G.shape[0]), kind, links, edges, missing=missing, positional=True)


def annotated(G: Any, annotation: Annotation) -> nx.Graph:
    """Return a NetworkX graph, since a matrix has no place for attributes."""
    layer = read(G)
    graph = nx.empty_graph(layer.labels, nx.DiGraph if annotation.directed else nx.Graph)
    graph.add_edges_from(np.column_stack(layer.links).tolist())
    return networkx_graphs.annotated(graph, annotation)
