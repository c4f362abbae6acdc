"""The folds of edge cross-validation, and the pairs on which each is scored.

A fold holds out pairs, linked or not. On a large network it is scored on a weighted sample of them.
"""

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

_MAX_REPEATED_FOLDS = 15
"""Further splits stop at this many folds in all, which is three splits into the default five.
Each fold costs a fit of every candidate."""

_MAX_SCORED_LINKS = 20_000
"""The links that are scored, over all layers and folds. More would not move a few weights."""

# Non-links are drawn in proportion to the scored links, but at least so often over all layers.
# More draws make the estimated losses steadier, and cost a prediction by every candidate each.
_DRAWS_PER_LINK = 10
_MIN_DRAWS = 50_000


class Fold(Protocol):
    """A part of a network that a fit must not see, and then predicts."""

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
        """Return the fits as they will be served, and the predictions that belong to those.

        ``predictions[fold][layer]`` has a row for each candidate and a column for each pair.
        """


@dataclass(frozen=True)
class EdgeFold:
    """For each layer, the mask that a fit must not see, and the pairs of it to predict."""

    masks: tuple[FoldMask, ...]
    held_out: tuple[Sample, ...]

    def training(self, network: Network) -> Network:
        return network.hide(self.masks)


@dataclass(frozen=True)
class EdgeFolds:
    """The paper's `Validation`, by folds of pairs."""

    folds: list[EdgeFold]

    def calibrated(
        self, names: Sequence[str], fits: Sequence[Predictor], predictions: list[list[Floats]]
    ) -> tuple[list[Predictor], list[HeldOut]]:
        """Return the fits and their predictions unchanged: they are probabilities of links."""
        held_out = []
        for fold, by_layer in zip(self.folds, predictions, strict=True):
            for pairs, predicted in zip(fold.held_out, by_layer, strict=True):
                held_out.append(HeldOut(predicted, pairs.linked, weights=1 / pairs.inclusion))
        return list(fits), held_out


def folds_needed(network: Network, budget: Budget, n_folds: int) -> int:
    """Return how many folds it takes to hold out enough links to settle a few weights.

    Each holds 1/`n_folds` of the links. A large network needs only one, and a small network
    needs more than one split has.
    """
    n_links = max(sum(network.link_counts), 1)
    wanted = math.ceil(n_folds * budget.held_out_links / n_links)
    affordable = min(budget.splits * n_folds, max(n_folds, _MAX_REPEATED_FOLDS))
    return min(wanted, affordable)


def split(
    network: Network,
    spec: Specification,
    n_folds: int,
    n_used: int,
    *,
    shared: bool,
    exhaustive: bool,
    rng: np.random.Generator,
) -> EdgeFolds:
    """Split the observed pairs into `n_folds` folds, the same in every layer if `shared`.

    Return `n_used` folds, from further splits if need be. Unless `exhaustive`, those of a large
    network are scored on a sample.
    """
    layers = range(len(network.layers))
    folds: list[EdgeFold] = []
    while len(folds) < n_used:
        n_taken = min(n_folds, n_used - len(folds))
        if shared:
            partitions = [partition(n_folds, rng)] * len(layers)
        else:
            partitions = [partition(n_folds, rng) for _ in layers]
        share_used = n_taken / n_folds
        samples = [
            scored_pairs(network, spec, layer, exhaustive, share_used, rng) for layer in layers
        ]
        for fold in range(n_taken):
            masks = tuple(layer_masks[fold] for layer_masks in partitions)
            folds.append(_edge_fold(network, masks, samples))
    return EdgeFolds(folds)


def _edge_fold(
    network: Network, masks: tuple[FoldMask, ...], samples: Sequence[Sample]
) -> EdgeFold:
    """Return the fold that hides each layer's mask, and predicts the sampled pairs within it."""
    held_out = []
    for layer, pairs in enumerate(samples):
        in_fold = network.in_masks([masks[layer]], pairs.rows, pairs.cols, layer)
        held_out.append(pairs.where(in_fold))
    return EdgeFold(masks, tuple(held_out))


def scored_pairs(
    network: Network,
    spec: Specification,
    layer: int,
    exhaustive: bool,
    share_used: float,
    rng: np.random.Generator,
    guide: Network | None = None,
) -> Sample:
    """Return a layer's observed pairs: all if they are few or if `exhaustive`, or else a sample.

    Only `share_used` of the sample will fall into folds that are fitted, so it takes that many
    more links. `guide` says where links are likely, in the place of `network` itself.
    """
    n_pairs = network.space.count * len(network.layers)
    if exhaustive or n_pairs <= spec.budget.pairs:
        return all_pairs(network, layer)
    allowed_links = apportioned(network, layer, _MAX_SCORED_LINKS / share_used)
    links = min(network.link_counts[layer], allowed_links)
    draws = max(_DRAWS_PER_LINK * links, apportioned(network, layer, _MIN_DRAWS))
    sampler = Sampler(network, layer, max(links, 1), draws, guide, separable=spec.separable)
    return sampler.draw(rng)
