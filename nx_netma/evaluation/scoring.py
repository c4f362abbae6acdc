"""From a trial and its fit to each method's metrics."""

from collections.abc import Iterator

import numpy as np

from ..averaging import WEIGHTINGS, Average
from ..network import csr
from ..network.sampling import Sample
from ..prediction import Scorer
from ..runtime.arrays import Floats, Indices, Pairs
from ..runtime.parallel import Workers
from . import baselines, metrics
from .trials import Trial

_LIST = 10
_MAX_LISTED_PAIRS = 2_000_000
"""Past this many partners in all, the lists of a sample of the nodes stand for all lists."""

_MIN_LISTS = 30


class Contest:
    """The model under each weighting, and the simple rules, on one trial."""

    def __init__(self, trial: Trial, average: Average, workers: Workers) -> None:
        weights = np.array([average.weights(each) for each in WEIGHTINGS])
        layers = range(len(trial.samples))
        self._trial = trial
        self._scorers = [Scorer(trial.training, average, weights, t, workers) for t in layers]
        self._rules = [baselines.rules(trial.training, t) for t in layers]
        self._scores = [self._score((s.rows, s.cols), t) for t, s in enumerate(trial.samples)]
        self.linked = np.concatenate([sample.linked for sample in trial.samples])
        self.weights = np.concatenate(
            [1 / sample.chance.astype(np.float64) for sample in trial.samples]
        )
        self.scores = dict(
            zip([*WEIGHTINGS, *self._rules[0]], np.concatenate(self._scores, axis=1), strict=True)
        )

    def results(self, rng: np.random.Generator) -> dict[str, dict[str, float]]:
        trial, linked, weights, results = self._trial, self.linked, self.weights, {}
        recalls = [
            recall for layer in range(len(trial.samples)) for recall in self._recalls(layer, rng)
        ]
        for place, (method, scores) in enumerate(self.scores.items()):
            found = results[method] = metrics.ranking(linked, scores, weights)
            if trial.training.history is not None:
                new = ~np.concatenate(
                    [trial.training.linked(s.rows, s.cols, t) for t, s in enumerate(trial.samples)]
                )
                found["aupr_of_new"] = metrics.ranking(linked[new], scores[new], weights[new])[
                    "aupr"
                ]
            found[f"recall_at_{_LIST}"] = (
                float(np.mean(recalls, axis=0)[place]) if recalls else np.nan
            )
            if trial.rivals is not None:
                ranks = [
                    metrics.ranks(own[place], spans)
                    for own, spans in zip(self._scores, trial.rivals, strict=True)
                ]
                found["mrr"] = float(np.mean(1 / np.concatenate(ranks)))
            if method in WEIGHTINGS:
                found |= metrics.accuracy(linked, scores, weights)
        return results

    def _score(self, pairs: Pairs, layer: int) -> Floats:
        """Return a row for each method."""
        rules = self._rules[layer].values()
        return np.array([*self._scorers[layer](*pairs), *(rule(*pairs) for rule in rules)])

    def _recalls(self, layer: int, rng: np.random.Generator) -> Iterator[Floats]:
        """Yield for each node with a new link to find the share that each method's list holds."""
        trial, sample, scores = self._trial, self._trial.samples[layer], self._scores[layer]
        if trial.rivals is not None or (sample.chance < 1).any():
            sample, owners = self._whole_rows(layer, rng)
            scores, places = self._score((sample.rows, sample.cols), layer), np.arange(len(sample))
        else:
            places = np.flatnonzero(~trial.training.linked(sample.rows, sample.cols, layer))
            ends = [sample.rows[places], sample.cols[places]][: 2 - trial.truth.directed]
            owners, places = np.concatenate(ends), np.tile(places, len(ends))
        order = csr.grouping(owners)
        for own in np.split(places[order], np.flatnonzero(np.diff(owners[order])) + 1):
            if sample.linked[own].any():
                yield metrics.recall(sample.linked[own], scores[:, own], _LIST)

    def _whole_rows(self, layer: int, rng: np.random.Generator) -> tuple[Sample, Indices]:
        """Return all the tested new pairs of some nodes, and the node that each belongs to."""
        trial, n = self._trial, self._trial.truth.space.n_nodes

        def asked(rows: Indices, cols: Indices) -> Pairs:
            keep = trial.truth.space.possible(rows, cols) & trial.truth.observed(rows, cols, layer)
            keep &= trial.tested(rows, cols, layer) & ~trial.training.linked(rows, cols, layer)
            return rows[keep], cols[keep]

        seekers = rng.permutation(np.unique(asked(*csr.entries(trial.truth.layers[layer]))[0]))
        seekers = seekers[: max(_MAX_LISTED_PAIRS // len(trial.samples) // n, _MIN_LISTS)]
        parts = [asked(np.full(n, node), np.arange(n)) for node in seekers]
        owners, partners = np.concatenate([np.empty((2, 0), np.int64), *parts], axis=1)
        rows, cols = trial.truth.space.canonical(owners, partners)
        return Sample(rows, cols, trial.truth.linked(rows, cols, layer), np.ones(len(rows))), owners
