"""The paths between two nodes that say the most about a link between them.

A short path matters as far as the node beside one end is like the other end: if u is linked to a
node that is like v, it may well be linked to v. It also matters more if its inner nodes are quiet.
Paths use the links of any layer in either direction, but never the pair's own link.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from nx_netma.network import csr
from nx_netma.runtime.arrays import Floats, Indices
from nx_netma.signals.graphs.shortest_paths import MAX_DISTANCE

from .pair import Pair

_MAX_PATHS = 5
"""An explanation holds this many paths at most, which a reader can still take in."""

_WEIGHT_OF_QUIET_THREE_STEPS = 0.2
"""How much quiet inner nodes count beside likeness in a path of three steps, where in one of two
steps they count 1. Without a self-regression, quietness alone decides."""

_COST_OF_A_STEP = 1000
"""A step costs this much plus the log of the degree of the node that it leaves. Those logs add up
to less on any path that is shown, so they only decide between paths of the same length."""


def best_paths(pair: Pair) -> list[list[int]]:
    """Return the best few paths from u to v of two steps, then of three, or else the shortest."""
    u = pair.u
    v = pair.v
    graph = pair.network.union()
    degrees = csr.degrees(graph)
    around_u = np.setdiff1d(csr.row(graph, u), [u, v])
    around_v = np.setdiff1d(csr.row(graph, v), [u, v])
    likeness_to_v = pair.context.likeness(around_u, v)
    likeness_to_u = pair.context.likeness(around_v, u)

    # `beside_u` and `beside_v` say where a path's inner nodes are in `around_u` and `around_v`.
    common, beside_u, beside_v = np.intersect1d(around_u, around_v, return_indices=True)
    merits = likeness_to_v[beside_u] + likeness_to_u[beside_v] + 1 / degrees[common]
    paths = [[u, middle, v] for middle in _best_few(common, merits).tolist()]

    if len(paths) < _MAX_PATHS:
        beside_u, beside_v = csr.entries(graph[around_u][:, around_v])
        inner_nodes = np.column_stack([around_u[beside_u], around_v[beside_v]])
        quietness = _WEIGHT_OF_QUIET_THREE_STEPS / np.sqrt(degrees[inner_nodes].prod(axis=1))
        merits = likeness_to_v[beside_u] + likeness_to_u[beside_v] + quietness
        paths += [[u, *inner, v] for inner in _best_few(inner_nodes, merits).tolist()]

    if paths:
        return paths[:_MAX_PATHS]
    return [path for path in shortest_paths(graph, u, v) if len(path) - 1 <= MAX_DISTANCE]


def _best_few(items: Indices, merits: Floats) -> Indices:
    """Return the items with the greatest merits, the best first."""
    return items[np.argsort(-merits, kind="stable")[:_MAX_PATHS]]


def shortest_paths(graph: csr_array, u: int, v: int) -> list[list[int]]:
    """Return a few shortest paths, each with a different last inner node, or [] if there is none.

    Of the shortest paths to a node it keeps the one that a random walk from u is likeliest to take,
    which is the one through the quietest nodes. The link between u and v is not used.
    """
    degrees = csr.degrees(graph)
    costs_of_leaving = _COST_OF_A_STEP + np.log(degrees.clip(min=1))
    step_costs = np.repeat(costs_of_leaving, degrees)
    step_costs[graph.indices == v] = np.inf  # The last step is added below, for several paths.
    costs, parents = dijkstra(
        csr.with_values(graph, step_costs), indices=u, return_predecessors=True
    )

    last_nodes = np.setdiff1d(csr.row(graph, v), [u])
    last_nodes = last_nodes[np.isfinite(costs[last_nodes])]
    path_costs = costs[last_nodes] + costs_of_leaving[last_nodes]
    paths = [
        [*_path_from_root(parents, last), v] for last in _best_few(last_nodes, -path_costs).tolist()
    ]
    return [path for path in paths if len(path) == len(paths[0])]


def _path_from_root(parents: Indices, node: int) -> list[int]:
    """Return the path to `node` in a tree whose root has a negative parent."""
    path = [node]
    while parents[path[-1]] >= 0:
        path.append(int(parents[path[-1]]))
    return path[::-1]
