"""The folds of edge cross-validation, and the pairs on which each is scored."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from nx_netma.budget import Budget
from nx_netma.candidates.protocol import Predictor
from nx_netma.network import Network
from nx_netma.network.masks import FoldMask, partition
from nx_netma.network.sampling import Sample, Sampler, all_pairs, apportioned
from nx_netma.runtime.arrays import Floats
from nx_netma.specification import Specification

from .criterion import HeldOut

_MAX_LINKS = 20_000
"""The links scored over all layers; more would not move a few weights."""

_MAX_REPEATED = 15
_DRAWS_PER_LINK = 10
_MIN_DRAWS = 50_000


class Fold(Protocol):
    @property
    def held_out(self) -> tuple[Sample, ...]:
        """For each layer, the pairs to predict."""

    def training(self, network: Network) -> Network:
        """Return what a fit may see of the network."""


class Validation(Protocol):
    """A way to hold a part of a network out: folds of its pairs, or backtests of its events."""

    @property
    def folds(self) -> Sequence[Fold]: ...

    def calibrated(
        self, names: Sequence[str], fits: Sequence[Predictor], predictions: list[list[Floats]]
    ) -> tuple[list[Predictor], list[HeldOut]]:
        """Return the fits as they will be served, and the predictions that belong to those."""


@dataclass(frozen=True)
class EdgeFold:
    """For each layer, the mask that a fit must not see, and the pairs of it to predict."""

    masks: tuple[FoldMask, ...]
    held_out: tuple[Sample, ...]

    def training(self, network: Network) -> Network:
        return network.hide(self.masks)


@dataclass(frozen=True)
class EdgeFolds:
    folds: list[EdgeFold]

    def calibrated(
        self, names: Sequence[str], fits: Sequence[Predictor], predictions: list[list[Floats]]
    ) -> tuple[list[Predictor], list[HeldOut]]:
        """A candidate's probability of a link is served as it is."""
        return list(fits), [
            HeldOut(own, pairs.linked, 1 / pairs.inclusion)
            for fold, layers in zip(self.folds, predictions, strict=True)
            for pairs, own in zip(fold.held_out, layers, strict=True)
        ]


def folds_needed(network: Network, budget: Budget, count: int) -> int:
    """Return how many folds of `count` to a split hold enough links to settle a few weights."""
    most = min(budget.splits * count, max(count, _MAX_REPEATED))
    ample = count * budget.held_out_links / max(sum(network.link_counts), 1)
    return min(most, math.ceil(ample))


def split(
    network: Network,
    spec: Specification,
    count: int,
    used: int,
    *,
    shared: bool,
    exhaustive: bool,
    rng: np.random.Generator,
) -> EdgeFolds:
    """Split the observed pairs into `count` folds, the same in every layer if `shared`.

    Return `used` folds, from further splits if need be. Unless `exhaustive`, those of a large
    network are scored on a sample.
    """
    layers, folds = range(len(network.layers)), []
    for done in range(0, used, count):
        size = min(count, used - done)
        masks = [partition(count, rng) for _ in layers[: 1 if shared else None]]
        masks *= len(layers) if shared else 1
        samples = [
            scored_pairs(network, spec, layer, exhaustive, size / count, rng) for layer in layers
        ]
        for fold in range(size):
            held_out = (
                pairs.where(network.within([masks[t][fold]], pairs.rows, pairs.cols, t))
                for t, pairs in enumerate(samples)
            )
            folds.append(EdgeFold(tuple(own[fold] for own in masks), tuple(held_out)))
    return EdgeFolds(folds)


def scored_pairs(
    network: Network,
    spec: Specification,
    layer: int,
    exhaustive: bool,
    share_used: float,
    rng: np.random.Generator,
    guide: Network | None = None,
) -> Sample:
    if exhaustive or network.space.count * len(network.layers) <= spec.budget.pairs:
        return all_pairs(network, layer)
    links = min(network.link_counts[layer], apportioned(network, layer, _MAX_LINKS / share_used))
    draws = max(_DRAWS_PER_LINK * links, apportioned(network, layer, _MIN_DRAWS))
    return Sampler(network, layer, max(links, 1), draws, guide, separable=spec.separable).draw(rng)
