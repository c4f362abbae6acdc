"""The calls that most users need."""

from collections.abc import Iterator
from typing import Any, Unpack

from .adapters.libraries import is_layered
from .averaging import average
from .model import Model
from .options import Bunch, Job, Options, prepare
from .prediction import Fitted, Triple, annotated
from .runtime import checks

Triples = Iterator[Triple]


def fit(G: Any, **options: Unpack[Options]) -> Model:
    """Fit several models of a network, and average them by cross-validation over pairs.

    Parameters
    ----------
    G : graph, or list or tuple of graphs
        A NetworkX, graph-tool or igraph graph, or a square SciPy or NumPy matrix. Several are the
        layers of one network, matched by label. Loops are ignored.
    weight : str or True, optional
        The edge attribute with the weights, or True for a matrix's values. Parallel edges add up,
        and an edge without it counts as 1. An edge of weight 0 or less is still a link.
    time : str, optional
        The edge attribute with a number, a date, an ISO 8601 string, or a list of these. Then p is
        the probability that the pair has an event within `horizon` of the last time.
    horizon : number or timedelta, optional
        By default, the time that the last fifth of the events took.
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
        ``{name: "same" | "difference" | matrix}``. The words compare the node attribute `name`;
        a matrix is in the order of `Model.nodes`. A name or a list of names means "same".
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
    >>> [(u, v, p)] = model.top_k(1, node="Javert")
    >>> u, 0 < p < 1
    ('Javert', True)
    """
    return Model(fit_job(prepare(G, options)))


def link_prediction(
    G: Any, ebunch: Bunch | None = None, **options: Unpack[Options]
) -> Triples | list[Triples]:
    """Return an iterator of ``(u, v, p)``, where p is the probability that u and v are linked.

    `ebunch` holds the pairs to score, by default all that are not known to be linked. With layers,
    the result is a list with an iterator for each. `G` and the options are those of `fit`.

    Examples
    --------
    >>> G = nx.les_miserables_graph()
    >>> for u, v, p in nm.link_prediction(G, [("Napoleon", "Gavroche")]):
    ...     print(u, v, p < 0.05)
    Napoleon Gavroche True
    """
    job = prepare(G, options)
    pairs = None if ebunch is None else job.nodes.pairs(ebunch, "ebunch")
    fitted = fit_job(job)
    layers = [fitted.triples(pairs, layer) for layer in range(len(job.network.layers))]
    return layers if is_layered(G) else layers[0]


def annotate(G: Any, ebunch: Bunch | None = None, *, k: int = 0, **options: Unpack[Options]) -> Any:
    """Return a copy of `G` with probabilities on its edges; see `Model.annotate`.

    With layers, the result is a list with a graph for each. `G` and the options are those of `fit`.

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
    if is_layered(G):
        return [annotated(fitted, graph, pairs, k, layer) for layer, graph in enumerate(G)]
    return annotated(fitted, G, pairs, k, 0)


def fit_job(job: Job) -> Fitted:
    averaged = average(job.network, job.plan, job.rng, job.workers)
    return Fitted(job.nodes, job.network, job.sources, averaged, job.weighting, job.workers)
