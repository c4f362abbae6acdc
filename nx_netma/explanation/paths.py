"""The paths between two nodes that say the most about a link between them."""

import numpy as np
from scipy.sparse import csr_array

from ..network import csr
from ..runtime.arrays import Floats, Indices
from ..signals.search import MAX_DISTANCE

_COUNT = 5


def best_paths(graph: csr_array, u: int, v: int) -> list[list[int]]:
    """Return a few paths of two or three steps, or else the shortest, without the pair's link.

    A path matters as far as a walk would take it, so those through quiet nodes come first.
    """
    degrees = csr.degrees(graph)
    around_u, around_v = (np.setdiff1d(csr.row(graph, end), [u, v]) for end in (u, v))
    common = np.intersect1d(around_u, around_v)
    paths = [[u, z, v] for z in _best(common, _merits(graph, common, u, v)).tolist()]
    if len(paths) < _COUNT:
        starts, seconds = csr.entries(graph[around_u][:, around_v])
        inner = np.column_stack([around_u[starts], around_v[seconds]])
        best = _best(inner, 1 / degrees[inner].prod(axis=1))
        paths += [[u, *nodes, v] for nodes in best.tolist()]
    return paths[:_COUNT] or _shortest(graph, u, v)


def _merits(graph: csr_array, common: Indices, u: int, v: int) -> Floats:
    return 1 / csr.degrees(graph)[common]


def _best(items: Indices, merits: Floats) -> Indices:
    return items[np.argsort(-merits, kind="stable")[:_COUNT]]


def _shortest(graph: csr_array, u: int, v: int) -> list[list[int]]:
    """Search outward from u, keeping for each node the likeliest walk to it."""
    degrees, chances = csr.degrees(graph), np.zeros(graph.shape[0])
    parents, frontier, chances[u] = np.full(len(chances), -1), np.array([u]), 1
    for step in range(MAX_DISTANCE):
        starts, ends = csr.entries(graph[frontier])
        fresh = (chances[ends] == 0) & ((ends != v) | (step > 0))
        starts, ends = frontier[starts[fresh]], ends[fresh]
        reached = np.maximum(chances[starts] / degrees[starts], 1e-300)
        if (ends == v).any():
            paths = [[v, last] for last in _best(starts[ends == v], reached[ends == v]).tolist()]
            for path in paths:
                while path[-1] != u:
                    path.append(int(parents[path[-1]]))
            return [path[::-1] for path in paths]
        order = np.argsort(-reached, kind="stable")
        frontier, firsts = np.unique(ends[order], return_index=True)
        parents[frontier], chances[frontier] = starts[order[firsts]], reached[order[firsts]]
        if not len(frontier):
            break
    return []
