"""`evaluate`, which splits a network, fits and scores several times, and its `Evaluation`."""

from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Unpack

import numpy as np

from nx_netma.display.tables import TextTable, describe
from nx_netma.inference import metrics
from nx_netma.inputs.schema import first_side, layer_index
from nx_netma.network.history import History
from nx_netma.options import Job, Options, prepare
from nx_netma.plan import plan_for
from nx_netma.runtime import checks
from nx_netma.runtime.arrays import Floats
from nx_netma.runtime.notices import warn

from .given import given_links
from .scoring import SplitScorer
from .splits import Split, hidden_pairs, last_snapshots, latest_events

_SplitMaker = Callable[[], Split]
"""Makes the split of one repeat. A split is large, so it is made only when its turn comes."""

_MAX_SNAPSHOTS = 3
"""The most snapshots that are predicted. Each earlier one has a shorter past than the real fit."""

_DECIMALS = 3
"""How many decimals a score is printed with, or significant digits for `_SMALL_METRICS`."""

_SMALL_METRICS = ("log_likelihood", "mse")
"""These shrink with the density, so a fixed number of decimals could show only zeros."""


@dataclass(frozen=True, repr=False, eq=False)
class Evaluation:
    """The scores of `evaluate`. Printed, it shows their means with standard errors.

    The methods are the model and some simple rules:

    - `netma` is the model as `fit` makes it. `ecv` is its best candidate alone, and `equal` gives
      all candidates the same weight.
    - `resource_allocation` and `preferential_attachment` are NetworkX's rules, and `ease` is a
      ridge regression of each node's links on those of the others.
    - With `time`, `recent_count` counts the pair's recent events, and `recent_activity` multiplies
      those of its two nodes.

    The metrics are these:

    - `auroc` is the area under the ROC curve, and `aupr` is the average precision.
    - `precision_at_k` is the share of links among the best k pairs, where k is the number of hidden
      links.
    - `recall_at_10` is the share of a node's hidden links that ``recommend(10)`` finds, as a mean
      over the nodes that have any. Of two sides, only the first counts.
    - With `time`, `aupr_of_new` is the average precision among the pairs without an earlier event.
    - With `test`, `mrr` is the mean reciprocal rank of its links, and `hits_at_10` is the share of
      them that rank among the best ten.
    - `log_likelihood` and `mse` are means over the pairs. They need probabilities, so only `netma`,
      `ecv` and `equal` have them.

    Attributes
    ----------
    scores : dict
        ``scores[method][metric]`` is an array with a value for each repeat.

    Examples
    --------
    >>> report = nm.evaluate(nx.karate_club_graph(), repeats=2, dimensions=2)
    >>> list(report.scores["resource_allocation"])
    ['auroc', 'aupr', 'precision_at_k', 'recall_at_10']
    >>> report.scores["netma"]["aupr"].shape
    (2,)
    """

    scores: dict[str, dict[str, Floats]]
    _title: str = field(repr=False)
    _calibration: metrics.ReliabilityBins = field(repr=False)

    def __repr__(self) -> str:
        return scores_table(self).text()

    def _repr_html_(self) -> str:
        return scores_table(self).html()


def scores_table(report: Evaluation) -> TextTable:
    """Return the mean scores, with a row for each method and a column for each metric."""
    all_metrics = list(report.scores["netma"])
    rows = []
    for method, scores in report.scores.items():
        cells = [
            _format_mean(metric, scores[metric]) if metric in scores else ""
            for metric in all_metrics
        ]
        rows.append([method, *cells])
    return TextTable(report._title, ["method", *all_metrics], rows)


def calibration_of(report: Evaluation) -> metrics.ReliabilityBins:
    """Return the links that the model predicted and those found, over all repeats."""
    return report._calibration


def _format_mean(metric: str, values: Floats) -> str:
    """Return the mean, and in parentheses its standard error if it has one."""
    mean, error = metrics.mean_and_error(values)
    decimals = _DECIMALS
    if metric in _SMALL_METRICS and 0 < abs(mean) < np.inf:
        exponent = int(np.floor(np.log10(abs(mean))))
        decimals = _DECIMALS - 1 - exponent
    if np.isnan(error):
        return f"{mean:.{decimals}f}"
    return f"{mean:.{decimals}f} ({error:.{decimals}f})"


