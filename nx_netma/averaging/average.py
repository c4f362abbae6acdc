"""The method itself: fit, cross-validate, weight."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..candidates.fit import Fit
from ..candidates.protocol import Candidate, Predictor, checked_predictions, families, fit_family
from ..network import Network
from ..network.growth import Growth
from ..runtime.arrays import Floats, Indices
from ..runtime.parallel import Workers, checkpoint
from .backtests import Backtest, Forecast, backtests, calibrated
from .criterion import OutOfFold
from .folds import Fold, split
from .plan import Plan
from .weights import log_loss_weights, simplex_weights

_BLOCK = 2**16
_PRIOR_PAIRS = 0.5


@dataclass(frozen=True)
class Average:
    """Fitted candidates, with their out-of-fold squared errors and NetMA's weights."""

    names: tuple[str, ...]
    predictors: tuple[Predictor, ...]
    losses: Floats
    netma_weights: Floats
    forecast: Forecast | None = None

    def weights(self, weighting: str) -> Floats:
        count = len(self.names)
        return {
            "netma": self.netma_weights,
            "ecv": np.eye(count)[np.argmin(self.losses)],
            "equal": np.full(count, 1 / count),
        }[weighting]

    def predict(self, weights: Floats, rows: Indices, cols: Indices, layer: int) -> Floats:
        """Return the average for possible, canonical pairs; a row for each row of `weights`."""
        averages = np.zeros((*weights.shape[:-1], len(rows)))
        for candidate, weight in enumerate(weights.T):
            if weight.any():
                averages += np.multiply.outer(weight, self.alone(candidate, rows, cols, layer))
        return np.minimum(averages, 1)

    def alone(self, candidate: int, rows: Indices, cols: Indices, layer: int) -> Floats:
        name, predictor = self.names[candidate], self.predictors[candidate]
        own = checked_predictions(name, predictor, rows, cols, layer)
        return own if self.forecast is None else self.forecast(candidate, own, rows, cols, layer)

    def updated(self, growth: Growth) -> "Average":
        fits = []
        for name, predictor in zip(self.names, self.predictors, strict=True):
            if not isinstance(predictor, Fit):
                raise ValueError(f"the candidate {name!r} cannot be updated; fit again")
            fits.append(predictor.updated(growth))
        forecast = self.forecast and replace(self.forecast, network=growth.after)
        return replace(self, predictors=tuple(fits), forecast=forecast)


def average(network: Network, plan: Plan, rng: np.random.Generator, workers: Workers) -> Average:
    """Fit the candidates and weight them by their out-of-fold error."""
    predictors, out_of_fold, forecast = cross_validate(network, plan, rng, workers)
    squared_error = out_of_fold.squared_error()
    weights = log_loss_weights(out_of_fold) if plan.log_loss else simplex_weights(squared_error)
    names = tuple(candidate.name for candidate in plan.candidates)
    return Average(names, predictors, np.maximum(squared_error.at_corners(), 0), weights, forecast)


def cross_validate(
    network: Network, plan: Plan, rng: np.random.Generator, workers: Workers
) -> tuple[tuple[Predictor, ...], OutOfFold, Forecast | None]:
    """Return each candidate's fit on the whole network, and its predictions for every fold."""
    if network.history is None:
        folds: Sequence[Fold | Backtest] = split(
            network,
            plan.folds,
            plan.used_folds,
            shared=plan.shared_folds,
            exhaustive=plan.exhaustive,
            rng=rng,
        )
        (predictors, predictions), forecast = _fit_all(network, plan, folds, rng, workers), None
    else:
        folds = tests = backtests(network, plan.used_folds, rng)
        predictors, predictions = _fit_all(network, plan, tests, rng, workers)
        lines, predictions = calibrated(network, tests, predictions)
        lines[[isinstance(fit, Fit) and fit.forecasts for fit in predictors]] = 1, 0
        forecast = Forecast(network, lines)
    parts = list(
        zip((sample for fold in folds for sample in fold.held_out), predictions, strict=True)
    )
    pairs = network.space.count * sum(network.observed_share)
    return predictors, OutOfFold(parts, _PRIOR_PAIRS / max(pairs, 1)), forecast


def _fit_all(
    network: Network,
    plan: Plan,
    folds: Sequence[Fold | Backtest],
    rng: np.random.Generator,
    workers: Workers,
) -> tuple[tuple[Predictor, ...], list[Floats]]:
    """Return the fits, and for each fold and layer in turn a row of predictions by each."""
    runs = [(family, run) for family in families(plan.candidates) for run in [None, *folds]]
    # Seeds are drawn before dispatch, so the order in which tasks run changes nothing.
    tasks = [(network, family, fold, rng.integers(2**63)) for family, fold in runs]
    results: dict[str, list[Any]] = {candidate.name: [] for candidate in plan.candidates}
    for (family, _), outcomes in zip(runs, workers.run(_run, tasks, "Fitting"), strict=True):
        for candidate, outcome in zip(family, outcomes, strict=True):
            results[candidate.name].append(outcome)
    predictors, *by_fold = zip(*results.values(), strict=True)
    return predictors, [np.array(rows) for fold in by_fold for rows in zip(*fold, strict=True)]


def _run(
    network: Network, family: Sequence[Candidate], fold: Fold | Backtest | None, seed: int
) -> Sequence[Predictor] | list[list[Floats]]:
    """Return each candidate's fit, or with a fold, its predictions for each layer of the fold."""
    rng = np.random.default_rng(seed)
    if fold is None:
        return fit_family(family, network, rng)
    predictors = fit_family(family, replace(fold.training(network), in_fold=True), rng)
    return [
        [_predict(each.name, predictor, fold, layer) for layer in range(len(fold.held_out))]
        for each, predictor in zip(family, predictors, strict=True)
    ]


def _predict(name: str, predictor: Predictor, fold: Fold | Backtest, layer: int) -> Floats:
    pairs = fold.held_out[layer]
    predictions = np.empty(len(pairs), np.float32)
    for start in range(0, len(pairs), _BLOCK):
        checkpoint()
        block = slice(start, start + _BLOCK)
        rows, cols = pairs.rows[block], pairs.cols[block]
        predictions[block] = checked_predictions(name, predictor, rows, cols, layer)
    return predictions
