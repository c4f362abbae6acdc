"""Features of pairs in an undirected graph, each as if the pair's own link were absent."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...compiled import helper, kernel
from ...network import csr
from ...runtime.arrays import Flags, Floats, Indices
from . import structure
from .search import (
    HUB,
    MAX_DISTANCE,
    affordable_horizon,
    degree,
    empty_ball,
    restart,
    shortest_paths,
)
from .structure import Components, apart, component_size

# Each feature has a floor, which is added before its logarithm is taken.
PAIR_FEATURES = {
    "common_neighbors": 0.5,
    "resource_allocation": 0.01,
    "three_paths": 0.5,
    "three_paths_by_root_degree": 0.02,
    # How much the end of higher degree resembles the neighbors of the other end.
    "share_resembled": 0.05,
    "squared_cosines": 0.003,
    "best_jaccard": 0.03,
    "best_jaccard_of_common": 0.03,
    "distance": 0.0,
    "flow": 1e-9,
    "apart": 1.0,
}
END_FEATURES = {
    "degree": 0.5,
    "mean_neighbor_degree": 1.0,
    "mean_inverse_neighbor_degree": 0.01,
    "largest_neighbor_degree": 1.0,
    "smallest_neighbor_degree": 1.0,
    "clustering": 0.03,
    "three_walks": 1.0,
    "component_size": 0.0,
}
FLOORS = np.array([*PAIR_FEATURES.values(), *END_FEATURES.values(), *END_FEATURES.values()], "f4")

_DISTANCE, _FLOW, APART = (list(PAIR_FEATURES).index(f) for f in ("distance", "flow", "apart"))
_FIRST_END, _SECOND_END = len(PAIR_FEATURES), len(PAIR_FEATURES) + len(END_FEATURES)


class _Reach(NamedTuple):
    """For each node, sums over its common neighbors with the current source."""

    sums: Floats
    """Of 1, 1/√degree and 1/degree. The fourth column is 1 for the source's own neighbors."""
    touched: Indices


class View:
    """An undirected graph, prepared for `features`."""

    def __init__(self, adjacency: csr_array) -> None:
        self._graph = csr.rows_of(adjacency)
        self._sums = structure.node_sums(adjacency)
        self._forest = structure.components(self._graph)
        self._horizon = affordable_horizon(self._graph)
        self._damping = 1 / np.sqrt(self._sums[:, structure.DEGREE].clip(1))

    def features(self, rows: Indices, cols: Indices, *, ordered: bool) -> Floats:
        """Return a row for each pair: PAIR_FEATURES, then END_FEATURES for each end.

        Unless `ordered`, the end of higher degree comes first.
        """
        features = np.empty((len(rows), len(FLOORS)), np.float32)
        swapped = _second_is_busier(self._sums, rows, cols)
        sources, targets = np.where(swapped, cols, rows), np.where(swapped, rows, cols)
        pairs = sources, targets, np.argsort(sources, kind="stable")
        _local(
            self._graph, self._sums, self._damping, self._forest, pairs, swapped & ordered, features
        )

        far = np.flatnonzero((features[:, _FLOW] == 0) & (features[:, APART] == 0))
        if len(far):
            # Searches that share a source share its ball, so start from the end that repeats more.
            ends = sorted([rows, cols], key=lambda end: np.count_nonzero(np.bincount(end[far])))
            pairs = ends[0], ends[1], far[np.argsort(ends[0][far], kind="stable")]
            _distant(self._graph, self._horizon, pairs, features)
        return features


@kernel
def _second_is_busier(sums: Floats, rows: Indices, cols: Indices) -> Flags:
    """Compare degrees, then the neighbors' degrees. A link between the two shifts both alike."""
    busier = np.empty(len(rows), np.bool_)
    for k in range(len(rows)):
        u, v = rows[k], cols[k]
        lead = sums[v, structure.DEGREE] - sums[u, structure.DEGREE]
        if lead == 0:
            lead = sums[v, structure.NEIGHBOR_DEGREES] - sums[u, structure.NEIGHBOR_DEGREES]
        busier[k] = lead > 0
    return busier


