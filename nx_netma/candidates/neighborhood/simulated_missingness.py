"""Examples of what missing pairs look like, where those crowd around certain nodes.

In an egocentric sample no observed pair has two unsurveyed ends, so a model would take such a
pair's few visible paths for a sign that there is no link. So some surveyed nodes are treated
as unsurveyed, which gives pairs of this kind whose state is known.
"""

from dataclasses import replace

import numpy as np

from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Floats
from nx_netma.signals.structure.missing import missing_shares

_SIMULATED = 0.25
"""The share of the well-observed nodes that play the part of the others."""


def crowded_shares(network: Network) -> Floats | None:
    """Return each node's share of missing pairs, if these vary more than they would by chance."""
    if not any(own.nnz for own in network.missing):
        return None
    shares = np.mean([missing_shares(network, t) for t in range(len(network.layers))], axis=0)
    by_chance = shares.var() <= 4 * shares.mean() / len(shares) or shares.max() < 0.05
    return None if by_chance else shares


def with_more_missing(network: Network, rng: np.random.Generator) -> Network | None:
    """Return the network with the pattern of its missing pairs repeated, or None if it has none."""
    n = network.space.n_nodes
    if (shares := crowded_shares(network)) is None:
        return None
    chosen = np.flatnonzero((shares < shares.mean()) & (rng.random(n) < _SIMULATED))
    parts = np.arange(n)
    parts[chosen] = rng.choice(n, len(chosen), p=shares / shares.sum())
    missing = [
        network.space.adjacency(*csr.entries(own + own[parts][:, parts])) for own in network.missing
    ]
    thinned = network.without(lambda rows, cols, layer: csr.contains(missing[layer], rows, cols))
    return replace(thinned, missing=tuple(missing))


def links_among_missing(network: Network, layer: int) -> float:
    """Return how many links the missing pairs hold, if each slot links at its observed rate.

    The rates are those of Chung and Lu's model, found by iterative scaling.
    """
    space = network.space
    degrees = csr.degrees(network.double_covers[layer]).astype(np.float64)
    unknown, rates = space.double_cover(network.missing[layer]), np.sqrt(degrees + 1e-9)
    for _ in range(30):
        totals = np.bincount(space.slot_groups, rates)[::-1][space.slot_groups]
        exposure = totals - unknown @ rates - rates * (len(space.groups()) == 1)
        usual = (degrees.sum() + 1e-9) / (exposure.sum() + 1e-9)
        # A hundredth of a link keeps a slot that was never observed at the usual rate.
        rates = np.sqrt(rates * (degrees + 0.01) / (exposure.clip(0) + 0.01 / usual))
    first, second = csr.entries(unknown)
    return float(np.minimum(rates[first] * rates[second], 1).sum() / 2)
