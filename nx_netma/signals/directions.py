"""The four kinds of directed two-step path, and the two degrees that the slots do not show."""

from operator import attrgetter

import numpy as np
from scipy.sparse import csr_array

from ..display.text import counted
from ..network import csr
from ..runtime.arrays import Floats
from .signal import Batch, Pair, Prepared, Signal


def _incoming(prepared: Prepared, layer: int) -> csr_array:
    return csr.pattern(prepared.network.layers[layer].T.tocsr())


def _features(batch: Batch) -> Floats:
    outgoing = batch.network.layers[batch.layer]
    incoming = batch.prepared.once(_incoming, batch.layer)
    sent, received = csr.degrees(outgoing), csr.degrees(incoming)
    weights = 1 / np.sqrt((sent + received).clip(1))
    paths = [
        np.log(csr.shared(first, second, (batch.rows, batch.cols), weights) + 0.05)
        for first in (outgoing, incoming)
        for second in (outgoing, incoming)
    ]
    return np.column_stack(
        [*paths, np.log(received[batch.rows] + 0.5), np.log(sent[batch.cols] + 0.5)]
    )


def _in_words(pair: Pair) -> str:
    links = pair.network.layers[pair.layer]
    onward = csr.row(links, pair.u)
    between = onward[csr.contains(links, onward, np.full(len(onward), pair.v))]
    route = f"from {pair.name(pair.u)} to {pair.name(pair.v)}"
    if not len(between):
        return f"no two links in a row lead {route}"
    return f"links lead {route} through {counted(len(between), 'node')}: {pair.names(between)}"


SIGNAL = Signal("directions", _features, _in_words, attrgetter("directed"))
