"""Fitting every candidate on the whole network and without each fold, as parallel tasks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nx_netma.candidates.protocol import (
    Candidate,
    Predictor,
    checked_predictions,
    families,
    fit_family,
    starts_warm,
)
from nx_netma.network import Network
from nx_netma.runtime.arrays import Floats
from nx_netma.runtime.parallel import Workers, checkpoint
from nx_netma.specification import Specification

from .folds import Fold

_BLOCK = 2**16


class _Task(NamedTuple):
    family: Sequence[Candidate]
    fold: int | None
    whole: bool
    """Whether to fit the whole network too, starting from the fold's fit if there is a fold."""


def fit_candidates(
    network: Network,
    spec: Specification,
    candidates: Sequence[Candidate],
    folds: Sequence[Fold],
    rng: np.random.Generator,
    workers: Workers,
) -> tuple[list[Predictor], list[list[Floats]]]:
    """Return the fits, and for each fold and layer a row of predictions by each candidate."""
    tasks = []
    for family in families(candidates, network, spec):
        warm = starts_warm(family[0], network, spec)
        tasks.append(_Task(family, 0 if warm else None, whole=True))
        tasks += [_Task(family, fold, whole=False) for fold in range(warm, len(folds))]
    tasks.sort(key=lambda task: (not task.whole, task.fold is None))  # The longest first.
    # Seeds are drawn before dispatch, so the order in which tasks run changes nothing.
    arguments = [
        (network, spec, family, None if fold is None else folds[fold], whole, rng.integers(2**63))
        for family, fold, whole in tasks
    ]
    places = {candidate.name: place for place, candidate in enumerate(candidates)}
    fits: dict[str, Predictor] = {}
    predictions = [
        [np.empty((len(places), len(pairs)), np.float32) for pairs in fold.held_out]
        for fold in folds
    ]
    for task, (fitted, predicted) in zip(
        tasks, workers.run(_run, arguments, "Fitting"), strict=True
    ):
        names = [candidate.name for candidate in task.family]
        fits.update(zip(names, fitted, strict=False))
        for layer, rows in enumerate(predicted):
            predictions[task.fold or 0][layer][[places[name] for name in names]] = rows
    return [fits[name] for name in places], predictions


def _run(
    network: Network,
    spec: Specification,
    family: Sequence[Candidate],
    fold: Fold | None,
    whole: bool,
    seed: int,
) -> tuple[Sequence[Predictor], list[Floats]]:
    rng, predictions = np.random.default_rng(seed), []
    fits: Sequence[Predictor] = ()
    if fold is not None:
        fits = fit_family(family, fold.training(network), spec.for_fold(), rng)
        predictions = [_predict(family, fits, fold, layer) for layer in range(len(fold.held_out))]
    return fit_family(family, network, spec, rng, fits) if whole else (), predictions


def _predict(
    family: Sequence[Candidate], fits: Sequence[Predictor], fold: Fold, layer: int
) -> Floats:
    pairs = fold.held_out[layer]
    predictions = np.empty((len(fits), len(pairs)), np.float32)
    for row, (candidate, fit) in enumerate(zip(family, fits, strict=True)):
        for start in range(0, len(pairs), _BLOCK):
            checkpoint()
            block = slice(start, start + _BLOCK)
            rows, cols = pairs.rows[block], pairs.cols[block]
            predictions[row, block] = checked_predictions(candidate.name, fit, rows, cols, layer)
    return predictions
