"""The signal "layers": which layer is asked about, so that layers can share one regression.

For T layers the columns are:

    t       1 if the pair is asked about in layer t
    T + t   1 if it is asked about in another layer, and layer t links it

Unlike in "other_layers", a column belongs to the same layer whichever one is asked about.
"""

import numpy as np

from nx_netma.runtime.arrays import Floats
from nx_netma.signals.signal import Batch, Signal, has_several_layers, pays_if_separable

from .other_layers import states


def _features(batch: Batch) -> Floats:
    n_layers = len(batch.network.layers)
    other_layers = np.delete(np.arange(n_layers), batch.layer)
    states_in_others = batch.once(states)[:, : len(other_layers)]
    features = np.zeros((len(batch.rows), 2 * n_layers), np.float32)
    features[:, batch.layer] = 1
    features[:, n_layers + other_layers] = states_in_others == 1
    return features


SIGNAL = Signal("layers", _features, applies_to=has_several_layers, pays_on=pays_if_separable)
