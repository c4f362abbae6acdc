"""The signal "directions": what the view of a directed layer on its slots does not show.

For an arc u → v, the first four columns add up 1/√(in-degree + out-degree of z) over the paths of
two steps. Each column is log(x + floor), for these x:

    0   the sum over u → z ← v
    1   the sum over u → z → v
    2   the sum over u ← z ← v
    3   the sum over u ← z → v
    4   the in-degree of the sender u
    5   the out-degree of the receiver v

Saved models depend on the floors, which can never change.
"""

import numpy as np
from scipy.sparse import csr_array

from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Floats
from nx_netma.signals.signal import Batch, Prepared, Signal, pays_if_separable

_PATH_FLOOR = 0.05
"""What one path through a node of 400 arcs adds."""

_DEGREE_FLOOR = 0.5
"""Half an arc."""


def incoming(prepared: Prepared, layer: int) -> csr_array:
    """Return the layer's transpose, whose row v lists the nodes with an arc to v."""
    links = prepared.network.layers[layer]
    if not prepared.network.is_directed(layer):
        return links
    return csr.pattern(links.T.tocsr())


def _features(batch: Batch) -> Floats:
    successors = batch.network.layers[batch.layer]
    predecessors = batch.prepared.once(incoming, batch.layer)
    out_degrees = csr.degrees(successors)
    in_degrees = csr.degrees(predecessors)
    weights = 1 / np.sqrt((out_degrees + in_degrees).clip(1))

    columns = []
    for around_sender in (successors, predecessors):
        for around_receiver in (successors, predecessors):
            paths = csr.shared_sums(
                around_sender, around_receiver, (batch.rows, batch.cols), weights
            )
            columns.append(np.log(paths + _PATH_FLOOR))
    columns.append(np.log(in_degrees[batch.rows] + _DEGREE_FLOOR))
    columns.append(np.log(out_degrees[batch.cols] + _DEGREE_FLOOR))
    return np.column_stack(columns)


def _is_directed(network: Network) -> bool:
    return network.directed


SIGNAL = Signal("directions", _features, applies_to=_is_directed, pays_on=pays_if_separable)
