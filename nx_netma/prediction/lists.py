"""The likeliest partners of many nodes at once: exactly where that is affordable.

In the results `rows` are the nodes that ask and `cols` their partners, whichever way arcs run.
"""

import math
from collections.abc import Iterator

import numpy as np

from nx_netma.budget import Budget
from nx_netma.runtime.arrays import Indices

from .filters import Filters
from .partner_search import PAIRS_IN_MEMORY, USUAL_PROPOSALS, PartnerSearch
from .scored import Scored
from .scorer import Scorer

_USUAL_LENGTH = 10
"""The length of list for which the sources' usual numbers of proposals are meant."""

_WIDTH_POWER = 0.7
"""The proposals grow by this power of a longer list's length: five times as many for 100 partners
as for ten. A power of 1 asks for 60% more proposals for lists of 50, and finds only 1.2% more of
the exact ones in the task `search` of `benchmarks.ablation`."""

_FEW_NODES = 32
"""So few nodes always get exact lists, since proposals take some passes over the whole network to
prepare. `Model.recommend` promises this number."""

# Proposals save little where a node has few possible partners: at most a tenth of `Budget.pool`,
# which by default is 500 and about three times the usual proposals, or ten for each one listed.
_POOL_PER_FEW_PARTNERS = 10
_FEW_PARTNERS_PER_RESULT = 10


def best_partners(
    scorer: Scorer, nodes: Indices, filters: Filters, k: int
) -> Iterator[tuple[Indices, Scored]]:
    """Yield the distinct `nodes` in batches, each with the `k` likeliest pairs of its nodes.

    The pairs come node by node, in the order of `nodes`, and each node's best pair first.
    """
    search = PartnerSearch(scorer, filters)
    partner_counts = search.count_possible_partners(nodes)
    exact = _can_afford_exact_lists(partner_counts, k, scorer.budget)
    width = max(k / _USUAL_LENGTH, 1) ** _WIDTH_POWER
    if exact:
        # The 1 makes sure of a batch even if no node has a possible partner.
        pairs_per_node = int(partner_counts.max(initial=0)) + 1
    else:
        pairs_per_node = round(USUAL_PROPOSALS * width)

    with scorer.workers.bar("Recommending", len(nodes)) as advance:
        for batch in _batches(nodes, pairs_per_node):
            if exact or k == 0:
                lists = search.exact_lists(batch, k)
            else:
                lists = search.approximate_lists(batch, k, width)
            yield batch, _in_order_of(batch, lists, n_nodes=len(filters.allowed))
            advance(len(batch))


def _can_afford_exact_lists(partner_counts: Indices, k: int, budget: Budget) -> bool:
    """`partner_counts` has the number of possible partners of each node that asks."""
    if len(partner_counts) <= _FEW_NODES or partner_counts.sum() <= budget.ranked_pairs:
        return True
    few_partners = max(budget.pool / _POOL_PER_FEW_PARTNERS, _FEW_PARTNERS_PER_RESULT * k)
    return bool(partner_counts.max() <= few_partners)


def _batches(nodes: Indices, pairs_per_node: int) -> list[Indices]:
    """Split the nodes so that the pairs of a batch fit in memory. No batch is empty."""
    if len(nodes) == 0:
        return []
    n_batches = math.ceil(len(nodes) * pairs_per_node / PAIRS_IN_MEMORY)
    return np.array_split(nodes, min(n_batches, len(nodes)))


def _in_order_of(nodes: Indices, lists: Scored, n_nodes: int) -> Scored:
    """Return the lists in the order of `nodes`, with the order within each list kept."""
    ranks = np.empty(n_nodes, np.int64)
    ranks[nodes] = np.arange(len(nodes))
    return lists.subset(np.argsort(ranks[lists.rows], kind="stable"))
