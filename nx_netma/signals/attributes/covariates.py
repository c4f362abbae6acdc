"""The user's covariates, standardized."""

from collections.abc import Hashable, Iterator
from functools import partial

import numpy as np

from nx_netma.network import Network
from nx_netma.network.covariates import DIFFERENCE, MATRIX, SAME
from nx_netma.runtime.arrays import Floats, Pairs
from nx_netma.search.proposals import Ordering, Request
from nx_netma.signals.signal import Batch, Prepared, Signal


def _features(batch: Batch) -> Floats:
    return batch.network.covariates.at(batch.rows, batch.cols).T


def proposals(request: Request) -> Iterator[Pairs]:
    """Yield the pairs with the most extreme values of each covariate, whatever its sign."""
    query, covariates = request.query, request.query.network.covariates
    for place, scale in enumerate(covariates.scales):
        if scale.formula == MATRIX:
            matrix, partners = covariates.stored(place), np.flatnonzero(request.allowed)
            rows = (matrix.T if query.incoming else matrix)[np.ix_(request.nodes, partners)]
            yield from (
                request.best(partial(np.multiply, rows, sign), partners, 30) for sign in (1, -1)
            )
            continue
        ordering = query.once(Ordering, request.kind, _stored, place)
        if scale.formula == SAME:
            yield ordering.equal(request, 40)
        else:
            yield ordering.extreme(request, 10)
        if scale.formula == DIFFERENCE:
            yield ordering.near(request, 60)
    if len(covariates) > 1:
        yield query.once(Ordering, request.kind, _combined, 0).near(request, 40)


def _stored(network: Network, place: int) -> Floats:
    return network.covariates.stored(place)


def _combined(network: Network, place: int) -> Floats:
    """Return ranks by all attributes, so that nodes which agree in many are near."""
    covariates = network.covariates
    order = sorted(range(len(covariates)), key=lambda at: covariates.scales[at].formula == SAME)
    keys = [covariates.stored(at) for at in order if covariates.scales[at].formula != MATRIX]
    return np.argsort(np.lexsort([np.arange(network.space.n_nodes), *keys])).astype(np.float64)


def _propose(prepared: Prepared, request: Request) -> Iterator[Pairs]:
    return proposals(request)


def _topics(network: Network) -> list[Hashable]:
    return [("covariate", place) for place in range(len(network.covariates))]


def _applies_to(network: Network) -> bool:
    return bool(network.covariates)


SIGNAL = Signal("covariates", _features, _applies_to, propose=_propose, topics=_topics)
