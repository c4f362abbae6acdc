"""The folds of edge cross-validation, and the pairs on which each is scored."""

import math
from dataclasses import dataclass

import numpy as np

from ..network import Network
from ..network.cuts import Cut, partition
from ..network.sampling import Sample, Sampler, census

_CENSUS_PAIRS = 200_000
"""Up to this many pairs a layer, all are scored."""

_MAX_LINKS = 50_000
"""The links scored over all layers; more would not move a few weights."""

_AMPLE_LINKS = 2500
_MAX_SPLITS = 3
_MAX_REPEATED = 15
_DRAWS_PER_LINK = 10
_MIN_DRAWS = 50_000


@dataclass(frozen=True)
class Fold:
    """For each layer, the cut that a fit must not see, and the pairs of it to predict."""

    cuts: tuple[Cut, ...]
    held_out: tuple[Sample, ...]

    def training(self, network: Network) -> Network:
        return network.hide(self.cuts)


def folds_needed(network: Network, count: int) -> int:
    """Return how many folds of `count` to a split hold enough links to settle a few weights."""
    most = min(_MAX_SPLITS * count, max(count, _MAX_REPEATED)) if network.history is None else count
    return min(most, math.ceil(count * _AMPLE_LINKS / max(sum(network.link_counts), 1)))


def split(
    network: Network,
    count: int,
    used: int,
    *,
    shared: bool,
    exhaustive: bool,
    rng: np.random.Generator,
) -> list[Fold]:
    """Split the observed pairs into `count` folds, the same in every layer if `shared`.

    Return `used` folds, from further splits if need be. Unless `exhaustive`, those of a large
    network are scored on a sample.
    """
    sizes = [min(count, used - done) for done in range(0, used, count)]
    return [
        fold for size in sizes for fold in _one_split(network, count, size, shared, exhaustive, rng)
    ]


def _one_split(
    network: Network,
    count: int,
    used: int,
    shared: bool,
    exhaustive: bool,
    rng: np.random.Generator,
) -> list[Fold]:
    layers = range(len(network.layers))
    cuts = (
        [partition(count, rng)] * len(layers) if shared else [partition(count, rng) for _ in layers]
    )
    held_out = []
    for layer in layers:
        sample = scored_pairs(network, layer, exhaustive, used / count, rng)
        within = (network.within([cut], sample.rows, sample.cols) for cut in cuts[layer][:used])
        held_out.append([sample.where(marks) for marks in within])
    return list(map(Fold, list(zip(*cuts, strict=True))[:used], zip(*held_out, strict=True)))


def scored_pairs(
    network: Network,
    layer: int,
    exhaustive: bool,
    share_used: float,
    rng: np.random.Generator,
    guide: Network | None = None,
) -> Sample:
    if exhaustive or network.space.count <= _CENSUS_PAIRS:
        return census(network, layer)
    links = min(network.link_counts[layer], int(_MAX_LINKS / share_used) // len(network.layers))
    draws = max(_DRAWS_PER_LINK * links, _MIN_DRAWS // len(network.layers))
    return Sampler(network, layer, max(links, 1), draws, guide).draw(rng)
