"""The probabilities of any pairs of one layer, computed in parallel and in bounded memory."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from nx_netma.averaging.average import Average
from nx_netma.budget import Budget
from nx_netma.network import Network, PairSpace, csr
from nx_netma.runtime.arrays import Floats, Indices, Pairs
from nx_netma.runtime.parallel import Workers

from .scored import Scored

_PAIRS_PER_TASK = 2**16
"""A worker scores this many pairs at a time. Larger tasks need more memory for the pairs' features,
and smaller ones spend more of their time on being dispatched."""

PAIRS_PER_BLOCK = 8 * _PAIRS_PER_TASK
"""A pass over very many pairs holds this many at a time, which keeps eight workers busy."""


@dataclass(frozen=True, eq=False)
class Scorer:
    """A weighted average of fitted candidates, on one layer."""

    network: Network
    budget: Budget
    average: Average
    weights: Floats
    """One weight for each candidate, or several rows of weights."""
    layer: int
    workers: Workers

    def __call__(self, rows: Indices, cols: Indices) -> Floats:
        """Return the probabilities of pairs in any orientation, and 0 for impossible ones.

        With several rows of weights, the result has a row for each.
        """
        if len(rows) <= _PAIRS_PER_TASK:
            return self._score(rows, cols)
        tasks = list(_split((rows, cols), _PAIRS_PER_TASK))
        # Threads, whatever the backend: sending the fits elsewhere would cost more than scoring.
        return np.concatenate(self.workers.run(self._score, tasks, "Scoring", local=True), axis=-1)

    def __sizeof__(self) -> int:
        # joblib's Dask backend sends an argument only once if it is known to be large.
        return self.network.__sizeof__()

    def score_scattered(self, rows: Indices, cols: Indices) -> Floats:
        """Return the same as a call, for very many pairs in no order and one row of weights.

        The pairs are regrouped, and scored on the user's cluster if there is one.
        """
        if len(rows) <= _PAIRS_PER_TASK:
            return self._score(rows, cols)
        # A pair's walks start from its busier end, so pairs that share that end share the work.
        degrees = csr.degrees(self.network.double_covers[self.layer])
        first, second = self.network.space.slots(rows, cols)
        order = csr.stable_order(np.where(degrees[first] >= degrees[second], first, second))
        parts = np.array_split(order, len(order) // _PAIRS_PER_TASK + 1)
        # The scorer is an argument, and not bound to the function, so that Dask sends it once.
        tasks = [(self, rows[part], cols[part]) for part in parts]
        probabilities = np.empty(len(rows))
        probabilities[order] = np.concatenate(self.workers.run(Scorer._score, tasks, "Scoring"))
        return probabilities

    def without_progress_bar(self) -> "Scorer":
        """Return this scorer for a part of some larger work, which has a bar of its own."""
        return replace(self, workers=replace(self.workers, progress=False))

    def blocks(self, pairs: Pairs) -> Iterator[Scored]:
        """Lazily score `pairs`, a block at a time."""
        score = self.without_progress_bar()
        for rows, cols in _split(pairs, PAIRS_PER_BLOCK):
            yield Scored(rows, cols, score(rows, cols))

    def unlinked_blocks(self) -> Iterator[Scored]:
        """Lazily score every possible pair that is not known to be linked, a block at a time."""
        network = self.network
        # `listable` can remove a pair only if kinds restrict the layer, or if it is symmetric.
        layer_has_fewer_pairs = network.kinds.restrictive or network.symmetric[self.layer]
        for rows, cols in network.space.blocks(PAIRS_PER_BLOCK):
            wanted = ~csr.contains(network.layers[self.layer], rows, cols)
            if layer_has_fewer_pairs:
                wanted &= network.listable(rows, cols, self.layer)
            yield from self.blocks((rows[wanted], cols[wanted]))

    def matrix(self, places: Indices) -> Floats:
        """Return the square matrix of the probabilities between the nodes `places`."""
        score = self.without_progress_bar()
        matrix = np.zeros((len(places), len(places)))
        cells = PairSpace(len(places), directed=self.network.directed)
        with self.workers.bar("Scoring", cells.count) as advance:
            for rows, cols in cells.blocks(PAIRS_PER_BLOCK):
                probabilities = score(places[rows], places[cols])
                matrix[rows, cols] = probabilities
                if not cells.directed:
                    matrix[cols, rows] = probabilities
                advance(len(rows))
        return matrix

    def _score(self, rows: Indices, cols: Indices) -> Floats:
        possible = self.network.possible(rows, cols, self.layer)
        canonical = self.network.canonical(rows[possible], cols[possible], self.layer)
        probabilities = np.zeros((*self.weights.shape[:-1], len(rows)))
        probabilities[..., possible] = self.average.predict(self.weights, *canonical, self.layer)
        return probabilities


def _split(pairs: Pairs, size: int) -> Iterator[Pairs]:
    """Yield the pairs in order, `size` at a time."""
    rows, cols = pairs
    for start in range(0, len(rows), size):
        yield rows[start : start + size], cols[start : start + size]
