"""Shortest paths between pairs, by a breadth-first search from both ends.

The ball around the source is kept from one target to the next. So a few targets cost two small
balls each, and many targets cost one search in all. The answer is the same either way.

Besides their length the search finds the paths' *flow*: the sum over all shortest paths of
Π 1/degree over their inner nodes. `HUB_DEGREE` and `MAX_DISTANCE` are part of saved signals'
formulas, and can never change.
"""

from typing import NamedTuple

import numpy as np

from nx_netma.compiled import helper, kernel
from nx_netma.network.csr import Pattern
from nx_netma.runtime.arrays import Floats, Indices

HUB_DEGREE = 1000
"""Paths longer than two steps do not pass through a node of higher degree.

Such a path says little, and following it would make the cost grow with the degree's square.
"""

MAX_DISTANCE = 40
"""The distance of a pair between which no path is found. Every search stops short of it.

A much smaller value would lump together the far pairs of grid-like graphs, whose paths are long.
It must stay below 255, since depths are stored in bytes.
"""

_N_PROBED_BALLS = 16
"""About so many balls are grown to choose a horizon. Each may cost the whole budget of a search."""

_MIN_RADIUS = 2
"""Two such balls reach four steps. Any less would add nothing to the walks of three steps."""

_NO_NODE = -1

# The places in `Ball.state`: the radius, the place in `members` at which the outermost level
# begins, the number of members, and about how many links the next level will take to find.
_N_STATES = 4
_RADIUS, _FRONTIER, _SIZE, _COST = range(_N_STATES)


class Ball(NamedTuple):
    """The nodes within some distance of a root."""

    members: Indices
    """The nodes in the order in which they were found, so that the root is first."""
    depths: Indices
    """One more than each node's distance from the root, and 0 outside the ball."""
    flows: Floats
    """The flow from the root to each member."""
    state: Indices
    """Counters, in an array because a kernel cannot change the fields of a tuple."""


def empty_ball(n_nodes: int) -> Ball:
    return Ball(
        members=np.empty(n_nodes, np.int32),
        depths=np.zeros(n_nodes, np.uint8),
        flows=np.empty(n_nodes),
        state=np.zeros(_N_STATES, np.int64),
    )


@helper
def degree(graph: Pattern, node: int) -> int:
    return graph.indptr[node + 1] - graph.indptr[node]


@helper
def restart(graph: Pattern, ball: Ball, root: int) -> None:
    """Make the ball hold `root` alone."""
    for place in range(ball.state[_SIZE]):
        ball.depths[ball.members[place]] = 0
    ball.members[0] = root
    ball.depths[root] = 1
    ball.flows[root] = 1
    ball.state[_RADIUS] = 0
    ball.state[_FRONTIER] = 0
    ball.state[_SIZE] = 1
    ball.state[_COST] = degree(graph, root)


@helper
def _grow(graph: Pattern, ball: Ball, skipped: int) -> None:
    """Add a level to the ball, without the link from the root to `skipped`."""
    radius = ball.state[_RADIUS]
    past_root = radius > 0
    new_depth = radius + 2  # The new level's distance is radius + 1, and a depth is one more.
    old_size = ball.state[_SIZE]
    size = old_size
    cost = 0
    for place in range(ball.state[_FRONTIER], old_size):
        node = ball.members[place]
        if past_root and degree(graph, node) > HUB_DEGREE:
            continue
        flow = ball.flows[node] / degree(graph, node) if past_root else 1.0
        for entry in range(graph.indptr[node], graph.indptr[node + 1]):
            neighbor = graph.indices[entry]
            if ball.depths[neighbor] == 0 and (past_root or neighbor != skipped):
                ball.members[size] = neighbor
                ball.depths[neighbor] = new_depth
                ball.flows[neighbor] = flow
                size += 1
                cost += min(degree(graph, neighbor), HUB_DEGREE)
            elif ball.depths[neighbor] == new_depth:
                ball.flows[neighbor] += flow
    ball.state[_RADIUS] = radius + 1
    ball.state[_FRONTIER] = old_size
    ball.state[_SIZE] = size
    ball.state[_COST] = cost


@helper
def shortest_paths(
    graph: Pattern, source_ball: Ball, target_ball: Ball, target: int, n_targets: int, horizon: int
) -> tuple[int, float]:
    """Return the distance and the flow from the root of `source_ball` to `target`.

    They are (MAX_DISTANCE, 0) if no path of at most `horizon` steps joins the two. `target_ball` is
    scratch space. `n_targets` counts the targets that will still use `source_ball`, this one
    included. If it is 1 and the ball has not grown yet, a link between the two is not used.
    """
    source = source_ball.members[0]
    if source_ball.depths[target]:
        return source_ball.depths[target] - 1, source_ball.flows[target]
    restart(graph, target_ball, target)
    while source_ball.state[_RADIUS] + target_ball.state[_RADIUS] < horizon:
        if source_ball.state[_COST] == 0 or target_ball.state[_COST] == 0:
            break  # A ball has nowhere left to grow.
        # Grow the cheaper ball. The cost of the source's is shared among all its targets.
        if source_ball.state[_COST] <= target_ball.state[_COST] * n_targets:
            ball = source_ball
            skipped = np.int64(target if n_targets == 1 else _NO_NODE)
        else:
            ball = target_ball
            skipped = np.int64(source)
        _grow(graph, ball, int(skipped))

        # Once the balls meet, each shortest path crosses the target's outermost level at one node.
        flow = 0.0
        for place in range(target_ball.state[_FRONTIER], target_ball.state[_SIZE]):
            node = target_ball.members[place]
            if source_ball.depths[node]:
                flow_of_halves = source_ball.flows[node] * target_ball.flows[node]
                if (node == source) | (node == target):
                    flow += flow_of_halves
                elif degree(graph, node) <= HUB_DEGREE:
                    flow += flow_of_halves / degree(graph, node)
        if flow:
            return source_ball.state[_RADIUS] + target_ball.state[_RADIUS], flow
    return MAX_DISTANCE, 0.0


def affordable_horizon(graph: Pattern, budget: int) -> int:
    """Return how far searches may go: twice the radius of balls that follow `budget` links."""
    max_radius = (MAX_DISTANCE - 1) // 2
    if len(graph.indices) <= budget:
        return 2 * max_radius
    ball = empty_ball(len(graph.indptr) - 1)
    return 2 * _affordable_radius(graph, ball, max_radius, budget)


@kernel
def _affordable_radius(graph: Pattern, ball: Ball, radius: int, budget: int) -> int:
    """Lower `radius` until a few sample balls all stay within the budget, and return it.

    Their roots are the ends of evenly spaced links, so that busy nodes are likelier among them.
    """
    n_entries = len(graph.indices)
    for entry in range(0, n_entries, n_entries // _N_PROBED_BALLS + 1):
        restart(graph, ball, graph.indices[entry])
        spent = 0
        while ball.state[_RADIUS] < radius and spent + ball.state[_COST] <= budget:
            spent += ball.state[_COST]
            _grow(graph, ball, _NO_NODE)
        radius = max(ball.state[_RADIUS], _MIN_RADIUS)
    return radius
