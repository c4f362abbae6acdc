"""Non-links that look like links: the ends of random walks, with how often each is drawn.

These pairs compete with the links for the top of a ranking, and an even sample would hold almost
none of them. How often a walk ends in a pair is a sum over its paths that the signals compute
anyway, so the sample's bias is known and can be undone.
"""

from typing import Protocol

import numpy as np

from nx_netma.network import csr
from nx_netma.runtime.arrays import Flags, Floats, Indices, Pairs
from nx_netma.signals import Batch, Extractor
from nx_netma.signals.graphs.shortest_paths import HUB_DEGREE
from nx_netma.signals.graphs.view import View, view_pairs
from nx_netma.signals.graphs.walks import WalkSums, walks
from nx_netma.signals.relations import rules
from nx_netma.signals.relations.other_layers import states
from nx_netma.signals.relations.typed_paths import TypedGraph
from nx_netma.signals.structure import three_steps

_WALKS_PER_LINK = 8
"""More walks sharpen the order of the best pairs, and each pair reached costs its features."""

_MERGE_LAYERS = False
"""Walks of three steps stay within the pair's own layer."""


class HardNegatives(Protocol):
    """A source of non-links for one layer."""

    def draw(self, rng: np.random.Generator) -> Pairs:
        """Return the ends of a Poisson number of walks. The `Sampler` drops repeats and links."""

    def rates(self, batch: Batch, *, as_if_unlinked: bool) -> Floats:
        """Return how often each pair is expected to be drawn.

        With `as_if_unlinked`, a link gets the rate that it would have as a non-link.
        """

    def linked_elsewhere(self, batch: Batch) -> Flags:
        """Mark the pairs that are seen to be linked in another layer or direction."""


def hard_negatives_for(features: Extractor, layer: int, n_links: int) -> HardNegatives:
    """Return the source whose walks the model's signals follow, for a sample of `n_links` links."""
    if features.spec.separable:
        return _ThreeStepWalks(features, layer, n_links)
    return _TypedWalks(features, layer, n_links)


def walks_in_layer(batch: Batch) -> WalkSums:
    """Return the sums over the pairs' short paths in their layer, which the signals share."""
    return batch.once(walks, _MERGE_LAYERS)


class _ThreeStepWalks:
    """Draws a link of the layer that touches no hub, and steps outward from both of its ends."""

    def __init__(self, features: Extractor, layer: int, n_links: int) -> None:
        self._space = features.network.space
        self._adjacency = features.prepared.once(View, layer).adjacency
        # Without that signal the network is too dense to sum over the paths, as `rates` must.
        can_walk = three_steps.ON_LAYER in features.signals and self._adjacency.nnz > 0
        self._n_walks = _WALKS_PER_LINK * n_links if can_walk else 0

    def draw(self, rng: np.random.Generator) -> Pairs:
        indptr = self._adjacency.indptr
        neighbors = self._adjacency.indices
        n_walks = rng.poisson(self._n_walks)
        entries = np.sort(rng.integers(max(len(neighbors), 1), size=n_walks))
        entry_rows = csr.rows_at(self._adjacency, entries)
        # These arrays have a column for each walk, and a row for each end of its middle link.
        inner = np.array([entry_rows, neighbors[entries]])
        avoids_hubs = (csr.degrees(self._adjacency)[inner] <= HUB_DEGREE).all(axis=0)
        inner = inner[:, avoids_hubs]
        outer = neighbors[rng.integers(indptr[inner], indptr[inner + 1])]
        first, second = np.sort(outer, axis=0)
        unlinked = ~csr.contains(self._adjacency, first, second)
        return self._space.nodes(first[unlinked], second[unlinked])

    def rates(self, batch: Batch, *, as_if_unlinked: bool) -> Floats:
        """A path u–a–b–v is drawn with the probability 2 / (entries · degree(a) · degree(b))."""
        if not self._n_walks:
            return np.zeros(len(batch.rows))
        flow = walks_in_layer(batch).flow
        if not as_if_unlinked:
            linked = batch.once(view_pairs, _MERGE_LAYERS).linked
            flow = np.where(linked, 0, flow)
        return 2 * self._n_walks / self._adjacency.nnz * flow

    def linked_elsewhere(self, batch: Batch) -> Flags:
        is_link_by_state = batch.once(states) == 1
        return is_link_by_state.any(axis=1)


class _TypedWalks:
    """Starts at a node that is likely to take part in the layer, and walks through all layers.

    Half of the walks start at the sender of their pairs, and half at the receiver. Each node on a
    walk makes a pair with its start.
    """

    def __init__(self, features: Extractor, layer: int, n_links: int) -> None:
        network = features.network
        n_nodes = network.space.n_nodes
        self._links = network.layers[layer]
        self._directed = network.directed
        self._graph = features.prepared.once(TypedGraph)
        self._walks_per_role = _WALKS_PER_LINK * n_links / 2
        # A start is drawn by its degree in the layer. Half as much weight again is spread evenly
        # over the nodes with a link in any layer, since they may yet get their first in this one.
        # The small additions keep the weights positive and finite in a network without links.
        active = self._graph.degrees[:n_nodes] > 0
        smoothing = active * (self._links.nnz + 1) / (2 * active.sum() + 1) + 1e-12
        self._sender_weights = csr.degrees(self._links) + smoothing
        self._receiver_weights = np.bincount(self._links.indices, minlength=n_nodes) + smoothing

    def draw(self, rng: np.random.Generator) -> Pairs:
        senders, reached_receivers = self._walk(self._sender_weights, rng)
        receivers, reached_senders = self._walk(self._receiver_weights, rng)
        return np.append(senders, reached_senders), np.append(reached_receivers, receivers)

    def rates(self, batch: Batch, *, as_if_unlinked: bool) -> Floats:
        """These walks may end in a link, so every link gets the rate of a non-link."""
        flow = batch.once(rules.evidence).flows.sum(axis=1)
        linked = csr.contains(self._links, batch.rows, batch.cols)
        from_sender = self._first_step_probability(self._sender_weights, batch.rows, linked)
        from_receiver = self._first_step_probability(self._receiver_weights, batch.cols, linked)
        orientations = 1 if self._directed else 2
        return self._walks_per_role * flow * (from_sender + from_receiver) * orientations

    def linked_elsewhere(self, batch: Batch) -> Flags:
        paths_of_one_step = batch.once(rules.evidence).bodies[:, 0]
        return paths_of_one_step > 0

    def _walk(self, start_weights: Floats, rng: np.random.Generator) -> Pairs:
        """Return the start and the node reached, for each step of a Poisson number of walks."""
        graph = self._graph
        walks_per_node = rng.poisson(self._walks_per_role * start_weights / start_weights.sum())
        starts = np.repeat(np.arange(len(start_weights)), walks_per_node)
        starts = starts[graph.degrees[starts] > 0]
        first_arcs = graph.arcs.indptr[starts] + rng.integers(graph.degrees[starts])
        reached, degree_products = graph.walks(first_arcs, rng)
        # The rules follow only the paths within this bound, so `rates` knows of no others.
        within_bound = degree_products <= graph.bound
        return np.broadcast_to(starts, reached.shape)[within_bound], reached[within_bound]

    def _first_step_probability(
        self, start_weights: Floats, nodes: Indices, linked: Flags
    ) -> Floats:
        """Return the probability that a walk starts at each node and takes one given arc.

        A node that is `linked` to the other end of its pair is counted without that link.
        """
        start_probabilities = (start_weights[nodes] - linked) / start_weights.sum()
        n_arcs = (self._graph.degrees[nodes] - linked).clip(1)
        return start_probabilities / n_arcs
