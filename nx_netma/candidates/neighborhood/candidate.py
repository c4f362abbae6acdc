"""The neighborhood model as a candidate: which pairs it learns from."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

from ...network import Network
from ...network.cuts import random_cut
from ...network.sampling import Sample, Sampler
from ...runtime.arrays import Floats
from ...runtime.parallel import checkpoint
from ...signals import Features, signals_for
from ...signals.echoes import states
from ...signals.structure import apart
from ...signals.view import seen as seen_in
from ..naming import call_name
from .fitted import NeighborhoodFit
from .perceptron import Perceptron, train
from .rehearsal import rehearsal

_THINNING = 0.1
_MAX_COPIES = 3
_LINKS = 20_000
"""The links to learn from, over all layers and copies. A thousand weights need no more."""

_MIN_LINKS = 1000
_DRAWS_PER_LINK = 5
_MIN_DRAWS = 6000
_RIDGE = 6.0
_SHIFT_RIDGE = 2.0


@dataclass(frozen=True)
class Neighborhood:
    """Logistic regression, with a small hidden layer, on the structure around a pair.

    The features are common neighbors, paths of length three, shortest paths, and the degrees,
    clustering and components of both ends, each as if the pair's own link were absent. Directions,
    covariates and the pair's state in other layers add more.

    Examples
    --------
    >>> model = nm.fit(nx.les_miserables_graph(), candidates=[nm.Neighborhood()])
    >>> model.weights
    {'Neighborhood()': 1.0}
    """

    @property
    def name(self) -> str:
        return call_name(self)

    def fit(self, network: Network, rng: np.random.Generator) -> NeighborhoodFit:
        """Fit the model; see `Candidate.fit`."""
        layers = range(len(network.layers))
        # In a connected graph only leaves ever look isolated, so the model would learn that an
        # isolated node has every link. Thinned copies have nodes that really are isolated.
        copies = int(np.clip(_LINKS // max(sum(network.link_counts), 1) - 1, 1, _MAX_COPIES))
        links = max(_LINKS // (copies + 1) // len(layers), _MIN_LINKS)
        blind = len(layers) > 1 and network.observed_alike and network.observed_share[0] < 1
        whole = Features(network, signals_for(network))
        examples = [[_examples(whole, layer, links, blind, rng)] for layer in layers]
        for _ in range(copies):
            checkpoint()
            thinned = Features(
                network.hide([random_cut(_THINNING, rng) for _ in layers]), whole.signals
            )
            for layer in layers:
                examples[layer].append(_examples(thinned, layer, links, blind, rng))
        if (rehearsed := rehearsal(network, rng)) is not None:
            staged = Features(rehearsed, whole.signals)
            for layer in layers:
                examples[layer].append(_rehearsed_examples(network, staged, layer, links, rng))
        ridge = _RIDGE * (copies + 1)  # The copies repeat one another, and add little evidence.
        return NeighborhoodFit(whole, tuple(_regression(own, ridge, rng) for own in examples))


class _Examples(NamedTuple):
    sample: Sample
    features: Floats
    outcomes: Floats
    offsets: Floats
    joined: Any


def _sampler(network: Network, layer: int, links: int) -> Sampler:
    draws = max(_DRAWS_PER_LINK * min(links, network.link_counts[layer]), _MIN_DRAWS)
    return Sampler(network, layer, links, draws)


def _examples(
    features: Features, layer: int, links: int, blind: bool, rng: np.random.Generator
) -> _Examples:
    """Sample pairs to learn from. If `blind`, some must do without the other layers' states."""
    checkpoint()
    sampler = _sampler(features.network, layer, links)
    sample = sampler.draw(rng)
    echoes = rng.random(len(sample)) < 1 / 3 if blind else None
    return _described(sample, features, layer, echoes, sampler, sampler.link_chance)


def _rehearsed_examples(
    network: Network, staged: Features, layer: int, links: int, rng: np.random.Generator
) -> _Examples:
    """Sample the pairs that `network` knows and its rehearsal does not."""
    checkpoint()
    sampler = _sampler(network, layer, 4 * links)
    sample = sampler.draw(rng)
    sample = sample.where(~staged.network.observed(sample.rows, sample.cols, layer))
    echoes, seen = (
        None,
        _sampler(staged.network, layer, 4 * links),
    )
    return _described(sample, staged, layer, echoes, seen, sampler.link_chance)


def _described(
    sample: Sample,
    features: Features,
    layer: int,
    blind: Any,
    seen: Sampler,
    link_chance: float,
) -> _Examples:
    """`seen` is a sampler of the network as the features see it."""
    # Sampling multiplies a pair's odds by a known factor, which an offset undoes with far less
    # noise than weights would. Weights undo only the part that the features cannot see.
    linked = features.network.linked(sample.rows, sample.cols, layer)
    batch = features.batch(sample.rows, sample.cols, layer, blind)
    pairs = batch.once(seen_in, False)
    chance = seen.non_link_chance(
        sample.rows, sample.cols, linked, (batch.once(states) == 1).any(axis=1)
    )
    return _Examples(
        sample,
        features.of(batch),
        np.where(sample.linked, 1, -chance / sample.chance),
        np.log(link_chance / chance),
        ~apart(pairs.view.forest, pairs.first, pairs.second),
    )


def _regression(copies: list[_Examples], ridge: float, rng: np.random.Generator) -> Perceptron:
    """Learn from all copies, and then fit the intercept again on the first, the whole network."""
    checkpoint()
    features, outcomes, offsets = map(np.concatenate, list(zip(*copies, strict=True))[1:4])
    regression = train(features, outcomes, offsets, ridge, rng)
    # The links that thinning taught the model not to expect must not be made up for elsewhere.
    whole = copies[0]
    joined = whole.joined
    logits = regression.logits(whole.features[joined])
    return regression.shifted(_calibrating_shift(logits, whole.sample.where(joined)))


def _calibrating_shift(logits: Floats, sample: Sample) -> float:
    """Return the shift with which the probabilities add up to about the number of links."""
    weights, shift = 1 / sample.chance, 0.0
    stiffness = _SHIFT_RIDGE * weights[sample.linked].max(initial=1)
    for _ in range(50):
        probabilities = expit(logits + shift)
        slope = weights @ (sample.linked - probabilities) - stiffness * shift
        curvature = weights @ (probabilities * (1 - probabilities)) + stiffness
        step = float(np.clip(slope / curvature, -1, 1))
        shift += step
        if abs(step) < 1e-4:
            break
    return shift
