"""Sums for each node, from which any one link can be taken out again in O(1)."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...compiled import helper, kernel
from ...network import csr
from ...runtime.arrays import Floats, Indices

DEGREE, NEIGHBOR_DEGREES, INVERSE_DEGREES, WALKS, TRIANGLES = range(5)
LARGEST, NEXT_LARGEST, SMALLEST, NEXT_SMALLEST = range(5, 9)
"""The columns of `node_sums`. The last four are degrees among a node's neighbors."""


class Components(NamedTuple):
    """A depth-first forest."""

    roots: Indices
    sizes: Indices
    """The number of nodes in each node's subtree."""
    bridges: Indices
    """Each node's parent if their link is a bridge, and otherwise −1."""


def node_sums(adjacency: csr_array) -> Floats:
    """Return a row for each node. WALKS is the number of three-step walks from it."""
    degrees = csr.degrees(adjacency)
    sums = np.zeros((len(degrees), NEXT_SMALLEST + 1))
    sums[:, DEGREE] = degrees
    sums[:, NEIGHBOR_DEGREES] = adjacency @ degrees
    sums[:, INVERSE_DEGREES] = adjacency @ (1 / degrees.clip(1))
    sums[:, WALKS] = adjacency @ sums[:, NEIGHBOR_DEGREES]
    # With each link pointing to its end of higher degree, no row is long, even a hub's.
    ranks = np.argsort(np.argsort(degrees, kind="stable")).astype(np.int32)
    upward = csr.keeping(adjacency, np.repeat(ranks, degrees) < ranks[adjacency.indices])
    _count_triangles(csr.rows_of(upward), sums)
    _find_extremes(csr.rows_of(adjacency), degrees, sums)
    return sums


@kernel
def _count_triangles(upward: csr.Rows, sums: Floats) -> None:
    marked, counts = np.zeros(len(sums), np.bool_), np.zeros(len(sums), np.int64)
    for low in range(len(sums)):
        start, stop = upward.indptr[low], upward.indptr[low + 1]
        for at in range(start, stop):
            marked[upward.indices[at]] = True
        for at in range(start, stop):
            middle, found = upward.indices[at], 0
            for onward in range(upward.indptr[middle], upward.indptr[middle + 1]):
                if marked[upward.indices[onward]]:
                    counts[upward.indices[onward]] += 1
                    found += 1
            counts[low] += found
            counts[middle] += found
        for at in range(start, stop):
            marked[upward.indices[at]] = False
    for node in range(len(sums)):
        sums[node, TRIANGLES] = counts[node]


@kernel
def _find_extremes(graph: csr.Rows, degrees: Indices, sums: Floats) -> None:
    for node in range(len(sums)):
        largest, next_largest, smallest, next_smallest = 0, 0, len(sums), len(sums)
        for at in range(graph.indptr[node], graph.indptr[node + 1]):
            degree = degrees[graph.indices[at]]
            largest, next_largest = max(largest, degree), max(next_largest, min(largest, degree))
            smallest, next_smallest = (
                min(smallest, degree),
                min(next_smallest, max(smallest, degree)),
            )
        sums[node, LARGEST], sums[node, NEXT_LARGEST] = largest, next_largest
        sums[node, SMALLEST], sums[node, NEXT_SMALLEST] = smallest, next_smallest


@kernel
def components(graph: csr.Rows) -> Components:
    """Tarjan's search for bridges, without recursion."""
    n = len(graph.indptr) - 1
    found_at, lowest = np.zeros(n, np.int32), np.zeros(n, np.int32)
    parents, followed = np.zeros(n, np.int32), np.zeros(n, np.int32)
    forest = Components(np.zeros(n, np.int32), np.zeros(n, np.int32), np.zeros(n, np.int32))
    clock = 0
    for root in range(n):
        node = -1 if found_at[root] else root
        if node == root:
            parents[root] = -1
        while node >= 0:
            if not found_at[node]:
                clock += 1
                found_at[node] = lowest[node] = clock
                forest.roots[node], forest.sizes[node], forest.bridges[node] = root, 1, -1
            at, parent = graph.indptr[node] + followed[node], parents[node]
            if at < graph.indptr[node + 1]:
                followed[node] += 1
                other = graph.indices[at]
                if not found_at[other]:
                    parents[other], node = node, other
                elif other != parent:
                    lowest[node] = min(lowest[node], found_at[other])
                continue
            if parent >= 0:
                forest.sizes[parent] += forest.sizes[node]
                lowest[parent] = min(lowest[parent], lowest[node])
                if lowest[node] > found_at[parent]:
                    forest.bridges[node] = parent
            node = parent
    return forest


@helper
def apart(forest: Components, u: int, v: int) -> bool:
    """Whether no path joins u and v, other than a link between them."""
    return forest.roots[u] != forest.roots[v] or forest.bridges[u] == v or forest.bridges[v] == u


@helper
def component_size(forest: Components, u: int, v: int) -> int:
    """The size of u's component, without any link to v."""
    if forest.bridges[u] == v:
        return forest.sizes[u]
    return forest.sizes[forest.roots[u]] - (forest.sizes[v] if forest.bridges[v] == u else 0)
