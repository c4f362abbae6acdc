"""The pair's own state in the other layers, and in the other direction."""

import numpy as np

from ..display.text import listed
from ..runtime.arrays import Floats
from .signal import Batch, Pair, Signal
from .view import can_merge


def states(batch: Batch) -> Floats:
    """Return 1, 0, or NaN where unobserved: for each other layer, then each layer reversed."""
    network, rows, cols = batch.network, batch.rows, batch.cols
    layers = range(len(network.layers))
    others = [(rows, cols, t) for t in layers if t != batch.layer]
    others += [(cols, rows, t) for t in layers if network.directed]
    found = np.empty((len(rows), len(others)), np.float32)
    for column, other in enumerate(others):
        found[:, column] = np.where(network.observed(*other), network.linked(*other), np.nan)
    if batch.blind is not None:
        found[batch.blind] = np.nan
    return found


def _features(batch: Batch) -> Floats:
    found = batch.once(states)
    return np.column_stack([found == 1, np.isnan(found), np.log1p((found == 1).sum(axis=1))])


def in_words(pair: Pair) -> str:
    network, u, v = pair.network, np.array([pair.u]), np.array([pair.v])
    layers, facts = range(len(network.layers)), []
    if elsewhere := [str(t) for t in layers if t != pair.layer and network.linked(u, v, t)[0]]:
        facts.append(f"are linked in layer{'s' * (len(elsewhere) > 1)} {listed(elsewhere)}")
    if network.directed and any(network.linked(v, u, t)[0] for t in layers):
        facts.append(f"{pair.name(pair.v)} links to {pair.name(pair.u)}")
    if facts:
        return "; ".join(facts)
    if len(layers) > 1:
        return "are linked in no other layer"
    return f"no link runs back from {pair.name(pair.v)} to {pair.name(pair.u)}"


SIGNAL = Signal("echoes", _features, in_words, can_merge)
