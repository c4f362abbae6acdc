"""The signal "missing": how much of each end is unknown.

A node with many missing pairs looks quieter than it is. The columns are:

    0   the smaller of the two ends' shares of missing pairs
    1   the larger
"""

import numpy as np

from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Floats
from nx_netma.signals.signal import Batch, Prepared, Signal


def missing_shares(network: Network, layer: int) -> Floats:
    """Return each node's number of partners in missing pairs, as a share of all nodes."""
    missing_either_way = network.space.undirected(network.missing[layer])
    return csr.degrees(missing_either_way) / max(network.space.n_nodes, 1)


def _prepare_shares(prepared: Prepared, layer: int) -> Floats:
    return missing_shares(prepared.network, layer)


def _features(batch: Batch) -> Floats:
    shares = batch.prepared.once(_prepare_shares, batch.layer)
    first = shares[batch.rows]
    second = shares[batch.cols]
    return np.column_stack([np.minimum(first, second), np.maximum(first, second)])


def _has_missing_pairs(network: Network) -> bool:
    return any(missing.nnz for missing in network.missing)


SIGNAL = Signal("missing", _features, applies_to=_has_missing_pairs)