def evaluate(
    G: Any,
    *,
    holdout: float = 0.1,
    repeats: int = 5,
    test: Any = None,
    negatives: Any = None,
    layer: int | str | None = None,
    **options: Unpack[Options],
) -> Evaluation:
    """Hide a part of the network, fit on the rest, and score the model and some simple rules.

    By default a share of the pairs is hidden. As in the paper, a pair is hidden in all layers at
    once, unless `missing` differs between them; the layers' pairs are scored together. Where the
    pairs to score are too many, a weighted sample stands for them.

    Parameters
    ----------
    G : graph, table, or list or mapping of graphs
        The network, in any form that `fit` takes.
    holdout : float, default 0.1
        The share of the pairs to hide, between 0 and 1. With `time`, this share of the events is
        hidden, the latest ones, and all pairs of the nodes seen before them are scored.
    repeats : int, default 5
        How many times to hide, fit and score. With `test` or a log of events there is one repeat.
        With snapshots, each of the last few is predicted from those before it, up to three.
    test : iterable of pairs, or dict from layer to pairs, optional
        Links to remove from `G`, where it has them, and to score against all unlinked pairs.
        With `time`, they are the pairs that have an event within the horizon after `G` ends.
    negatives : iterable of pairs, or one for each pair of `test`, optional
        The pairs to score `test` against instead. Without them, `mrr` and `hits_at_10` rank each
        link among all other partners of either end, and leave the other true links out.
    layer : name or index, optional
        The only layer in which to hide and score pairs. By default all layers are scored.
    **options
        Any options of `fit`, which apply to each repeat.

    Returns
    -------
    Evaluation
        Each method's scores in each repeat. Print it for a table of their means.

    Examples
    --------
    >>> report = nm.evaluate(nx.les_miserables_graph(), repeats=2)
    >>> report.scores["netma"]["auroc"].round(2)
    array([0.97, 0.95])
    """
    holdout = checks.positive("holdout", holdout, below=1)
    repeats = checks.integer("repeats", repeats, 1)
    if negatives is not None and test is None:
        raise ValueError("negatives needs test=, the links to score against them")
    job = prepare(G, options)
    network = job.network
    history = network.history
    spec = job.plan.spec
    names = job.schema.layers
    layers = range(len(names)) if layer is None else [layer_index(layer, names)]
    # Apart from the fits' generator, so that the first fit is the one that `fit` would make.
    rng = np.random.default_rng(deepcopy(job.rng).integers(2**63))

    makers: list[_SplitMaker]
    if test is not None:
        makers = [partial(given_links, job, layers, test, negatives, rng)]
    elif history is None:
        makers = [partial(hidden_pairs, network, spec, layers, holdout, rng)] * repeats
    elif job.schema.time is True:  # G is a list of snapshots.
        makers = [
            partial(last_snapshots, network, spec, layers, skipped, rng)
            for skipped in range(_snapshots_to_test(history, repeats))
        ]
    else:
        horizon = None if options.get("horizon") is None else history.horizon
        makers = [partial(latest_events, network, spec, layers, holdout, horizon, rng)]
    return _evaluate_splits(job, makers)


def _snapshots_to_test(history: History, repeats: int) -> int:
    """Count the horizons to test, each of which needs two snapshots with links before it.

    The count is at least 1, so that `last_snapshots` can say why even that is too many.
    """
    second_snapshot = history.events.times[history.boundaries[0]]
    available = history.now - history.horizon - second_snapshot + 1
    return int(np.clip(available, 1, min(repeats, _MAX_SNAPSHOTS)))


def _evaluate_splits(job: Job, makers: Sequence[_SplitMaker]) -> Evaluation:
    repeats = len(makers)
    results = []
    calibration = metrics.ReliabilityBins.empty()
    with job.workers.bar("Evaluating", repeats) as advance:
        for repeat, make_split in enumerate(makers):
            split = make_split()
            scorer = _fit_and_score(job, split)
            results.append(scorer.results(np.random.default_rng(repeat)))
            calibration = calibration.adding(scorer.linked, scorer.scores["netma"], scorer.weights)
            advance(1)
    scores = _stacked(results)
    n_undefined = int(np.isnan(scores["netma"]["auroc"]).sum())
    if n_undefined:
        warn(
            f"in {n_undefined} of {repeats} repeats the hidden pairs held no link, or nothing "
            "else, so their ranking scores are NaN; a larger holdout may help"
        )
    title = f"Evaluation on {describe(job.network)}: {split.title}"
    if repeats > 1:
        title += f", mean (standard error) of {repeats}"
    return Evaluation(scores, title, calibration)


def _fit_and_score(job: Job, split: Split) -> SplitScorer:
    training = split.training
    plan = plan_for(training, job.plan.spec, job.chosen, job.plan.folds)
    if any(training.masks):
        # The folds imitate the test: they hide a pair in all layers at once if the split did.
        plan = replace(plan, shared_folds=training.observed_alike)
    average, _ = plan.fit(training, job.rng, job.workers)
    list_owners = first_side(job.network, job.schema)
    return SplitScorer(split, plan.spec.budget, average, list_owners, job.workers)


def _stacked(results: Sequence[dict[str, dict[str, float]]]) -> dict[str, dict[str, Floats]]:
    """Turn the repeats' results into an array of their values for each method and metric."""
    scores = {}
    for method, first_values in results[0].items():
        scores[method] = {
            metric: np.array([result[method][metric] for result in results])
            for metric in first_values
        }
    return scores
