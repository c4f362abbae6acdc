"""The options of every call, checked once and before any fitting."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import timedelta
from numbers import Integral
from typing import Any, TypeAlias, TypedDict

import numpy as np

from .averaging.weights import WEIGHTINGS
from .candidates import Candidate, LatentSpace
from .candidates.latent import ESTIMATORS
from .inputs import Nodes, Schema, read
from .inputs.tabular import graph_of
from .network import Network
from .plan import Plan, plan_for
from .runtime import checks
from .runtime.parallel import Workers
from .specification import Specification

Bunch: TypeAlias = Iterable[Any]
"""Pairs of nodes, as NetworkX's `ebunch`."""

_PAPER_DIMENSIONS = 8
_MAX_FOLDS = 1000
_OF_THE_GRAPH = (
    "missing",
    "covariates",
    "bipartite",
    "weight",
    "time",
    "horizon",
    "features",
    "layers",
    "kinds",
)


class Options(TypedDict, total=False):
    """The options, for type checkers; `fit` explains them."""

    dimensions: int | Iterable[int] | None
    candidates: Iterable[Candidate] | None
    estimator: str
    weighting: str
    folds: int
    missing: Bunch | Mapping[Any, Bunch] | None
    covariates: str | Iterable[Hashable] | Mapping[Any, Any] | None
    bipartite: Iterable[Hashable] | bool | None
    weight: Hashable
    time: Hashable
    horizon: float | timedelta | str | None
    features: Any
    layers: Hashable
    kinds: Hashable | Mapping[Any, Hashable]
    seed: checks.Seed
    n_jobs: int | None
    progress: bool | None


@dataclass(frozen=True)
class Job:
    """A call's graph and options, checked and ready to run."""

    nodes: Nodes
    network: Network
    schema: Schema
    plan: Plan
    chosen: list[Candidate] | None
    """The user's own candidates, if any."""
    graph: Any
    """`G`, or the graph that a table was read as."""
    weighting: str
    rng: np.random.Generator
    workers: Workers


def prepare(G: Any, options: Options) -> Job:
    """Check the options and read the graph."""
    for name in options:
        if name not in Options.__annotations__:
            known = ", ".join(Options.__annotations__)
            raise TypeError(f"unknown option {name!r}; the options are {known}")
    weighting = checks.word("weighting", options.get("weighting", "netma"), WEIGHTINGS)
    estimator = checks.word("estimator", options.get("estimator", "ridge"), ESTIMATORS)
    folds = checks.integer("folds", options.get("folds", 5), 2)
    if folds > _MAX_FOLDS:
        raise ValueError(f"folds must lie between 2 and {_MAX_FOLDS}, got {folds}")
    workers = workers_for(options.get("n_jobs"), options.get("progress"))
    rng = checks.generator(options.get("seed", 0))
    given: dict[str, Any] = {name: options.get(name) for name in _OF_THE_GRAPH}
    G, hints = graph_of(G, given)
    nodes, network, schema = read(G, **given)
    chosen = _chosen(options.get("candidates"), options.get("dimensions"), estimator, network)
    plan, schema = (
        plan_for(network, Specification.of(network), chosen, folds),
        replace(schema, hints=hints),
    )
    return Job(nodes, network, schema, plan, chosen, G, weighting, rng, workers)


def _chosen(
    candidates: Any, dimensions: Any, estimator: str, network: Network
) -> list[Candidate] | None:
    """Return the candidates that the options name, or None for the default set."""
    if candidates is not None:
        if dimensions is not None or estimator != "ridge":
            raise ValueError(
                "candidates conflicts with dimensions and estimator; give either candidates, as in "
                "[nm.LatentSpace(2, estimator='paper')], or dimensions and estimator"
            )
        return _own_candidates(candidates)
    most = max(network.space.n_nodes - 1, 1)
    if dimensions is None:
        if estimator == "ridge":
            return None
        dimensions = min(_PAPER_DIMENSIONS, most)
    named = isinstance(dimensions, Iterable) and not isinstance(dimensions, str)
    sizes = [checks.integer("dimensions", d, 1) for d in (dimensions if named else [dimensions])]
    if not sizes or max(sizes) > most:
        raise ValueError(
            f"dimensions must lie between 1 and {most} for a graph of "
            f"{network.space.n_nodes} nodes, got {sizes if named else sizes[0]}"
        )
    return [
        LatentSpace(d, estimator=estimator) for d in (sizes if named else range(1, sizes[0] + 1))
    ]


def _own_candidates(candidates: Any) -> list[Candidate]:
    if isinstance(candidates, str) or not isinstance(candidates, Iterable):
        raise TypeError(f"candidates must be a list, as in [nm.LatentSpace(2)]; got {candidates!r}")
    listed = list(candidates)
    if not listed:
        raise ValueError("candidates is empty; give one or more, or None for the default set")
    for candidate in listed:
        named = isinstance(getattr(candidate, "name", None), str)
        if (
            isinstance(candidate, type)
            or not named
            or not callable(getattr(candidate, "fit", None))
        ):
            raise TypeError(
                "a candidate is an object with a string `name` and a method `fit(network, rng)`, "
                f"such as nm.Neighborhood(); got {candidate!r}"
            )
    return listed


def workers_for(n_jobs: Any, progress: Any) -> Workers:
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise ValueError(
            f"n_jobs must be a number of workers, or -1 or None for all cores; got {n_jobs!r}"
        )
    if progress is not None and not isinstance(progress, bool):
        raise ValueError(f"progress must be True, False or None, got {progress!r}")
    return Workers(None if n_jobs is None else int(n_jobs), progress)
