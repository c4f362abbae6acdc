"""The number of common neighbors, and resource allocation: Σ 1/degree over them."""

import numpy as np

from ..display.text import counted
from ..network import csr
from ..runtime.arrays import Floats
from .signal import Batch, Pair, logarithms
from .view import on_view, surroundings
from .walks import affordable, walks


def _features(batch: Batch, merged: bool) -> Floats:
    return logarithms(batch.once(walks, merged).common, (0.5, 0.01))


def in_words(pair: Pair, merged: bool = False) -> str:
    near = surroundings(pair, merged)
    if pair.network.space.side is not None:
        return "are on opposite sides"
    common = np.intersect1d(near.around_u, near.around_v)
    if not len(common):
        return f"share no neighbor{near.where}"
    # The quietest say the most.
    common = common[np.argsort(csr.degrees(near.graph)[common], kind="stable")]
    return f"share {counted(len(common), 'neighbor')}{near.where}: {pair.names(common)}"


OWN, MERGED = on_view("common_neighbors", _features, in_words, affordable)
