"""The nodes' features compared one by one: the cosine of counts, and the gap between numbers."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Floats, Pairs
from nx_netma.search.proposals import Ordering, Query, Request
from nx_netma.search.walks import Walks
from nx_netma.signals.signal import Batch, Prepared, Signal
from nx_netma.specification import Specification

from .vectors import ends_of


def _features(batch: Batch) -> Floats:
    vectors, (u, v) = batch.network.vectors, batch.once(ends_of)
    assert vectors is not None
    columns = [
        2 * np.sqrt(csr.row_products(field.values, u, v).clip(0)) for field in vectors.counts
    ]
    squares = np.zeros(len(u), np.float32)
    for field in vectors.quantities:
        first, second = field.values[u, 0], field.values[v, 0]
        gap = np.nan_to_num(np.abs(first - second), nan=1)
        squares += gap * gap
        columns += [np.log(gap + 0.05), *np.arcsinh(np.nan_to_num([first, second]))]
    if len(vectors.quantities) > 1:
        columns.append(np.log(squares + 1e-4) / 2)
    return np.column_stack(columns)


def _with_neighbors(prepared: Prepared, place: int) -> tuple[csr_array, Floats]:
    """Return a field's rows above their sums over each node and its neighbors, and the squares."""
    assert prepared.network.vectors is not None
    own = prepared.network.vectors.counts[place].values
    both = sparse.vstack(
        [own, own + prepared.network.union().astype(np.float32) @ own], format="csr"
    )
    return both, both.multiply(both).sum(axis=1)


def _around(batch: Batch) -> Floats:
    """The cosine between each end's counts and those around the other."""
    vectors, (u, v), n = batch.network.vectors, batch.once(ends_of), batch.network.space.n_nodes
    assert vectors is not None
    linked, columns = csr.contains(batch.network.union(), u, v), []
    for place in range(len(vectors.counts)):
        rows, squares = batch.prepared.once(_with_neighbors, place)
        for node, other in [(u, v), (v, u)]:
            product, own = csr.row_products(rows, other + n, node), linked * squares[node]
            length = np.sqrt((squares[other + n] - 2 * linked * product + own).clip(1e-2))
            columns.append(np.arcsinh(10 * (product - own) / length))
    return np.column_stack(columns)


def _has_counts(network: Network) -> bool:
    return network.vectors is not None and bool(network.vectors.counts)


def _sums_are_small(network: Network, spec: Specification) -> bool:
    assert network.vectors is not None
    sizes = csr.degrees(network.union()) + 1
    return (
        sum(int(sizes @ csr.degrees(field.values)) for field in network.vectors.counts)
        < spec.budget.walk_steps / 5
    )


def _propose(prepared: Prepared, request: Request) -> Iterator[Pairs]:
    vectors = prepared.network.vectors
    assert vectors is not None
    for place in range(len(vectors.counts)):
        yield request.query.once(_through_terms, place).propose(request, 0.6, three=False)
    for place in range(len(vectors.quantities)):
        ordering = request.query.once(Ordering, request.kind, _quantity, place)
        yield from (
            ordering.near(request, 60 / len(vectors.quantities)),
            ordering.extreme(request, 3),
        )


def _through_terms(query: Query, place: int) -> Walks:
    """Two steps lead from a node through its terms to the other nodes that have them."""
    assert query.network.vectors is not None
    terms, nodes = abs(query.network.vectors.counts[place].values), np.arange(len(query.allowed))
    return Walks(csr_array(sparse.bmat([[None, terms], [terms.T, None]], "csr")), (nodes, nodes))


def _quantity(network: Network, place: int) -> Floats:
    assert network.vectors is not None
    return network.vectors.quantities[place].values[:, 0]


def _applies_to(network: Network) -> bool:
    return network.vectors is not None and bool(network.vectors.counts + network.vectors.quantities)


SIGNAL = Signal("fields", _features, _applies_to, propose=_propose)
AROUND = Signal("fields_around", _around, _has_counts, _sums_are_small)
