"""Sums for each node, from which any one link can be taken out again in O(1)."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from nx_netma.compiled import kernel
from nx_netma.network import csr
from nx_netma.runtime.arrays import Flags, Floats, Indices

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
    triangles = np.zeros(len(sums), np.int64)
    _count_triangles(csr.pattern_of(upward), np.zeros(len(sums), bool), triangles)
    sums[:, TRIANGLES] = triangles
    _find_extremes(adjacency, degrees, sums)
    return sums


@kernel
def _count_triangles(upward: csr.Pattern, marked: Flags, counts: Indices) -> None:
    for low in range(len(counts)):
        start, stop = upward.indptr[low], upward.indptr[low + 1]
        for at in range(start, stop):
            marked[upward.indices[at]] = True
        for at in range(start, stop):
            middle, found = upward.indices[at], 0
            for onward in range(upward.indptr[middle], upward.indptr[middle + 1]):
                high = np.uint32(upward.indices[onward])
                counts[high] += marked[high]
                found += marked[high]
            counts[low] += found
            counts[middle] += found
        for at in range(start, stop):
            marked[upward.indices[at]] = False


def _find_extremes(adjacency: csr_array, degrees: Indices, sums: Floats) -> None:
    around, some = degrees[adjacency.indices], degrees > 0
    starts = adjacency.indptr[:-1][some]
    for column, extreme, neutral in [(LARGEST, np.maximum, 0), (SMALLEST, np.minimum, len(sums))]:
        sums[:, column : column + 2] = neutral
        sums[some, column] = first = extreme.reduceat(around, starts)
        ties = around == np.repeat(first, degrees[some])
        second = extreme.reduceat(np.where(ties, neutral, around), starts)
        sums[some, column + 1] = np.where(np.add.reduceat(ties, starts) > 1, first, second)


def components(graph: csr.Pattern) -> Components:
    forest = Components(*np.zeros((3, len(graph.indptr) - 1), np.int32))
    _find_bridges(graph, forest, *np.zeros((4, len(graph.indptr) - 1), np.int32))
    return forest


@kernel
def _find_bridges(
    graph: csr.Pattern,
    forest: Components,
    found_at: Indices,
    lowest: Indices,
    parents: Indices,
    followed: Indices,
) -> None:
    """Tarjan's search, without recursion."""
    clock = 0
    for root in range(len(parents)):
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


def apart(forest: Components, u: Indices, v: Indices) -> Flags:
    """Whether no path joins u and v, other than a link between them."""
    return (
        (forest.roots[u] != forest.roots[v]) | (forest.bridges[u] == v) | (forest.bridges[v] == u)
    )


def component_sizes(forest: Components, u: Indices, v: Indices) -> Indices:
    """The size of u's component, without any link to v."""
    rest = forest.sizes[forest.roots[u]] - forest.sizes[v] * (forest.bridges[v] == u)
    return np.where(forest.bridges[u] == v, forest.sizes[u], rest)
