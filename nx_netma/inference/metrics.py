"""Scores of predictions against the true states of pairs.

The pairs may be a sample, in which each stands for as many pairs as its entry in `weights`.
scikit-learn has most of these scores, but is slow to import.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from nx_netma.runtime.arrays import Flags, Floats, Indices

_BIN_EDGES = np.array([1e-5, 1e-4, 1e-3, 0.003, 0.01, 0.03, 0.1, 0.2, 0.4, 0.6, 0.8])
"""The probabilities between the bins of a reliability diagram. Most pairs of a sparse network have
tiny ones, so the low bins are spaced by ratios."""

_MIN_LIKELIHOOD = 1e-12
"""Keeps the log-likelihood finite where a prediction is certain and wrong."""


def ranking(linked: Flags, scores: Floats, weights: Floats) -> dict[str, float]:
    """Return how well `scores` put links first, or NaN unless there are links and non-links.

    "auroc" is the area under the ROC curve, and "aupr" the average precision. "precision_at_k" is
    the share of links among the best k pairs, where k is the number of links.
    """
    if linked.all() or not linked.any():
        return dict.fromkeys(["auroc", "aupr", "precision_at_k"], np.nan)

    levels = _score_levels(scores)
    pairs_above = _cumulative_weights(levels, weights)
    links_above = _cumulative_weights(levels, weights * linked)
    non_links_above = pairs_above - links_above
    n_links = links_above[-1]
    n_non_links = non_links_above[-1]
    links_by_level = np.diff(links_above)

    # A non-link is outranked by the links of better levels, and by half of those of its own.
    ordered_pairs = np.diff(non_links_above) @ (links_above[:-1] + links_by_level / 2)
    precisions = links_above[1:] / pairs_above[1:]
    links_in_best_k = np.interp(n_links, pairs_above, links_above)
    return {
        "auroc": float(ordered_pairs / (n_links * n_non_links)),
        "aupr": float(links_by_level @ precisions / n_links),
        "precision_at_k": float(links_in_best_k / n_links),
    }


def _score_levels(scores: Floats) -> Indices:
    """Number the distinct scores from 0, best first. A tie is one threshold, as in scikit-learn."""
    _, levels = np.unique(-scores, return_inverse=True)
    return levels


def _cumulative_weights(levels: Indices, weights: Floats) -> Floats:
    """Return the weight of the pairs before each level, and last the weight of all."""
    return np.append(0, np.cumsum(np.bincount(levels, weights)))


def recall(linked: Flags, scores: Floats, k: int) -> Floats:
    """Return for each row of `scores` the share of the links that are among its best k pairs.

    The pairs that tie with the k-th share the remaining places evenly.
    """
    k = min(k, len(linked))
    kth_best = np.partition(scores, -k, axis=1)[:, -k, None]
    above = scores > kth_best
    tied = scores == kth_best
    places_per_tie = (k - above.sum(axis=1)) / tied.sum(axis=1)
    hits = above[:, linked].sum(axis=1) + places_per_tie * tied[:, linked].sum(axis=1)
    return hits / linked.sum()


def ranks(scores: Floats, spans: Indices) -> Floats:
    """Return the rank of each link among its own non-links, from 1 for the best. Ties count half.

    `scores` holds those of the links, and then those of the non-links. `spans` has a row for each
    link, with the start and the stop of its non-links among the latter.
    """
    n_links = len(spans)
    link_scores = scores[:n_links]
    non_link_scores = scores[n_links:]
    link_ranks = np.empty(n_links)
    if not n_links:
        return link_ranks

    # Consecutive links with the same span form a run, which needs only one sort.
    span_changes = np.flatnonzero(np.diff(spans, axis=0).any(axis=1)) + 1
    for run_start, run_stop in pairwise([0, *span_changes, n_links]):
        run = slice(run_start, run_stop)
        start, stop = spans[run_start]
        rivals = np.sort(non_link_scores[start:stop])
        below = np.searchsorted(rivals, link_scores[run], side="left")
        below_or_tied = np.searchsorted(rivals, link_scores[run], side="right")
        link_ranks[run] = 1 + len(rivals) - (below + below_or_tied) / 2
    return link_ranks


def accuracy(linked: Flags, probabilities: Floats, weights: Floats) -> dict[str, float]:
    """Return the mean log-likelihood and the mean squared error, or NaN if there are no pairs."""
    if not len(linked):
        return dict.fromkeys(["log_likelihood", "mse"], np.nan)
    likelihoods = np.where(linked, probabilities, 1 - probabilities).clip(_MIN_LIKELIHOOD)
    return {
        "log_likelihood": float(np.average(np.log(likelihoods), weights=weights)),
        "mse": float(np.average((linked - probabilities) ** 2, weights=weights)),
    }


def mean_and_error(values: Floats) -> tuple[float, float]:
    """Return the mean of the values that are not NaN, and its standard error.

    Either is NaN where there are too few values for it.
    """
    known = values[~np.isnan(values)]
    mean = known.mean() if len(known) > 0 else np.nan
    error = known.std(ddof=1) / np.sqrt(len(known)) if len(known) > 1 else np.nan
    return float(mean), float(error)


@dataclass(frozen=True)
class ReliabilityBins:
    """The data of a reliability diagram: sums over the pairs in each bin of probability."""

    pairs: Floats
    predicted: Floats
    """The links that the probabilities expect among those pairs."""
    observed: Floats
    """The links that are among them."""

    @classmethod
    def empty(cls) -> "ReliabilityBins":
        n_bins = len(_BIN_EDGES) + 1
        return cls(pairs=np.zeros(n_bins), predicted=np.zeros(n_bins), observed=np.zeros(n_bins))

    def adding(self, linked: Flags, probabilities: Floats, weights: Floats) -> "ReliabilityBins":
        """Return new sums that include these pairs too."""
        bins = np.digitize(probabilities, _BIN_EDGES)
        n_bins = len(self.pairs)
        return ReliabilityBins(
            pairs=self.pairs + np.bincount(bins, weights, minlength=n_bins),
            predicted=self.predicted + np.bincount(bins, weights * probabilities, minlength=n_bins),
            observed=self.observed + np.bincount(bins, weights * linked, minlength=n_bins),
        )
