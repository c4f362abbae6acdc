"""The signal "distance": the shortest paths between the ends.

Each column is log(x + floor), for these x:

    0   the length of the shortest paths, or MAX_DISTANCE if the search finds none
    1   their flow: Σ Π 1/degree over their inner nodes
    2   1 if no path at all joins the ends, and otherwise 0

Saved models depend on the floors, which can never change.
"""

import numpy as np

from nx_netma.compiled import kernel
from nx_netma.network import csr
from nx_netma.runtime.arrays import Floats, Indices, Pairs
from nx_netma.signals.graphs.node_sums import apart
from nx_netma.signals.graphs.shortest_paths import (
    MAX_DISTANCE,
    Ball,
    affordable_horizon,
    empty_ball,
    restart,
    shortest_paths,
)
from nx_netma.signals.graphs.view import View, ends_in_view, on_both_views, view_pairs, viewed_layer
from nx_netma.signals.graphs.walks import WalkSums, walks, walks_are_affordable
from nx_netma.signals.signal import Batch, Prepared, logarithms

_FLOORS = (
    0,  # A distance is at least 2.
    1e-9,  # The flow along one path through nine nodes of degree 10.
    1,  # The flag becomes 0 or log 2.
)


def _features(batch: Batch, merged: bool) -> Floats:
    pairs = batch.once(view_pairs, merged)
    view = pairs.view
    distances, flows = _within_three_steps(batch.once(walks, merged))
    disconnected = apart(view.forest, pairs.first, pairs.second)
    horizon = batch.prepared.once(_horizon, viewed_layer(batch, merged))

    far_pairs = np.flatnonzero((flows == 0) & ~disconnected)
    if len(far_pairs):
        sources, targets = _sources_and_targets(batch.once(ends_in_view, merged), far_pairs)
        _search(
            view.graph,
            horizon,
            source_ball=empty_ball(view.n_nodes),
            target_ball=empty_ball(view.n_nodes),
            sources=sources,
            targets=targets,
            order=far_pairs[csr.stable_order(sources[far_pairs])],
            distances=distances,
            flows=flows,
        )
    return logarithms(np.column_stack([distances, flows, disconnected]), _FLOORS)


def _within_three_steps(sums: WalkSums) -> tuple[Floats, Floats]:
    """Return the distances and flows that the walks tell, and (MAX_DISTANCE, 0) for far pairs."""
    at_two_steps = sums.common_neighbors != 0
    at_three_steps = sums.flow != 0
    distances = np.select([at_two_steps, at_three_steps], [2, 3], default=MAX_DISTANCE)
    flows = np.where(at_two_steps, sums.resource_allocation, sums.flow)
    return distances.astype(np.float32), flows


def _horizon(prepared: Prepared, layer: int | None) -> int:
    """Return the length of the longest paths that a search looks for."""
    graph = prepared.once(View, layer).graph
    budget = prepared.spec.budget.search_steps
    horizon = prepared.chosen(f"horizon/{layer}", lambda: affordable_horizon(graph, budget))
    return int(np.clip(horizon, 0, MAX_DISTANCE - 1))


def _sources_and_targets(ends: Pairs, searched: Indices) -> Pairs:
    """Return `ends` with the side first that has fewer distinct nodes in the `searched` pairs.

    Searches that share a source share its ball, so it pays to start from the end that repeats more.
    """
    first, second = ends
    n_firsts = np.count_nonzero(np.bincount(first[searched]))
    n_seconds = np.count_nonzero(np.bincount(second[searched]))
    if n_seconds < n_firsts:
        return second, first
    return first, second


@kernel
def _search(
    graph: csr.Pattern,
    horizon: int,
    source_ball: Ball,
    target_ball: Ball,
    sources: Indices,
    targets: Indices,
    order: Indices,
    distances: Floats,
    flows: Floats,
) -> None:
    """Write the distances and flows of the pairs in `order`, where each source has one run."""
    run_stop = 0
    last_was_linked = False
    for place, pair in enumerate(order):
        u = sources[pair]
        v = targets[pair]
        linked = csr.place_of(graph, u, v) >= 0
        is_new_source = place == run_stop
        # A linked pair needs a ball that avoids its link, and that ball serves no other target.
        if is_new_source or linked or last_was_linked:
            restart(graph, source_ball, u)
        while run_stop < len(order) and sources[order[run_stop]] == u:
            run_stop += 1
        n_targets = 1 if linked else run_stop - place
        distance, flow = shortest_paths(graph, source_ball, target_ball, v, n_targets, horizon)
        distances[pair] = distance
        flows[pair] = flow
        last_was_linked = linked


ON_LAYER, MERGED = on_both_views("distance", _features, pays_on=walks_are_affordable)
