"""The four kinds of directed two-step path, and the two degrees that the slots do not show."""

from operator import attrgetter

import numpy as np
from scipy.sparse import csr_array

from nx_netma.network import csr
from nx_netma.runtime.arrays import Floats
from nx_netma.signals.signal import Batch, Prepared, Signal, by_layer


def incoming(prepared: Prepared, layer: int) -> csr_array:
    links = prepared.network.layers[layer]
    return csr.pattern(links.T.tocsr()) if prepared.network.is_directed(layer) else links


def _features(batch: Batch) -> Floats:
    outgoing = batch.network.layers[batch.layer]
    inward = batch.prepared.once(incoming, batch.layer)
    sent, received = csr.degrees(outgoing), csr.degrees(inward)
    weights = 1 / np.sqrt((sent + received).clip(1))
    paths = [
        np.log(csr.shared(first, second, (batch.rows, batch.cols), weights) + 0.05)
        for first in (outgoing, inward)
        for second in (outgoing, inward)
    ]
    return np.column_stack(
        [*paths, np.log(received[batch.rows] + 0.5), np.log(sent[batch.cols] + 0.5)]
    )


SIGNAL = Signal("directions", _features, attrgetter("directed"), by_layer)
