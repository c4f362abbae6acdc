"""The likeliest pairs."""

import numpy as np
from scipy.sparse import csr_array

from ..network import PairSpace, csr
from ..runtime.arrays import Flags, Pairs
from .partners import best_partners
from .scorer import Scored, Scorer
from .shortlist import around, shortlist

MAX_EXACT_PAIRS = 15_000_000
"""Up to this many pairs, `best_pairs` scores them all."""

_NOTHING = Scored.empty()
_MIN_SHORTLIST = 300_000
_SHORTLIST_PER_RESULT = 30


def best_pairs(scorer: Scorer, known: csr_array, k: int) -> Scored:
    """Return the `k` likeliest pairs that `known` lacks; approximately, on a large network."""
    if k == 0:
        return _NOTHING
    space = scorer.network.space
    size = max(_MIN_SHORTLIST, _SHORTLIST_PER_RESULT * k, space.n_nodes)
    if space.count > max(MAX_EXACT_PAIRS, 10 * size):
        best = _search(scorer, known, k, size)
        if len(best.rows) == k:
            return best
    return score_all(scorer, known, k)


def best_pairs_among(scorer: Scorer, allowed: Flags, k: int) -> Scored:
    """Return the `k` likeliest unlinked pairs whose ends are both `allowed`, or on a free side."""
    space = scorer.network.space
    if space.side is not None and len(np.unique(space.side[allowed])) == 1:
        allowed = allowed | (space.side != space.side[allowed][0])
    members = np.flatnonzero(allowed)
    among = PairSpace(
        len(members), space.directed, None if space.side is None else space.side[members]
    )
    best, known = _NOTHING, scorer.network.layers[scorer.layer]
    if k and among.count > max(MAX_EXACT_PAIRS, 100 * k):
        each = min(k, max(20, 4 * k // len(members)))
        for _, found in best_partners(scorer, members, allowed, each):
            pooled = space.distinct(
                np.append(best.rows, found.rows), np.append(best.cols, found.cols)
            )
            best = _best(
                _NOTHING, Scored(*pooled, scorer.quiet().scattered(*pooled, local=True)), k
            )
        if len(best.rows) == k:
            return best
        best = _NOTHING
    for rows, cols in among.blocks() if k else ():
        rows, cols = members[rows], members[cols]
        new = ~csr.contains(known, rows, cols)
        best = _best(best, Scored(rows[new], cols[new], scorer.quiet()(rows[new], cols[new])), k)
    return best


def score_all(scorer: Scorer, known: csr_array, k: int) -> Scored:
    best = _NOTHING
    with scorer.workers.bar("Ranking", scorer.network.space.count) as advance:
        for block in scorer.unlinked(known):
            best = _best(best, block, k)
            advance(len(block.rows))
    return best


def _search(scorer: Scorer, known: csr_array, k: int, size: int) -> Scored:
    """Score a shortlist of likely pairs, and then the pairs near the best of those."""
    space = scorer.network.space

    def scored(pairs: Pairs) -> Scored:
        new = ~csr.contains(known, *pairs)
        rows, cols = pairs[0][new], pairs[1][new]
        return Scored(rows, cols, scorer.scattered(rows, cols, local=True))

    leaders = _best(_NOTHING, scored(shortlist(scorer, size)), max(k, size // 100))
    nearby = around(scorer, leaders, size)
    pooled = space.distinct(np.append(leaders.rows, nearby[0]), np.append(leaders.cols, nearby[1]))
    return _best(_NOTHING, scored(pooled), k)


def _best(so_far: Scored, block: Scored, k: int) -> Scored:
    """Return the best `k` of both, best first. Of equals, the earlier comes first."""
    if 0 < k < len(block.rows):
        block = block.at(block.probabilities >= np.partition(block.probabilities, -k)[-k])
    both = Scored.joined([so_far, block])
    return both.at(np.argsort(-both.probabilities, kind="stable")[:k])
