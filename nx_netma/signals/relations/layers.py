"""Which layer is asked about, and the pair's links by layer, so layers can share a regression."""

import numpy as np

from nx_netma.network import Network
from nx_netma.runtime.arrays import Floats
from nx_netma.signals.signal import Batch, Signal, by_layer

from .other_layers import states


def _features(batch: Batch) -> Floats:
    count = len(batch.network.layers)
    features = np.zeros((len(batch.rows), 2 * count), np.float32)
    features[:, batch.layer] = 1
    others = count + np.delete(np.arange(count), batch.layer)
    features[:, others] = batch.once(states)[:, : count - 1] == 1
    return features


def _applies_to(network: Network) -> bool:
    return len(network.layers) > 1


SIGNAL = Signal("layers", _features, _applies_to, by_layer)
