"""How well NetMA predicts pairs of a network that it was not shown."""

import warnings
from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Any, Unpack

import numpy as np

from ..averaging import WEIGHTINGS, average
from ..display.tables import Table, describe
from ..network import Network, csr
from ..network.cuts import Cut, random_cut
from ..network.sampling import Sample
from ..options import Job, Options, prepare
from ..prediction import Scorer
from ..runtime import checks
from ..runtime.arrays import Flags, Floats
from . import metrics
from .hidden import hidden_pairs


@dataclass(frozen=True, repr=False, eq=False)
class Evaluation:
    """The scores of `evaluate`. Printed, it shows their means with standard errors.

    Attributes
    ----------
    scores : dict
        ``scores[method][metric]`` is an array with a value for each repeat. The methods are
        `netma`, `ecv`, `equal`, `resource_allocation` and `preferential_attachment`. All have
        `auroc`, `aupr` and `precision_at_k`, where k is the number of hidden links. The first
        three have `log_likelihood` and `mse` too, both as means per pair.
    """

    scores: dict[str, dict[str, Floats]]
    _title: str = field(repr=False)
    _calibration: metrics.Calibration = field(repr=False)

    def __repr__(self) -> str:
        return self._table().text()

    def _repr_html_(self) -> str:
        return self._table().html()

    def _table(self) -> Table:
        names = list(self.scores["netma"])
        rows = [
            [method, *(_summary(name, own[name]) if name in own else "" for name in names)]
            for method, own in self.scores.items()
        ]
        return Table(self._title, ["method", *names], rows)


def _summary(metric: str, values: Floats) -> str:
    mean, error = metrics.mean_and_error(values)
    # These two shrink with the density, so they need significant digits.
    small = metric in ("log_likelihood", "mse") and 0 < abs(mean) < np.inf
    digits = 2 - int(np.floor(np.log10(abs(mean)))) if small else 3
    return f"{mean:.{digits}f}" + ("" if np.isnan(error) else f" ({error:.{digits}f})")


def evaluate(
    G: Any, *, holdout: float = 0.1, repeats: int = 5, **options: Unpack[Options]
) -> Evaluation:
    """Hide a share of the observed pairs, fit on the rest, and score the hidden ones.

    Each repeat fits once for all three weightings. As in the paper, a pair is hidden in all layers
    at once, unless `missing` differs between them; the layers' pairs are scored together. Past
    400,000 hidden pairs, a weighted sample stands for them.

    Parameters
    ----------
    G : graph, or list or tuple of graphs
        As for `fit`, whose options apply too.
    holdout : float
        The share of the pairs to hide, between 0 and 1.
    repeats : int
        How many times to do so.

    Examples
    --------
    >>> report = nm.evaluate(nx.les_miserables_graph(), repeats=2)
    >>> bool(report.scores["netma"]["auroc"].mean() > 0.9)
    True
    """
    holdout = checks.positive("holdout", holdout, below=1)
    repeats = checks.integer("repeats", repeats, 1)
    job = prepare(G, options)
    network, layers = job.network, len(job.network.layers)
    # Apart from the fits' generator, so that any options are scored on the same hidden pairs.
    hiding = np.random.default_rng(job.rng.integers(2**63))
    scores: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    calibration = metrics.Calibration.empty()
    with job.workers.bar("Evaluating", repeats) as advance:
        for _ in range(repeats):
            cuts = [random_cut(holdout, hiding) for _ in range(layers)]
            cuts = cuts[:1] * layers if network.observed_alike else cuts
            linked, weights, predictions = _one_repeat(job, cuts, hiding)
            for method, values in predictions.items():
                measured = metrics.ranking(linked, values, weights)
                if method in WEIGHTINGS:
                    measured |= metrics.accuracy(linked, values, weights)
                for metric, value in measured.items():
                    scores[method][metric].append(value)
            calibration = calibration.adding(linked, predictions["netma"], weights)
            advance(1)
    if undefined := int(np.isnan(scores["netma"]["auroc"]).sum()):
        warnings.warn(
            f"in {undefined} of {repeats} repeats the hidden pairs held no link, or nothing else, "
            "so their ranking scores are NaN; a larger holdout may help",
            stacklevel=2,
        )
    title = (
        f"Evaluation on {describe(network)}: {holdout * 100:g}% of the pairs hidden, "
        f"mean (standard error) of {repeats}"
    )
    arrays = {method: {name: np.array(own[name]) for name in own} for method, own in scores.items()}
    return Evaluation(arrays, title, calibration)


def _one_repeat(
    job: Job, cuts: list[Cut], rng: np.random.Generator
) -> tuple[Flags, Floats, dict[str, Floats]]:
    """Return the hidden pairs' states and weights, and each method's scores for them."""
    training = job.network.hide(cuts)
    plan = replace(job.plan, shared_folds=training.observed_alike)
    fitted = average(training, plan, job.rng, job.workers)
    weights = np.array([fitted.weights(weighting) for weighting in WEIGHTINGS])
    hidden = [hidden_pairs(job.network, layer, cut, rng) for layer, cut in enumerate(cuts)]
    by_layer = [
        [
            *Scorer(training, fitted, weights, layer, job.workers)(pairs.rows, pairs.cols),
            *_heuristics(training, layer, pairs),
        ]
        for layer, pairs in enumerate(hidden)
    ]
    methods = [*WEIGHTINGS, "resource_allocation", "preferential_attachment"]
    return (
        np.concatenate([pairs.linked for pairs in hidden]),
        np.concatenate([1 / pairs.chance.astype(np.float64) for pairs in hidden]),
        dict(zip(methods, np.concatenate(by_layer, axis=1), strict=True)),
    )


def _heuristics(network: Network, layer: int, pairs: Sample) -> list[Floats]:
    """Return NetworkX's two predictors, on the layer without directions."""
    skeleton = network.space.skeleton(network.layers[layer])
    degrees = csr.degrees(skeleton).astype(np.float64)
    allocation = csr.shared(skeleton, skeleton, (pairs.rows, pairs.cols), 1 / degrees.clip(1))
    return [allocation, degrees[pairs.rows] * degrees[pairs.cols]]
