"""The likeliest partners of many nodes at once."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..network import csr
from ..runtime.arrays import Flags, Indices, Pairs
from .proposals import Proposer
from .scorer import Scored, Scorer

MAX_EXACT_PAIRS = 6_000_000
FEW_NODES = 32
FEW_PARTNERS = 500
"""Within any one of these limits, every partner is scored."""

_WAVE = 4_000_000
"""About how many pairs are held at a time."""

_WANTING = 8
"""A node with fewer proposals for each place in its list is offered the probes' favorites."""

_PROBES = 6


def best_partners(
    scorer: Scorer, nodes: Indices, allowed: Flags, k: int
) -> Iterator[tuple[Indices, Scored]]:
    """Yield runs of the distinct `nodes`, each with its pairs: node by node, and the best first."""
    side, options = scorer.network.space.side, np.full(len(nodes), allowed.sum())
    if side is not None:
        options = np.bincount(side[allowed], minlength=2)[1 - side[nodes]]
    few = max(FEW_PARTNERS, 20 * k)
    exact = len(nodes) <= FEW_NODES or options.sum() <= MAX_EXACT_PAIRS or options.max() <= few
    search = None if exact or k == 0 else _Search(scorer.quiet(), allowed, k)
    width = 15 * max(k, 10) if search else int(options.max(initial=0)) + 1
    waves = -(-len(nodes) * width // _WAVE)
    with scorer.workers.bar("Recommending", len(nodes)) as advance:
        for run in np.array_split(nodes, min(waves, len(nodes))) if waves else ():
            found = (
                search.best(run) if search else _exact(scorer.quiet(), run, allowed & (k > 0), k)
            )
            places = np.empty(len(allowed), np.int64)
            places[run] = np.arange(len(run))
            yield run, found.at(np.argsort(places[found.rows], kind="stable"))
            advance(len(run))


def _exact(scorer: Scorer, nodes: Indices, allowed: Flags, k: int) -> Scored:
    side, parts = scorer.network.space.side, [Scored.empty()]
    for own in [nodes] if side is None else [nodes[side[nodes]], nodes[~side[nodes]]]:
        partners = np.flatnonzero(
            allowed if side is None else allowed & (side != side[own[:1]].any())
        )
        step = max(_WAVE // (len(partners) + 1), 1)
        for start in range(0, len(own), step):
            some = own[start : start + step]
            parts.append(
                _best_of_each(
                    _scored(scorer, (some.repeat(len(partners)), np.tile(partners, len(some)))), k
                )
            )
    return Scored.joined(parts)


def _scored(scorer: Scorer, pairs: Pairs) -> Scored:
    network = scorer.network
    new = network.space.possible(*pairs) & ~csr.contains(network.layers[scorer.layer], *pairs)
    rows, cols = pairs[0][new], pairs[1][new]
    return Scored(rows, cols, scorer.scattered(rows, cols))


def _best_of_each(scored: Scored, k: int) -> Scored:
    """Each node's pairs must lie together. Of equals, the earlier comes first."""
    starts = np.flatnonzero(np.diff(scored.rows, prepend=-1, append=-1)).tolist()
    losses, best = -scored.probabilities, [np.empty(0, np.int64)]
    for start, stop in pairwise(starts):
        own = losses[start:stop]
        near = (
            np.flatnonzero(own <= np.partition(own, k - 1)[k - 1])
            if len(own) > 4 * k
            else np.arange(len(own))
        )
        best.append(start + near[np.argsort(own[near], kind="stable")[:k]])
    return scored.at(np.concatenate(best))


class _Search:
    """Gives the full model only the partners that some cheap measure proposes."""

    def __init__(self, scorer: Scorer, allowed: Flags, k: int) -> None:
        self._scorer, self._allowed, self._k = scorer, allowed, k
        self._proposer = Proposer(scorer, allowed, k)

    def best(self, nodes: Indices) -> Scored:
        scorer, n = self._scorer, len(self._allowed)
        tasks = [
            (self._proposer, part)
            for part in np.array_split(np.sort(nodes), -(-len(nodes) // 2048))
        ]
        rows, cols = np.concatenate(
            scorer.workers.run(Proposer.propose, tasks, "Searching"), axis=1
        )
        # Walks find little from a node in a small component, where all like the same partners.
        proposed = np.bincount(rows, minlength=n)
        wanting = nodes[proposed[nodes] < _WANTING * max(self._k, 10)]
        if len(wanting):
            # For each of the lowest degrees, the node with the fewest proposals.
            ranked = wanting[np.argsort(proposed[wanting], kind="stable")]
            degrees = csr.degrees(scorer.network.union())[ranked]
            probes = ranked[np.unique(degrees, return_index=True)[1][:_PROBES]]
            favorites = np.unique(_exact(scorer, probes, self._allowed, 2 * self._k).cols)
            keys = np.append(rows * n + cols, (wanting[:, None] * n + favorites).ravel())
            rows, cols = np.divmod(np.unique(keys), n)
        found = _best_of_each(_scored(scorer, (rows, cols)), self._k)
        short = np.bincount(found.rows, minlength=n) < self._k
        again = _exact(scorer, nodes[short[nodes]], self._allowed, self._k)
        return Scored.joined([found.at(~short[found.rows]), again])
