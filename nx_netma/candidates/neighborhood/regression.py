"""From the examples of all training sets and layers to one regression."""

from collections.abc import Sequence

import numpy as np

from nx_netma.specification import Specification

from .descent import Schedule, TrainingData, train
from .effort import Effort
from .examples import Examples
from .focus import focused
from .forest_prior import with_forest_prior
from .perceptron import Perceptron

_RIDGE = 2.5
"""The penalty on the weights, for one layer of one training set. A smaller one overfits a small
network, and a larger one flattens the order of the best pairs."""

_LEARNING_RATE = 0.008
"""Adam's first step, which falls to 0. It is about how far a weight can move in one step, so a
weight of order 1 is reached within a few hundred of them."""

_QUICK_LEARNING_RATE = 2 * _LEARNING_RATE
"""A quick fit takes fewer steps, so they are longer. With the usual rate, the task `sampled` of
`benchmarks.ablation` loses 0.15% ± 0.06% of AP."""

# The steps grow with the number of layers, but only up to so many, which bounds the time. The limit
# is higher for relations, which differ more than a few separable layers do.
_MAX_STEP_FACTOR_FOR_LAYERS = 3
_MAX_STEP_FACTOR_FOR_RELATIONS = 10


def fit_regression(
    examples: Sequence[Sequence[Examples]],
    set_weights: Sequence[float],
    spec: Specification,
    effort: Effort,
    rng: np.random.Generator,
) -> Perceptron:
    """Return one regression for all layers, from ``examples[training set][layer]``.

    A single member is a quick fit, which spends nothing on the order of the best pairs.
    """
    n_layers = len(examples[0])
    data = _pooled(examples, set_weights, spec)
    # Training sets repeat one another and add little evidence, and so do a few layers. The penalty
    # grows with them, so that it keeps its strength against the evidence.
    ridge = _RIDGE * sum(set_weights)
    if spec.separable:
        ridge *= n_layers
        steps = effort.steps * min(n_layers, _MAX_STEP_FACTOR_FOR_LAYERS)
    else:
        steps = effort.steps * min(n_layers, _MAX_STEP_FACTOR_FOR_RELATIONS)

    if effort.members > 1:
        data = focused(data, ridge, rng)
        learning_rate = _LEARNING_RATE
    else:
        learning_rate = _QUICK_LEARNING_RATE
    schedule = Schedule(members=effort.members, steps=steps, learning_rate=learning_rate)
    return train(data, ridge, schedule, rng)


def _pooled(
    examples: Sequence[Sequence[Examples]], set_weights: Sequence[float], spec: Specification
) -> TrainingData:
    """Join all examples, each weighted by its training set."""
    parts = []
    for by_layer, set_weight in zip(examples, set_weights, strict=True):
        for layer_examples in by_layer:
            if spec.separable:
                part = with_forest_prior(layer_examples)
            else:
                part = layer_examples.training_data()
            parts.append(part.reweighted(set_weight))
    return TrainingData.concatenate(parts)
