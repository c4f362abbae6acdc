"""The signals that compare the nodes' features field by field.

A field holds either counts, such as the words of a text or a category, or one quantity. The columns
of "fields" are, in this order:

    for each field of counts    2·√(the cosine between the two ends)
    for each quantity           log(the gap between the ends + floor), then arcsinh of the first
                                end's value, then of the second's
    with several quantities     log of the Euclidean distance over all of them, with a floor

"fields_around" has two columns for each field of counts: arcsinh(gain · cosine) between the first
end's counts and their sum over the second end and its neighbors, and then the other way round.

Saved models depend on every number in these formulas, so none can change.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Floats, Pairs
from nx_netma.search.proposals import Ordering, Query, Request
from nx_netma.search.walks import WalkProposer
from nx_netma.signals.signal import Batch, Prepared, Signal
from nx_netma.specification import Specification

from .vectors import ordered_ends, vectors_of

_COSINE_SCALE = 2
"""Multiplies the root of a cosine, which lies between 0 and 1."""

# Quantities are standardized, so these are in standard deviations.
_UNKNOWN_GAP = 1  # Where an end lacks the quantity: about the gap between two random nodes.
_GAP_FLOOR = 0.05
_SQUARED_DISTANCE_FLOOR = 1e-4  # A distance of 0.01.

_AROUND_GAIN = 10
"""The features are linear in cosines below a tenth, and logarithmic above."""

_MIN_SQUARED_LENGTH = 1e-2
"""A sum of counts that is shorter than 0.1 is empty but for rounding, since each row of counts has
length 1. It must not be blown up to a unit vector."""

_WALK_STEPS_PER_ENTRY = 5
"""The sums around the nodes may have `Budget.walk_steps` divided by this many entries, or 20
million by default. The limit is lower than for steps, since entries take memory."""

# The partners proposed to each node.
_TERM_WALKS_SHARE = 0.6  # For each field of counts, as a share of what walks usually propose.
_NEAR_PROPOSALS = 60  # With the nearest values, for all quantities together.
_EXTREME_PROPOSALS = 3  # With the largest values of each quantity, and as many with the smallest.


def _features(batch: Batch) -> Floats:
    vectors = vectors_of(batch.network)
    u, v = batch.once(ordered_ends)
    columns = []
    for field in vectors.counts:
        cosines = csr.row_products(field.values, u, v)
        columns.append(_COSINE_SCALE * np.sqrt(cosines.clip(0)))

    squared_distances = np.zeros(len(u), np.float32)
    for field in vectors.quantities:
        first = field.values[u, 0]
        second = field.values[v, 0]
        gaps = np.nan_to_num(np.abs(first - second), nan=_UNKNOWN_GAP)
        squared_distances += gaps * gaps
        columns.append(np.log(gaps + _GAP_FLOOR))
        # An unknown value counts as the mean, 0.
        columns.append(np.arcsinh(np.nan_to_num(first)))
        columns.append(np.arcsinh(np.nan_to_num(second)))
    if len(vectors.quantities) > 1:
        columns.append(np.log(squared_distances + _SQUARED_DISTANCE_FLOOR) / 2)
    return np.column_stack(columns)


def _features_around(batch: Batch) -> Floats:
    network = batch.network
    u, v = batch.once(ordered_ends)
    linked = csr.contains(network.union(), u, v)
    columns = []
    for place in range(len(vectors_of(network).counts)):
        rows, squared_lengths = batch.prepared.once(_counts_and_sums_around, place)
        for end, other_end in [(u, v), (v, u)]:
            around_other = other_end + network.space.n_nodes
            products = csr.row_products(rows, around_other, end)
            # If the two are linked, the end's own row x is part of the sum s, and must come out:
            # x·(s − x) = x·s − |x|², and |s − x|² = |s|² − 2x·s + |x|².
            own_square = linked * squared_lengths[end]
            squared_length = squared_lengths[around_other] - 2 * linked * products + own_square
            length = np.sqrt(squared_length.clip(_MIN_SQUARED_LENGTH))
            columns.append(np.arcsinh(_AROUND_GAIN * (products - own_square) / length))
    return np.column_stack(columns)


def _counts_and_sums_around(prepared: Prepared, place: int) -> tuple[csr_array, Floats]:
    """Return a matrix of 2N rows for a field of counts, and the rows' squared lengths.

    Row u holds the counts of node u, and row N + u their sum over u and its neighbors. They share
    a matrix because `csr.row_products` multiplies the rows of one.
    """
    counts = vectors_of(prepared.network).counts[place].values
    rows = sparse.vstack([counts, _sums_around(prepared.network, counts)], format="csr")
    return rows, rows.multiply(rows).sum(axis=1)


def _sums_around(network: Network, counts: csr_array) -> csr_array:
    return counts + network.union().astype(np.float32) @ counts


def _sums_around_are_affordable(network: Network, spec: Specification) -> bool:
    # Each of a node's terms enters its own sum, and that of each neighbor.
    n_sums_entered = csr.degrees(network.union()) + 1
    max_entries = sum(
        int(n_sums_entered @ csr.degrees(field.values)) for field in vectors_of(network).counts
    )
    return max_entries < spec.budget.walk_steps / _WALK_STEPS_PER_ENTRY


def _propose(prepared: Prepared, request: Request) -> Iterator[Pairs]:
    vectors = vectors_of(prepared.network)
    for place in range(len(vectors.counts)):
        walks = request.query.once(_walks_through_terms, place)
        yield walks.propose(request, _TERM_WALKS_SHARE, three_steps=False)
    n_quantities = len(vectors.quantities)
    for place in range(n_quantities):
        ordering = request.query.once(Ordering, request.kind, _quantity, place)
        yield ordering.near(request, _NEAR_PROPOSALS / n_quantities)
        yield ordering.extreme(request, _EXTREME_PROPOSALS)


def _walks_through_terms(query: Query, place: int) -> WalkProposer:
    """Return walks whose two steps lead from a node through its terms to others that have them."""
    terms = abs(vectors_of(query.network).counts[place].values)
    nodes_and_terms = csr_array(sparse.bmat([[None, terms], [terms.T, None]], format="csr"))
    nodes = np.arange(len(query.allowed))
    return WalkProposer(nodes_and_terms, slots=(nodes, nodes))


def _quantity(network: Network, place: int) -> Floats:
    return vectors_of(network).quantities[place].values[:, 0]


def _has_fields(network: Network) -> bool:
    vectors = network.vectors
    return vectors is not None and bool(vectors.counts or vectors.quantities)


def _has_counts(network: Network) -> bool:
    return network.vectors is not None and bool(network.vectors.counts)


SIGNAL = Signal("fields", _features, applies_to=_has_fields, propose=_propose)
AROUND = Signal(
    "fields_around", _features_around, applies_to=_has_counts, pays_on=_sums_around_are_affordable
)
