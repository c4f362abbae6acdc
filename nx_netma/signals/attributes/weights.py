"""The signals of the weights around a pair, as ranks in (0, 1), so that their unit does not matter.

An end's means leave out the pair's own link. The sums over the paths of two steps are those of
`graphs.valued_paths`, and every logarithm has a floor. The columns of "weights" are these, but
across two sides, where no pair has such a path, 6 to 13 are left out:

    0–2     the means of the ranks of the first end's links, of their squares and fourth powers
    3–5     the same for the second end
    6–9     the means over the paths of `first`, `second`, `product` and `mismatch`
    10      `best`
    11–13   the logarithms of `product`, `allocation` and `strong_allocation`
    14–16   the self-regression's columns, where links are valued by their ranks

Where some weights are 0 or less, "signs" values a link as 1 if it is positive, and otherwise as −1:

    0–1     the mean sign of the first end's links, and of the second's
    2–4     the means over the paths of `first`, `second` and `product`
    5       arcsinh of `product`: the paths whose signs agree, less those whose signs differ

Where layers are treated as relations, "merged_weights" takes the place of both. It values a link
of the merged graph by its mean rank in the layers:

    0–1     the mean value of the first end's links, and of the second's
    2–4     the means over the paths of `first`, `second` and `mismatch`
    5       `best`
    6       the logarithm of `strong_allocation`

Saved models depend on every number in these formulas, so none can change.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Flags, Floats, Indices, Pairs
from nx_netma.search.proposals import Query, Request
from nx_netma.search.walks import WalkProposer
from nx_netma.signals.graphs.valued_paths import PathSums, ValuedGraph
from nx_netma.signals.graphs.view import ViewPairs, pairs_in_layer
from nx_netma.signals.signal import (
    Batch,
    Prepared,
    Signal,
    pays_if_separable,
    pays_unless_separable,
)
from nx_netma.signals.structure.self_regression import SelfRegression
from nx_netma.specification import Specification

_TIE_TOLERANCE = 1e-9
"""Weights tie if they differ by less than this share of their size, as sums in two orders may."""

_ZERO_TOLERANCE = 1e-14
"""A weight counts as 0 below this share of the mean magnitude, or about 50 rounding errors."""

_NONZERO_OFFSET = 1e-9
"""Added to the values of a `ValuedGraph`, which allows no zero. Two opposite arcs with different
signs have a mean of zero."""

_POWERS = (1, 2, 4)
"""An end has a mean for each of these powers. The higher show its spread and strongest links."""

# The floors of the sums along paths. For links of the middle rank, 0.5:
_PRODUCT_FLOOR = 0.1  # Less than half a path.
_ALLOCATION_FLOOR = 0.003  # A path through a node with about 170 such links.
_STRONG_ALLOCATION_FLOOR = 0.001  # A path through a node with 125 such links.

# In the self-regression a link's value is this base plus this slope times its squared rank. So the
# strongest link counts ten times the weakest, and since the squared ranks have a mean of 1/3, the
# values have a mean of 1, which is what the regression's ridge suits.
_REGRESSION_BASE = 0.25
_REGRESSION_SLOPE = 2.25

# The walks that propose partners follow a link by this power of its rank, which makes them keep to
# the strongest. They need positive values, so a little is added.
_WALK_POWER = 4
_MIN_WALK_VALUE = 1e-6

_REGRESSION_PROPOSALS = 15
"""The partners that the regression on the ranks proposes to each node, besides those of the one on
the bare links."""


class _ValuedLayer:
    """One layer, with `values` for its entries."""

    cover: csr_array
    """The values on the layer's slots."""
    undirected: ValuedGraph
    """The values between nodes. A link in both directions has the mean of the two."""

    def __init__(self, network: Network, layer: int, values: Floats) -> None:
        rows, cols = csr.entries(network.layers[layer])
        cover = network.double_covers[layer]
        self.cover = csr.with_values(
            cover, _entry_means(cover, network.space.slots(rows, cols), values)
        )
        self._degrees = csr.degrees(cover)
        self._sums_of_powers = {
            power: csr.with_values(cover, self.cover.data**power).sum(axis=1) for power in _POWERS
        }
        undirected = network.undirected(layer)
        undirected_values = _entry_means(undirected, (rows, cols), values)
        self.undirected = ValuedGraph(undirected, undirected_values + _NONZERO_OFFSET)

    def means_of_ends(self, pairs: ViewPairs, powers: tuple[int, ...]) -> list[Floats]:
        """Return the first end's mean of each power of its values, and then the second end's."""
        columns = []
        for end, other_end in [(pairs.first, pairs.second), (pairs.second, pairs.first)]:
            own_link = csr.values_at(self.cover, end, other_end)
            n_other_links = (self._degrees[end] - (own_link != 0)).clip(1)
            for power in powers:
                other_links = self._sums_of_powers[power][end] - own_link**power
                columns.append(other_links / n_other_links)
        return columns


def ranks(weights: Floats) -> Floats:
    """Return mid-ranks in (0, 1). Weights that differ only by rounding tie."""
    order = np.argsort(weights, kind="stable")
    ascending = weights[order]
    ascending = np.where(_is_positive(np.abs(ascending)), ascending, 0)
    starts_group = np.diff(ascending, prepend=-np.inf) > _TIE_TOLERANCE * np.abs(ascending)
    groups = np.cumsum(starts_group) - 1
    group_sizes = np.bincount(groups)
    group_middles = np.cumsum(group_sizes) - group_sizes / 2
    mid_ranks = np.empty(len(weights))
    mid_ranks[order] = group_middles[groups] / max(len(weights), 1)
    return mid_ranks


