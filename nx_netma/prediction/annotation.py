"""A copy of the caller's graph, with probabilities on its edges and predicted edges added."""

import json
from typing import Any

import numpy as np

from nx_netma import inputs
from nx_netma.network import csr
from nx_netma.runtime.arrays import Pairs

from .filters import Filters
from .fitted_model import FittedModel
from .ranking import best_pairs


def annotated(fitted: FittedModel, G: Any, pairs: Pairs, k: int, layer: int) -> Any:
    """Return a copy of `G`, plus `pairs` and the `k` likeliest pairs that it lacks."""
    nodes, directed = fitted.nodes, fitted.network.is_directed(layer)
    graph, scorer = inputs.read_layer(G), fitted.scorer(layer)
    if graph.directed not in (directed, None):
        raise ValueError(f"G must be {'' if directed else 'un'}directed, as the model's graph was")
    places = nodes.places(graph.labels, "G")
    present = csr.from_pairs(places[graph.links[0]], places[graph.links[1]], len(nodes))
    present = present if directed else csr.pattern(present + present.T)
    lacks_links = not csr.contains(present, *csr.entries(fitted.network.layers[layer])).all()
    filters = Filters(np.ones(len(nodes), bool), known=lacks_links, never=present)
    rows, cols = map(np.append, pairs, best_pairs(scorer, filters, k)[:2])
    ends = np.array([rows, cols]) if directed else np.sort([rows, cols], axis=0)
    firsts = np.sort(np.unique(ends[0] * len(nodes) + ends[1], return_index=True)[1])
    new = firsts[~csr.contains(present, rows[firsts], cols[firsts])]
    annotation = inputs.Annotation(
        list(nodes.triples(rows[new], cols[new], scorer(rows[new], cols[new]))),
        lambda edges: scorer(*nodes.pairs(edges, "G")),
        json.dumps(dict(zip(fitted.average.names, fitted.weights.tolist(), strict=True))),
        directed,
    )
    return inputs.annotated(G, annotation)
