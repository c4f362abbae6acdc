"""Spending the training on the likeliest pairs, whose order is what a user sees.

A quick pilot fit finds those pairs. They get more weight, and most easy non-links are dropped.
Neither biases any probability: the weights depend on a pair's features and never on its state, and
a non-link that stays also stands for those that were dropped.
"""

import numpy as np
from scipy.special import expit

from nx_netma.runtime.arrays import Floats

from .descent import Schedule, TrainingData, train

_PILOT = Schedule(members=1, steps=300, learning_rate=0.02)
"""A few long steps will do, since the pilot only has to tell likely pairs from unlikely ones."""

_BASE_WEIGHT = 0.8
"""The weight of an unlikely pair; a likely one has 1 more. Less would cost AUC and gain nothing.
Equal weights lose 1.5% ± 1.1% of AP in the task `small` of `benchmarks.ablation`, and 15% on one
network, for a gain of 0.001 in AUC."""

_INCLUSION_PER_PROBABILITY = 10
"""A non-link is kept for certain if the pilot gives it a probability of a tenth in the sample."""

# Even the easiest non-links are kept at this rate, so that none stands for more than 20. The rate
# is higher where it would leave fewer than so many examples, which are cheap to train on anyway.
_MIN_INCLUSION = 0.05
_FEW_EXAMPLES = 20_000


def focused(data: TrainingData, ridge: float, rng: np.random.Generator) -> TrainingData:
    """Give the pairs that a quick pilot finds likely more weight, and drop most easy non-links."""
    if not data.is_link().any():
        return data
    pilot_logits = train(data, ridge, _PILOT, rng).logits(data.features)
    inclusion = inclusion_probabilities(data, pilot_logits)
    outcomes = data.outcomes * focus_weights(data, pilot_logits) / inclusion
    kept = np.flatnonzero(rng.random(len(inclusion)) < inclusion)
    return data._replace(outcomes=outcomes).take(kept)


def focus_weights(data: TrainingData, pilot_logits: Floats) -> Floats:
    """Return a weight for each example, in proportion to base + p / (p + median p of the links).

    p is the pilot's probability. The links keep their total weight, so that the penalty keeps its
    strength against them.
    """
    is_link = data.is_link()
    probabilities = expit(pilot_logits)
    median_of_links = np.median(probabilities[is_link])
    weights = probabilities / (probabilities + median_of_links + 1e-30) + _BASE_WEIGHT
    return weights / np.average(weights[is_link], weights=data.outcomes[is_link])


def inclusion_probabilities(data: TrainingData, pilot_logits: Floats) -> Floats:
    """Return the probability of keeping each example: 1 for a link, less for an easy non-link."""
    least = max(_FEW_EXAMPLES / len(pilot_logits), _MIN_INCLUSION)
    probabilities_in_sample = expit(pilot_logits + data.offsets)
    of_non_links = np.minimum(_INCLUSION_PER_PROBABILITY * probabilities_in_sample + least, 1)
    return np.where(data.is_link(), 1, of_non_links)
