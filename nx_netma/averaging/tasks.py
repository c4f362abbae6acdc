"""Fitting every candidate on the whole network and without each fold, as parallel tasks.

A task fits one *family*: candidates that share work, such as their start and their samples.
"""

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

_PAIRS_PER_CALL = 2**16
"""A candidate is asked about so many pairs at a time, which bounds its memory and lets Ctrl-C
through in between."""


class _FittingTask(NamedTuple):
    family: Sequence[Candidate]
    fold: int | None
    """The index of the fold to hold out and predict, if any."""
    fits_whole: bool
    """Whether to fit the whole network too, starting from the fold's fit if there is a fold."""


class _FittingResult(NamedTuple):
    fits: Sequence[Predictor]
    """The family's fits on the whole network, or nothing."""
    predictions: list[Floats]
    """For each layer of the task's fold, a row of predictions by each member of the family."""


def fit_candidates(
    network: Network,
    spec: Specification,
    candidates: Sequence[Candidate],
    folds: Sequence[Fold],
    rng: np.random.Generator,
    workers: Workers,
) -> tuple[list[Predictor], list[list[Floats]]]:
    """Return the fits on the whole network, and the out-of-fold predictions.

    ``predictions[fold][layer]`` has a row for each candidate and a column for each held-out pair.
    """
    tasks = _list_tasks(network, spec, candidates, len(folds))
    arguments = []
    for task in tasks:
        fold = None if task.fold is None else folds[task.fold]
        # Seeds are drawn before dispatch, so the order in which tasks run changes nothing.
        seed = rng.integers(2**63)
        arguments.append((network, spec, task.family, fold, task.fits_whole, seed))
    results = workers.run(_run_task, arguments, "Fitting")

    row_of = {candidate.name: row for row, candidate in enumerate(candidates)}
    fits: dict[str, Predictor] = {}
    predictions = [
        [np.empty((len(row_of), len(pairs)), np.float32) for pairs in fold.held_out]
        for fold in folds
    ]
    for task, result in zip(tasks, results, strict=True):
        names = [candidate.name for candidate in task.family]
        if task.fits_whole:
            fits.update(zip(names, result.fits, strict=True))
        if task.fold is not None:
            family_rows = [row_of[name] for name in names]
            for layer, predicted in enumerate(result.predictions):
                predictions[task.fold][layer][family_rows] = predicted
    return [fits[name] for name in row_of], predictions


def _list_tasks(
    network: Network, spec: Specification, candidates: Sequence[Candidate], n_folds: int
) -> list[_FittingTask]:
    """Return the tasks with the longest first, so that no worker is left with one at the end."""
    warm_fits = []
    cold_fits = []
    fold_fits = []
    for family in families(candidates, network, spec):
        if starts_warm(family[0], network, spec):
            warm_fits.append(_FittingTask(family, fold=0, fits_whole=True))
            other_folds = range(1, n_folds)
        else:
            cold_fits.append(_FittingTask(family, fold=None, fits_whole=True))
            other_folds = range(n_folds)
        fold_fits += [_FittingTask(family, fold, fits_whole=False) for fold in other_folds]
    return warm_fits + cold_fits + fold_fits


def _run_task(
    network: Network,
    spec: Specification,
    family: Sequence[Candidate],
    fold: Fold | None,
    fits_whole: bool,
    seed: int,
) -> _FittingResult:
    rng = np.random.default_rng(seed)
    fold_fits: Sequence[Predictor] = ()
    predictions = []
    if fold is not None:
        fold_fits = fit_family(family, fold.training(network), spec.for_fold(), rng)
        for layer in range(len(fold.held_out)):
            predictions.append(_predict_held_out(family, fold_fits, fold, layer))
    if not fits_whole:
        return _FittingResult((), predictions)
    return _FittingResult(fit_family(family, network, spec, rng, starts=fold_fits), predictions)


def _predict_held_out(
    family: Sequence[Candidate], fits: Sequence[Predictor], fold: Fold, layer: int
) -> Floats:
    """Return a row for each fit, with its probabilities of the fold's pairs in one layer."""
    pairs = fold.held_out[layer]
    predictions = np.empty((len(fits), len(pairs)), np.float32)
    for row, (candidate, fit) in enumerate(zip(family, fits, strict=True)):
        for start in range(0, len(pairs), _PAIRS_PER_CALL):
            checkpoint()
            block = slice(start, start + _PAIRS_PER_CALL)
            predictions[row, block] = checked_predictions(
                candidate.name, fit, pairs.rows[block], pairs.cols[block], layer
            )
    return predictions
