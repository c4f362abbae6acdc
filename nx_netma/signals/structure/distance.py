"""The length of the shortest paths, the flow along them, and whether there is none at all."""

import numpy as np

from nx_netma.compiled import kernel
from nx_netma.network import csr
from nx_netma.runtime.arrays import Floats, Indices
from nx_netma.signals.graphs.node_sums import apart
from nx_netma.signals.graphs.shortest_paths import (
    MAX_DISTANCE,
    Ball,
    affordable_horizon,
    empty_ball,
    restart,
    shortest_paths,
)
from nx_netma.signals.graphs.view import View, in_view, on_view, view_pairs
from nx_netma.signals.graphs.walks import affordable, walks
from nx_netma.signals.signal import Batch, Prepared, logarithms


def _horizon(prepared: Prepared, layer: int | None) -> int:
    graph, budget = prepared.once(View, layer).graph, prepared.spec.budget.search_steps
    horizon = prepared.chosen(f"horizon/{layer}", lambda: affordable_horizon(graph, budget))
    return int(np.clip(horizon, 0, MAX_DISTANCE - 1))


def _features(batch: Batch, merged: bool) -> Floats:
    pairs, near = batch.once(view_pairs, merged), batch.once(walks, merged)
    distance = np.where(near.common[:, 0], 2, np.where(near.flow, 3, MAX_DISTANCE)).astype(
        np.float32
    )
    flow = np.where(near.common[:, 0], near.common[:, 1], near.flow)
    separate = apart(pairs.view.forest, pairs.first, pairs.second)
    horizon = batch.prepared.once(_horizon, None if merged else batch.layer)
    far = np.flatnonzero((flow == 0) & ~separate)
    if len(far):
        # Searches that share a source share its ball, so start from the end that repeats more.
        ends = sorted(
            batch.once(in_view, merged), key=lambda end: np.count_nonzero(np.bincount(end[far]))
        )
        order, n = far[csr.grouping(ends[0][far])], len(pairs.view.sums)
        _search(
            pairs.view.graph,
            horizon,
            empty_ball(n),
            empty_ball(n),
            ends[0],
            ends[1],
            order,
            distance,
            flow,
        )
    return logarithms(np.column_stack([distance, flow, separate]), (0, 1e-9, 1))


@kernel
def _search(
    graph: csr.Pattern,
    horizon: int,
    near: Ball,
    far: Ball,
    sources: Indices,
    targets: Indices,
    order: Indices,
    distance: Floats,
    flow: Floats,
) -> None:
    stop, spoiled = 0, True
    for at, k in enumerate(order):
        u, v = sources[k], targets[k]
        linked = csr.place_of(graph, u, v) >= 0
        # A ball that avoids one link is of no use for another target, and the other way round.
        if at == stop or linked or spoiled:
            restart(graph, near, u)
        while stop < len(order) and sources[order[stop]] == u:
            stop += 1
        waiting = 1 if linked else stop - at
        distance[k], flow[k] = shortest_paths(graph, near, far, v, waiting, horizon)
        spoiled = linked


OWN, MERGED = on_view("distance", _features, affordable)
