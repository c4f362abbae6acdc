"""Each end by itself.

The features are its degree; the mean, mean inverse, largest and smallest degree of its neighbors;
its clustering; its walks of three steps; and the size of its component.
"""

from collections.abc import Iterator

import numpy as np

from nx_netma.network import csr
from nx_netma.runtime.arrays import Floats, Indices, Pairs
from nx_netma.search.proposals import Query, Request, busiest
from nx_netma.signals.graphs import node_sums
from nx_netma.signals.graphs.view import View, on_view, view_pairs
from nx_netma.signals.signal import Batch, Prepared, logarithms

_FLOORS = (0.5, 1, 0.01, 1, 1, 0.03, 1, 0)


def _features(batch: Batch, merged: bool) -> Floats:
    pairs = batch.once(view_pairs, merged)
    ends = np.column_stack([pairs.first, pairs.second])
    features = batch.prepared.once(_of_nodes, None if merged else batch.layer).take(ends, axis=0)
    if pairs.linked.any():
        view, (u, v) = pairs.view, ends[pairs.linked].T
        common = csr.shared(view.adjacency, view.adjacency, (u, v), np.ones(len(view.sums)))
        features[pairs.linked, 0] = _without(view, u, v, 1, common)
        features[pairs.linked, 1] = _without(view, v, u, 1, common)
    return features.reshape(len(ends), 2 * len(_FLOORS))


def _of_nodes(prepared: Prepared, layer: int | None) -> Floats:
    view = prepared.once(View, layer)
    nodes = np.arange(len(view.sums))
    return _without(view, nodes, nodes, 0, np.zeros(len(nodes)))


def _without(view: View, u: Indices, v: Indices, linked: int, common: Floats) -> Floats:
    """Return the features of u, taking out what a link to v adds to each sum."""
    own, other = view.sums[u].T, view.sums[v, node_sums.DEGREE]
    count = own[node_sums.DEGREE] - linked
    share = (count > 0) / count.clip(1)
    largest, smallest = (
        np.where(linked & (other == own[extreme]), own[extreme + 1], own[extreme])
        for extreme in (node_sums.LARGEST, node_sums.SMALLEST)
    )
    walks = own[node_sums.WALKS] - linked * (view.sums[v, node_sums.NEIGHBOR_DEGREES] + common)
    features = [
        count,
        (own[node_sums.NEIGHBOR_DEGREES] - linked * other) * share,
        (own[node_sums.INVERSE_DEGREES] - linked / other.clip(1)) * share,
        largest,
        smallest * (count > 0),
        2 * (own[node_sums.TRIANGLES] - common) * share / (count - 1).clip(1),
        # Walks that return to u after two steps tell nothing that its degree does not.
        walks - count * own[node_sums.DEGREE],
        node_sums.component_sizes(view.forest, u, v),
    ]
    return logarithms(np.ascontiguousarray(np.array(features, np.float32).T), _FLOORS)


def _degrees(query: Query) -> Floats:
    return query.degrees


def _propose(prepared: Prepared, request: Request, merged: bool) -> Iterator[Pairs]:
    yield request.once(busiest, _degrees, 6)


OWN, MERGED = on_view("ends", _features, propose=_propose)
