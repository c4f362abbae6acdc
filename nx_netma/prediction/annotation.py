"""A copy of the caller's graph, with probabilities on its edges and predicted edges added."""

import json
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from nx_netma import inputs
from nx_netma.network import csr
from nx_netma.runtime.arrays import Pairs

from .filters import Filters
from .fitted_model import FittedModel
from .ranking import best_pairs
from .scored import Scored


def annotated(fitted: FittedModel, G: Any, pairs: Pairs, k: int, layer: int) -> Any:
    """Return a copy of `G`, plus `pairs` and the `k` likeliest pairs that it lacks."""
    nodes = fitted.nodes
    directed = fitted.network.is_directed(layer)
    edges = _edges_of(G, nodes, directed=directed)

    asked_rows, asked_cols = pairs
    likeliest = _likeliest_absent_pairs(fitted, edges, k, layer)
    wanted = np.append(asked_rows, likeliest.rows), np.append(asked_cols, likeliest.cols)
    rows, cols = _new_pairs(wanted, edges, directed=directed)

    scorer = fitted.scorer(layer)
    weights = dict(zip(fitted.average.names, fitted.weights.tolist(), strict=True))
    annotation = inputs.Annotation(
        new_edges=list(nodes.triples(rows, cols, scorer(rows, cols))),
        probabilities=lambda labeled_pairs: scorer(*nodes.pairs(labeled_pairs, "G")),
        weights=json.dumps(weights),
        directed=directed,
    )
    return inputs.annotated(G, annotation)


def _edges_of(G: Any, nodes: inputs.Nodes, *, directed: bool) -> csr_array:
    """Return the adjacency matrix of `G`, with its nodes in the model's order."""
    graph = inputs.read_graph_data(G)
    if graph.directed not in (directed, None):
        wanted = "directed" if directed else "undirected"
        raise ValueError(f"G must be {wanted}, as the model's graph was")
    indices = nodes.places(graph.labels, "G")
    rows, cols = graph.links
    edges = csr.from_pairs(indices[rows], indices[cols], len(nodes))
    return edges if directed else csr.pattern(edges + edges.T)


def _likeliest_absent_pairs(fitted: FittedModel, edges: csr_array, k: int, layer: int) -> Scored:
    """Return the `k` likeliest pairs that are not among `edges`.

    The graph need not be the fitted one. If it lacks links that the model knows, they compete too.
    """
    has_all_links = csr.contains(edges, *csr.entries(fitted.network.layers[layer])).all()
    everyone = np.ones(len(fitted.nodes), bool)
    filters = Filters(everyone, known=not has_all_links, excluded_pairs=edges)
    return best_pairs(fitted.scorer(layer), filters, k)


def _new_pairs(pairs: Pairs, edges: csr_array, *, directed: bool) -> Pairs:
    """Return the pairs that are not among `edges`, each once and as it was first given."""
    rows, cols = pairs
    n_nodes = edges.shape[0]
    if directed:
        keys = rows * n_nodes + cols
    else:
        keys = np.minimum(rows, cols) * n_nodes + np.maximum(rows, cols)
    _, first_mentions = np.unique(keys, return_index=True)
    distinct = np.sort(first_mentions)
    new = distinct[~csr.contains(edges, rows[distinct], cols[distinct])]
    return rows[new], cols[new]
