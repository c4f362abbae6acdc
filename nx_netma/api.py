"""The calls that most users need: `fit`, and two that fit and answer in one step."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from datetime import timedelta
from typing import Any, Literal, Protocol, TypeVar, Unpack, overload

import networkx as nx

from .averaging.weights import Weighting
from .candidates import Candidate
from .candidates.latent import EstimatorName
from .inference.findings import Findings
from .inputs.libraries.recognition import extract_layer, is_list_of_graphs
from .model import Model
from .options import Bunch, CommonOptions, Job, Options, prepare, refusing_unknown_options
from .prediction import FittedModel, Triple, annotated
from .runtime import checks
from .runtime.parallel import one_blas_thread

Result = TypeVar("Result")


class _OneGraph(Protocol):
    """What the graphs of NetworkX, graph-tool and igraph have in common."""

    def is_directed(self) -> bool: ...


@refusing_unknown_options
def fit(
    G: Any,
    *,
    layers: Hashable = None,
    kinds: Hashable | Mapping[Any, Hashable] = None,
    weight: Hashable = None,
    time: Hashable = None,
    horizon: float | timedelta | str | None = None,
    features: Any = None,
    dimensions: int | Iterable[int] | None = None,
    candidates: Iterable[Candidate] | None = None,
    estimator: EstimatorName = "ridge",
    weighting: Weighting = "netma",
    folds: int = 5,
    missing: Bunch | Mapping[Any, Bunch] | None = None,
    covariates: str | Iterable[Hashable] | Mapping[Any, Any] | None = None,
    bipartite: Iterable[Hashable] | bool | None = None,
    seed: checks.Seed = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Model:
    """Fit several models of a network, and average them by cross-validation over pairs.

    Parameters
    ----------
    G : graph, table, or list or mapping of graphs
        A NetworkX, graph-tool or igraph graph, or a square SciPy or NumPy matrix. A DataFrame or a
        path is read as `read` would without hints. A list or a mapping from names to graphs holds
        the layers of one network, whose nodes are matched by label. Loops are ignored.
    layers : str, optional
        The edge attribute or the column whose values name the layers.
    kinds : str or mapping, optional
        A node attribute, or a mapping from each node to its kind. A layer then joins only the kinds
        that it has a link between, in that direction, and its other pairs have probability 0.
    weight : str or True, optional
        The edge attribute with the weights, or True for a matrix's values. Parallel edges add up,
        and an edge without it counts as the median. An edge of weight 0 or less is still a link.
        Only the candidate `Neighborhood` uses weights and `features`, so neither goes with
        `dimensions`.
    time : str or True, optional
        The edge attribute with a number, a date, an ISO 8601 string, or a list of these. Then p is
        the probability that the pair has an event within `horizon` of the last time. True says
        that the graphs of a list are snapshots at equal steps, the oldest first.
    horizon : number, timedelta or str, optional
        How far to look ahead, such as ``"30d"``. By default it is the time that the last fifth of
        the events took. With snapshots it counts steps, and is 1 by default.
    features : matrix, mapping, DataFrame, str or list of str, optional
        A vector for each node: rows in the order of `Model.nodes`, anything keyed by node, or the
        names of node attributes that hold numbers, vectors, categories or text.
    dimensions : int or iterable of int, optional
        M averages ``LatentSpace(1)`` to ``LatentSpace(M)``; an iterable names the dimensions.
    candidates : iterable of Candidate, optional
        Exactly these candidates. With neither this nor `dimensions`, they are `Neighborhood()` and
        several latent space models.
    estimator : {"ridge", "paper"}, default "ridge"
        "paper" is the method of the NetMA paper. Alone it means ``dimensions=8``.
    weighting : {"netma", "ecv", "equal"}, default "netma"
        The weights with the least cross-validated error, all weight on the candidate with the
        least, or equal weights.
    folds : int, default 5
        The number of folds.
    missing : iterable of pairs, or dict from layer to pairs, optional
        Pairs whose state is unknown. Whatever `G` says of them is never read.
    covariates : str, list or dict, optional
        ``{name: how}``, where `name` is a node attribute. "same" and "difference" compare the two
        nodes, and "sum" adds their numbers. In a directed graph, "sender" and "receiver" take one
        node's number. `how` can also be a matrix in the order of `Model.nodes`, or a DataFrame
        labeled by node. A name or a list of names means "same".
    bipartite : iterable of nodes, or False, optional
        The nodes of one side. By default the node attribute ``bipartite`` decides, if every node
        has it and it takes exactly two values.
    seed : int, Generator, RandomState or None, default 0
        The same seed gives the same numbers. None draws a fresh one.
    n_jobs : int, optional
        As in joblib, but by default all cores, unless ``joblib.parallel_config`` says otherwise.
        It never changes the result.
    progress : bool, optional
        Whether to show a progress bar. By default one appears in a terminal or a notebook once
        the work has taken a few seconds.

    Returns
    -------
    Model
        It gives the probability of any pair, the likeliest pairs, and the reasons for them.

    Examples
    --------
    >>> model = nm.fit(nx.les_miserables_graph())
    >>> model.top_k(1, node="Eponine")
    [('Eponine', 'Gavroche', 0.81)]
    """
    options = Options(
        layers=layers,
        kinds=kinds,
        weight=weight,
        time=time,
        horizon=horizon,
        features=features,
        dimensions=dimensions,
        candidates=candidates,
        estimator=estimator,
        weighting=weighting,
        folds=folds,
        missing=missing,
        covariates=covariates,
        bipartite=bipartite,
        seed=seed,
        n_jobs=n_jobs,
        progress=progress,
    )
    return Model(fit_job(prepare(G, options)))


# The result has the form in which the layers were given; that of snapshots depends on their items.
# The last case is a matrix or a table, whose types are too many to list, so it overlaps the others.
@overload
def link_prediction(
    G: _OneGraph,
    ebunch: Bunch | None = None,
    *,
    layers: None = None,
    time: Hashable = None,
    **options: Unpack[CommonOptions],
) -> Iterator[Triple]: ...
@overload
def link_prediction(  # type: ignore[overload-overlap]
    G: Any,
    ebunch: Bunch | None = None,
    *,
    layers: str,
    time: Hashable = None,
    **options: Unpack[CommonOptions],
) -> dict[str, Iterator[Triple]]: ...
@overload
def link_prediction(  # type: ignore[overload-overlap]
    G: Mapping[Any, Any],
    ebunch: Bunch | None = None,
    *,
    layers: None = None,
    time: Hashable = None,
    **options: Unpack[CommonOptions],
) -> dict[str, Iterator[Triple]]: ...
@overload
def link_prediction(
    G: list[Any] | tuple[Any, ...],
    ebunch: Bunch | None = None,
    *,
    time: Literal[True],
    layers: None = None,
    **options: Unpack[CommonOptions],
) -> Any: ...
@overload
def link_prediction(  # type: ignore[overload-overlap]
    G: list[Any] | tuple[Any, ...],
    ebunch: Bunch | None = None,
    *,
    layers: None = None,
    time: Hashable = None,
    **options: Unpack[CommonOptions],
) -> list[Iterator[Triple]]: ...
@overload
def link_prediction(
    G: object,
    ebunch: Bunch | None = None,
    *,
    layers: Hashable = None,
    time: Hashable = None,
    **options: Unpack[CommonOptions],
) -> Iterator[Triple]: ...
def link_prediction(
    G: Any, ebunch: Bunch | None = None, **options: Unpack[Options]
) -> Iterator[Triple] | list[Iterator[Triple]] | dict[str, Iterator[Triple]]:
    """Fit a model, and return the probabilities of pairs as NetworkX's link predictors do.

    Parameters
    ----------
    G : graph, table, or list or mapping of graphs
        As for `fit`.
    ebunch : iterable of pairs, optional
        The pairs to score. By default these are all that can be linked, and are not known to be.
    **options
        Those of `fit`.

    Returns
    -------
    iterator of (u, v, p)
        p is the probability that u and v are linked. With layers, the result is a list with an
        iterator for each, or a dict if `G` is a mapping or `layers` is given.

    Examples
    --------
    >>> G = nx.les_miserables_graph()
    >>> for u, v, p in nm.link_prediction(G, [("Napoleon", "Gavroche")]):
    ...     print(u, v, round(p, 3))
    Napoleon Gavroche 0.017
    """
    job = prepare(G, options)
    pairs = None if ebunch is None else job.nodes.pairs(ebunch, "ebunch")
    fitted = fit_job(job)
    return _for_each_layer(job, lambda layer: fitted.triples(pairs, layer))


def annotate(G: Any, ebunch: Bunch | None = None, *, k: int = 0, **options: Unpack[Options]) -> Any:
    """Fit a model, and return a copy of `G` with probabilities on its edges.

    Parameters
    ----------
    G : graph, table, or list or mapping of graphs
        As for `fit`. It is not changed.
    ebunch : iterable of pairs, optional
        Pairs to add as edges.
    k : int, default 0
        How many of the likeliest pairs that `G` lacks to add as edges. They may overlap `ebunch`.
    **options
        Those of `fit`.

    Returns
    -------
    graph
        It has the attributes that `Model.annotate` describes. With layers, the result is a list
        with a graph for each, or a dict if `G` is a mapping or `layers` is given. With snapshots it
        is a copy of the last one.

    Examples
    --------
    >>> H = nm.annotate(nx.karate_club_graph(), k=3)
    >>> sum(added for _, _, added in H.edges(data="netma_predicted"))
    3
    """
    k = checks.integer("k", k, 0)
    job = prepare(G, options)
    pairs = job.nodes.pairs(() if ebunch is None else ebunch, "ebunch")
    fitted = fit_job(job)

    def annotated_layer(layer: int) -> Any:
        return annotated(fitted, _graph_of_layer(job, layer), pairs, k, layer)

    return _for_each_layer(job, annotated_layer)


@one_blas_thread()
def fit_job(job: Job) -> FittedModel:
    """Fit the average that a job asks for, and keep with it all that a model needs."""
    spec = job.plan.spec
    average, out_of_fold = job.plan.fit(job.network, job.rng, job.workers)
    return FittedModel(
        nodes=job.nodes,
        network=job.network,
        schema=job.schema,
        spec=spec,
        average=average,
        findings=Findings.of(job.network, spec, out_of_fold.held_out, average),
        weighting=job.weighting,
        workers=job.workers,
    )


def _latest_graphs(job: Job) -> Any:
    """Return the caller's graph or layers, which of snapshots are the last one's."""
    has_snapshots = job.schema.time is True
    return job.graph[-1] if has_snapshots else job.graph


def _graph_of_layer(job: Job, layer: int) -> Any:
    """Return the caller's graph of one layer, in whichever form the layers were given."""
    graphs = _latest_graphs(job)
    name = job.schema.layers[layer]
    if job.schema.layer_attribute is not None:
        G = graphs[0] if is_list_of_graphs(graphs) else graphs
        return extract_layer(G, job.schema.layer_attribute, name)
    if isinstance(graphs, Mapping):
        return graphs.get(name, nx.Graph())  # The last snapshot may lack a layer.
    if is_list_of_graphs(graphs):
        return graphs[layer]
    return graphs


def _for_each_layer(
    job: Job, result_of: Callable[[int], Result]
) -> Result | list[Result] | dict[str, Result]:
    """Return the layers' results in the form in which the layers were given."""
    graphs = _latest_graphs(job)
    names = job.schema.layers
    if isinstance(graphs, Mapping) or job.schema.layer_attribute is not None:
        return {name: result_of(layer) for layer, name in enumerate(names)}
    if is_list_of_graphs(graphs):
        return [result_of(layer) for layer in range(len(names))]
    return result_of(0)
