"""The likeliest pairs."""

import numpy as np
from scipy.sparse import csr_array

from ..network import csr
from ..runtime.arrays import Pairs
from .scorer import Scored, Scorer
from .shortlist import around, shortlist

MAX_EXACT_PAIRS = 15_000_000
"""Up to this many pairs, `best_pairs` scores them all."""

_NOTHING = Scored(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))
_MIN_SHORTLIST = 300_000
_SHORTLIST_PER_RESULT = 30


def best_partners(scorer: Scorer, known: csr_array, k: int, node: int) -> Scored:
    """Return the `k` likeliest pairs from `node` that `known` lacks."""
    space = scorer.network.space
    rows, cols = np.full(space.n_nodes, node), np.arange(space.n_nodes)
    new = space.possible(rows, cols) & ~csr.contains(known, rows, cols)
    return _best(_NOTHING, Scored(rows[new], cols[new], scorer(rows[new], cols[new])), k)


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
        return Scored(pairs[0][new], pairs[1][new], scorer(pairs[0][new], pairs[1][new]))

    leaders = _best(_NOTHING, scored(shortlist(scorer, size)), max(k, size // 100))
    nearby = around(scorer, leaders, size)
    pooled = space.distinct(np.append(leaders.rows, nearby[0]), np.append(leaders.cols, nearby[1]))
    return _best(_NOTHING, scored(pooled), k)


def _best(so_far: Scored, block: Scored, k: int) -> Scored:
    """Return the best `k` of both, best first. Of equals, the earlier comes first."""
    if 0 < k < len(block.rows):
        block = block.at(block.probabilities >= np.partition(block.probabilities, -k)[-k])
    both = Scored._make(map(np.append, so_far, block))
    return both.at(np.argsort(-both.probabilities, kind="stable")[:k])
