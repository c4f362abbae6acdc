"""The calls that most users need."""

from collections.abc import Callable, Mapping
from typing import Any, Unpack

import networkx as nx

from .inference.findings import Findings
from .inputs.libraries.recognition import is_list_of_graphs, layer_of
from .model import Model
from .options import Bunch, Job, Options, prepare
from .prediction import FittedModel, annotated
from .runtime import checks
from .runtime.parallel import one_blas_thread


def fit(G: Any, **options: Unpack[Options]) -> Model:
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
        Exactly these candidates. With neither this nor `dimensions`, a default set.
    estimator : {"ridge", "paper"}
        "paper" is the method of the NetMA paper. Alone it means ``dimensions=8``.
    weighting : {"netma", "ecv", "equal"}
        The best weights, all weight on the best candidate, or equal weights.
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

    Examples
    --------
    >>> model = nm.fit(nx.les_miserables_graph())
    >>> model.top_k(1, node="Eponine")
    [('Eponine', 'Gavroche', 0.81)]
    """
    return Model(fit_job(prepare(G, options)))


def link_prediction(G: Any, ebunch: Bunch | None = None, **options: Unpack[Options]) -> Any:
    """Return an iterator of ``(u, v, p)``, where p is the probability that u and v are linked.

    `ebunch` holds the pairs to score, by default all that are not known to be linked. With layers,
    the result is a list with an iterator for each, or a dict if they are given by name.
    `G` and the options are those of `fit`.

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
    return _by_layer(job, lambda layer: fitted.triples(pairs, layer))


def annotate(G: Any, ebunch: Bunch | None = None, *, k: int = 0, **options: Unpack[Options]) -> Any:
    """Return a copy of `G` with probabilities on its edges; see `Model.annotate`.

    With layers, the result is a list with a graph for each, or a dict if they are given by name.
    With snapshots it is a copy of the last one. `G` and the options are those of `fit`.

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
    G = job.graph[-1] if job.schema.time is True else job.graph

    def graph(layer: int) -> Any:
        name, attribute = job.schema.layers[layer], job.schema.layer_attribute
        if attribute is not None:
            return layer_of(G[0] if is_list_of_graphs(G) else G, attribute, name)
        return (
            G.get(name, nx.Graph())
            if isinstance(G, Mapping)
            else G[layer]
            if is_list_of_graphs(G)
            else G
        )

    return _by_layer(job, lambda layer: annotated(fitted, graph(layer), pairs, k, layer))


def _by_layer(job: Job, result: Callable[[int], Any]) -> Any:
    """Return the layers' results in the form in which the layers were given."""
    G, names = job.graph[-1] if job.schema.time is True else job.graph, job.schema.layers
    if isinstance(G, Mapping) or job.schema.layer_attribute is not None:
        return {name: result(layer) for layer, name in enumerate(names)}
    return list(map(result, range(len(names)))) if is_list_of_graphs(G) else result(0)


@one_blas_thread()
def fit_job(job: Job) -> FittedModel:
    averaged, out_of_fold = job.plan.fit(job.network, job.rng, job.workers)
    findings = Findings.of(job.network, job.plan.spec, out_of_fold.held_out, averaged)
    return FittedModel(
        job.nodes,
        job.network,
        job.schema,
        job.plan.spec,
        averaged,
        findings,
        job.weighting,
        job.workers,
    )
