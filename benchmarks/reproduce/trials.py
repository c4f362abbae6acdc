"""One replication of one setting. The largest M is fitted once, and smaller ones reuse its fits."""

import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import nx_netma as nm
from benchmarks.datasets import read_layers
from nx_netma.averaging.average import Average
from nx_netma.averaging.criterion import Quadratic
from nx_netma.averaging.weights import WEIGHTINGS, simplex_weights
from nx_netma.candidates.protocol import Predictor
from nx_netma.inference import metrics
from nx_netma.options import Job, prepare
from nx_netma.runtime.arrays import Floats, Indices

from .studies import RealNetwork, Simulation


def draw(setting: Simulation, replication: int) -> tuple[list[Any], Floats, Indices, Indices, Any]:
    """Return the layers, P, the observed and the missing pairs, and the covariates."""
    rng, n = _generator(setting, replication), setting.n
    offset = covariates = None
    if setting.variant == "covariate":
        upper = np.triu(rng.random((n, n)), 1)
        covariates, offset = {"x": upper + upper.T}, rng.random() * (upper + upper.T)
    layers, P = nm.latent_space_graph(
        n, setting.truth, average_degree=setting.degree, offset=offset, seed=rng
    )
    pairs = np.column_stack(np.triu_indices(n, 1))
    if setting.variant == "egocentric":
        missing = np.isin(pairs, rng.choice(n, n // 10, replace=False)).all(axis=1)
    else:
        missing = rng.permutation(len(pairs)) < (
            0.01 if setting.variant == "scattered" else 0.3
        ) * len(pairs)
    return layers, P, pairs[~missing], pairs[missing], covariates


def simulate(setting: Simulation, estimator: str, replication: int) -> dict[str, Any]:
    layers, P, observed, missing, covariates = draw(setting, replication)
    job = _job(layers, setting, estimator, replication, missing=missing, covariates=covariates)
    averaged, out_of_fold = job.plan.fit(job.network, job.rng, job.workers)
    fits = averaged.predictors
    oracle = nm.LatentSpace(setting.truth, estimator=estimator).fit(job.network, job.rng)

    def gram_of_errors(predictors: Sequence[Predictor], pairs: Indices) -> Floats:
        """The matrix E for which wᵀEw is the relative risk of the weights w."""
        truth = P[:, pairs[:, 0], pairs[:, 1]].ravel()
        errors = _predictions(predictors, pairs, len(layers)) - truth
        return errors @ errors.T / (truth @ truth)

    errors = gram_of_errors(fits, missing)
    result: dict[str, Any] = {"errors_on_observed": gram_of_errors(fits, observed).tolist()}
    for count, weights in _weightings(out_of_fold.squared_error(), setting.counts):
        own = errors[:count, :count]
        weights["best"] = best_weights(own)
        result[str(count)] = {method: float(w @ own @ w) for method, w in weights.items()} | {
            "oracle": gram_of_errors([oracle], missing).item(),
            "weights": weights["netma"].tolist(),
        }
    return result


def hide_and_predict(
    setting: RealNetwork, estimator: str, replication: int, data: Path
) -> dict[str, Any]:
    layers = read_layers(data / setting.file)
    pairs = _generator(setting, replication).permutation(
        np.column_stack(np.triu_indices(len(layers[0]), 1))
    )
    hidden = pairs[: round(setting.holdout * len(pairs))]
    linked = np.array([G.has_edge(u, v) for G in layers for u, v in hidden.tolist()])
    job = _job(layers, setting, estimator, replication, missing=hidden)
    averaged, out_of_fold = job.plan.fit(job.network, job.rng, job.workers)
    fits = averaged.predictors
    predictions, ones = _predictions(fits, hidden, len(layers)), np.ones(len(linked))
    result: dict[str, Any] = {}
    for count, weights in _weightings(out_of_fold.squared_error(), setting.counts):
        result[str(count)] = {"weights": weights["netma"].tolist()}
        for method, w in weights.items():
            mixed = np.minimum(w @ predictions[:count], 1)
            scores = metrics.ranking(linked, mixed, ones) | metrics.accuracy(linked, mixed, ones)
            result[str(count)] |= {f"{method} {name}": value for name, value in scores.items()}
    return result


def best_weights(errors: Floats) -> Floats:
    return simplex_weights(Quadratic(errors, np.zeros(len(errors)), 0))


def _generator(setting: object, replication: int) -> np.random.Generator:
    """The same for both estimators, so that they are compared on the same networks."""
    return np.random.default_rng([zlib.crc32(repr(setting).encode()), replication])


def _job(
    layers: list[Any], setting: Simulation | RealNetwork, estimator: str, seed: int, **options: Any
) -> Job:
    fixed = {
        "dimensions": max(setting.counts),
        "folds": setting.folds,
        "n_jobs": 1,
        "progress": False,
    }
    return prepare(layers, {"estimator": estimator, "seed": seed, **fixed, **options})


def _predictions(fits: Sequence[Predictor], pairs: Indices, layers: int) -> Floats:
    rows, cols = np.ascontiguousarray(pairs.T)
    return np.array([np.concatenate([fit(rows, cols, t) for t in range(layers)]) for fit in fits])


def _weightings(whole: Quadratic, counts: Sequence[int]) -> Iterator[tuple[int, dict[str, Floats]]]:
    for count in counts:
        criterion = Quadratic(whole.gram[:count, :count], whole.linear[:count], whole.constant)
        own = Average(("",) * count, (), criterion.at_corners(), simplex_weights(criterion))
        yield count, {weighting: own.weights(weighting) for weighting in WEIGHTINGS}
