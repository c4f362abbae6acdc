"""The pairs of a cut, on which an evaluation is scored."""

import numpy as np

from ..network.cuts import Cut
from ..network.network import Network
from ..network.sampling import Sample, Sampler, census

_MAX_PAIRS = 400_000
_MAX_LINKS = 50_000
_MAX_DRAWS = 10_000_000


def hidden_pairs(network: Network, layer: int, cut: Cut, rng: np.random.Generator) -> Sample:
    """Return the observed pairs that lie in `cut`, or a weighted sample if they are many."""
    pairs, links = (
        most / len(network.layers) / max(cut.share, 1e-9) for most in (_MAX_PAIRS, _MAX_LINKS)
    )
    draws = int(min(pairs, _MAX_DRAWS))
    if network.space.count <= draws:
        sample = census(network, layer)
    else:
        sample = Sampler(network, layer, int(links), draws).draw(rng)
    return sample.where(network.within([cut], sample.rows, sample.cols))
