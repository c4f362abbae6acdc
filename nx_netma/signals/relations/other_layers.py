"""The pair's own state in the other layers, and in the other direction."""

from collections.abc import Iterator

import numpy as np

from nx_netma.network import csr
from nx_netma.runtime.arrays import Floats, Pairs
from nx_netma.search.proposals import Request
from nx_netma.signals.graphs.view import can_merge
from nx_netma.signals.signal import Batch, Prepared, Signal, by_layer


def states(batch: Batch) -> Floats:
    """Return 1, 0, or NaN where unobserved: for each other layer, then each layer reversed."""
    network, rows, cols = batch.network, batch.rows, batch.cols
    layers = range(len(network.layers))
    others = [(rows, cols, t) for t in layers if t != batch.layer]
    others += [(cols, rows, t) for t in layers if network.directed]
    found = np.empty((len(rows), len(others)), np.float32)
    for column, other in enumerate(others):
        found[:, column] = np.where(network.observed(*other), network.linked(*other), np.nan)
    return found


def _features(batch: Batch) -> Floats:
    found = batch.once(states)
    return np.column_stack([found == 1, np.isnan(found), np.log1p((found == 1).sum(axis=1))])


def _propose(prepared: Prepared, request: Request) -> Iterator[Pairs]:
    yield csr.entries(prepared.network.union()[request.nodes])


SIGNAL = Signal("other_layers", _features, can_merge, by_layer, _propose)
