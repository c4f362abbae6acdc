"""The likeliest pairs of a whole layer: by scoring all pairs, or on a large network by a search.

The search relies on the best pairs crowding around few nodes. It looks briefly from every node,
and then more and more closely from those that turned out to have good pairs.
"""

import numpy as np

from nx_netma.budget import Budget
from nx_netma.network import PairSpace, csr
from nx_netma.runtime.arrays import Indices
from nx_netma.search.proposals import indices_of_largest

from .filters import Filters
from .partner_search import USUAL_PROPOSALS, PartnerSearch
from .scored import Scored, best_of_both
from .scorer import PAIRS_PER_BLOCK, Scorer

# All pairs are scored if there are at most this many times `Budget.ranked_pairs`, which gives the
# 15 million that `Model.top_k` promises, or at most this many for each pair that is asked for.
_EXACT_PAIRS_PER_RANKED_PAIR = 2.5
_EXACT_PAIRS_PER_RESULT = 20

# The first pass of the search aims to score the largest of three numbers of pairs: a sixth of
# `Budget.ranked_pairs`, 200 times `Budget.pool` (by default both are a million), and 40 for each
# pair that is asked for. The later passes are sized by it. More would miss fewer of the best pairs.
_RANKED_PAIRS_PER_SEARCHED_PAIR = 6
_SEARCHED_PAIRS_PER_POOL = 200
_SEARCHED_PAIRS_PER_RESULT = 40

_NARROWEST = 0.016
"""The width at which only the first choice of the main sources is proposed: their usual numbers,
from 35 up, then round to 1."""

_WIDEST = 2
"""The width of the search from the leading nodes, which is twice that for a list of ten."""

_LISTS_PER_SHORTLISTED_PAIR = 8
"""The shortlist has one pair for every 8 · `USUAL_PROPOSALS` pairs that the first pass aims to
score. A wide search from both ends of a pair scores 2 · `_WIDEST` = 4 times `USUAL_PROPOSALS`, so
searching from the whole shortlist costs at most half as much as the first pass."""

_SHORTLISTED_PAIRS_PER_HUB = 4
"""The busiest nodes are searched widely too, even if the narrow pass found no good pair for them.
There is one of them for every four shortlisted pairs, so they add little to the cost."""

_WIDE_PASSES = 2
"""The second wide pass starts from the nodes that the first has brought among the best pairs."""

_CROWDED = 20
"""A node with this many of the best pairs may have more than were proposed, since a search at
`_WIDEST` is meant for a list that is not much longer."""

_MAX_OCCURRENCES = 3
"""Before repeats are removed, a pair can occur on the shortlist and once from each of its ends."""

_NODES_PER_PART = 2**18
"""The narrow pass takes this many nodes at a time, which bounds the memory of their proposals."""


def best_pairs(scorer: Scorer, filters: Filters, k: int) -> Scored:
    """Return the `k` likeliest pairs of allowed nodes; approximately, on a large network."""
    if k == 0:
        return Scored.empty()
    nodes = np.flatnonzero(filters.allowed & scorer.network.open_nodes(scorer.layer))
    space = scorer.network.space
    side = None if space.side is None else space.side[nodes]
    pairs = PairSpace(len(nodes), directed=space.directed, side=side)
    affordable = max(
        _EXACT_PAIRS_PER_RANKED_PAIR * scorer.budget.ranked_pairs, _EXACT_PAIRS_PER_RESULT * k
    )
    if pairs.count > affordable:
        best = _search(scorer, filters, nodes, k)
        if len(best.rows) == k:  # Otherwise too few pairs were proposed.
            return best
    return _rank_all(scorer, filters, nodes, pairs, k)


def _rank_all(scorer: Scorer, filters: Filters, nodes: Indices, pairs: PairSpace, k: int) -> Scored:
    """Return the `k` best of all `pairs`, whose ends are indices into `nodes`."""
    network = scorer.network
    score = scorer.without_progress_bar()
    best = Scored.empty()
    with scorer.workers.bar("Ranking", pairs.count) as advance:
        for first, second in pairs.blocks(PAIRS_PER_BLOCK):
            rows = nodes[first]
            cols = nodes[second]
            wanted = filters.admit(network, scorer.layer, rows, cols)
            wanted &= network.listable(rows, cols, scorer.layer)
            rows = rows[wanted]
            cols = cols[wanted]
            best = best_of_both(best, Scored(rows, cols, score(rows, cols)), k)
            advance(len(first))
    return best


