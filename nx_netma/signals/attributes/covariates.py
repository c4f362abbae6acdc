"""The signal "covariates": column c is the user's covariate c for the pair, standardized."""

from collections.abc import Hashable, Iterator

import numpy as np

from nx_netma.network import Network
from nx_netma.network.covariates import DIFFERENCE, MATRIX, SAME
from nx_netma.runtime.arrays import Floats, Pairs
from nx_netma.search.proposals import Ordering, Request
from nx_netma.signals.signal import Batch, Prepared, Signal

# The partners proposed to each node. The extremes of an attribute get the fewest, since they are
# the same for every node.
_MATRIX_PROPOSALS = 30  # With the largest values in its row, and as many with the smallest.
_EQUAL_PROPOSALS = 40  # The busiest of its own category.
_EXTREME_PROPOSALS = 10  # With the largest attributes, and as many with the smallest.
_NEAR_PROPOSALS = 60  # With the attributes nearest to its own.
_COMBINED_PROPOSALS = 40  # Those that agree with it in many attributes.


def _features(batch: Batch) -> Floats:
    return batch.network.covariates.values_at(batch.rows, batch.cols).T


def proposals(request: Request) -> Iterator[Pairs]:
    """Yield the pairs with the most extreme values of each covariate, at both ends of its range."""
    covariates = request.query.network.covariates
    for place, scale in enumerate(covariates.scales):
        if scale.formula == MATRIX:
            yield from _propose_by_matrix(request, covariates.stored(place))
        else:
            yield from _propose_by_attribute(request, place, scale.formula)
    if len(covariates) > 1:
        ordering = request.query.once(Ordering, request.kind, _ranks_by_all)
        yield ordering.near(request, _COMBINED_PROPOSALS)


def _propose_by_matrix(request: Request, matrix: Floats) -> Iterator[Pairs]:
    if request.query.incoming:
        matrix = matrix.T
    partners = np.flatnonzero(request.allowed)
    values = matrix[np.ix_(request.nodes, partners)]
    # `propose_best` overwrites the scores that it is given.
    yield request.propose_best(values.copy, partners, _MATRIX_PROPOSALS)
    yield request.propose_best(lambda: -values, partners, _MATRIX_PROPOSALS)


def _propose_by_attribute(request: Request, place: int, formula: int) -> Iterator[Pairs]:
    ordering = request.query.once(Ordering, request.kind, _attribute, place)
    if formula == SAME:
        yield ordering.equal(request, _EQUAL_PROPOSALS)
    else:
        yield ordering.extreme(request, _EXTREME_PROPOSALS)
    if formula == DIFFERENCE:
        yield ordering.near(request, _NEAR_PROPOSALS)


def _attribute(network: Network, place: int) -> Floats:
    return network.covariates.stored(place)


def _ranks_by_all(network: Network) -> Floats:
    """Rank the nodes by their categories and then their numbers, so that like nodes are near."""
    covariates = network.covariates
    numbers = []
    categories = []
    for place, scale in enumerate(covariates.scales):
        if scale.formula == SAME:
            categories.append(covariates.stored(place))
        elif scale.formula != MATRIX:
            numbers.append(covariates.stored(place))
    nodes = np.arange(network.space.n_nodes)
    order = np.lexsort([nodes, *numbers, *categories])  # The last key counts most.
    return np.argsort(order).astype(np.float64)


def _propose(prepared: Prepared, request: Request) -> Iterator[Pairs]:
    return proposals(request)


def _topics(network: Network) -> list[Hashable]:
    """Each covariate is a reason of its own in an explanation."""
    return [("covariate", place) for place in range(len(network.covariates))]


def _has_covariates(network: Network) -> bool:
    return bool(network.covariates)


SIGNAL = Signal(
    "covariates", _features, applies_to=_has_covariates, propose=_propose, topics=_topics
)
