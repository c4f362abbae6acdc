"""From latent positions, where nodes heap up, to a drawing in which they stand apart."""

import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree
from scipy.stats import rankdata

from nx_netma.runtime.arrays import Floats, Indices

_MAX_SPRINGS = 499
"""Past this many nodes, NetworkX's springs take another and much slower path."""

_MAX_SPACED = 3000
LABEL = np.array([0.17, 0.085])
"""The room that a marked node and its label need, as shares of the drawing."""


def spread(positions: Floats, links: csr_array, marked: Indices) -> Floats:
    """Return points in the unit square that keep the positions' arrangement."""
    n, rng = len(positions), np.random.default_rng(0)
    if n < 2:
        return np.full((n, 2), 0.5)
    jittered = positions + rng.normal(scale=1e-3 * (positions.std() + 1e-6), size=(n, 2))
    points = _even(jittered, 0.8)
    if n <= _MAX_SPRINGS:
        start = dict(enumerate(points))
        sprung = nx.spring_layout(nx.Graph(links), 1.2 / np.sqrt(n), start, iterations=60, seed=0)
        points = _even(np.array([sprung[node] for node in range(n)]), 0.6)
    # However many are marked, all must fit.
    room = LABEL * min(np.sqrt(30 / max(len(marked), 1)), 1)
    for _ in range(150):
        if n <= _MAX_SPACED:
            points += _pushes(points, np.full(2, 0.5 / np.sqrt(n)))
            points += _clearing(points, marked, room) / 2
        points[marked] += _pushes(points[marked], room)
        points = points.clip(0, 1)
    return points


def _even(points: Floats, share: float) -> Floats:
    """Move each coordinate, by this share, toward its rank."""
    scaled = (points - points.min(axis=0)) / np.ptp(points, axis=0).clip(1e-12)
    return (1 - share) * scaled + share * (rankdata(points, axis=0) - 1) / (len(points) - 1)


def _pushes(points: Floats, room: Floats) -> Floats:
    """Return moves that part the points which are within an ellipse of one another."""
    moves = np.zeros_like(points)
    first, second = KDTree(points / room).query_pairs(1, output_type="ndarray").T
    gaps = (points[first] - points[second]) / room + 1e-6
    lengths = np.linalg.norm(gaps, axis=1, keepdims=True)
    push = 0.4 * gaps / lengths * (1.02 - lengths) * room
    np.add.at(moves, first, push)
    np.subtract.at(moves, second, push)
    return moves


def _clearing(points: Floats, marked: Indices, room: Floats) -> Floats:
    """Return moves that take other nodes from under the labels, which stand above the marked."""
    gaps = (points[:, None] - points[marked] - [0, 0.3 * room[1]]) / (room * [0.42, 0.6]) + 1e-6
    lengths = np.linalg.norm(gaps, axis=2, keepdims=True)
    moves = (gaps / lengths * (1 - lengths).clip(0) * room / 2).sum(axis=1)
    moves[marked] = 0
    return moves
