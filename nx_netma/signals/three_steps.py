"""The paths u–a–b–v: their number, and Σ 1/√(degree of a · degree of b) (Kovács et al., 2019)."""

import numpy as np

from ..display.text import counted
from ..runtime.arrays import Floats
from .signal import Batch, Pair, logarithms
from .view import on_view, surroundings
from .walks import affordable, walks


def _features(batch: Batch, merged: bool) -> Floats:
    return logarithms(batch.once(walks, merged).three_steps, (0.5, 0.02))


def _in_words(pair: Pair, merged: bool) -> str:
    near = surroundings(pair, merged)
    count = int(np.isin(near.graph[near.around_u].indices, near.around_v).sum())
    return (
        f"are joined by {counted(count, 'path') if count else 'no path'} of three steps{near.where}"
    )


OWN, MERGED = on_view("three_steps", _features, _in_words, affordable)
