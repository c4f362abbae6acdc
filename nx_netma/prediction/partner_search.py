"""The search for the likely partners of nodes, by scoring all partners or only proposed ones.

Proposals come from every candidate that has some weight, and through the neighborhood model from
its signals. The model's *favorites* are added to them: the partners that it likes for their own
sake, whoever asks. The *width* of a search scales the number of proposals, and is 1 for lists of
ten. A narrower search is quicker, and misses more of the best pairs.

In the results `rows` are the nodes that ask and `cols` their partners, whichever way arcs run.
"""

import math
from collections.abc import Iterator

import numpy as np

from nx_netma.candidates.predictors import proposals
from nx_netma.network import csr
from nx_netma.runtime.arrays import Flags, Indices, Pairs
from nx_netma.runtime.parallel import checkpoint
from nx_netma.runtime.sharing import Sharing
from nx_netma.search.proposals import Query, Request

from .filters import Filters
from .scored import Scored, best_of_each_row
from .scorer import Scorer

USUAL_PROPOSALS = 150
"""About how many distinct partners all sources together propose to a node, at a width of 1."""

PAIRS_IN_MEMORY = 4_000_000
"""About how many pairs are held at a time. With their probabilities they take some 100 MB."""

_NODES_PER_REQUEST = 512
"""A source may fill a table of a request's nodes by its pool of partners, which for 5,000 partners
takes 10 MB. A narrow search has a smaller pool, and so takes more nodes at a time."""

_LEAST_WEIGHT_TO_PROPOSE = 0.02
"""A candidate with less weight hardly moves a ranking, so its proposals are not worth scoring.
That trades accuracy for time: with them, the task `search` of `benchmarks.ablation` finds 2% more
of the exact lists of ten on average, and 11% more on one network."""

_USUAL_FAVORITES = 40
"""How many favorites are proposed to every node, at a width of 1. Without any, the task `search`
of `benchmarks.ablation` misses 5% more of the exact lists of ten, and 26% more on one network."""

_LEAST_FAVORITES_FOR_A_LIST = 80
"""Even a short list gets this many, since the favorites' order differs from node to node.
Without this floor, the same task misses 1% more, and 5% more on one network."""

# Finding the favorites takes a pass over all nodes, which only a large search repays: one that is
# wider than this, and that scores more than this many proposals for each node of the network.
_NARROWEST_WITH_FAVORITES = 0.1
_PROPOSALS_TO_REPAY_FAVORITES = 4

_PROBE_QUANTILES = (0.0, 0.01, 0.5, 0.97, 0.03, 0.1, 0.75, 0.3, 0.2, 0.9, 0.6, 0.05)
"""The probes are the nodes whose exact lists reveal the favorites. They lie at these quantiles of
the number of two-step walks, and a large network affords only the first few. Low quantiles lead,
since walks find little from a node in a small component, and it depends on the favorites."""

_PROBED_PAIRS_PER_POOL = 200
"""The probes score up to this many times `Budget.pool` pairs, which by default is a million."""


