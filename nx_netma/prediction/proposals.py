"""A hundred or so likely partners for each node, found without looking at all of them."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from ..candidates.fit import Fit
from ..network import csr
from ..network.guesses import best_entries, best_guesses
from ..runtime.arrays import Flags, Floats, Indices, Pairs
from ..runtime.parallel import checkpoint
from .scorer import Scorer

_TWO_STEPS = ((0.15, 45), (-0.4, 35))
_THREE_STEPS = ((-0.25, 35), (-0.7, 20))
"""For each ranking of walks: the power of the partner's degree, and how many it proposes."""

_ACROSS = ((-0.25, 63), (-0.7, 25))
"""The same for three steps where two cannot reach a partner."""

_PEERS = 60
_FAN_OUT = 300
_HUBS = 5
_LEAST_WEIGHT = 0.05
_BATCH = 512


class _Walks:
    """Walks of two and three steps in an undirected graph, with a bounded cost for each node."""

    def __init__(self, graph: csr_array) -> None:
        self.degrees = csr.degrees(graph).astype(np.float32).clip(1)
        ones, nothing = graph.astype(np.float32), csr_array(graph.shape)
        # A walk leaves its start by the quietest neighbors, and goes on to the busiest.
        self._outward = _truncated(ones, 1 / self.degrees, nothing)
        self._onward = _truncated(ones, self.degrees, nothing)
        self._onward.data[:] = 1

    def two_steps(self, starts: Indices) -> csr_array:
        """Resource allocation."""
        return self._outward[starts] @ self._onward

    def three_steps(self, two_steps: csr_array, starts: Indices) -> csr_array:
        """One more step from the peers, which are the ends of two steps most like the start."""
        itself = csr_array(
            (np.ones(len(starts)), starts, np.arange(len(starts) + 1)), two_steps.shape
        )
        return best_entries(two_steps, self.degrees**-0.5, itself, _PEERS) @ self._onward


def _truncated(graph: csr_array, scale: Floats, nothing: csr_array) -> csr_array:
    long = csr.degrees(graph) > _FAN_OUT
    kept = best_entries(graph[long], scale, nothing, _FAN_OUT).tocoo()
    rows, cols = csr.entries(graph)
    short = ~long[rows]
    rows = np.append(rows[short], np.flatnonzero(long)[kept.row])
    cols = np.append(cols[short], kept.col)
    pattern = csr.from_pairs(rows, cols, graph.shape[0])
    return csr.valued(pattern, scale[pattern.indices].astype(np.float32))


class Proposer:
    """Proposes, for nodes of one layer, partners that are `allowed` and not yet linked to them."""

    def __init__(self, scorer: Scorer, allowed: Flags, k: int) -> None:
        self.scorer, self.allowed, network = scorer, allowed, scorer.network
        self._widening = max(k / 10, 1) ** 0.7
        self._known, self._union = network.layers[scorer.layer], network.union()
        self._merged = _Walks(self._union)
        self._cover = network.covers[scorer.layer]
        self._own = (
            None
            if self._cover.nnz == self._union.nnz and not network.directed
            else _Walks(self._cover)
        )

    def __sizeof__(self) -> int:
        return self.scorer.__sizeof__()

    def propose(self, nodes: Indices) -> Pairs:
        """Return distinct pairs, sorted."""
        space, keys = self.scorer.network.space, [np.empty(0, np.int64)]
        groups = space.slot_groups[space.senders[nodes]]
        for group in np.unique(groups):
            alike = nodes[groups == group]
            for start in range(0, len(alike), _BATCH):
                checkpoint()
                batch = alike[start : start + _BATCH]
                keys += [
                    batch[rows] * space.n_nodes + cols for rows, cols in self._sources(batch, group)
                ]
        rows, cols = np.divmod(np.unique(np.concatenate(keys)), space.n_nodes)
        keep = (
            space.possible(rows, cols) & self.allowed[cols] & ~csr.contains(self._known, rows, cols)
        )
        return rows[keep], cols[keep]

    def _sources(self, nodes: Indices, group: int) -> Iterator[Pairs]:
        """Yield places in `nodes`, with a partner for each."""
        space, scorer = self.scorer.network.space, self.scorer
        slots, across = space.senders[nodes], len(space.groups()) - 1 - group
        open_slots = self.allowed[space.slot_nodes] & (space.slot_groups == across)
        yield csr.entries(self._union[nodes])
        yield from self._walked(
            self._merged, nodes, self.allowed, self._known[nodes], space.side is None
        )
        barred = self._cover[slots]
        if self._own is not None:
            for rows, cols in self._walked(self._own, slots, open_slots, barred, across == group):
                yield rows, space.slot_nodes[cols]
        busiest = self._hubs(open_slots)
        yield (
            np.repeat(np.arange(len(nodes)), len(busiest)),
            np.tile(space.slot_nodes[busiest], len(nodes)),
        )
        for fit, weight in zip(scorer.average.predictors, scorer.weights, strict=True):
            if not isinstance(fit, Fit) or weight < _LEAST_WEIGHT:
                continue
            for guess in fit.guesses(slots, open_slots, scorer.layer):
                rows, cols = best_guesses(
                    guess._replace(wanted=self._widened(guess.wanted)), barred
                )
                yield rows, space.slot_nodes[cols]

    def _hubs(self, open_slots: Flags) -> Indices:
        degrees = csr.degrees(self._cover) * open_slots
        count = min(self._widened(_HUBS), len(open_slots))
        return np.argpartition(degrees, -count)[-count:]

    def _walked(
        self, walks: _Walks, starts: Indices, allowed: Flags, barred: csr_array, one_side: bool
    ) -> Iterator[Pairs]:
        two_steps = walks.two_steps(starts)
        three_steps = walks.three_steps(two_steps, starts)
        # Each ranking favors busy partners by another power of their degree.
        rankings = [(two_steps, power, count) for power, count in _TWO_STEPS if one_side]
        rankings += [
            (three_steps, power, count) for power, count in (_THREE_STEPS if one_side else _ACROSS)
        ]
        for reached, power, count in rankings:
            yield csr.entries(
                best_entries(reached, allowed * walks.degrees**power, barred, self._widened(count))
            )

    def _widened(self, count: float) -> int:
        return round(count * self._widening)
