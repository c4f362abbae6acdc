"""How well NetMA predicts pairs of a network that it was not shown."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Unpack

import numpy as np

from ..averaging import average
from ..display.tables import Table, describe
from ..options import Job, Options, prepare
from ..runtime import checks
from ..runtime.arrays import Floats
from ..runtime.notices import warn
from . import metrics
from .scoring import Contest
from .trials import Trial, given_links, hidden_pairs, latest_events


@dataclass(frozen=True, repr=False, eq=False)
class Evaluation:
    """The scores of `evaluate`. Printed, it shows their means with standard errors.

    Attributes
    ----------
    scores : dict
        ``scores[method][metric]`` is an array with a value for each repeat. The methods are
        `netma`, `ecv`, `equal`, `resource_allocation`, `preferential_attachment` and `ease`, and
        with time `recent_count` and `recent_activity`. All have `auroc`, `aupr`, `precision_at_k`
        (k is the number of hidden links) and `recall_at_10` (a mean over nodes), with time
        `aupr_of_new`, and with negatives `mrr`. The first three have `log_likelihood` and `mse`
        too, both as means per pair.
    """

    scores: dict[str, dict[str, Floats]]
    _title: str = field(repr=False)
    _calibration: metrics.Calibration = field(repr=False)

    def __repr__(self) -> str:
        return table_of(self).text()

    def _repr_html_(self) -> str:
        return table_of(self).html()


def table_of(report: Evaluation) -> Table:
    names = list(report.scores["netma"])
    rows = [
        [method, *(_summary(name, own[name]) if name in own else "" for name in names)]
        for method, own in report.scores.items()
    ]
    return Table(report._title, ["method", *names], rows)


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
    **options: Unpack[Options],
) -> Evaluation:
    """Hide a part of the network, fit on the rest, and score the model and some simple rules.

    By default a share of the pairs is hidden. As in the paper, a pair is hidden in all layers at
    once, unless `missing` differs between them; the layers' pairs are scored together. Where the
    pairs to score are too many, a weighted sample stands for them.

    Parameters
    ----------
    G : graph, or list or tuple of graphs
        As for `fit`, whose options apply too.
    holdout : float
        The share of the pairs to hide, between 0 and 1. With `time` it is the share of the events,
        the latest, and all pairs of the nodes seen before them are scored.
    repeats : int
        How many times to do so. With `test` or `time` there is one repeat.
    test : iterable of pairs, or dict from layer to pairs, optional
        Links to remove from `G`, where it has them, and to score against all unlinked pairs.
    negatives : iterable of pairs, or one for each pair of `test`, optional
        The pairs to score `test` against instead.

    Examples
    --------
    >>> report = nm.evaluate(nx.les_miserables_graph(), repeats=2)
    >>> bool(report.scores["netma"]["auroc"].mean() > 0.9)
    True
    """
    holdout = checks.positive("holdout", holdout, below=1)
    repeats = checks.integer("repeats", repeats, 1)
    if negatives is not None and test is None:
        raise ValueError("negatives needs test=, the links to score against them")
    if test is not None and options.get("time") is not None:
        raise ValueError(
            "with time= the test is the latest events; set holdout= and leave out test="
        )
    job = prepare(G, options)
    # Apart from the fits' generator, so that any options are scored on the same hidden pairs.
    hiding = np.random.default_rng(job.rng.integers(2**63))

    def trial() -> Trial:
        if test is not None:
            return given_links(job.network, job.nodes, test, negatives, hiding)
        if job.network.history is not None:
            return latest_events(job.network, holdout, job.sources.horizon, hiding)
        return hidden_pairs(job.network, holdout, hiding)

    return _run(job, trial, repeats if test is None and job.network.history is None else 1)


def _run(job: Job, next_trial: Callable[[], Trial], repeats: int) -> Evaluation:
    results, calibration = [], metrics.Calibration.empty()
    with job.workers.bar("Evaluating", repeats) as advance:
        for repeat in range(repeats):
            trial = next_trial()
            hidden = any(trial.training.cuts)
            shared = trial.training.observed_alike if hidden else job.plan.shared_folds
            fitted = average(
                trial.training, replace(job.plan, shared_folds=shared), job.rng, job.workers
            )
            contest = Contest(trial, fitted, job.workers)
            results.append(contest.results(np.random.default_rng(repeat)))
            calibration = calibration.adding(
                contest.linked, contest.scores["netma"], contest.weights
            )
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
    title = f"Evaluation on {describe(job.network)}: {trial.title}"
    return Evaluation(
        scores, title + f", mean (standard error) of {repeats}" * (repeats > 1), calibration
    )
