"""Non-links that look like links: the ends of random walks, with how often each is drawn."""

from typing import Protocol

import numpy as np

from nx_netma.network import csr
from nx_netma.runtime.arrays import Flags, Floats, Indices, Pairs
from nx_netma.signals import Batch, Extractor
from nx_netma.signals.graphs.shortest_paths import HUB
from nx_netma.signals.graphs.typed_paths import TypedGraph
from nx_netma.signals.graphs.view import View, view_pairs
from nx_netma.signals.graphs.walks import walks
from nx_netma.signals.relations import rules
from nx_netma.signals.relations.other_layers import states
from nx_netma.signals.structure import three_steps

_THREE_STEPS_PER_LINK = 8
_TYPED_WALKS_PER_LINK = 8


class HardNegatives(Protocol):
    def draw(self, rng: np.random.Generator) -> Pairs: ...

    def rates(self, batch: Batch, absent: bool) -> Floats:
        """Return how often each pair is expected to be drawn; if `absent`, without its own link."""

    def elsewhere(self, batch: Batch) -> Flags:
        """Mark the pairs that are seen to be linked in another layer or direction."""


def hard_negatives(features: Extractor, layer: int, links: int) -> HardNegatives:
    return (_ThreeSteps if features.spec.separable else _TypedWalks)(features, layer, links)


class _ThreeSteps:
    """Draw a link of the layer that touches no hub, and step outward from both ends."""

    def __init__(self, features: Extractor, layer: int, links: int) -> None:
        self._view, self._space = features.prepared.once(View, layer), features.network.space
        possible = three_steps.OWN in features.signals and self._view.adjacency.nnz > 0
        self._count = _THREE_STEPS_PER_LINK * links * possible

    def draw(self, rng: np.random.Generator) -> Pairs:
        (indptr, indices), degrees = self._view.graph, csr.degrees(self._view.adjacency)
        picks = np.sort(rng.integers(max(len(indices), 1), size=rng.poisson(self._count)))
        inner = np.array([np.searchsorted(indptr, picks, side="right") - 1, indices[picks]])
        inner = inner[:, (degrees[inner] <= HUB).all(axis=0)]
        first, second = np.sort(indices[rng.integers(indptr[inner], indptr[inner + 1])], axis=0)
        unlinked = ~csr.contains(self._view.adjacency, first, second)
        return self._space.nodes(first[unlinked], second[unlinked])

    def rates(self, batch: Batch, absent: bool) -> Floats:
        if not self._count:
            return np.zeros(len(batch.rows))
        flow = batch.once(walks, False).flow * (absent | ~batch.once(view_pairs, False).linked)
        return 2 * self._count / self._view.adjacency.nnz * flow

    def elsewhere(self, batch: Batch) -> Flags:
        return (batch.once(states) == 1).any(axis=1)


class _TypedWalks:
    """Start at a node that is likely to take part in the layer, and walk through all layers."""

    def __init__(self, features: Extractor, layer: int, links: int) -> None:
        network, self._graph = features.network, features.prepared.once(TypedGraph)
        own, self._count = network.layers[layer], _TYPED_WALKS_PER_LINK * links / 2
        self._network, self._layer, n = network, layer, network.space.n_nodes
        active = self._graph.degrees[:n] > 0
        spare = active * (own.nnz + 1) / (2 * active.sum() + 1) + 1e-12
        self._urns = csr.degrees(own) + spare, np.bincount(own.indices, minlength=n) + spare

    def draw(self, rng: np.random.Generator) -> Pairs:
        graph, found = self._graph, []
        for role, urn in enumerate(self._urns):
            starts = np.repeat(np.arange(len(urn)), rng.poisson(self._count * urn / urn.sum()))
            starts = starts[graph.degrees[starts] > 0]
            firsts = graph.arcs.indptr[starts] + rng.integers(graph.degrees[starts])
            ends, products = graph.walks(firsts, rng)
            pairs = np.array([np.broadcast_to(starts, ends.shape), ends])[
                :, products <= graph.bound
            ]
            found.append(pairs[:: 1 - 2 * role])
        rows, cols = np.hstack(found)
        return rows, cols

    def rates(self, batch: Batch, absent: bool) -> Floats:
        flow = batch.once(rules.evidence).flows.sum(axis=1)
        linked = csr.contains(self._network.layers[self._layer], batch.rows, batch.cols)

        def leaving(urn: Floats, nodes: Indices) -> Floats:
            return (urn[nodes] - linked) / urn.sum() / (self._graph.degrees[nodes] - linked).clip(1)

        starts = leaving(self._urns[0], batch.rows) + leaving(self._urns[1], batch.cols)
        return self._count * flow * starts * (2 - self._network.directed)

    def elsewhere(self, batch: Batch) -> Flags:
        return batch.once(rules.evidence).bodies[:, 0] > 0
