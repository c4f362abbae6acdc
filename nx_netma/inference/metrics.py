"""Scores of predictions on pairs, each of which stands for `weights` pairs."""

from dataclasses import dataclass

import numpy as np

from nx_netma.runtime.arrays import Flags, Floats, Indices

_BIN_EDGES = np.array([1e-5, 1e-4, 1e-3, 0.003, 0.01, 0.03, 0.1, 0.2, 0.4, 0.6, 0.8])
_MARGIN = 1e-12
"""Keeps the log-likelihood finite where a prediction is certain and wrong."""


def ranking(linked: Flags, scores: Floats, weights: Floats) -> dict[str, float]:
    """Return how well `scores` put links first; NaN unless there are links and non-links."""
    if linked.all() or not linked.any():
        return dict.fromkeys(["auroc", "aupr", "precision_at_k"], np.nan)
    # Pairs of equal score count as one threshold, as in scikit-learn, which is slow to import.
    levels = np.unique(-scores, return_inverse=True)[1]
    pairs, links = (
        np.append(0, np.cumsum(np.bincount(levels, w))) for w in (weights, weights * linked)
    )
    others, found = pairs - links, np.diff(links)
    return {
        "auroc": float(np.diff(others) @ (links[:-1] + found / 2) / (links[-1] * others[-1])),
        "aupr": float(found @ (links[1:] / pairs[1:]) / links[-1]),
        # The share of links among the best k pairs, where k is the number of links.
        "precision_at_k": float(np.interp(links[-1], pairs, links) / links[-1]),
    }


def recall(linked: Flags, scores: Floats, k: int) -> Floats:
    """Return for each row of `scores` the share of the links in its best k. Ties share evenly."""
    k = min(k, len(linked))
    last = np.partition(scores, -k, axis=1)[:, -k, None]
    above, tied = scores > last, scores == last
    share = (k - above.sum(axis=1)) / tied.sum(axis=1)
    return (above[:, linked].sum(axis=1) + share * tied[:, linked].sum(axis=1)) / linked.sum()


def ranks(scores: Floats, spans: Indices) -> Floats:
    """Rank each of the first scores in its own span of the rest. Ties count half."""
    links, others, found = scores[: len(spans)], scores[len(spans) :], np.empty(len(spans))
    for own in (
        np.split(np.arange(len(spans)), np.flatnonzero(np.diff(spans, axis=0).any(axis=1)) + 1)
        if len(spans)
        else ()
    ):
        ranked = np.sort(others[slice(*spans[own[0]])])
        below = np.searchsorted(ranked, links[own]) + np.searchsorted(ranked, links[own], "right")
        found[own] = 1 + len(ranked) - below / 2
    return found


def accuracy(linked: Flags, probabilities: Floats, weights: Floats) -> dict[str, float]:
    """Return the mean log-likelihood and the mean squared error."""
    if not len(linked):
        return dict.fromkeys(["log_likelihood", "mse"], np.nan)
    likelihoods = np.where(linked, probabilities, 1 - probabilities).clip(_MARGIN)
    return {
        "log_likelihood": float(np.average(np.log(likelihoods), weights=weights)),
        "mse": float(np.average((linked - probabilities) ** 2, weights=weights)),
    }


def mean_and_error(values: Floats) -> tuple[float, float]:
    """Return the mean of the values that are not NaN, and its standard error."""
    known = values[~np.isnan(values)]
    error = known.std(ddof=1) / np.sqrt(len(known)) if len(known) > 1 else np.nan
    return float(known.mean()) if len(known) else np.nan, float(error)


@dataclass(frozen=True)
class Calibration:
    """In bins of probability: the pairs, the links predicted among them, and the links found."""

    pairs: Floats
    predicted: Floats
    found: Floats

    @classmethod
    def empty(cls) -> "Calibration":
        return cls(*np.zeros((3, len(_BIN_EDGES) + 1)))

    def adding(self, linked: Flags, probabilities: Floats, weights: Floats) -> "Calibration":
        bins, size = np.digitize(probabilities, _BIN_EDGES), len(self.pairs)
        return Calibration(
            self.pairs + np.bincount(bins, weights, size),
            self.predicted + np.bincount(bins, weights * probabilities, size),
            self.found + np.bincount(bins, weights * linked, size),
        )