def _is_positive(weights: Floats) -> Flags:
    """Mark the weights above 0 by more than rounding. A sum such as 0.1 + 0.2 − 0.3 is not."""
    return weights > _ZERO_TOLERANCE * np.abs(weights).sum() / max(len(weights), 1)


def _entry_means(pattern: csr_array, pairs: Pairs, values: Floats) -> Floats:
    """Return for each entry of a symmetric pattern the mean value of its pairs, in either order."""
    sums = csr.totals(pattern, pairs, values, symmetric=True)
    counts = csr.totals(pattern, pairs, np.ones(len(values)), symmetric=True)
    return sums / counts


def _ranked_layer(prepared: Prepared, layer: int) -> _ValuedLayer:
    return _ValuedLayer(prepared.network, layer, ranks(prepared.network.weights[layer]))


def _signed_layer(prepared: Prepared, layer: int) -> _ValuedLayer:
    signs = np.where(_is_positive(prepared.network.weights[layer]), 1.0, -1.0)
    return _ValuedLayer(prepared.network, layer, signs)


def _regression_on_ranks(prepared: Prepared, layer: int) -> SelfRegression:
    link_ranks = prepared.once(_ranked_layer, layer).cover.data
    return SelfRegression(prepared, layer, _REGRESSION_BASE + _REGRESSION_SLOPE * link_ranks**2)


def _path_sums(batch: Batch, valued: _ValuedLayer) -> PathSums:
    """Return the sums over the paths of two steps from each pair's first end to its second."""
    pairs = pairs_in_layer(batch)
    u, v = batch.network.space.nodes(pairs.first, pairs.second)
    return valued.undirected.two_steps(u, v)


def _rank_features(batch: Batch) -> Floats:
    pairs = pairs_in_layer(batch)
    ranked = batch.prepared.once(_ranked_layer, batch.layer)
    columns = ranked.means_of_ends(pairs, _POWERS)
    has_two_step_paths = batch.network.space.side is None
    if has_two_step_paths:
        sums = _path_sums(batch, ranked)
        columns += [
            sums.per_path(sums.first),
            sums.per_path(sums.second),
            sums.per_path(sums.product),
            sums.per_path(sums.mismatch),
            sums.best,
            np.log(sums.product + _PRODUCT_FLOOR),
            np.log(sums.allocation + _ALLOCATION_FLOOR),
            np.log(sums.strong_allocation + _STRONG_ALLOCATION_FLOOR),
        ]
    regression = batch.prepared.once(_regression_on_ranks, batch.layer)
    return np.column_stack([*columns, regression.features(pairs.first, pairs.second, pairs.linked)])


def _sign_features(batch: Batch) -> Floats:
    signed = batch.prepared.once(_signed_layer, batch.layer)
    sums = _path_sums(batch, signed)
    columns = [
        *signed.means_of_ends(pairs_in_layer(batch), powers=(1,)),
        sums.per_path(sums.first),
        sums.per_path(sums.second),
        sums.per_path(sums.product),
        np.arcsinh(sums.product),
    ]
    return np.column_stack(columns)


def _ranked_merged_graph(prepared: Prepared) -> tuple[ValuedGraph, Floats]:
    """Return the merged graph valued by mean ranks, and the sum of the values at each node."""
    network = prepared.network
    link_ranks = np.concatenate([ranks(weights) for weights in network.weights])
    links = network.triples.rows, network.triples.cols
    values = _entry_means(network.union(), links, link_ranks) + _NONZERO_OFFSET
    graph = ValuedGraph(network.union(), values)
    return graph, graph.matrix.sum(axis=1)


def _merged_features(batch: Batch) -> Floats:
    graph, strengths = batch.prepared.once(_ranked_merged_graph)
    degrees = csr.degrees(graph.matrix)
    own_link = csr.values_at(graph.matrix, batch.rows, batch.cols)

    def mean_of_other_links(ends: Indices) -> Floats:
        n_other_links = (degrees[ends] - (own_link != 0)).clip(1)
        return (strengths[ends] - own_link) / n_other_links

    sums = graph.two_steps(batch.rows, batch.cols)
    columns = [
        mean_of_other_links(batch.rows),
        mean_of_other_links(batch.cols),
        sums.per_path(sums.first),
        sums.per_path(sums.second),
        sums.per_path(sums.mismatch),
        sums.best,
        np.log(sums.strong_allocation + _STRONG_ALLOCATION_FLOOR),
    ]
    return np.column_stack(columns)


def _propose(prepared: Prepared, request: Request) -> Iterator[Pairs]:
    yield request.query.once(_walks_over_strong_links, prepared).propose(request)
    regression = prepared.once(_regression_on_ranks, request.query.layer)
    yield regression.propose(request, _REGRESSION_PROPOSALS)


def _walks_over_strong_links(query: Query, prepared: Prepared) -> WalkProposer:
    cover = prepared.once(_ranked_layer, query.layer).cover
    return WalkProposer(
        csr.with_values(cover, cover.data**_WALK_POWER + _MIN_WALK_VALUE), query.slots
    )


def _has_weights(network: Network) -> bool:
    return bool(network.weights)


def _signs_pay(network: Network, spec: Specification) -> bool:
    """Signs say something only if some weight is not positive."""
    return spec.separable and any(not _is_positive(weights).all() for weights in network.weights)


SIGNAL = Signal(
    "weights", _rank_features, applies_to=_has_weights, pays_on=pays_if_separable, propose=_propose
)
SIGNS = Signal("signs", _sign_features, applies_to=_has_weights, pays_on=_signs_pay)
MERGED = Signal(
    "merged_weights", _merged_features, applies_to=_has_weights, pays_on=pays_unless_separable
)
