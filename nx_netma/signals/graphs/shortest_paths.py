"""Shortest paths between pairs, by a breadth-first search from both ends.

The ball around the source is kept from one target to the next. So a few targets cost two small
balls each, and many targets cost one search in all. The answer is the same either way.
"""

from typing import NamedTuple

import numpy as np

from nx_netma.compiled import helper, kernel
from nx_netma.network.csr import Pattern
from nx_netma.runtime.arrays import Floats, Indices

HUB = 1000
"""Paths longer than two steps do not pass through a node of higher degree.

Such a path says little, and following it would make the cost grow with the degree's square.
"""

MAX_DISTANCE = 40

_RADIUS, _FRONTIER, _SIZE, _COST = range(4)


class Ball(NamedTuple):
    """The nodes within some distance of a root, in the order found."""

    members: Indices
    depths: Indices
    """One more than each node's distance from the root, and 0 outside the ball."""
    flows: Floats
    """The sum over shortest paths to each node of Π 1/degree over the nodes in between."""
    state: Indices
    """The radius, where the outermost level begins, the size, and the links of that level."""


def empty_ball(n: int) -> Ball:
    return Ball(np.empty(n, np.int32), np.zeros(n, np.uint8), np.empty(n), np.zeros(4, np.int64))


@helper
def degree(graph: Pattern, node: int) -> int:
    return graph.indptr[node + 1] - graph.indptr[node]


@helper
def restart(graph: Pattern, ball: Ball, root: int) -> None:
    for at in range(ball.state[_SIZE]):
        ball.depths[ball.members[at]] = 0
    ball.members[0], ball.depths[root], ball.flows[root] = root, 1, 1
    ball.state[_RADIUS], ball.state[_FRONTIER], ball.state[_SIZE] = 0, 0, 1
    ball.state[_COST] = degree(graph, root)


@helper
def _grow(graph: Pattern, ball: Ball, skipped: int) -> None:
    """Add a level, without the link from the root to `skipped`."""
    radius, stop = ball.state[_RADIUS], ball.state[_SIZE]
    size, cost = stop, 0
    for member in range(ball.state[_FRONTIER], stop):
        node = ball.members[member]
        if radius and degree(graph, node) > HUB:
            continue
        flow = ball.flows[node] / degree(graph, node) if radius else 1.0
        for at in range(graph.indptr[node], graph.indptr[node + 1]):
            other = graph.indices[at]
            if ball.depths[other] == 0 and (radius or other != skipped):
                ball.members[size], ball.depths[other], ball.flows[other] = other, radius + 2, flow
                size += 1
                cost += min(degree(graph, other), HUB)
            elif ball.depths[other] == radius + 2:
                ball.flows[other] += flow
    ball.state[_RADIUS], ball.state[_FRONTIER] = radius + 1, stop
    ball.state[_SIZE], ball.state[_COST] = size, cost


@helper
def shortest_paths(
    graph: Pattern, near: Ball, far: Ball, target: int, waiting: int, horizon: int
) -> tuple[int, float]:
    """Return the distance and the flow from `near`'s root to `target`, or (MAX_DISTANCE, 0).

    The link between the two is not used, provided that `near` has not crossed it already.
    `waiting` is the number of targets that will still use `near`.
    """
    source = near.members[0]
    if near.depths[target]:
        return near.depths[target] - 1, near.flows[target]
    restart(graph, far, target)
    while near.state[_RADIUS] + far.state[_RADIUS] < horizon:
        if near.state[_COST] == 0 or far.state[_COST] == 0:
            break
        ball, skipped = far, np.int64(source)
        if near.state[_COST] <= far.state[_COST] * waiting:
            ball, skipped = near, np.int64(target if waiting == 1 else -1)
        _grow(graph, ball, int(skipped))
        flow = 0.0
        for member in range(far.state[_FRONTIER], far.state[_SIZE]):
            node = far.members[member]
            if near.depths[node]:
                both = near.flows[node] * far.flows[node]
                if (node == source) | (node == target):
                    flow += both
                elif degree(graph, node) <= HUB:
                    flow += both / degree(graph, node)
        if flow:
            return near.state[_RADIUS] + far.state[_RADIUS], flow
    return MAX_DISTANCE, 0.0


def affordable_horizon(graph: Pattern, budget: int) -> int:
    """Return how far searches may go: twice the radius at which some ball exceeds the budget."""
    n, radius = len(graph.indptr) - 1, (MAX_DISTANCE - 1) // 2
    if len(graph.indices) <= budget:
        return 2 * radius
    return 2 * _affordable_radius(graph, empty_ball(n), radius, budget)


@kernel
def _affordable_radius(graph: Pattern, ball: Ball, radius: int, budget: int) -> int:
    for at in range(0, len(graph.indices), len(graph.indices) // 16 + 1):
        restart(graph, ball, graph.indices[at])
        spent = 0
        while ball.state[_RADIUS] < radius and spent + ball.state[_COST] <= budget:
            spent += ball.state[_COST]
            _grow(graph, ball, -1)
        radius = max(ball.state[_RADIUS], 2)
    return radius