class PartnerSearch(Sharing):
    """A search of the scorer's layer, for the partners that the filters admit."""

    def __init__(self, scorer: Scorer, filters: Filters) -> None:
        super().__init__()
        self._scorer = scorer.without_progress_bar()
        self._filters = filters
        self._network = scorer.network
        self._n_nodes = len(filters.allowed)
        self._query = Query(
            scorer.network,
            scorer.budget,
            scorer.layer,
            filters.allowed,
            incoming=filters.incoming and scorer.network.is_directed(scorer.layer),
            known=filters.known,
        )

    def count_possible_partners(self, nodes: Indices) -> Indices:
        """Return for each node how many partners an exact search would try."""
        kinds = self._network.kinds
        by_kind = [self._possible_partners(kind).sum() for kind in range(len(kinds.sizes))]
        counts = np.array(by_kind, np.int64)[kinds.codes[nodes]]
        listed_pairs = self._filters.listed_pairs
        if listed_pairs is None:
            return counts
        return np.where(self._are_limited(nodes), csr.degrees(listed_pairs)[nodes], counts)

    def exact_lists(self, nodes: Indices, k: int) -> Scored:
        """Return each node's `k` best pairs, by scoring all of its possible partners."""
        if k == 0:
            return Scored.empty()
        lists = [Scored.empty()]
        for pairs in self._all_pairs(nodes):
            lists.append(best_of_each_row(self.score(pairs), k))
        return Scored.joined(lists)

    def approximate_lists(self, nodes: Indices, k: int, width: float) -> Scored:
        """Return each node's `k` best pairs among those that are proposed.

        A list that the proposals cannot fill is found exactly, as is that of a limited node.
        """
        unlimited = nodes[~self._are_limited(nodes)]
        proposed = self.propose(unlimited, width, least_favorites=_LEAST_FAVORITES_FOR_A_LIST)
        lists = best_of_each_row(self.score(proposed), k)
        del proposed  # The exact search needs as much memory again.
        is_short = np.bincount(lists.rows, minlength=self._n_nodes) < k
        full_lists = lists.subset(~is_short[lists.rows])
        return Scored.joined([full_lists, self.exact_lists(nodes[is_short[nodes]], k)])

    def propose(self, nodes: Indices, width: float, *, least_favorites: int = 0) -> Pairs:
        """Return the distinct pairs that are proposed to `nodes`, with each node's together."""
        n_favorites = 0
        if self._favorites_pay_off(len(nodes), width):
            n_favorites = max(round(_USUAL_FAVORITES * width), least_favorites)
        batch_size = round(_NODES_PER_REQUEST / min(width, 1))
        tasks = [
            (batch, width, n_favorites)
            for _, of_one_kind in self._group_by_kind(np.sort(nodes))
            for batch in np.array_split(of_one_kind, math.ceil(len(of_one_kind) / batch_size))
        ]
        # The first task runs alone, and prepares what all share.
        answers = [self._propose_to_batch(*task) for task in tasks[:1]]
        workers = self._scorer.workers
        answers += workers.run(self._propose_to_batch, tasks[1:], "Searching", local=True)
        rows, cols = np.concatenate([np.empty((2, 0), np.int64), *answers], axis=1)
        return rows, cols

    def score(self, pairs: Pairs) -> Scored:
        """Score those pairs of a node and a partner that the filters admit."""
        nodes, partners = self._admitted(pairs)
        arcs = self._query.oriented(nodes, partners)
        return Scored(nodes, partners, self._scorer.score_scattered(*arcs))

    def _all_pairs(self, nodes: Indices) -> Iterator[Pairs]:
        """Yield the nodes with all their possible partners, in parts that keep a node whole."""
        is_limited = self._are_limited(nodes)
        if self._filters.listed_pairs is not None:
            limited = nodes[is_limited]
            rows, partners = csr.entries(self._filters.listed_pairs[limited])
            yield limited[rows], partners
        for kind, of_one_kind in self._group_by_kind(nodes[~is_limited]):
            partners = np.flatnonzero(self._possible_partners(kind))
            n_parts = len(of_one_kind) * len(partners) // PAIRS_IN_MEMORY + 1
            for part in np.array_split(of_one_kind, n_parts):
                yield _every_pair(part, partners)

    def _propose_to_batch(self, nodes: Indices, width: float, n_favorites: int) -> Pairs:
        """Ask every source about some nodes of one kind. Return the distinct, admitted pairs."""
        request = Request(self._query, nodes, width)
        answers = []
        if self._filters.known:
            answers.append(csr.entries(self._query.linked[nodes]))
        if n_favorites:
            favorites = self.once(PartnerSearch._rank_favorites, request.kind)
            answers.append(request.propose_to_all(favorites[:n_favorites]))
        weights = self._scorer.weights
        # The heaviest candidate proposes, however many share the weight.
        least_weight = min(_LEAST_WEIGHT_TO_PROPOSE, weights.max())
        for fit, weight in zip(self._scorer.average.predictors, weights, strict=True):
            checkpoint()
            if weight >= least_weight:
                answers.extend(proposals(fit, request))
        return self._admitted(_distinct_pairs(nodes, answers, self._n_nodes))

    def _favorites_pay_off(self, n_asking: int, width: float) -> bool:
        n_proposals = n_asking * width * USUAL_PROPOSALS
        return (
            width > _NARROWEST_WITH_FAVORITES
            and n_proposals > _PROPOSALS_TO_REPAY_FAVORITES * self._n_nodes
        )

    def _rank_favorites(self, kind: int) -> Indices:
        """Return a kind's possible partners, by their second-best rank in the probes' exact lists.

        One good rank may only mean that the partner is near that probe. Two suggest that the model
        likes the partner for its own sake, whatever the signal behind that.
        """
        partners = np.flatnonzero(self._possible_partners(kind))
        affordable = _PROBED_PAIRS_PER_POOL * self._scorer.budget.pool // len(partners)
        probes = self._choose_probes(kind, max(affordable, 2))  # A second-best rank needs two.
        arcs = self._query.oriented(*_every_pair(probes, partners))
        probabilities = self._scorer.score_scattered(*arcs).reshape(len(probes), -1)
        ranks = np.argsort(np.argsort(-probabilities, kind="stable"))
        second_best_ranks = np.sort(ranks, axis=0)[1]
        return partners[np.argsort(second_best_ranks, kind="stable")]

    def _choose_probes(self, kind: int, count: int) -> Indices:
        """Return the nodes of a kind that lie at the first `count` of `_PROBE_QUANTILES`."""
        graph = self._network.union()
        n_two_step_walks = graph @ csr.degrees(graph)
        nodes = np.flatnonzero(self._network.kinds.codes == kind)
        nodes = nodes[np.argsort(n_two_step_walks[nodes], kind="stable")]
        quantiles = np.array(_PROBE_QUANTILES[:count])
        return nodes[(quantiles * len(nodes)).astype(np.int64)]

    def _group_by_kind(self, nodes: Indices) -> Iterator[tuple[int, Indices]]:
        """Yield each kind that can have a partner, with those of `nodes` that are of it."""
        codes = self._network.kinds.codes[nodes]
        for kind in np.flatnonzero(np.bincount(codes)).tolist():
            if self._possible_partners(kind).any():
                yield kind, nodes[codes == kind]

    def _possible_partners(self, kind: int) -> Flags:
        return self._query.once(Query.partners_of, kind)

    def _are_limited(self, nodes: Indices) -> Flags:
        if self._filters.limited is None:
            return np.zeros(len(nodes), bool)
        return self._filters.limited[nodes]

    def _admitted(self, pairs: Pairs) -> Pairs:
        nodes, partners = pairs
        admitted = self._filters.admit(self._network, self._scorer.layer, nodes, partners)
        return nodes[admitted], partners[admitted]


def _every_pair(nodes: Indices, partners: Indices) -> Pairs:
    """Return each node with each partner, node by node."""
    return nodes.repeat(len(partners)), np.tile(partners, len(nodes))


def _distinct_pairs(nodes: Indices, answers: list[Pairs], n_nodes: int) -> Pairs:
    """Return the pairs in the sources' answers to a request for `nodes`, sorted and once each."""
    # Sources that share their work answer with the very same object, which need not be read twice.
    distinct_answers = {id(answer): answer for answer in answers}.values()
    keys_by_answer = [nodes[rows] * n_nodes + partners for rows, partners in distinct_answers]
    keys = np.sort(np.concatenate([np.empty(0, np.int64), *keys_by_answer]))
    is_first = np.diff(keys, prepend=-1) > 0
    return np.divmod(keys[is_first], n_nodes)
