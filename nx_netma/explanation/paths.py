"""The paths between two nodes that say the most about a link between them."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from nx_netma.network import csr
from nx_netma.prediction import FittedModel
from nx_netma.runtime.arrays import Floats, Indices
from nx_netma.signals.graphs.shortest_paths import MAX_DISTANCE
from nx_netma.signals.signal import Prepared
from nx_netma.signals.structure import self_regression

from .pair import Context, Likeness, Pair

_COUNT = 5


def context_of(fitted: FittedModel, layer: int, labels: Sequence[object]) -> Context:
    prepared = fitted.neighborhood.features.prepared if fitted.neighborhood else fitted.regressed
    regressed = fitted.neighborhood is not None and prepared is fitted.regressed
    likeness = _likeness(prepared, layer) if regressed else lambda nodes, end: np.zeros(len(nodes))
    return Context(prepared, layer, labels, fitted.schema.layers, likeness)


def _likeness(prepared: Prepared, layer: int) -> Likeness:
    """Return the coefficients of the self-regression."""
    space, regression = prepared.network.space, prepared.once(self_regression.regression_of, layer)
    roles = [space.senders, space.receivers][: 1 + space.directed]
    return lambda nodes, end: np.mean(
        [regression.coefficients(slots[nodes], slots[end]) for slots in roles], axis=0
    )


def best_paths(pair: Pair) -> list[list[int]]:
    """Return a few paths of two or three steps, or else the shortest, without the pair's link.

    A path matters as far as the node beside one end is like the other end, and is quiet.
    """
    graph, u, v = pair.network.union(), pair.u, pair.v
    degrees, likeness = csr.degrees(graph), pair.context.likeness
    around_u, around_v = (np.setdiff1d(csr.row(graph, end), [u, v]) for end in (u, v))
    like_v, like_u = likeness(around_u, v), likeness(around_v, u)
    common, of_u, of_v = np.intersect1d(around_u, around_v, return_indices=True)
    merits = like_v[of_u] + like_u[of_v] + 1 / degrees[common]
    paths = [[u, z, v] for z in _best(common, merits).tolist()]
    if len(paths) < _COUNT:
        of_u, of_v = csr.entries(graph[around_u][:, around_v])
        inner = np.column_stack([around_u[of_u], around_v[of_v]])
        merits = like_v[of_u] + like_u[of_v] + 0.2 / np.sqrt(degrees[inner].prod(axis=1))
        paths += [[u, *nodes, v] for nodes in _best(inner, merits).tolist()]
    return paths[:_COUNT] or _shortest(graph, u, v)


def _best(items: Indices, merits: Floats) -> Indices:
    return items[np.argsort(-merits, kind="stable")[:_COUNT]]


def _shortest(graph: csr_array, u: int, v: int) -> list[list[int]]:
    """Search outward from u, keeping for each node the likeliest walk to it."""
    degrees, flows = csr.degrees(graph), np.zeros(graph.shape[0])
    parents, frontier, flows[u] = np.full(len(flows), -1), np.array([u]), 1
    for step in range(MAX_DISTANCE):
        starts, ends = csr.entries(graph[frontier])
        fresh = (flows[ends] == 0) & ((ends != v) | (step > 0))
        starts, ends = frontier[starts[fresh]], ends[fresh]
        reached = np.maximum(flows[starts] / degrees[starts], 1e-300)
        if (ends == v).any():
            paths = [[v, last] for last in _best(starts[ends == v], reached[ends == v]).tolist()]
            for path in paths:
                while path[-1] != u:
                    path.append(int(parents[path[-1]]))
            return [path[::-1] for path in paths]
        order = np.argsort(-reached, kind="stable")
        frontier, firsts = np.unique(ends[order], return_index=True)
        parents[frontier], flows[frontier] = starts[order[firsts]], reached[order[firsts]]
        if not len(frontier):
            break
    return []
