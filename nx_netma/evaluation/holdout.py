"""How well NetMA predicts pairs of a network that it was not shown."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any, Unpack

import numpy as np

from nx_netma.display.tables import TextTable, describe
from nx_netma.inference import metrics
from nx_netma.inputs.schema import first_side, layer_index
from nx_netma.options import Job, Options, prepare
from nx_netma.plan import plan_for
from nx_netma.runtime import checks
from nx_netma.runtime.arrays import Floats
from nx_netma.runtime.notices import warn

from .given import given_links
from .scoring import SplitScorer
from .splits import Split, hidden_pairs, last_snapshots, latest_events

_SNAPSHOTS = 3


@dataclass(frozen=True, repr=False, eq=False)
class Evaluation:
    """The scores of `evaluate`. Printed, it shows their means with standard errors.

    Attributes
    ----------
    scores : dict
        ``scores[method][metric]`` is an array with a value for each repeat. The methods are
        `netma`, `ecv`, `equal`, `resource_allocation`, `preferential_attachment` and `ease`, and
        with time `recent_count` and `recent_activity`. All have `auroc`, `aupr`, `precision_at_k`
        (k is the number of hidden links) and `recall_at_10`. That is the share of a node's hidden
        links that ``recommend(10)`` finds, as a mean over the nodes that have any; of two sides,
        over the first. With time there is `aupr_of_new`, and with `test` there are `mrr` and
        `hits_at_10`. The first three methods have `log_likelihood` and `mse` too, per pair.
    """

    scores: dict[str, dict[str, Floats]]
    _title: str = field(repr=False)
    _calibration: metrics.Calibration = field(repr=False)

    def __repr__(self) -> str:
        return table_of(self).text()

    def _repr_html_(self) -> str:
        return table_of(self).html()


def table_of(report: Evaluation) -> TextTable:
    names = list(report.scores["netma"])
    rows = [
        [method, *(_summary(name, own[name]) if name in own else "" for name in names)]
        for method, own in report.scores.items()
    ]
    return TextTable(report._title, ["method", *names], rows)


def calibration_of(report: Evaluation) -> metrics.Calibration:
    return report._calibration


def _summary(metric: str, values: Floats) -> str:
    mean, error = metrics.mean_and_error(values)
    # These two shrink with the density, so they need significant digits.
    small = metric in ("log_likelihood", "mse") and 0 < abs(mean) < np.inf
    digits = 2 - int(np.floor(np.log10(abs(mean)))) if small else 3
    return f"{mean:.{digits}f}" + ("" if np.isnan(error) else f" ({error:.{digits}f})")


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
        As for `fit`, whose options apply too.
    holdout : float
        The share of the pairs to hide, between 0 and 1. With `time` it is the share of the events,
        the latest, and all pairs of the nodes seen before them are scored.
    repeats : int
        How many times to do so. With `test` or a log of events there is one repeat. With
        snapshots, each of the last few is predicted from those before it, up to three.
    test : iterable of pairs, or dict from layer to pairs, optional
        Links to remove from `G`, where it has them, and to score against all unlinked pairs.
        With `time`, they are the pairs that have an event within the horizon after `G` ends.
    negatives : iterable of pairs, or one for each pair of `test`, optional
        The pairs to score `test` against instead. Without them, `mrr` and `hits_at_10` rank each
        link among all other partners of either end, and leave the other true links out.
    layer : name or index, optional
        The only layer in which to hide and score pairs.

    Examples
    --------
    >>> report = nm.evaluate(nx.les_miserables_graph(), repeats=2)
    >>> report.scores["netma"]["auroc"].round(2)
    array([0.96, 0.95])
    """
    holdout = checks.positive("holdout", holdout, below=1)
    repeats = checks.integer("repeats", repeats, 1)
    if negatives is not None and test is None:
        raise ValueError("negatives needs test=, the links to score against them")
    job = prepare(G, options)
    network, names = job.network, job.schema.layers
    layers = range(len(names)) if layer is None else [layer_index(layer, names)]
    # Apart from the fits' generator, so that the first fit is the one that `fit` would make.
    hiding = np.random.default_rng(deepcopy(job.rng).integers(2**63))

    def split(repeat: int) -> Split:
        if test is not None:
            return given_links(job, layers, test, negatives, hiding)
        if network.history is None:
            return hidden_pairs(network, job.plan.spec, layers, holdout, hiding)
        if job.schema.time is True:
            return last_snapshots(network, job.plan.spec, layers, repeat, hiding)
        horizon = None if options.get("horizon") is None else network.history.horizon
        return latest_events(network, job.plan.spec, layers, holdout, horizon, hiding)

    if (history := network.history) is not None and job.schema.time is True:
        usable = history.now - history.horizon - history.events.times[history.boundaries[0]] + 1
        repeats = int(np.clip(usable, 1, min(repeats, _SNAPSHOTS)))
    once = test is not None or (history is not None and job.schema.time is not True)
    return _run(job, split, 1 if once else repeats)


def _run(job: Job, split_for: Callable[[int], Split], repeats: int) -> Evaluation:
    results, calibration = [], metrics.Calibration.empty()
    with job.workers.bar("Evaluating", repeats) as advance:
        for repeat in range(repeats):
            split = split_for(repeat)
            plan = plan_for(split.training, job.plan.spec, job.chosen, job.plan.folds)
            if any(split.training.masks):
                plan = replace(plan, shared_folds=split.training.observed_alike)
            fitted = plan.fit(split.training, job.rng, job.workers)[0]
            scorer = SplitScorer(
                split, plan.spec.budget, fitted, first_side(job.network, job.schema), job.workers
            )
            results.append(scorer.results(np.random.default_rng(repeat)))
            calibration = calibration.adding(scorer.linked, scorer.scores["netma"], scorer.weights)
            advance(1)
    scores = {
        method: {metric: np.array([each[method][metric] for each in results]) for metric in own}
        for method, own in results[0].items()
    }
    if undefined := int(np.isnan(scores["netma"]["auroc"]).sum()):
        warn(
            f"in {undefined} of {repeats} repeats the hidden pairs held no link, or nothing else, "
            "so their ranking scores are NaN; a larger holdout may help"
        )
    title = f"Evaluation on {describe(job.network)}: {split.title}"
    return Evaluation(
        scores, title + f", mean (standard error) of {repeats}" * (repeats > 1), calibration
    )
