"""Sums over the paths of two and three steps between pairs, in one pass that signals share.

The pass takes two steps from the busier end u, once for all its pairs, and one from the other, v.
"""

from typing import NamedTuple

import numpy as np

from nx_netma.compiled import helper, kernel
from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Floats, Indices
from nx_netma.signals.signal import Batch
from nx_netma.specification import Specification

from .shortest_paths import HUB, degree
from .view import view_pairs

_AMPLE_NODES = 6666
"""Past so many nodes, the steps allowed grow with them."""


class Walks(NamedTuple):
    """A row for each pair. The signals of these names say what the columns are."""

    common: Floats
    three_steps: Floats
    resemblance: Floats
    flow: Floats
    """Σ Π 1/degree over the inner nodes of the paths of three steps."""


class _Reach(NamedTuple):
    """For each node, sums over its common neighbors with the current source."""

    sums: Floats
    """Of 1, 1/√degree and 1/degree. The fourth column is 1 for the source's own neighbors."""
    touched: Indices


def affordable(network: Network, spec: Specification) -> bool:
    """On a dense graph, two steps from every node cost more than inverting its matrix.

    Among many layers, typed paths say the same and more.
    """
    if not spec.separable:
        return False
    degrees = csr.degrees(network.union())
    steps = (
        np.square(degrees[degrees <= HUB], dtype=np.float64).sum()
        + degrees[degrees > HUB].sum() * HUB
    )
    return bool(steps < spec.budget.walk_steps * max(len(degrees) / _AMPLE_NODES, 1))


def walks(batch: Batch, merged: bool) -> Walks:
    pairs, count = batch.once(view_pairs, merged), len(batch.rows)
    found = Walks(*(np.empty((count, *width), np.float32) for width in [(2,), (2,), (4,), ()]))
    n = len(pairs.view.sums)
    reach = _Reach(np.zeros((n, 4)), np.empty(n + 1, np.int32))
    _walk(
        pairs.view.graph, pairs.view.damping, reach, pairs.busier, pairs.quieter, pairs.order, found
    )
    return found


@kernel
def _walk(
    graph: csr.Pattern,
    damping: Floats,
    reach: _Reach,
    sources: Indices,
    targets: Indices,
    order: Indices,
    found: Walks,
) -> None:
    source, touched = -1, 0
    for k in order:
        if sources[k] != source:
            source = sources[k]
            touched = _spread(graph, damping, source, reach, touched)
        _gather(graph, damping, reach, source, targets[k], found, k)


@helper
def _spread(graph: csr.Pattern, damping: Floats, source: int, reach: _Reach, touched: int) -> int:
    """Clear the `touched` nodes of the last source, take two steps from this one, and recount."""
    for at in range(touched):
        for column in range(4):
            reach.sums[reach.touched[at], column] = 0
    touched = 0
    for at in range(graph.indptr[source], graph.indptr[source + 1]):
        reach.sums[graph.indices[at], 3] = 1
        reach.touched[touched] = graph.indices[at]
        touched += 1
    for at in range(graph.indptr[source], graph.indptr[source + 1]):
        middle = graph.indices[at]
        if degree(graph, middle) > HUB:
            continue
        weight = damping[middle]
        for onward in range(graph.indptr[middle], graph.indptr[middle + 1]):
            end = np.uint32(graph.indices[onward])
            reach.touched[touched] = end
            touched += reach.sums[end, 0] + reach.sums[end, 3] == 0
            reach.sums[end, 0] += 1
            reach.sums[end, 1] += weight
            reach.sums[end, 2] += weight * weight
    return touched


@helper
def _gather(
    graph: csr.Pattern, damping: Floats, reach: _Reach, u: int, v: int, found: Walks, k: int
) -> None:
    """Take the last step, from v, and write the k-th pair's sums."""
    linked = reach.sums[v, 3]
    own_degree, other_degree = degree(graph, u) - linked, degree(graph, v) - linked
    # If the two are linked, the steps from u reached each neighbor of v through v as well.
    via = linked * (degree(graph, v) <= HUB)
    via_root = via * damping[v]
    common = allocation = paths = rooted = flow = resembled = cosines = best = best_common = 0.0
    for at in range(graph.indptr[v], graph.indptr[v + 1]):
        node = np.uint32(graph.indices[at])
        shared, adjacent = reach.sums[node, 0] - via, reach.sums[node, 3]
        if node == u or shared + adjacent == 0:
            continue
        weight, size = damping[node], degree(graph, graph.indices[at])
        if adjacent:
            common += 1
            allocation += weight * weight
            best_common = max(best_common, (shared + 2) / (own_degree + size - shared - 1))
        if shared and size <= HUB:
            paths += shared
            rooted += (reach.sums[node, 1] - via_root) * weight
            flow += (reach.sums[node, 2] - via_root * via_root) * weight * weight
            resembled += 1
            cosines += shared * shared * weight * weight
            best = max(best, shared / (own_degree + size - 1 - shared))
    found.common[k, 0], found.common[k, 1] = common, allocation
    found.three_steps[k, 0], found.three_steps[k, 1] = paths, rooted
    found.resemblance[k, 0] = resembled / max(other_degree, 1)
    found.resemblance[k, 1] = cosines / max(own_degree, 1)
    found.resemblance[k, 2], found.resemblance[k, 3] = best, best_common
    found.flow[k] = flow
