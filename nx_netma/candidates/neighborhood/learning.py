"""Fitting the regression, with effort that falls smoothly as the network grows."""

from typing import NamedTuple

import numpy as np

from nx_netma.budget import tapering
from nx_netma.network import Network, csr
from nx_netma.network.sampling import apportioned
from nx_netma.runtime.arrays import Floats
from nx_netma.signals import Extractor, signals_for
from nx_netma.specification import Specification

from .examples import examples
from .perceptron import Perceptron
from .training import intercept, regression
from .training_sets import training_sets

_IN_FOLD = 0.4
_NEGLIGIBLE = 30
_MIN_LINKS = 1000
"""The links to learn from in each of a few layers, however many training sets there are."""


class _Effort(NamedTuple):
    links: float
    """The links to learn from, over all layers and training sets."""
    copies: int
    members: int
    steps: int


def _effort(network: Network, spec: Specification) -> _Effort:
    links, steps = spec.budget.training_links, spec.budget.training_steps
    if spec.in_fold:
        return _Effort(_IN_FOLD * links, 0, 1, round(_IN_FOLD * steps))
    # On a small network chance would show in the order of the best pairs, and effort is cheap.
    extra, repeats = tapering(sum(network.link_counts), links / 5), spec.budget.repeats
    links, copies = round(links * (1 + extra / 2)), round(repeats * (1 + 2.33 * extra))
    copies = min(max(links // max(sum(network.link_counts), 1) - 1, 1), copies)
    layers = len(network.layers)
    copies *= copies > 1 or _links_of_quiet_nodes(network, links) > _NEGLIGIBLE * layers
    # Many relations differ more than a few, so one regression for all of them needs more examples.
    links *= max(layers / spec.budget.layers, 1) ** (1 / 3)
    return _Effort(links, copies, round(repeats * (1 + extra)), steps)


def _links_of_quiet_nodes(network: Network, sampled: float) -> float:
    """Thinned copies teach about nodes that are nearly cut off, of which a sample may hold none."""
    degrees = csr.degrees(network.union())
    return float(degrees[degrees <= 3].sum() * min(sampled / max(sum(network.link_counts), 1), 1))


def learn(
    network: Network, spec: Specification, rng: np.random.Generator
) -> tuple[Extractor, Perceptron, Floats]:
    """Return the network's features, the regression on them, and each layer's intercept."""
    effort, layers = _effort(network, spec), range(len(network.layers))
    planned = training_sets(network, spec, effort.copies, rng)
    total = max(effort.links / len(planned), _MIN_LINKS * min(len(layers), spec.budget.layers))
    whole, found = Extractor(network, spec, signals_for(network, spec)), []
    features = whole
    for own in planned:
        features = features.on(own.seen)
        found.append(
            [examples(own, features, t, apportioned(network, t, total), rng) for t in layers]
        )
    weights = [own.weight for own in planned]
    fitted = regression(network, spec, found, weights, effort.members, effort.steps, rng)
    typical = [each for each, own in zip(found, planned, strict=True) if own.typical]
    return whole, fitted, np.array([intercept(fitted, own) for own in zip(*typical, strict=True)])
