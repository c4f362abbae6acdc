"""How much the busier end resembles the neighbors of the other.

The features are the share of those neighbors with which it has a common neighbor, the sum of its
squared cosines with them, its best Jaccard index with one, and its best with a common neighbor.
"""

import numpy as np

from ..network import csr
from ..runtime.arrays import Floats
from .signal import Batch, Pair, logarithms
from .view import on_view, surroundings
from .walks import affordable, walks


def _features(batch: Batch, merged: bool) -> Floats:
    return logarithms(batch.once(walks, merged).resemblance, (0.05, 0.003, 0.03, 0.03))


def _in_words(pair: Pair, merged: bool) -> str:
    near = surroundings(pair, merged)
    ends = [(pair.u, near.around_u), (pair.v, near.around_v)]
    (quieter, others), (busier, own) = sorted(ends, key=lambda end: len(end[1]))
    marks = np.zeros(near.graph.shape[0])
    marks[own] = 1
    shared = near.graph[others] @ marks
    if not shared.any():
        return f"{pair.name(busier)} resembles no neighbor of {pair.name(quieter)}{near.where}"
    best = np.argmax(shared / (len(own) + csr.degrees(near.graph)[others] - shared))
    return (
        f"{pair.name(busier)} has {shared[best]:,.0f} of the neighbors of "
        f"{pair.name(others[best])}, itself linked to {pair.name(quieter)}{near.where}"
    )


OWN, MERGED = on_view("resemblance", _features, _in_words, affordable)
