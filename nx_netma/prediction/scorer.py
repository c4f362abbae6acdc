"""Probabilities of any pairs of one layer, a block at a time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..averaging import Average
from ..network import Network, PairSpace, csr
from ..runtime.arrays import Flags, Floats, Indices, Pairs
from ..runtime.parallel import Workers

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

    def scattered(self, rows: Indices, cols: Indices, *, local: bool = False) -> Floats:
        """The same for very many pairs in no order, on the user's cluster unless `local`."""
        # Walks start from the busier end, so its pairs had better be in one task.
        space = self.network.space
        degrees = csr.degrees(self.network.covers[self.layer])
        first, second = space.slots(rows, cols)
        order = csr.grouping(np.where(degrees[first] >= degrees[second], first, second))
        parts = np.array_split(order, len(order) // _TASK + 1)
        tasks = [(self, rows[part], cols[part]) for part in parts]
        scores = np.empty(len(rows))
        scores[order] = np.concatenate(
            self.workers.run(Scorer._score, tasks, "Scoring", local=local or len(parts) == 1)
        )
        return scores

    def quiet(self) -> "Scorer":
        """Return this scorer without a progress bar, for a part of some larger work."""
        return replace(self, workers=replace(self.workers, progress=False))

    def each(self, pairs: Pairs) -> Iterator[Scored]:
        for start in range(0, len(pairs[0]), _BLOCK):
            rows, cols = pairs[0][start : start + _BLOCK], pairs[1][start : start + _BLOCK]
            yield Scored(rows, cols, self.quiet()(rows, cols))

    def unlinked(self, known: csr_array) -> Iterator[Scored]:
        """Yield every possible pair that `known` lacks."""
        for rows, cols in self.network.space.blocks(_BLOCK):
            new = ~csr.contains(known, rows, cols)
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
        space = self.network.space
        possible = space.possible(rows, cols)
        scores = np.zeros((*self.weights.shape[:-1], len(rows)))
        canonical = space.canonical(rows[possible], cols[possible])
        scores[..., possible] = self.average.predict(self.weights, *canonical, self.layer)
        return scores
