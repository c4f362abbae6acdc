"""From latent positions, where nodes heap up, to a drawing in which they stand apart.

The drawing is the unit square, and every length here is a share of its side. The coordinates are
first evened out, so that the nodes fill the square. On a small network, springs along the links
then untangle them. Last, nodes that are too close are pushed apart, and those that will carry a
label get space for it. The numbers affect only the look of a picture.
"""

import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree
from scipy.stats import rankdata

from nx_netma.runtime.arrays import Floats, Indices

_JITTER = 1e-3
"""Noise, in standard deviations of the positions. It parts nodes that have the same position."""

_TINY = 1e-6
"""Added where a length could be 0, so that points which coincide still have a way to part."""

# How far coordinates move toward their ranks: 0 keeps the heaps, and 1 loses the gaps between
# communities. The springs have spread the nodes already, so less is needed after them.
_EVENING_OF_POSITIONS = 0.8
_EVENING_OF_SPRINGS = 0.6

_MAX_NODES_FOR_SPRINGS = 499
"""Past this many nodes, NetworkX's springs take another and much slower path."""

# Both are a fifth more than NetworkX's defaults. The length is in units of 1/√N, which is the
# distance between N nodes that fill the square evenly.
_SPRING_LENGTH = 1.2
_SPRING_ITERATIONS = 60

_MAX_NODES_FOR_SPACING = 3000
"""Past this many nodes only the marked ones are pushed apart, since each round visits all."""

_NODE_SPACING = 0.5
"""The distance that any two nodes should keep, in units of 1/√N."""

_PUSH_ROUNDS = 150
"""A push may cause a new overlap, so it takes many rounds for a crowd to settle."""

_PUSH_RATE = 0.4
"""The share of an overlap by which each of two points moves in a round. At 0.5 a lone pair would
part at once, but a point with several close neighbors would overshoot."""

_PUSH_TARGET = 1.02
"""Pushes aim a little past the wanted distance, so that it is reached and not only approached."""

_LABEL_SPACE = np.array([0.17, 0.085])
"""The width and the height that a marked node and its label need."""

_LABELS_THAT_FIT = 30
"""With more marked nodes than this, the space of each shrinks so that their total area stays."""

# The text of a label is taken for an ellipse above its node. These are its center's offset from the
# node and its half-axes, as shares of the label's space.
_TEXT_OFFSET = np.array([0, 0.3])
_TEXT_RADII = np.array([0.42, 0.6])

_CLEARING_RATE = 0.25
"""How far a node in the middle of a text moves in a round, as a share of the label's space."""


def spread(positions: Floats, links: csr_array, marked: Indices) -> Floats:
    """Return N×2 points in the unit square that keep the arrangement of the N×2 `positions`.

    The `marked` nodes get space for a label. The same input always gives the same points.
    """
    n_nodes = len(positions)
    if n_nodes < 2:
        return np.full((n_nodes, 2), 0.5)
    rng = np.random.default_rng(0)
    jitter = rng.normal(scale=_JITTER * (positions.std() + _TINY), size=(n_nodes, 2))
    points = _evened(positions + jitter, _EVENING_OF_POSITIONS)
    if n_nodes <= _MAX_NODES_FOR_SPRINGS:
        points = _evened(_relaxed_by_springs(points, links), _EVENING_OF_SPRINGS)
    return _pushed_apart(points, marked)


def _evened(points: Floats, share: float) -> Floats:
    """Scale the points to the unit square, and move each coordinate by `share` toward its rank."""
    extent = np.ptp(points, axis=0).clip(min=1e-12)
    scaled = (points - points.min(axis=0)) / extent
    ranks = rankdata(points, axis=0) - 1
    return (1 - share) * scaled + share * ranks / (len(points) - 1)


def _relaxed_by_springs(points: Floats, links: csr_array) -> Floats:
    """Return NetworkX's force-directed layout, started from `points`."""
    n_nodes = len(points)
    layout = nx.spring_layout(
        nx.Graph(links),
        k=_SPRING_LENGTH / np.sqrt(n_nodes),
        pos=dict(enumerate(points)),
        iterations=_SPRING_ITERATIONS,
        seed=0,
    )
    return np.array([layout[node] for node in range(n_nodes)])


def _pushed_apart(points: Floats, marked: Indices) -> Floats:
    """Return the points after they have made way for one another and for the labels."""
    n_nodes = len(points)
    node_space = np.full(2, _NODE_SPACING / np.sqrt(n_nodes))
    label_scale = min(np.sqrt(_LABELS_THAT_FIT / max(len(marked), 1)), 1)
    label_space = _LABEL_SPACE * label_scale
    points = points.copy()
    for _ in range(_PUSH_ROUNDS):
        if n_nodes <= _MAX_NODES_FOR_SPACING:
            points += _moves_apart(points, node_space)
            points += _moves_from_under_labels(points, marked, label_space)
        points[marked] += _moves_apart(points[marked], label_space)
        points = points.clip(0, 1)
    return points


def _moves_apart(points: Floats, radii: Floats) -> Floats:
    """Return a move for each point, away from the points in the ellipse with `radii` around it."""
    # In units of the radii, the ellipse is the unit circle.
    first, second = KDTree(points / radii).query_pairs(1, output_type="ndarray").T
    offsets = (points[first] - points[second]) / radii + _TINY
    distances = np.linalg.norm(offsets, axis=1, keepdims=True)
    pushes = _PUSH_RATE * offsets / distances * (_PUSH_TARGET - distances) * radii
    moves = np.zeros_like(points)
    np.add.at(moves, first, pushes)
    np.subtract.at(moves, second, pushes)
    return moves


def _moves_from_under_labels(points: Floats, marked: Indices, label_space: Floats) -> Floats:
    """Return a move for each point that is not marked, away from the texts that cover it."""
    # From the center of each text to each point, in an array of shape (points, marked, 2).
    offsets = points[:, np.newaxis] - points[marked] - _TEXT_OFFSET * label_space
    offsets = offsets / (label_space * _TEXT_RADII) + _TINY
    distances = np.linalg.norm(offsets, axis=2, keepdims=True)
    depths = (1 - distances).clip(min=0)
    moves = (offsets / distances * depths * label_space * _CLEARING_RATE).sum(axis=1)
    moves[marked] = 0
    return moves
