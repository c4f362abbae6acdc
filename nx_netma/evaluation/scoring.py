"""From a split and its fit to each method's metrics.

A *method* is the model under one of its weightings, or a simple rule. Some metrics come from the
split's sample of pairs. The others come from *lists*, which rank all partners of one node.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nx_netma.averaging.average import Average
from nx_netma.averaging.weights import WEIGHTINGS
from nx_netma.budget import Budget
from nx_netma.inference import metrics
from nx_netma.network import csr
from nx_netma.network.sampling import apportioned
from nx_netma.prediction import Scorer
from nx_netma.runtime.arrays import Flags, Floats, Indices
from nx_netma.runtime.parallel import Workers

from .baselines import baselines_for
from .splits import Split

_LIST_LENGTH = 10
"""The k of `recall_at_10` and `hits_at_10`."""

_MIN_LISTS = 100
"""So many lists are scored whatever they cost, since a mean over fewer would be mostly noise."""

_BLOCK_SIZE = 2**19
"""The pairs of lists that are scored at a time, which takes 4 MB for each method."""


class _PartnerScores(NamedTuple):
    """One node's list, with an entry for each possible partner."""

    scores: Floats
    """A row for each method."""
    hidden: Flags
    """Marks the links to find."""
    known: Flags
    """Marks the links of the training network."""


class _LayerValues(NamedTuple):
    """A metric's value for some nodes or links of one layer."""

    values: Floats
    """A row for each method, and a column for each node or link."""
    weight: float
    """How many nodes or links each column stands for."""


