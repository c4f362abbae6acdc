"""The neighborhood model as a candidate: which pairs it learns from."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...network import Network
from ...signals import Features, signals_for
from ..naming import call_name
from .examples import examples
from .fitted import NeighborhoodFit, no_shifts
from .lessons import lessons
from .training import regressions

_SMALL = 4000
_MIN_LINKS = 1000


class _Effort(NamedTuple):
    links: int
    """The links to learn from, over all layers and lessons. A thousand weights need no more."""
    copies: int
    members: int
    steps: int


_IN_FOLD = _Effort(links=8000, copies=0, members=1, steps=600)
_FINAL = _Effort(links=20_000, copies=3, members=3, steps=1500)
_STEADY = _Effort(links=30_000, copies=10, members=6, steps=1500)
"""On a small network chance would show in the order of the best pairs, and effort is cheap."""


@dataclass(frozen=True)
class Neighborhood:
    """Logistic regression, with a small hidden layer, on the structure around a pair.

    The features are common neighbors, paths of length three, shortest paths, and the degrees,
    clustering and components of both ends, and a ridge regression of each node's links on those of
    the others, each as if the pair's own link were absent. Directions, layers, covariates, weights,
    times and node vectors add more.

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
        layers, total = range(len(network.layers)), max(sum(network.link_counts), 1)
        effort = _IN_FOLD if network.in_fold else _FINAL if total > _SMALL else _STEADY
        planned = lessons(network, int(min(max(effort.links // total - 1, 1), effort.copies)), rng)
        links = max(effort.links // len(planned) // len(layers), _MIN_LINKS)
        whole, found = Features(network, signals_for(network)), []
        for lesson in planned:
            features = whole if lesson.seen is network else Features(lesson.seen, whole.signals)
            found.append([examples(lesson, features, layer, links, rng) for layer in layers])
        learned = regressions(
            found, [lesson.weight for lesson in planned], effort.members, effort.steps, rng
        )
        learned = tuple(regression.shifted(planned[0].shift) for regression in learned)
        fit = NeighborhoodFit(whole, learned, no_shifts(network))
        return fit if network.in_fold else fit.with_lone_nodes_capped()
