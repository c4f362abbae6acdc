"""The part that each end plays in the layer, and what kind of layer it is.

An end's features are its degree in the layer; how often a node of that degree has one more link;
and how well its other types of arc predict that it takes part at all, by ridge regression. The last
keeps proteins from treating diseases, even where nobody named the kinds.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from nx_netma.network import csr
from nx_netma.runtime.arrays import Flags, Floats, Indices, Pairs
from nx_netma.search.proposals import Request, largest
from nx_netma.signals.graphs.typed_paths import TypedGraph
from nx_netma.signals.graphs.view import view_pairs
from nx_netma.signals.signal import Batch, Prepared, Signal, not_by_layer

from .rules import has_layers

_RIDGE = 5.0


class Roles:
    def __init__(self, prepared: Prepared) -> None:
        graph = prepared.once(TypedGraph)
        shape = len(graph.degrees), len(graph.reverses)
        self.reverses, self.active = graph.reverses, max(int(np.count_nonzero(graph.degrees)), 1)
        ones = np.ones(len(graph.starts))
        self.degrees = csr_array((ones, (graph.starts, graph.arcs.types)), shape=shape)
        self._by_type = self.degrees.T.tocsr()
        self._takes_part = csr.pattern(self.degrees)
        gram = (self._takes_part.T @ self._takes_part).toarray()
        inverse = np.linalg.inv(gram + _RIDGE * np.eye(len(gram)))
        # Each type's regression on the others, and the share of each other's nodes that have it.
        self._weights = np.eye(len(gram)) - inverse / inverse.diagonal()[:, None]
        self._shares = (gram - np.diag(gram.diagonal())) / (gram.diagonal() + 2)

    def of_type(self, kind: int) -> Floats:
        """Return the degrees of the nodes that have an arc of this type."""
        return self._by_type.data[self._by_type.indptr[kind] : self._by_type.indptr[kind + 1]]

    def fitness(self, nodes: Indices, kind: int) -> Floats:
        """Return the regression's prediction, and the mean and the mean square of the shares."""
        own, shares = self._takes_part[nodes], self._shares[kind]
        others = np.arange(len(shares)) != kind
        sums = own @ np.column_stack([self._weights[kind], shares, shares**2, others])
        return np.column_stack([sums[:, 0], sums[:, 1:3] / sums[:, 3:].clip(1)])

    def features(self, nodes: Indices, kind: int, linked: Flags) -> Floats:
        distinct, places = np.unique(nodes, return_inverse=True)
        stored = csr.values_at(self.degrees, distinct, np.full(len(distinct), kind))[places]
        fitness, own = self.fitness(distinct, kind)[places], self.of_type(kind)
        degrees = (stored - linked).astype(np.int64)
        # A node with d links stands for d ways to have had one fewer.
        counts = np.bincount(own.astype(np.int64), minlength=degrees.max(initial=0) + 2)
        counts[0] = self.active - len(own)
        at_least = np.cumsum(counts[::-1])[::-1]
        more = (at_least[degrees + 1] - linked + 0.3) / ((at_least[degrees] - 1).clip(0) + 1)
        return np.column_stack(
            [
                np.log(degrees + 0.3),
                3.0 * (degrees == 0),
                np.log(more),
                3 * fitness[:, 0],
                np.log(fitness[:, 0].clip(0) + 0.01),
                np.log(fitness[:, 1] + 0.002),
                np.log(fitness[:, 2] + 1e-4) / 2,
                np.full(len(nodes), np.log((own.sum() + 1) / (len(own) + 1))),
                np.full(len(nodes), np.log((len(own) + 1) / self.active)),
            ]
        )


def _features(batch: Batch) -> Floats:
    roles, pairs, kind = batch.prepared.once(Roles), batch.once(view_pairs, True), 2 * batch.layer
    linked = csr.contains(batch.network.layers[batch.layer], batch.rows, batch.cols)
    return np.column_stack(
        [
            roles.features(pairs.first, kind, linked),
            roles.features(pairs.second, roles.reverses[kind], linked),
            np.full(len(linked), np.log(roles.of_type(kind).sum() + 1)),
        ]
    )


def _propose(prepared: Prepared, request: Request) -> Iterator[Pairs]:
    roles, kind = prepared.once(Roles), 2 * request.query.layer
    kind = kind if request.query.incoming else roles.reverses[kind]
    fitness = roles.fitness(np.arange(len(request.allowed)), kind)[:, 0]
    lacking = request.allowed & (request.query.degrees == 0)
    yield request.for_all(largest(fitness, lacking, request.count(10)))


SIGNAL = Signal("roles", _features, has_layers, not_by_layer, _propose)
