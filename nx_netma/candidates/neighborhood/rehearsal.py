"""Examples of what missing pairs look like, where those crowd around certain nodes.

In an egocentric sample no observed pair has two unsurveyed ends, so a model would take such a
pair's few visible paths for a sign that there is no link. A rehearsal treats some surveyed nodes
as unsurveyed. That gives pairs of this kind whose state is known.
"""

from dataclasses import replace

import numpy as np

from ...network import Network, csr
from ...signals.missing import missing_shares

_UNDERSTUDIES = 0.25
"""The share of the well-observed nodes that play the part of the others."""


def rehearsal(network: Network, rng: np.random.Generator) -> Network | None:
    """Return the network with the pattern of its missing pairs repeated, or None if it has none."""
    n = network.space.n_nodes
    shares = np.mean([missing_shares(network, t) for t in range(len(network.layers))], axis=0)
    # Pairs missing at random would vary this much at most.
    if not shares.any() or shares.var() <= 4 * shares.mean() / n or shares.max() < 0.05:
        return None
    understudies = np.flatnonzero((shares < shares.mean()) & (rng.random(n) < _UNDERSTUDIES))
    parts = np.arange(n)
    parts[understudies] = rng.choice(n, len(understudies), p=shares / shares.sum())
    missing = [
        network.space.adjacency(*csr.entries(own + own[parts][:, parts])) for own in network.missing
    ]
    thinned = network.without(lambda rows, cols, layer: csr.contains(missing[layer], rows, cols))
    return replace(thinned, missing=tuple(missing))
