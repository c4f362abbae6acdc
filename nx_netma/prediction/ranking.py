"""The likeliest pairs of a whole layer."""

import numpy as np

from nx_netma.network import PairSpace, csr
from nx_netma.runtime.arrays import Indices
from nx_netma.search.proposals import largest

from .filters import Filters
from .lists import USUAL_PROPOSALS, Search
from .scorer import Scored, Scorer

_NARROWEST = 0.016
"""The width at which only the first choice of the main sources is proposed."""

_NODES_AT_A_TIME = 2**18
_LIST = 20


def best_pairs(scorer: Scorer, filters: Filters, k: int) -> Scored:
    """Return the `k` likeliest pairs of allowed nodes; approximately, on a large network."""
    network, space = scorer.network, scorer.network.space
    open_slots = network.open_slots(scorer.layer)
    takes_part = open_slots[space.senders] | open_slots[space.receivers]
    members = np.flatnonzero(filters.allowed & takes_part & (k > 0))
    side = None if space.side is None else space.side[members]
    among = PairSpace(len(members), space.directed, side)
    if among.count > max(2.5 * scorer.budget.ranked_pairs, 20 * k):
        best = _search(scorer, filters, members, k)
        if len(best.rows) == k:
            return best
    best = Scored.empty()
    with scorer.workers.bar("Ranking", among.count) as advance:
        for first, second in among.blocks(2**19):
            rows, cols = members[first], members[second]
            keep = filters.admit(network, scorer.layer, rows, cols)
            keep &= network.listable(rows, cols, scorer.layer)
            rows, cols = rows[keep], cols[keep]
            best = _best(best, Scored(rows, cols, scorer.quiet()(rows, cols)), k)
            advance(len(first))
    return best


def _search(scorer: Scorer, filters: Filters, members: Indices, k: int) -> Scored:
    """Search narrowly from all nodes, then widely from those with the best pairs."""
    network, search = scorer.network, Search(scorer.quiet(), filters)
    room = max(scorer.budget.ranked_pairs / 6, 40 * k, scorer.budget.pool * 200)
    width, count = room / USUAL_PROPOSALS / len(members), round(room / USUAL_PROPOSALS / 8)

    def merged(best: Scored, found: Scored, size: int) -> Scored:
        rows, cols = network.space.canonical(found.rows, found.cols)
        if network.symmetric[scorer.layer]:
            rows, cols = np.minimum(rows, cols), np.maximum(rows, cols)
        both = _best(best, Scored(rows, cols, found.probabilities), 3 * size)
        firsts = np.unique(both.rows * len(filters.allowed) + both.cols, return_index=True)[1]
        return both.at(np.sort(firsts)[:size])

    best, size = Scored.empty(), max(k, count)
    with scorer.workers.bar("Searching", len(members)) as advance:
        for nodes in np.array_split(members, len(members) // _NODES_AT_A_TIME + 1):
            pairs = search.proposed(nodes, float(np.clip(width, _NARROWEST, 2)))
            best = merged(best, search.scored(network.space.distinct(*pairs)), size)
            advance(len(nodes))
    hubs = largest(csr.degrees(network.union()) * 1.0, filters.allowed, count // 4)
    leading, searched = np.union1d(np.append(best.rows, best.cols), hubs), hubs[:0]
    for _ in range(2):
        best = merged(best, search.scored(search.proposed(leading, 2)), size)
        searched = np.append(searched, leading)
        leading = np.setdiff1d(np.append(best.rows[:k], best.cols[:k]), searched)
    # A node with many of the best pairs may have more than it was proposed.
    shares = np.bincount(np.append(best.rows[:k], best.cols[:k]), minlength=len(filters.allowed))
    crowded = largest(shares * 1.0, shares >= _LIST, max(round(room / len(members)), 1))
    return merged(best, search.exactly(crowded, k), k)


def _best(so_far: Scored, block: Scored, k: int) -> Scored:
    """Return the best `k` of both, best first. Of equals, the earlier comes first."""
    if 0 < k < len(block.rows):
        block = block.at(block.probabilities >= np.partition(block.probabilities, -k)[-k])
    both = Scored.joined([so_far, block])
    return both.at(np.argsort(-both.probabilities, kind="stable")[:k])
