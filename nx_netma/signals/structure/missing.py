"""The shares of the two ends' pairs that are missing, the smaller first."""

import numpy as np

from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Floats
from nx_netma.signals.signal import Batch, Prepared, Signal


def missing_shares(network: Network, layer: int) -> Floats:
    """Return for each node about what share of its pairs is missing."""
    unknown = network.space.undirected(network.missing[layer])
    return csr.degrees(unknown) / max(network.space.n_nodes, 1)


def _shares(prepared: Prepared, layer: int) -> Floats:
    return missing_shares(prepared.network, layer)


def _features(batch: Batch) -> Floats:
    shares = batch.prepared.once(_shares, batch.layer)
    ends = shares[batch.rows], shares[batch.cols]
    return np.column_stack([np.minimum(*ends), np.maximum(*ends)])


def _applies_to(network: Network) -> bool:
    return any(missing.nnz for missing in network.missing)


SIGNAL = Signal("missing", _features, _applies_to)
