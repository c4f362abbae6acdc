"""The options of every call that fits, checked once and before any fitting."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import wraps
from numbers import Integral
from typing import Any, ParamSpec, TypeAlias, TypedDict, TypeVar

import numpy as np

from .averaging.weights import WEIGHTINGS, Weighting
from .candidates import Candidate, LatentSpace
from .candidates.latent import ESTIMATORS, EstimatorName
from .inputs import Nodes, Schema, read_for_fit
from .inputs.tabular import graph_for_fit
from .network import Network
from .plan import Plan, plan_for
from .runtime import checks
from .runtime.parallel import Workers
from .specification import Specification

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

Bunch: TypeAlias = Iterable[Any]
"""Pairs of nodes, as NetworkX's `ebunch`."""


_PAPER_DIMENSIONS = 8
"""The largest dimension under ``estimator="paper"``, which is that of the paper's real networks."""

_MAX_FOLDS = 1000
"""Each fold is a fit of every candidate, so more are taken for a mistake."""

_GRAPH_OPTIONS = (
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
"""The options that say how to read `G`. The others say how to fit it."""


class CommonOptions(TypedDict, total=False):
    """The options that leave the form of a call's result alone. `fit` explains them."""

    dimensions: int | Iterable[int] | None
    candidates: Iterable[Candidate] | None
    estimator: EstimatorName
    weighting: Weighting
    folds: int
    missing: Bunch | Mapping[Any, Bunch] | None
    covariates: str | Iterable[Hashable] | Mapping[Any, Any] | None
    bipartite: Iterable[Hashable] | bool | None
    weight: Hashable
    horizon: float | timedelta | str | None
    features: Any
    kinds: Hashable | Mapping[Any, Hashable]
    seed: checks.Seed
    n_jobs: int | None
    progress: bool | None


class Options(CommonOptions, total=False):
    """All the options of `fit`, for the calls that hand them on."""

    layers: Hashable
    time: Hashable


DEFAULTS = Options(estimator="ridge", weighting="netma", folds=5, seed=0)
"""Every other option is None unless it is given."""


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
    """Check the options, read the graph, and plan the fit."""
    _refuse_unknown(options)
    options = DEFAULTS | options
    weighting = checks.word("weighting", options["weighting"], WEIGHTINGS)
    estimator = checks.word("estimator", options["estimator"], ESTIMATORS)
    folds = _checked_folds(options["folds"])
    workers = workers_for(options.get("n_jobs"), options.get("progress"))
    rng = checks.generator(options["seed"])

    graph_options: dict[str, Any] = {name: options.get(name) for name in _GRAPH_OPTIONS}
    G, hints = graph_for_fit(G, graph_options)
    nodes, network, schema = read_for_fit(G, **graph_options)

    chosen = _chosen_candidates(
        options.get("candidates"), options.get("dimensions"), estimator, network
    )
    return Job(
        nodes=nodes,
        network=network,
        schema=replace(schema, hints=hints),
        plan=plan_for(network, Specification.of(network), chosen, folds),
        chosen=chosen,
        graph=G,
        weighting=weighting,
        rng=rng,
        workers=workers,
    )


def refusing_unknown_options(
    function: Callable[Arguments, Result],
) -> Callable[Arguments, Result]:
    """Answer a misspelled option with the list of options, which Python's own error lacks."""

    @wraps(function)
    def checked(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        _refuse_unknown(name for name in keywords if name != "G")
        return function(*arguments, **keywords)

    return checked


def workers_for(n_jobs: Any, progress: Any) -> Workers:
    """Check the options `n_jobs` and `progress`."""
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise ValueError(
            f"n_jobs must be a number of workers, or -1 or None for all cores; got {n_jobs!r}"
        )
    if progress is not None and not isinstance(progress, bool):
        raise ValueError(f"progress must be True, False or None, got {progress!r}")
    return Workers(None if n_jobs is None else int(n_jobs), progress)


def _refuse_unknown(names: Iterable[str]) -> None:
    known = Options.__annotations__
    for name in names:
        if name not in known:
            raise TypeError(f"unknown option {name!r}; the options are {', '.join(known)}")


def _checked_folds(given: Any) -> int:
    folds = checks.integer("folds", given, 2)
    if folds > _MAX_FOLDS:
        raise ValueError(f"folds must lie between 2 and {_MAX_FOLDS}, got {folds}")
    return folds


def _chosen_candidates(
    candidates: Any, dimensions: Any, estimator: EstimatorName, network: Network
) -> list[Candidate] | None:
    """Return the candidates that the options name, or None for the default set."""
    if candidates is not None:
        if dimensions is not None or estimator != "ridge":
            raise ValueError(
                "candidates conflicts with dimensions and estimator; give either candidates, as in "
                "[nm.LatentSpace(2, estimator='paper')], or dimensions and estimator"
            )
        return _checked_candidates(candidates)
    if dimensions is None and estimator == "ridge":
        return None
    return [
        LatentSpace(dimension, estimator=estimator)
        for dimension in _checked_dimensions(dimensions, network.space.n_nodes)
    ]


def _checked_dimensions(given: Any, n_nodes: int) -> Iterable[int]:
    """Return the dimensions that are listed, or for a single number all from 1 up to it."""
    largest_allowed = max(n_nodes - 1, 1)
    refusal = f"dimensions must lie between 1 and {largest_allowed} for a graph of {n_nodes} nodes"
    if given is None:
        given = min(_PAPER_DIMENSIONS, largest_allowed)
    if isinstance(given, Iterable) and not isinstance(given, str):
        listed = [checks.integer("dimensions", dimension, 1) for dimension in given]
        if not listed or max(listed) > largest_allowed:
            raise ValueError(f"{refusal}, got {listed}")
        return listed
    largest = checks.integer("dimensions", given, 1)
    if largest > largest_allowed:
        raise ValueError(f"{refusal}, got {largest}")
    return range(1, largest + 1)


def _checked_candidates(given: Any) -> list[Candidate]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise TypeError(f"candidates must be a list, as in [nm.LatentSpace(2)]; got {given!r}")
    candidates = list(given)
    if not candidates:
        raise ValueError("candidates is empty; give one or more, or None for the default set")
    for candidate in candidates:
        if not _is_candidate(candidate):
            raise TypeError(
                "a candidate is an object with a string `name` and a method `fit(network, rng)`, "
                f"such as nm.Neighborhood(); got {candidate!r}"
            )
    return candidates


def _is_candidate(value: object) -> bool:
    # A class has the attributes of its instances, but its `fit` cannot be called.
    is_instance = not isinstance(value, type)
    has_name = isinstance(getattr(value, "name", None), str)
    has_fit = callable(getattr(value, "fit", None))
    return is_instance and has_name and has_fit
