"""Sums over the paths of two and three steps between pairs, in one pass that signals share.

The pass takes two steps from the busier end u, once for all its pairs, and one from the other, v.
No sum counts the pair's own link, and no path of three steps passes through a hub (`HUB_DEGREE`).
"""

from typing import NamedTuple

import numpy as np

from nx_netma.compiled import helper, kernel
from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Floats, Indices
from nx_netma.signals.signal import Batch
from nx_netma.specification import Specification

from .shortest_paths import HUB_DEGREE, degree
from .view import view_pairs

_NODES_PER_BUDGET = 6666
"""Past so many nodes, the steps allowed grow with the nodes, so that size alone does not rule walks
out. The default budget of 10⁸ steps then comes to 15,000 a node, as at a degree of about 120."""

# The columns of the arrays in `WalkSums`.
_N_COMMON_COLUMNS = 2
_COMMON_NEIGHBORS, _RESOURCE_ALLOCATION = range(_N_COMMON_COLUMNS)
_N_THREE_STEP_COLUMNS = 2
_PATHS, _NORMALIZED_PATHS = range(_N_THREE_STEP_COLUMNS)
_N_RESEMBLANCE_COLUMNS = 4
_SHARE_RESEMBLED, _COSINES, _BEST_JACCARD, _BEST_COMMON_JACCARD = range(_N_RESEMBLANCE_COLUMNS)

# The columns of `_Reach.sums`. The first three add up 1, 1/√degree and 1/degree over the node's
# common neighbors with the source. The last is 1 for the source's own neighbors.
_N_REACH_COLUMNS = 4
_SHARED, _SHARED_BY_ROOT_DEGREE, _SHARED_BY_DEGREE, _IS_NEIGHBOR = range(_N_REACH_COLUMNS)


class WalkSums(NamedTuple):
    """Arrays of float32 with a row for each pair.

    The first three hold the features, before their logarithms, of the signals `common_neighbors`,
    `three_steps` and `resemblance`, whose modules define them.
    """

    common: Floats
    three_steps: Floats
    resemblance: Floats
    flow: Floats
    """Σ Π 1/degree over the inner nodes of the paths of three steps."""

    @property
    def common_neighbors(self) -> Floats:
        return self.common[:, _COMMON_NEIGHBORS]

    @property
    def resource_allocation(self) -> Floats:
        """Σ 1/degree over the common neighbors, which is the flow along paths of two steps."""
        return self.common[:, _RESOURCE_ALLOCATION]


class _Reach(NamedTuple):
    """What two steps from the current source have reached."""

    sums: Floats
    """A row for each node. A node's sums lie together, since each step updates them together."""
    touched: Indices
    """Begins with the nodes whose rows are not zero, so that only those need clearing."""


def walks_are_affordable(network: Network, spec: Specification) -> bool:
    """Return whether the signals that need these sums are worth their cost.

    On a dense graph, two steps from every node cost more than inverting its matrix. Where layers
    are treated as relations, typed paths say the same and more.
    """
    if not spec.separable:
        return False
    degrees = csr.degrees(network.union())
    steps_through_others = np.square(degrees[degrees <= HUB_DEGREE], dtype=np.float64).sum()
    steps_at_hubs = degrees[degrees > HUB_DEGREE].sum() * HUB_DEGREE
    allowed_steps = spec.budget.walk_steps * max(len(degrees) / _NODES_PER_BUDGET, 1)
    return bool(steps_through_others + steps_at_hubs < allowed_steps)


def walks(batch: Batch, merged: bool) -> WalkSums:
    """Return the sums for the batch's pairs in a view. Signals share them through `batch.once`."""
    pairs = batch.once(view_pairs, merged)
    view = pairs.view
    n_pairs = len(batch.rows)
    sums = WalkSums(
        common=np.empty((n_pairs, _N_COMMON_COLUMNS), np.float32),
        three_steps=np.empty((n_pairs, _N_THREE_STEP_COLUMNS), np.float32),
        resemblance=np.empty((n_pairs, _N_RESEMBLANCE_COLUMNS), np.float32),
        flow=np.empty(n_pairs, np.float32),
    )
    reach = _Reach(
        sums=np.zeros((view.n_nodes, _N_REACH_COLUMNS)),
        touched=np.empty(view.n_nodes + 1, np.int32),  # `_take_two_steps` writes one place ahead.
    )
    _walk(
        view.graph, view.inverse_root_degrees, reach, pairs.busier, pairs.quieter, pairs.order, sums
    )
    return sums


