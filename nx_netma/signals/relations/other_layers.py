"""The signal "other_layers": the pair's own state in the other layers and the other direction.

The pair has S other states: one in each other layer, and then, if the network is directed, one for
the reverse arc in every layer. The columns are:

    s       1 if state s is a link
    S + s   1 if state s is unobserved
    2S      log(1 + the number of links among them)
"""

from collections.abc import Iterator

import numpy as np

from nx_netma.network import csr
from nx_netma.runtime.arrays import Floats, Pairs
from nx_netma.search.proposals import Request
from nx_netma.signals.graphs.view import can_merge
from nx_netma.signals.signal import Batch, Prepared, Signal, pays_if_separable


def states(batch: Batch) -> Floats:
    """Return each pair's other states, in the module's order: 1, 0, or NaN where unobserved."""
    network = batch.network
    layers = range(len(network.layers))
    lookups = [(batch.rows, batch.cols, layer) for layer in layers if layer != batch.layer]
    if network.directed:
        lookups += [(batch.cols, batch.rows, layer) for layer in layers]
    other_states = np.empty((len(batch.rows), len(lookups)), np.float32)
    for column, (rows, cols, layer) in enumerate(lookups):
        observed = network.observed(rows, cols, layer)
        other_states[:, column] = np.where(observed, network.linked(rows, cols, layer), np.nan)
    return other_states


def _features(batch: Batch) -> Floats:
    other_states = batch.once(states)
    linked = other_states == 1
    unobserved = np.isnan(other_states)
    return np.column_stack([linked, unobserved, np.log1p(linked.sum(axis=1))])


def _propose(prepared: Prepared, request: Request) -> Iterator[Pairs]:
    """Yield each node's partners in any layer and direction."""
    yield csr.entries(prepared.network.union()[request.nodes])


SIGNAL = Signal(
    "other_layers", _features, applies_to=can_merge, pays_on=pays_if_separable, propose=_propose
)
