"""From a split and its fit to each method's metrics."""

from collections.abc import Iterator

import numpy as np

from nx_netma.averaging.average import Average
from nx_netma.averaging.weights import WEIGHTINGS
from nx_netma.budget import Budget
from nx_netma.inference import metrics
from nx_netma.network import csr
from nx_netma.network.sampling import apportioned
from nx_netma.prediction import Scorer
from nx_netma.runtime.arrays import Flags, Floats, Indices, Pairs
from nx_netma.runtime.parallel import Workers

from . import baselines
from .splits import Split

_LIST = 10
_MIN_ROWS = 100
_BLOCK = 2**19


class SplitScorer:
    """The model under each weighting, and the simple rules, on one split."""

    def __init__(
        self, split: Split, budget: Budget, average: Average, first_side: Flags, workers: Workers
    ) -> None:
        """`first_side` marks the nodes whose lists count."""
        weights = np.array([average.weights(each) for each in WEIGHTINGS])
        self._split, self._first_side, samples = split, first_side, split.samples
        self._budget = budget
        self._scorers = {
            t: Scorer(split.training, budget, average, weights, t, workers) for t in samples
        }
        self._rules = {t: baselines.rules(split.training, t, budget) for t in samples}
        self._scores = {t: self._score((own.rows, own.cols), t) for t, own in samples.items()}
        self.linked = np.concatenate([own.linked for own in samples.values()])
        self.weights = np.concatenate(
            [1 / own.inclusion.astype(np.float64) for own in samples.values()]
        )
        methods = [*WEIGHTINGS, *next(iter(self._rules.values()))]
        self.scores = dict(zip(methods, np.hstack(list(self._scores.values())), strict=True))

    def results(self, rng: np.random.Generator) -> dict[str, dict[str, float]]:
        split, linked, weights, results = self._split, self.linked, self.weights, {}
        of_lists = {
            f"recall_at_{_LIST}": self._mean([self._recalls(t, rng) for t in split.samples])
        }
        if split.ranked:
            ranks = [self._ranks(layer, rng) for layer in split.samples]
            of_lists["mrr"] = self._mean([(1 / own, weight) for own, weight in ranks])
            of_lists[f"hits_at_{_LIST}"] = self._mean(
                [(1.0 * (own <= _LIST), w) for own, w in ranks]
            )
        old = np.concatenate(
            [split.training.linked(s.rows, s.cols, t) for t, s in split.samples.items()]
        )
        for place, (method, scores) in enumerate(self.scores.items()):
            found = results[method] = metrics.ranking(linked, scores, weights)
            if split.training.history is not None:
                found["aupr_of_new"] = metrics.ranking(linked[~old], scores[~old], weights[~old])[
                    "aupr"
                ]
            found |= {name: float(values[place]) for name, values in of_lists.items()}
            if method in WEIGHTINGS:
                found |= metrics.accuracy(linked, scores, weights)
        return results

    def _mean(self, layers: list[tuple[Floats, float]]) -> Floats:
        """Each layer has a row for each method, and the number of columns that each stands for."""
        total = sum(values.shape[1] * weight for values, weight in layers)
        return np.sum([values.sum(axis=1) * weight for values, weight in layers], axis=0) / (
            total or np.nan
        )

    def _score(self, pairs: Pairs, layer: int) -> Floats:
        """Return a row for each method."""
        ends = self._split.training.canonical(*pairs, layer)
        return np.array(
            [*self._scorers[layer](*ends), *(rule(*ends) for rule in self._rules[layer].values())]
        )

    def _recalls(self, layer: int, rng: np.random.Generator) -> tuple[Floats, float]:
        """Return for nodes with a new link the share of these that their list of ten holds."""
        truth, training = self._split.truth, self._split.training
        rows, cols = csr.entries(truth.layers[layer])
        owners = np.unique(rows[~training.linked(rows, cols, layer) & self._first_side[rows]])
        some, weight = self._some(owners, layer, rng)
        found = [
            metrics.recall(hidden[~known], scores[:, ~known], _LIST)
            for scores, hidden, known in self._rows(some, layer, incoming=False)
        ]
        return np.reshape(found, (-1, len(self.scores))).T, weight

    def _ranks(self, layer: int, rng: np.random.Generator) -> tuple[Floats, float]:
        """Rank each link among its negatives, or among the other partners of each of its ends."""
        split, found = self._split, [np.empty((len(self.scores), 0))]
        if split.negative_spans is not None:
            spans = split.negative_spans[layer]
            return np.array([metrics.ranks(own, spans) for own in self._scores[layer]]), 1
        rows, cols = csr.entries(split.truth.layers[layer])
        sides = [(rows, False), (cols, True)][: 1 + split.truth.is_directed(layer)]
        for ends, incoming in sides:
            some = self._some(np.unique(ends), layer, rng)[0]
            for scores, hidden, known in self._rows(some, layer, incoming=incoming):
                others = ~hidden & (~known | (split.training.history is not None))
                spans = np.tile([0, others.sum()], (hidden.sum(), 1))
                found.append(
                    np.array(
                        [metrics.ranks(np.append(s[hidden], s[others]), spans) for s in scores]
                    )
                )
        ranks = np.hstack(found)
        return ranks, len(rows) * len(sides) / max(ranks.shape[1], 1)

    def _some(self, nodes: Indices, layer: int, rng: np.random.Generator) -> tuple[Indices, float]:
        """Past the budget, the lists of a sample of the nodes stand for all lists."""
        truth = self._split.truth
        most = max(self._budget.tested_pairs / 2 / truth.space.n_nodes, _MIN_ROWS)
        count = apportioned(truth, layer, most) if len(self._split.samples) > 1 else int(most)
        return rng.permutation(nodes)[:count], max(len(nodes) / count, 1)

    def _rows(
        self, nodes: Indices, layer: int, *, incoming: bool
    ) -> Iterator[tuple[Floats, Flags, Flags]]:
        """Yield the scores of each node's partners, and which are hidden and known links."""
        split, partners = self._split, np.flatnonzero(self._split.present)
        for some in (
            np.array_split(nodes, len(nodes) * len(partners) // _BLOCK + 1) if len(nodes) else ()
        ):
            owners, others = some.repeat(len(partners)), np.tile(partners, len(some))
            rows, cols = (others, owners) if incoming else (owners, others)
            possible = split.truth.possible(rows, cols, layer)
            rows, cols, owners = rows[possible], cols[possible], owners[possible]
            parts = (
                self._score((rows, cols), layer),
                split.truth.linked(rows, cols, layer),
                split.training.linked(rows, cols, layer),
            )
            bounds = np.flatnonzero(np.diff(owners)) + 1
            if len(owners):
                yield from zip(*(np.split(own, bounds, axis=-1) for own in parts), strict=True)
