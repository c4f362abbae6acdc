"""Each node's surroundings and component, in a form from which any one link comes out in O(1).

A feature must be what it would be without the pair's own link. Sums allow that by subtraction,
extremes by keeping the runner-up, and components by knowing the bridges.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from nx_netma.compiled import kernel
from nx_netma.network import csr
from nx_netma.runtime.arrays import Flags, Floats, Indices

_NO_NODE = -1


class Extreme(NamedTuple):
    """For each node, the largest or the smallest degree among its neighbors."""

    degrees: Floats
    runners_up: Floats
    """What takes its place if one neighbor of that degree is removed."""


class NodeSums(NamedTuple):
    """Arrays of float64 with an entry for each node."""

    degrees: Floats
    neighbor_degrees: Floats
    """Σ degree over the neighbors."""
    inverse_neighbor_degrees: Floats
    """Σ 1/degree over the neighbors."""
    three_step_walks: Floats
    triangles: Floats
    largest_neighbor: Extreme
    """Where no neighbor is left, this is 0."""
    smallest_neighbor: Extreme
    """Where no neighbor is left, this is the number of nodes."""


class Components(NamedTuple):
    """A depth-first forest, with a tree for each connected component."""

    roots: Indices
    """The root of each node's tree."""
    sizes: Indices
    """The number of nodes in each node's subtree."""
    bridges: Indices
    """Each node's parent if their link is a bridge, and otherwise −1."""


def node_sums(adjacency: csr_array) -> NodeSums:
    """Return the sums of an undirected graph."""
    degrees = csr.degrees(adjacency)
    neighbor_degrees = adjacency @ degrees
    return NodeSums(
        degrees=degrees.astype(np.float64),
        neighbor_degrees=neighbor_degrees,
        inverse_neighbor_degrees=adjacency @ (1 / degrees.clip(1)),
        three_step_walks=adjacency @ neighbor_degrees,
        triangles=_triangles(adjacency, degrees),
        largest_neighbor=_extreme_neighbor(adjacency, degrees, np.maximum, neutral=0),
        smallest_neighbor=_extreme_neighbor(adjacency, degrees, np.minimum, neutral=len(degrees)),
    )


def _triangles(adjacency: csr_array, degrees: Indices) -> Floats:
    """Return the number of triangles at each node."""
    # With each link pointing to its end of higher degree, no row is long, even a hub's.
    ranks = np.argsort(np.argsort(degrees, kind="stable")).astype(np.int32)
    upward = csr.keeping(adjacency, np.repeat(ranks, degrees) < ranks[adjacency.indices])
    is_neighbor = np.zeros(len(degrees), bool)
    counts = np.zeros(len(degrees), np.int64)
    _count_triangles(csr.pattern_of(upward), is_neighbor, counts)
    return counts.astype(np.float64)


@kernel
def _count_triangles(upward: csr.Pattern, is_neighbor: Flags, counts: Indices) -> None:
    """Find each triangle once, as low → middle → high with low → high, and count it at all three.

    `is_neighbor` is scratch space, which is all false before and after.
    """
    for low in range(len(counts)):
        start = upward.indptr[low]
        stop = upward.indptr[low + 1]
        for entry in range(start, stop):
            is_neighbor[upward.indices[entry]] = True
        for entry in range(start, stop):
            middle = upward.indices[entry]
            n_closed = 0
            for onward in range(upward.indptr[middle], upward.indptr[middle + 1]):
                high = np.uint32(upward.indices[onward])
                # Adding the flag spares the innermost loop a branch that is hard to predict.
                counts[high] += is_neighbor[high]
                n_closed += is_neighbor[high]
            counts[low] += n_closed
            counts[middle] += n_closed
        for entry in range(start, stop):
            is_neighbor[upward.indices[entry]] = False


def _extreme_neighbor(
    adjacency: csr_array, degrees: Indices, reduction: np.ufunc, neutral: int
) -> Extreme:
    """Reduce the degrees of each node's neighbors. `neutral` is the result for no neighbors."""
    has_neighbors = degrees > 0
    row_starts = adjacency.indptr[:-1][has_neighbors]
    entry_degrees = degrees[adjacency.indices]
    best = reduction.reduceat(entry_degrees, row_starts)
    is_best = entry_degrees == np.repeat(best, degrees[has_neighbors])
    best_of_rest = reduction.reduceat(np.where(is_best, neutral, entry_degrees), row_starts)
    is_tied = np.add.reduceat(is_best, row_starts) > 1

    extremes = np.full(len(degrees), neutral, np.float64)
    runners_up = extremes.copy()
    extremes[has_neighbors] = best
    runners_up[has_neighbors] = np.where(is_tied, best, best_of_rest)
    return Extreme(extremes, runners_up)


def components(graph: csr.Pattern) -> Components:
    """Return the connected components of an undirected graph, and its bridges."""

    def zeros() -> Indices:
        return np.zeros(len(graph.indptr) - 1, np.int32)

    forest = Components(roots=zeros(), sizes=zeros(), bridges=zeros())
    _find_bridges(
        graph, forest, discovered=zeros(), lowest=zeros(), parents=zeros(), n_followed=zeros()
    )
    return forest


@kernel
def _find_bridges(
    graph: csr.Pattern,
    forest: Components,
    discovered: Indices,
    lowest: Indices,
    parents: Indices,
    n_followed: Indices,
) -> None:
    """Fill `forest` by Tarjan's depth-first search, without recursion.

    The other arrays start as zeros. For each node they come to hold the time of its discovery,
    counted from 1; the earliest such time that a link from its subtree leads back to; its parent;
    and how many of its links the search has followed.
    """
    clock = 0
    for root in range(len(parents)):
        if discovered[root]:
            continue
        parents[root] = _NO_NODE
        node = root
        while node != _NO_NODE:
            if not discovered[node]:
                clock += 1
                discovered[node] = clock
                lowest[node] = clock
                forest.roots[node] = root
                forest.sizes[node] = 1
                forest.bridges[node] = _NO_NODE
            parent = parents[node]
            entry = graph.indptr[node] + n_followed[node]
            if entry < graph.indptr[node + 1]:
                n_followed[node] += 1
                neighbor = graph.indices[entry]
                if not discovered[neighbor]:
                    parents[neighbor] = node
                    node = neighbor
                elif neighbor != parent:
                    lowest[node] = min(lowest[node], discovered[neighbor])
                continue
            # The node's subtree is complete. If no link leads out of it, it hangs by a bridge.
            if parent != _NO_NODE:
                forest.sizes[parent] += forest.sizes[node]
                lowest[parent] = min(lowest[parent], lowest[node])
                if lowest[node] > discovered[parent]:
                    forest.bridges[node] = parent
            node = parent


def apart(forest: Components, u: Indices, v: Indices) -> Flags:
    """Mark the pairs that no path joins, other than a link between them."""
    in_different_trees = forest.roots[u] != forest.roots[v]
    joined_by_bridge = (forest.bridges[u] == v) | (forest.bridges[v] == u)
    return in_different_trees | joined_by_bridge


def component_sizes(forest: Components) -> Indices:
    """Return the size of each node's component."""
    return forest.sizes[forest.roots]


def component_sizes_without_link(forest: Components, u: Indices, v: Indices) -> Indices:
    """Return the size that each u's component has without any link to v."""
    u_hangs_from_v = forest.bridges[u] == v
    v_hangs_from_u = forest.bridges[v] == u
    whole = forest.sizes[forest.roots[u]]
    cut_off = np.where(v_hangs_from_u, forest.sizes[v], 0)
    return np.where(u_hangs_from_v, forest.sizes[u], whole - cut_off)