@kernel
def _walk(
    graph: csr.Pattern,
    inverse_root_degrees: Floats,
    reach: _Reach,
    sources: Indices,
    targets: Indices,
    order: Indices,
    sums: WalkSums,
) -> None:
    """Fill `sums`. `order` brings the pairs of each source together."""
    source = -1
    n_touched = 0
    for pair in order:
        if sources[pair] != source:
            source = sources[pair]
            n_touched = _take_two_steps(graph, inverse_root_degrees, source, reach, n_touched)
        _take_last_step(graph, inverse_root_degrees, reach, source, targets[pair], sums, pair)


@helper
def _take_two_steps(
    graph: csr.Pattern, inverse_root_degrees: Floats, source: int, reach: _Reach, n_touched: int
) -> int:
    """Replace the last source's reach with this one's, and return the new `n_touched`."""
    for place in range(n_touched):
        for column in range(_N_REACH_COLUMNS):
            reach.sums[reach.touched[place], column] = 0
    n_touched = 0
    for entry in range(graph.indptr[source], graph.indptr[source + 1]):
        reach.sums[graph.indices[entry], _IS_NEIGHBOR] = 1
        reach.touched[n_touched] = graph.indices[entry]
        n_touched += 1
    for entry in range(graph.indptr[source], graph.indptr[source + 1]):
        middle = graph.indices[entry]
        if degree(graph, middle) > HUB_DEGREE:
            continue
        weight = inverse_root_degrees[middle]
        for onward in range(graph.indptr[middle], graph.indptr[middle + 1]):
            end = np.uint32(graph.indices[onward])
            # Every end is written but only a new one is counted, which spares this loop a branch.
            is_new = reach.sums[end, _SHARED] + reach.sums[end, _IS_NEIGHBOR] == 0
            reach.touched[n_touched] = end
            n_touched += is_new
            reach.sums[end, _SHARED] += 1
            reach.sums[end, _SHARED_BY_ROOT_DEGREE] += weight
            reach.sums[end, _SHARED_BY_DEGREE] += weight * weight
    return n_touched


@helper
def _take_last_step(
    graph: csr.Pattern,
    inverse_root_degrees: Floats,
    reach: _Reach,
    u: int,
    v: int,
    sums: WalkSums,
    pair: int,
) -> None:
    """Go through the neighbors of v, read how u has reached each, and write the pair's sums."""
    own_link = reach.sums[v, _IS_NEIGHBOR]
    degree_u = degree(graph, u) - own_link
    degree_v = degree(graph, v) - own_link
    # If the two are linked, the steps from u reached each neighbor of v through v as well.
    through_v = own_link if degree(graph, v) <= HUB_DEGREE else 0.0
    weight_of_v = through_v * inverse_root_degrees[v]

    n_common = allocation = 0.0
    n_paths = normalized_paths = flow = 0.0
    n_resembled = squared_cosines = best_jaccard = best_common_jaccard = 0.0
    for entry in range(graph.indptr[v], graph.indptr[v + 1]):
        node = np.uint32(graph.indices[entry])
        n_shared = reach.sums[node, _SHARED] - through_v
        is_common = reach.sums[node, _IS_NEIGHBOR]
        if node == u or n_shared + is_common == 0:
            continue
        weight = inverse_root_degrees[node]
        node_degree = degree(graph, graph.indices[entry])
        n_either = degree_u + node_degree - n_shared - 1  # Neighbors of u or the node, except v.
        if is_common:
            n_common += 1
            allocation += weight * weight
            # The node and u are linked, so both count as shared.
            best_common_jaccard = max(best_common_jaccard, (n_shared + 2) / n_either)
        if n_shared and node_degree <= HUB_DEGREE:
            shared_by_root_degree = reach.sums[node, _SHARED_BY_ROOT_DEGREE] - weight_of_v
            shared_by_degree = reach.sums[node, _SHARED_BY_DEGREE] - weight_of_v * weight_of_v
            n_paths += n_shared
            normalized_paths += shared_by_root_degree * weight
            flow += shared_by_degree * weight * weight
            n_resembled += 1
            squared_cosines += n_shared * n_shared * weight * weight
            best_jaccard = max(best_jaccard, n_shared / n_either)

    sums.common[pair, _COMMON_NEIGHBORS] = n_common
    sums.common[pair, _RESOURCE_ALLOCATION] = allocation
    sums.three_steps[pair, _PATHS] = n_paths
    sums.three_steps[pair, _NORMALIZED_PATHS] = normalized_paths
    sums.resemblance[pair, _SHARE_RESEMBLED] = n_resembled / max(degree_v, 1)
    sums.resemblance[pair, _COSINES] = squared_cosines / max(degree_u, 1)
    sums.resemblance[pair, _BEST_JACCARD] = best_jaccard
    sums.resemblance[pair, _BEST_COMMON_JACCARD] = best_common_jaccard
    sums.flow[pair] = flow
