"""The steps by which the neighborhood model learns from a network."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nx_netma.network import Network
from nx_netma.network.sampling import apportioned
from nx_netma.runtime.arrays import Floats
from nx_netma.signals import Extractor, signals_for
from nx_netma.specification import Specification

from .effort import Effort, effort_for
from .examples import Examples, draw_examples
from .intercept import fit_intercept
from .perceptron import Perceptron
from .regression import fit_regression
from .training_sets import TrainingSet, training_sets_for

_MIN_LINKS_PER_LAYER = 1000
"""The links to learn from in each of a few layers, however many training sets there are."""


class Learned(NamedTuple):
    features: Extractor
    """Computes the features of the whole network's pairs."""
    regression: Perceptron
    intercepts: Floats
    """What each layer adds to the regression's logits."""


def learn(network: Network, spec: Specification, rng: np.random.Generator) -> Learned:
    """Fit one regression for all layers, and an intercept for each."""
    effort = effort_for(network, spec)
    training_sets = training_sets_for(network, spec, effort.copies, rng)
    features = Extractor(network, spec, signals_for(network, spec))
    examples = _draw_from_all(training_sets, features, effort, rng)
    set_weights = [training_set.weight for training_set in training_sets]
    regression = fit_regression(examples, set_weights, spec, effort, rng)

    typical_examples = [
        by_layer
        for by_layer, training_set in zip(examples, training_sets, strict=True)
        if training_set.typical
    ]
    intercepts = [
        fit_intercept(regression, [by_layer[layer] for by_layer in typical_examples])
        for layer in range(len(network.layers))
    ]
    return Learned(features, regression, np.array(intercepts))


def _draw_from_all(
    training_sets: Sequence[TrainingSet],
    features: Extractor,
    effort: Effort,
    rng: np.random.Generator,
) -> list[list[Examples]]:
    """Return ``examples[training set][layer]``. `features` is prepared for the whole network."""
    network = features.network
    n_layers = len(network.layers)
    least_links = _MIN_LINKS_PER_LAYER * min(n_layers, features.spec.budget.layers)
    links_per_set = max(effort.links / len(training_sets), least_links)
    examples = []
    for training_set in training_sets:
        # Preparing a network is slow, and `on` does nothing if the last set saw the same one.
        features = features.on(training_set.seen)
        by_layer = []
        for layer in range(n_layers):
            max_links = apportioned(network, layer, links_per_set)
            by_layer.append(draw_examples(training_set, features, layer, max_links, rng))
        examples.append(by_layer)
    return examples
