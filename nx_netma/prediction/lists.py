"""The likeliest partners of many nodes at once.

In the results `rows` are the nodes that ask and `cols` their partners, whichever way arcs run.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from nx_netma.candidates.predictors import proposals
from nx_netma.network import csr
from nx_netma.runtime.arrays import Indices, Pairs
from nx_netma.runtime.parallel import checkpoint
from nx_netma.runtime.sharing import Sharing
from nx_netma.search.proposals import Query, Request

from .filters import Filters
from .scorer import Scored, Scorer

FEW_NODES = 32
"""For so few nodes, every partner is scored."""

USUAL_PROPOSALS = 150
"""About how many partners a node is proposed for a list of ten."""

_WAVE = 4_000_000
"""About how many pairs are held at a time."""

_BATCH = 512
_LEAST_WEIGHT = 0.02
_PROBES = (0.0, 0.01, 0.5, 0.97, 0.03, 0.1, 0.75, 0.3, 0.2, 0.9, 0.6, 0.05)
"""Quantiles of the number of two-step walks. A large network affords only the first few."""

_FAVORITES = 40
_LEAST_FAVORITES = 80
"""For a list, however short, since the favorites' order differs from node to node."""


def best_partners(
    scorer: Scorer, nodes: Indices, filters: Filters, k: int
) -> Iterator[tuple[Indices, Scored]]:
    """Yield runs of the distinct `nodes`, each with its pairs: node by node, and the best first."""
    search, budget = Search(scorer.quiet(), filters), scorer.budget
    options, width = search.options(nodes), max(k / 10, 1) ** 0.7
    exact = len(nodes) <= FEW_NODES or options.sum() <= budget.ranked_pairs
    exact = exact or options.max() <= max(budget.pool / 10, 10 * k)
    each = int(options.max(initial=0)) + 1 if exact else round(USUAL_PROPOSALS * width)
    waves = min(-(-len(nodes) * each // _WAVE), len(nodes))
    with scorer.workers.bar("Recommending", len(nodes)) as advance:
        for run in np.array_split(nodes, waves) if waves else ():
            found = search.exactly(run, k) if exact or not k else search.lists(run, k, width)
            places = np.empty(len(filters.allowed), np.int64)
            places[run] = np.arange(len(run))
            yield run, found.at(np.argsort(places[found.rows], kind="stable"))
            advance(len(run))


class Search(Sharing):
    """Scores all of a node's partners, or only those that some signal or candidate proposes."""

    def __init__(self, scorer: Scorer, filters: Filters) -> None:
        super().__init__()
        self._scorer, self._filters, self._network = scorer, filters, scorer.network
        incoming = filters.incoming and scorer.network.is_directed(scorer.layer)
        self._query = Query(
            scorer.network, scorer.budget, scorer.layer, filters.allowed, incoming, filters.known
        )

    def __sizeof__(self) -> int:
        return self._scorer.__sizeof__()

    def options(self, nodes: Indices) -> Indices:
        """Return how many partners each node may have, at most."""
        kinds, filters = self._network.kinds, self._filters
        sizes = [
            self._query.once(Query.partners_of, kind).sum() for kind in range(len(kinds.sizes))
        ]
        found = np.array(sizes, np.int64)[kinds.codes[nodes]]
        if filters.only is None or filters.limited is None:
            return found
        return np.where(filters.limited[nodes], csr.degrees(filters.only)[nodes], found)

    def exactly(self, nodes: Indices, k: int) -> Scored:
        parts, filters = [Scored.empty()], self._filters
        if filters.only is not None and filters.limited is not None and k:
            own, nodes = nodes[filters.limited[nodes]], nodes[~filters.limited[nodes]]
            places, partners = csr.entries(filters.only[own])
            parts.append(best_of_each(self.scored((own[places], partners)), k))
        for kind, own in self._by_kind(nodes) if k else ():
            partners = np.flatnonzero(self._query.once(Query.partners_of, kind))
            for some in np.array_split(own, len(own) * len(partners) // _WAVE + 1):
                pairs = some.repeat(len(partners)), np.tile(partners, len(some))
                parts.append(best_of_each(self.scored(pairs), k))
        return Scored.joined(parts)

    def lists(self, nodes: Indices, k: int, width: float) -> Scored:
        """A list that the proposals cannot fill is found exactly."""
        n, limited = len(self._filters.allowed), self._filters.limited
        free = nodes if limited is None else nodes[~limited[nodes]]
        found = best_of_each(self.scored(self.proposed(free, width, _LEAST_FAVORITES)), k)
        short = np.bincount(found.rows, minlength=n) < k
        return Scored.joined([found.at(~short[found.rows]), self.exactly(nodes[short[nodes]], k)])

    def proposed(self, nodes: Indices, width: float, least_favorites: int = 0) -> Pairs:
        """Return distinct pairs, each node's together."""
        size = round(_BATCH / min(width, 1))
        # Finding the favorites takes a pass over all nodes, which only a wide search repays.
        wide = width > 0.1 and len(nodes) * width * USUAL_PROPOSALS > 4 * len(self._filters.allowed)
        favorites = max(round(_FAVORITES * width), least_favorites) * wide
        tasks = [
            (self, part, width, favorites)
            for _, own in self._by_kind(np.sort(nodes))
            for part in np.array_split(own, -(-len(own) // size))
        ]
        # The first task prepares what all share.
        found = [Search._propose(*task) for task in tasks[:1]]
        found += self._scorer.workers.run(Search._propose, tasks[1:], "Searching", local=True)
        rows, cols = np.concatenate([np.empty((2, 0), np.int64), *found], axis=1)
        return rows, cols

    def scored(self, pairs: Pairs) -> Scored:
        """Score the pairs that the filters admit."""
        admitted = self._filters.admit(self._network, self._scorer.layer, *pairs)
        nodes, partners = pairs[0][admitted], pairs[1][admitted]
        return Scored(
            nodes, partners, self._scorer.scattered(*self._query.oriented(nodes, partners))
        )

    def _favorites(self, kind: int) -> Indices:
        """Rank the partners by their second-best place in the exact lists of a few probes.

        That finds those whom the model likes for their own sake, whatever the signal behind it.
        """
        network, partners = self._network, np.flatnonzero(self._query.once(Query.partners_of, kind))
        members = np.flatnonzero(network.kinds.codes == kind)
        walks = network.union() @ csr.degrees(network.union())
        members = members[np.argsort(walks[members], kind="stable")]
        count = max(200 * self._scorer.budget.pool // len(partners), 2)
        probes = members[(np.array(_PROBES[:count]) * len(members)).astype(np.int64)]
        pairs = self._query.oriented(probes.repeat(len(partners)), np.tile(partners, len(probes)))
        scores = self._scorer.scattered(*pairs).reshape(len(probes), -1)
        ranks = np.argsort(np.argsort(-scores, kind="stable"))
        return partners[np.argsort(np.sort(ranks, axis=0)[1], kind="stable")]

    def _propose(self, nodes: Indices, width: float, favorites: int) -> Pairs:
        scorer, request = self._scorer, Request(self._query, nodes, width)
        found = [csr.entries(self._query.linked[nodes])] * self._filters.known
        if favorites:
            found.append(request.for_all(self.once(Search._favorites, request.kind)[:favorites]))
        for fit, weight in zip(scorer.average.predictors, scorer.weights, strict=True):
            checkpoint()
            found += (
                proposals(fit, request)
                if weight >= min(_LEAST_WEIGHT, scorer.weights.max())
                else ()
            )
        n, distinct = len(request.allowed), {id(pairs): pairs for pairs in found}.values()
        rows, cols = _distinct([nodes[places] * n + partners for places, partners in distinct], n)
        admitted = self._filters.admit(self._network, scorer.layer, rows, cols)
        return rows[admitted], cols[admitted]

    def _by_kind(self, nodes: Indices) -> Iterator[tuple[int, Indices]]:
        codes = self._network.kinds.codes[nodes]
        for kind in np.flatnonzero(np.bincount(codes)).tolist():
            if self._query.once(Query.partners_of, kind).any():
                yield kind, nodes[codes == kind]


def _distinct(parts: list[Indices], n: int) -> Pairs:
    keys = np.sort(np.concatenate([np.empty(0, np.int64), *parts]))
    return np.divmod(keys[np.diff(keys, prepend=-1) > 0], n)


def best_of_each(scored: Scored, k: int) -> Scored:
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
