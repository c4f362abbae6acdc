"""Probabilities of any pairs of one layer, a block at a time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from nx_netma.averaging.average import Average
from nx_netma.budget import Budget
from nx_netma.network import Network, PairSpace, csr
from nx_netma.runtime.arrays import Flags, Floats, Indices, Pairs
from nx_netma.runtime.parallel import Workers

_TASK = 2**16
_BLOCK = 2**19


class Scored(NamedTuple):
    rows: Indices
    cols: Indices
    probabilities: Floats

    @classmethod
    def empty(cls) -> "Scored":
        return cls(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))

    @classmethod
    def joined(cls, parts: Iterable["Scored"]) -> "Scored":
        return cls._make(map(np.concatenate, zip(*parts, strict=True)))

    def at(self, places: Indices | Flags) -> "Scored":
        return Scored(self.rows[places], self.cols[places], self.probabilities[places])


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
        """Return the probabilities of pairs in any orientation, and 0 for impossible ones."""
        if len(rows) <= _TASK:
            return self._score(rows, cols)
        tasks = [
            (rows[at : at + _TASK], cols[at : at + _TASK]) for at in range(0, len(rows), _TASK)
        ]
        # Threads, whatever the backend: sending the fits elsewhere would cost more than scoring.
        return np.concatenate(self.workers.run(self._score, tasks, "Scoring", local=True), axis=-1)

    def __sizeof__(self) -> int:
        return self.network.__sizeof__()

    def scattered(self, rows: Indices, cols: Indices) -> Floats:
        """The same for very many pairs in no order, on the user's cluster."""
        if len(rows) <= _TASK:
            return self._score(rows, cols)
        # Walks start from the busier end, so its pairs had better be in one task.
        space = self.network.space
        degrees = csr.degrees(self.network.double_covers[self.layer])
        first, second = space.slots(rows, cols)
        order = csr.grouping(np.where(degrees[first] >= degrees[second], first, second))
        parts = np.array_split(order, len(order) // _TASK + 1)
        tasks = [(self, rows[part], cols[part]) for part in parts]
        scores = np.empty(len(rows))
        scores[order] = np.concatenate(self.workers.run(Scorer._score, tasks, "Scoring"))
        return scores

    def quiet(self) -> "Scorer":
        """Return this scorer without a progress bar, for a part of some larger work."""
        return replace(self, workers=replace(self.workers, progress=False))

    def each(self, pairs: Pairs) -> Iterator[Scored]:
        for start in range(0, len(pairs[0]), _BLOCK):
            rows, cols = pairs[0][start : start + _BLOCK], pairs[1][start : start + _BLOCK]
            yield Scored(rows, cols, self.quiet()(rows, cols))

    def unlinked(self) -> Iterator[Scored]:
        """Yield every possible pair that is not known to be linked."""
        network = self.network
        for rows, cols in network.space.blocks(_BLOCK):
            new = ~csr.contains(network.layers[self.layer], rows, cols)
            if network.kinds.restrictive or network.symmetric[self.layer]:
                new &= network.listable(rows, cols, self.layer)
            yield from self.each((rows[new], cols[new]))

    def matrix(self, places: Indices) -> Floats:
        """Return the probabilities between all of `places`."""
        matrix, among = np.zeros((len(places),) * 2), PairSpace(len(places), self.network.directed)
        with self.workers.bar("Scoring", among.count) as advance:
            for rows, cols in among.blocks(_BLOCK):
                matrix[rows, cols] = scores = self.quiet()(places[rows], places[cols])
                if not among.directed:
                    matrix[cols, rows] = scores
                advance(len(rows))
        return matrix

    def _score(self, rows: Indices, cols: Indices) -> Floats:
        possible = self.network.possible(rows, cols, self.layer)
        scores = np.zeros((*self.weights.shape[:-1], len(rows)))
        canonical = self.network.canonical(rows[possible], cols[possible], self.layer)
        scores[..., possible] = self.average.predict(self.weights, *canonical, self.layer)
        return scores
