"""Examples of what missing pairs look like, where those crowd around certain nodes.

In an egocentric sample no observed pair has two unsurveyed ends, so a model would take such a
pair's few visible paths for a sign that there is no link. So some surveyed nodes are treated
as unsurveyed, which gives pairs of this kind whose state is known.
"""

from dataclasses import replace

import numpy as np

from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Flags, Floats, Indices
from nx_netma.signals.structure.missing import missing_shares

_IMITATOR_SHARE = 0.25
"""The share of the well-observed nodes that imitate the others. Fewer would give few examples, and
more would hide so much that the copy is unlike the network."""

_VARIANCE_OVER_CHANCE = 4
"""If pairs are missing at random, the nodes' shares have a variance of at most mean/N. They count
as crowded only beyond this multiple of it, which is twice the standard deviation."""

_MIN_CROWDED_SHARE = 0.05
"""If no node misses this share of its pairs, the gaps hardly change any pair's features."""


def crowded_shares(network: Network) -> Floats | None:
    """Return each node's share of missing pairs, if these vary more than they would by chance."""
    if not any(missing.nnz for missing in network.missing):
        return None
    layers = range(len(network.layers))
    shares = np.mean([missing_shares(network, layer) for layer in layers], axis=0)
    varies_by_chance = shares.var() <= _VARIANCE_OVER_CHANCE * shares.mean() / len(shares)
    if varies_by_chance or shares.max() < _MIN_CROWDED_SHARE:
        return None
    return shares


def with_more_missing(network: Network, rng: np.random.Generator) -> Network | None:
    """Return the network with the pattern of its missing pairs repeated, or None if it has none.

    Some well-observed nodes each imitate another node, which is drawn by its share of missing
    pairs. A pair is then also missing if the pair of the imitated nodes is.
    """
    shares = crowded_shares(network)
    if shares is None:
        return None
    n_nodes = network.space.n_nodes
    well_observed = shares < shares.mean()
    imitators = np.flatnonzero(well_observed & (rng.random(n_nodes) < _IMITATOR_SHARE))
    imitated = np.arange(n_nodes)
    imitated[imitators] = rng.choice(n_nodes, len(imitators), p=shares / shares.sum())

    more_missing = []
    for missing in network.missing:
        rows, cols = csr.entries(missing + missing[imitated][:, imitated])
        more_missing.append(network.space.adjacency(rows, cols))

    def is_missing(rows: Indices, cols: Indices, layer: int) -> Flags:
        return csr.contains(more_missing[layer], rows, cols)

    return replace(network.without(is_missing), missing=tuple(more_missing))