def _search(scorer: Scorer, filters: Filters, nodes: Indices, k: int) -> Scored:
    """Return up to `k` of the best pairs among `nodes`, having scored only a few of all."""
    network = scorer.network
    search = PartnerSearch(scorer, filters)
    n_pairs = _pairs_to_search(scorer.budget, k)
    n_usual_lists = n_pairs / USUAL_PROPOSALS
    n_shortlisted = round(n_usual_lists / _LISTS_PER_SHORTLISTED_PAIR)
    shortlist = _Shortlist(scorer, size=max(k, n_shortlisted))

    # Search narrowly from all nodes.
    width = float(np.clip(n_usual_lists / len(nodes), _NARROWEST, _WIDEST))
    with scorer.workers.bar("Searching", len(nodes)) as advance:
        for part in np.array_split(nodes, len(nodes) // _NODES_PER_PART + 1):
            proposed = search.propose(part, width)
            shortlist.add(search.score(network.space.distinct(*proposed)))
            advance(len(part))

    # Search widely from the ends of the shortlisted pairs, and from the hubs.
    degrees = csr.degrees(network.union()).astype(np.float64)
    hubs = indices_of_largest(degrees, filters.allowed, n_shortlisted // _SHORTLISTED_PAIRS_PER_HUB)
    leading = np.union1d(shortlist.ends_of_best(shortlist.size), hubs)
    searched = np.empty(0, np.int64)
    for _ in range(_WIDE_PASSES):
        shortlist.add(search.score(search.propose(leading, _WIDEST)))
        searched = np.append(searched, leading)
        leading = np.setdiff1d(shortlist.ends_of_best(k), searched)

    # Score all partners of the nodes with the most of the best pairs.
    counts = np.bincount(shortlist.ends_of_best(k), minlength=len(filters.allowed))
    n_exact_lists = max(round(n_pairs / len(nodes)), 1)
    crowded = indices_of_largest(counts.astype(np.float64), counts >= _CROWDED, n_exact_lists)
    shortlist.size = k  # No further pass needs the runners-up.
    shortlist.add(search.exact_lists(crowded, k))
    return shortlist.pairs


def _pairs_to_search(budget: Budget, k: int) -> float:
    return max(
        budget.ranked_pairs / _RANKED_PAIRS_PER_SEARCHED_PAIR,
        _SEARCHED_PAIRS_PER_RESULT * k,
        _SEARCHED_PAIRS_PER_POOL * budget.pool,
    )


class _Shortlist:
    """The best distinct `pairs` that a search has scored, the best first."""

    def __init__(self, scorer: Scorer, size: int) -> None:
        self._space = scorer.network.space
        self._layer_is_symmetric = scorer.network.symmetric[scorer.layer]
        self.size = size
        self.pairs = Scored.empty()

    def add(self, scored: Scored) -> None:
        """Take in more pairs, in any orientation, and keep the `size` best."""
        rows, cols = self._space.canonical(scored.rows, scored.cols)
        if self._layer_is_symmetric:
            lower_ends = np.minimum(rows, cols)
            cols = np.maximum(rows, cols)
            rows = lower_ends
        with_repeats = _MAX_OCCURRENCES * self.size
        best = best_of_both(self.pairs, Scored(rows, cols, scored.probabilities), with_repeats)
        keys = best.rows * self._space.n_nodes + best.cols
        _, first_occurrences = np.unique(keys, return_index=True)
        self.pairs = best.subset(np.sort(first_occurrences)[: self.size])

    def ends_of_best(self, count: int) -> Indices:
        """Return both ends of the `count` best pairs. A node occurs once for each of its pairs."""
        return np.append(self.pairs.rows[:count], self.pairs.cols[:count])