@kernel
def _local(
    graph: csr.Rows,
    sums: Floats,
    damping: Floats,
    forest: Components,
    pairs: tuple[Indices, Indices, Indices],
    flipped: Flags,
    features: Floats,
) -> None:
    """Fill in all that lies within three steps: two from the source, and one from the target."""
    sources, targets, order = pairs
    reach = _Reach(np.zeros((len(sums), 4)), np.empty(len(sums) + 1, np.int32))
    source, touched = -1, 0
    for k in order:
        if sources[k] != source:
            source = sources[k]
            touched = _spread(graph, damping, source, reach, touched)
        u, v = source, targets[k]
        linked = reach.sums[v, 3]
        common = _pair_features(graph, damping, reach, u, v, features, k)
        features[k, APART] = apart(forest, u, v)
        first, second = (v, u) if flipped[k] else (u, v)
        _end_features(sums, forest, first, second, linked, common, features, k, _FIRST_END)
        _end_features(sums, forest, second, first, linked, common, features, k, _SECOND_END)


@helper
def _spread(graph: csr.Rows, damping: Floats, source: int, reach: _Reach, touched: int) -> int:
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
def _pair_features(
    graph: csr.Rows, damping: Floats, reach: _Reach, u: int, v: int, features: Floats, k: int
) -> float:
    """Write the first of PAIR_FEATURES, and return the number of common neighbors."""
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
    features[k, 0], features[k, 1], features[k, 2], features[k, 3] = (
        common,
        allocation,
        paths,
        rooted,
    )
    features[k, 4], features[k, 5] = resembled / max(other_degree, 1), cosines / max(own_degree, 1)
    features[k, 6], features[k, 7] = best, best_common
    features[k, _DISTANCE] = 2 if common else 3 if paths else MAX_DISTANCE
    features[k, _FLOW] = allocation if common else flow
    return common


@helper
def _end_features(
    sums: Floats,
    forest: Components,
    u: int,
    v: int,
    linked: float,
    common: float,
    features: Floats,
    k: int,
    at: int,
) -> None:
    """Write u's END_FEATURES, taking out what a link to v adds to each sum."""
    full_degree, other = sums[u, structure.DEGREE], sums[v, structure.DEGREE]
    count = full_degree - linked
    share = (count > 0) / max(count, 1)
    lost_largest = linked > 0 and other == sums[u, structure.LARGEST]
    lost_smallest = linked > 0 and other == sums[u, structure.SMALLEST]
    triangles = sums[u, structure.TRIANGLES] - linked * common
    walks = sums[u, structure.WALKS] - linked * (sums[v, structure.NEIGHBOR_DEGREES] + common)
    features[k, at] = count
    features[k, at + 1] = (sums[u, structure.NEIGHBOR_DEGREES] - linked * other) * share
    features[k, at + 2] = (sums[u, structure.INVERSE_DEGREES] - linked / max(other, 1)) * share
    features[k, at + 3] = sums[u, structure.LARGEST + lost_largest]
    features[k, at + 4] = sums[u, structure.SMALLEST + lost_smallest] * (count > 0)
    features[k, at + 5] = 2 * triangles * share / max(count - 1, 1)
    # Walks that return to u after two steps tell nothing that its degree does not.
    features[k, at + 6] = walks - count * full_degree
    features[k, at + 7] = component_size(forest, u, v)


@kernel
def _distant(
    graph: csr.Rows, horizon: int, pairs: tuple[Indices, Indices, Indices], features: Floats
) -> None:
    """Fill in the distance and the flow of pairs more than three steps apart."""
    sources, targets, order = pairs
    near, far = empty_ball(len(graph.indptr) - 1), empty_ball(len(graph.indptr) - 1)
    stop, spoiled = 0, True
    for at, k in enumerate(order):
        u, v = sources[k], targets[k]
        linked = csr.has_entry(graph, u, v)
        # A ball that avoids one link is of no use for another target, and the other way round.
        if at == stop or linked or spoiled:
            restart(graph, near, u)
        while stop < len(order) and sources[order[stop]] == u:
            stop += 1
        waiting = 1 if linked else stop - at
        features[k, _DISTANCE], features[k, _FLOW] = shortest_paths(
            graph, near, far, v, waiting, horizon
        )
        spoiled = linked
