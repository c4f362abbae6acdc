"""From examples to a regression that is at its best among the likeliest pairs."""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit

from nx_netma.network import Network
from nx_netma.runtime.arrays import Floats
from nx_netma.specification import Specification

from .examples import Examples
from .perceptron import Perceptron, Schedule, Training, train

_RIDGE = 2.5
_RATE = 0.008
_PILOT = Schedule(members=1, steps=300, rate=0.02)
_FEW_EXAMPLES = 20_000
_SHIFT_RIDGE = 2.0
_AGAINST_FAR = 60
_FLOOR = 0.8
"""The weight of an unlikely pair; a likely one has 1 more. Less would cost AUC and gain nothing."""


def regression(
    network: Network,
    spec: Specification,
    training_sets: Sequence[Sequence[Examples]],
    weights: Sequence[float],
    members: int,
    steps: int,
    rng: np.random.Generator,
) -> Perceptron:
    """Return one regression for all layers, from each set's examples by layer.

    A single member is a quick fit, which spends nothing on the order of the best pairs.
    """
    # Training sets repeat one another and add little evidence, and so do a few layers.
    ridge = _RIDGE * sum(weights) * (len(network.layers) if spec.separable else 1)
    parts = [
        (_with_prior(each) if spec.separable else Training(*each[:3]), weight)
        for own, weight in zip(training_sets, weights, strict=True)
        for each in own
    ]
    training = Training.of(
        [part._replace(outcomes=part.outcomes * weight) for part, weight in parts]
    )
    schedule = Schedule(
        members,
        steps * min(len(training_sets[0]), 3 if spec.separable else 10),
        _RATE if members > 1 else 2 * _RATE,
    )
    return train(_focused(training, ridge, rng) if members > 1 else training, ridge, schedule, rng)


def _doubt(examples: Examples) -> float:
    """From 1 in a forest, where no link says which joined pairs are likely, down to 0."""
    return 3 / (3 + np.count_nonzero(examples.joined & examples.sample.linked))


def _with_prior(examples: Examples) -> Training:
    """Where nothing else tells joined pairs apart, add fractions of links between near ones."""
    found = Training(*examples[:3])
    near = np.flatnonzero(examples.nearness * ~examples.sample.linked)
    # Even a few cycles say more than this prior, which would cost a road map much of its AUC.
    if (doubt := _doubt(examples) ** 3) < 0.02 or not len(near):
        return found
    links = doubt * (1 + 0.05 * np.count_nonzero(examples.sample.linked))
    shares = examples.nearness[near] / examples.sample.inclusion[near]
    far = examples.joined & ~examples.sample.linked & (examples.nearness == 0)
    found = found._replace(outcomes=found.outcomes * (1 + _AGAINST_FAR * doubt * far))
    return Training.of([found, found.at(near)._replace(outcomes=links * shares / shares.sum())])


def _focused(training: Training, ridge: float, rng: np.random.Generator) -> Training:
    """Give the pairs that a quick pilot finds likely more weight, and drop most easy non-links.

    The weights depend on a pair's features and never on its state, so they bias no probability.
    """
    links = training.outcomes > 0
    if not links.any():
        return training
    logits = train(training, ridge, _PILOT, rng).logits(training.features)
    pilot = expit(logits)
    weights = pilot / (pilot + np.median(pilot[links]) + 1e-30) + _FLOOR
    least = max(_FEW_EXAMPLES / len(logits), 0.05)
    inclusion = np.where(links, 1, np.minimum(10 * expit(logits + training.offsets) + least, 1))
    weights /= np.average(weights[links], weights=training.outcomes[links])
    outcomes = training.outcomes * weights / inclusion
    return training._replace(outcomes=outcomes).at(
        np.flatnonzero(rng.random(len(inclusion)) < inclusion)
    )


def intercept(regression: Perceptron, typical: Sequence[Examples]) -> float:
    """Fit a layer's intercept again, on the examples that are most like the user's question."""
    # The links that thinning taught the model not to expect must not be made up for elsewhere.
    parts = [
        np.array([regression.logits(own.features), own.sample.linked, 1 / own.sample.inclusion])
        for own in typical
    ]
    joined = np.concatenate([own.joined for own in typical])
    return _calibrating_shift(*np.hstack(parts)[:, joined]) * (1 - _doubt(typical[0]))


def _calibrating_shift(logits: Floats, linked: Floats, weights: Floats) -> float:
    """Return the shift with which the probabilities add up to about the number of links."""
    stiffness, shift = _SHIFT_RIDGE * (weights * linked).max(initial=1), 0.0
    for _ in range(50):
        probabilities = expit(logits + shift)
        slope = weights @ (linked - probabilities) - stiffness * shift
        curvature = weights @ (probabilities * (1 - probabilities)) + stiffness
        step = float(np.clip(slope / curvature, -1, 1))
        shift += step
        if abs(step) < 1e-4:
            break
    return shift
