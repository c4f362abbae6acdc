"""Sentences about the weights of the links around a pair.

A *tie* is the weight between two nodes, with the arcs of both directions added up.
"""

import numpy as np

from nx_netma.network import csr
from nx_netma.runtime.arrays import Floats, Indices
from nx_netma.signals.signal import Prepared

from .pair import Pair, Scope
from .structure import most_telling_partner


def strength_of_ties(pair: Pair) -> str:
    """Name the strongest tie that both ends have to one node, or else each end's median tie.

    Weights that equal the layer's median are not worth a mention. If all do, their signal only
    repeats the structure, and so does the sentence.
    """
    near = pair.surroundings(Scope.OWN_LAYER)
    usual = pair.context.prepared.once(_median_weight, pair.layer)
    common = np.intersect1d(near.around_u, near.around_v)
    if len(common):
        ties_of_u = _ties(pair, pair.u, common)
        ties_of_v = _ties(pair, pair.v, common)
        best = np.argmax(np.minimum(ties_of_u, ties_of_v))
        if ties_of_u[best] != usual or ties_of_v[best] != usual:
            return (
                f"their strongest common tie is to {pair.name(common[best])}, "
                f"with weights {ties_of_u[best]:.3g} and {ties_of_v[best]:.3g}"
            )
    facts = []
    for end, neighbors in [(pair.u, near.around_u), (pair.v, near.around_v)]:
        if len(neighbors):
            median = np.median(_ties(pair, end, neighbors))
            if median != usual:
                facts.append(f"the median link of {pair.name(end)} weighs {median:.3g}")
    if facts:
        return "; ".join(facts)
    return pair.once(most_telling_partner, Scope.OWN_LAYER)


def nonpositive_ties(pair: Pair) -> str:
    """Count the ties of each end that weigh 0 or less."""
    near = pair.surroundings(Scope.OWN_LAYER)
    of_u = np.count_nonzero(_ties(pair, pair.u, near.around_u) <= 0)
    of_v = np.count_nonzero(_ties(pair, pair.v, near.around_v) <= 0)
    return (
        f"{of_u:,} of the ties of {pair.name(pair.u)} weigh 0 or less, "
        f"and {of_v:,} of those of {pair.name(pair.v)}"
    )


def _ties(pair: Pair, end: int, neighbors: Indices) -> Floats:
    """Return the tie between `end` and each of `neighbors`, in the pair's layer."""
    network = pair.network
    weights = csr.with_values(network.layers[pair.layer], network.weights[pair.layer])
    ends = np.full(len(neighbors), end)
    outgoing = csr.values_at(weights, ends, neighbors)
    if not network.is_directed(pair.layer):
        return outgoing
    return outgoing + csr.values_at(weights, neighbors, ends)


def _median_weight(prepared: Prepared, layer: int) -> float:
    weights = prepared.network.weights[layer]
    return float(np.median(weights)) if len(weights) else 0.0