class SplitScorer:
    """Scores every method on one split.

    Attributes
    ----------
    linked, weights : array
        For the sampled pairs of all layers in turn: their states, and how many each stands for.
    scores : dict
        For each method, its scores of those pairs.
    """

    def __init__(
        self, split: Split, budget: Budget, average: Average, first_side: Flags, workers: Workers
    ) -> None:
        """`first_side` marks the nodes whose lists count for the recall."""
        self._split = split
        self._budget = budget
        self._first_side = first_side
        samples = split.samples
        weightings = np.array([average.weights(weighting) for weighting in WEIGHTINGS])
        self._model_scorers = {
            layer: Scorer(split.training, budget, average, weightings, layer, workers)
            for layer in samples
        }
        self._baselines = {layer: baselines_for(split.training, layer, budget) for layer in samples}
        self._sample_scores = {
            layer: self._score(sample.rows, sample.cols, layer) for layer, sample in samples.items()
        }
        self.linked = np.concatenate([sample.linked for sample in samples.values()])
        self.weights = np.concatenate([sample.weights for sample in samples.values()])
        any_layer = next(iter(samples))
        methods = [*WEIGHTINGS, *self._baselines[any_layer]]
        self.scores = dict(zip(methods, np.hstack(list(self._sample_scores.values())), strict=True))

    def results(self, rng: np.random.Generator) -> dict[str, dict[str, float]]:
        """Return the value of each metric for each method."""
        list_metrics = self._list_metrics(rng)
        new = self._new_pairs()
        results = {}
        for row, (method, scores) in enumerate(self.scores.items()):
            result = metrics.ranking(self.linked, scores, self.weights)
            if self._split.training.history is not None:
                among_new = metrics.ranking(self.linked[new], scores[new], self.weights[new])
                result["aupr_of_new"] = among_new["aupr"]
            for metric, values in list_metrics.items():
                result[metric] = float(values[row])
            if method in WEIGHTINGS:  # Only the model's scores are probabilities.
                result |= metrics.accuracy(self.linked, scores, self.weights)
            results[method] = result
        return results

    def _score(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        """Return the pairs' scores, a row for each method."""
        rows, cols = self._split.training.canonical(rows, cols, layer)
        by_model = self._model_scorers[layer](rows, cols)
        by_baselines = [baseline(rows, cols) for baseline in self._baselines[layer].values()]
        return np.array([*by_model, *by_baselines])

    def _new_pairs(self) -> Flags:
        """Mark the sampled pairs that the training network does not link."""
        known = [
            self._split.training.linked(sample.rows, sample.cols, layer)
            for layer, sample in self._split.samples.items()
        ]
        return ~np.concatenate(known)

    def _list_metrics(self, rng: np.random.Generator) -> dict[str, Floats]:
        """Return for each metric of lists a value for each method."""
        layers = list(self._split.samples)
        recalls = [self._recalls(layer, rng) for layer in layers]
        means = {f"recall_at_{_LIST_LENGTH}": _mean_over_layers(recalls)}
        if self._split.ranked:
            reciprocals = []
            hits = []
            for layer in layers:
                ranks, weight = self._ranks(layer, rng)
                reciprocals.append(_LayerValues(1 / ranks, weight))
                hits.append(_LayerValues((ranks <= _LIST_LENGTH).astype(np.float64), weight))
            means["mrr"] = _mean_over_layers(reciprocals)
            means[f"hits_at_{_LIST_LENGTH}"] = _mean_over_layers(hits)
        return means

    def _recalls(self, layer: int, rng: np.random.Generator) -> _LayerValues:
        """Return for nodes with new hidden links the share of these that their best ten hold."""
        rows, cols = csr.entries(self._split.truth.layers[layer])
        new = ~self._split.training.linked(rows, cols, layer)
        owners = np.unique(rows[new & self._first_side[rows]])
        sampled, weight = self._sample_nodes(owners, layer, rng)
        recalls = [
            metrics.recall(hidden[~known], scores[:, ~known], _LIST_LENGTH)
            for scores, hidden, known in self._lists(sampled, layer, incoming=False)
        ]
        return _LayerValues(np.reshape(recalls, (-1, len(self.scores))).T, weight)

    def _ranks(self, layer: int, rng: np.random.Generator) -> _LayerValues:
        """Rank each link among its negatives, or among the other partners of each of its ends."""
        if self._split.negative_spans is None:
            return self._ranks_among_partners(layer, rng)
        spans = self._split.negative_spans[layer]
        ranks = [metrics.ranks(scores, spans) for scores in self._sample_scores[layer]]
        return _LayerValues(np.array(ranks), weight=1)

    def _ranks_among_partners(self, layer: int, rng: np.random.Generator) -> _LayerValues:
        truth = self._split.truth
        rows, cols = csr.entries(truth.layers[layer])
        ranks: list[Floats] = [np.empty((len(self.scores), 0))]
        ranks += self._ranks_from_ends(rows, layer, rng, incoming=False)
        n_ends = len(rows)
        # An undirected link is an entry in both directions, so `rows` has both its ends already.
        if truth.is_directed(layer):
            ranks += self._ranks_from_ends(cols, layer, rng, incoming=True)
            n_ends += len(cols)
        all_ranks = np.hstack(ranks)
        return _LayerValues(all_ranks, weight=n_ends / max(all_ranks.shape[1], 1))

    def _ranks_from_ends(
        self, ends: Indices, layer: int, rng: np.random.Generator, *, incoming: bool
    ) -> list[Floats]:
        """Return for a sample of the nodes `ends` the ranks of their links, as methods by links."""
        sampled, _ = self._sample_nodes(np.unique(ends), layer, rng)
        ranks = []
        for scores, hidden, known in self._lists(sampled, layer, incoming=incoming):
            rivals = ~hidden
            if self._split.training.history is None:  # With times, a known link can recur.
                rivals &= ~known
            spans = np.tile([0, rivals.sum()], (hidden.sum(), 1))
            by_method = [
                metrics.ranks(np.append(row[hidden], row[rivals]), spans) for row in scores
            ]
            ranks.append(np.array(by_method))
        return ranks

    def _sample_nodes(
        self, nodes: Indices, layer: int, rng: np.random.Generator
    ) -> tuple[Indices, float]:
        """Return as many of `nodes` as half the budget has lists for, and the weight of each."""
        truth = self._split.truth
        affordable = max(self._budget.tested_pairs / 2 / truth.space.n_nodes, _MIN_LISTS)
        if len(self._split.samples) > 1:
            count = apportioned(truth, layer, affordable)
        else:
            count = int(affordable)
        return rng.permutation(nodes)[:count], max(len(nodes) / count, 1)

    def _lists(self, nodes: Indices, layer: int, *, incoming: bool) -> Iterator[_PartnerScores]:
        """Yield the list of each node that has a possible partner.

        If `incoming`, the list is of the arcs into the node, and otherwise of those out of it.
        """
        if not len(nodes):
            return
        split = self._split
        present = np.flatnonzero(split.present)
        n_blocks = len(nodes) * len(present) // _BLOCK_SIZE + 1
        for block in np.array_split(nodes, n_blocks):
            owners = block.repeat(len(present))
            partners = np.tile(present, len(block))
            rows, cols = (partners, owners) if incoming else (owners, partners)
            possible = split.truth.possible(rows, cols, layer)
            rows = rows[possible]
            cols = cols[possible]
            scores = self._score(rows, cols, layer)
            hidden = split.truth.linked(rows, cols, layer)
            known = split.training.linked(rows, cols, layer)
            for span in _equal_runs(owners[possible]):
                yield _PartnerScores(scores[:, span], hidden[span], known[span])


def _equal_runs(nodes: Indices) -> list[slice]:
    """Return the span of each run of the same node."""
    if not len(nodes):
        return []
    changes = np.flatnonzero(np.diff(nodes)) + 1
    return [slice(start, stop) for start, stop in pairwise([0, *changes, len(nodes)])]


def _mean_over_layers(layers: Sequence[_LayerValues]) -> Floats:
    """Return each method's weighted mean over the columns of all layers; NaN if there are none."""
    total_weight = sum(values.shape[1] * weight for values, weight in layers)
    sums = np.sum([values.sum(axis=1) * weight for values, weight in layers], axis=0)
    return sums / (total_weight or np.nan)
