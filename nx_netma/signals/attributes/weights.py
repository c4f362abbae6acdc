"""The weights around a pair, as ranks, so that their unit does not matter.

The features are each end's mean and spread, sums along the paths of two steps, and the
self-regression on the ranks. Where some weights are 0 or less, their signs are a signal too.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Flags, Floats, Indices, Pairs
from nx_netma.search.proposals import Query, Request
from nx_netma.search.walks import Walks
from nx_netma.signals.graphs.valued_paths import ValuedGraph
from nx_netma.signals.graphs.view import adjacency_of, view_pairs
from nx_netma.signals.signal import Batch, Prepared, Signal, by_layer, not_by_layer
from nx_netma.signals.structure.self_regression import Regression
from nx_netma.specification import Specification

_ROUNDING = 1e-9


class _Weighed:
    """One layer's links with a value each: on the slots, and between nodes without directions."""

    def __init__(self, prepared: Prepared, layer: int, signs: bool) -> None:
        network = prepared.network
        links, weights = network.layers[layer], network.weights[layer]
        values = np.where(_is_positive(weights), 1.0, -1.0) if signs else ranks(weights)
        ends, cover = csr.entries(links), adjacency_of(network, layer)
        self.cover = csr.valued(cover, _means(cover, network.space.slots(*ends), values))
        self.degrees = csr.degrees(cover)
        self.sums = [csr.valued(cover, self.cover.data**power).sum(axis=1) for power in (1, 2, 4)]
        undirected = network.undirected(layer)
        self.paths = ValuedGraph(undirected, _means(undirected, ends, values) + 1e-9)

    def moments(self, slots: Indices, others: Indices) -> list[Floats]:
        """Return each slot's means of some powers, without its link to the other."""
        own = csr.values_at(self.cover, slots, others)
        count = (self.degrees[slots] - (own != 0)).clip(1)
        return [
            (sums[slots] - own**p) / count for p, sums in zip((1, 2, 4), self.sums, strict=True)
        ]


def ranks(weights: Floats) -> Floats:
    """Return mid-ranks in (0, 1). Weights that differ only by rounding tie."""
    order = np.argsort(weights, kind="stable")
    ranked = np.where(_is_positive(np.abs(weights[order])), weights[order], 0)
    levels = np.cumsum(np.diff(ranked, prepend=-np.inf) > _ROUNDING * np.abs(ranked)) - 1
    sizes, found = np.bincount(levels), np.empty(len(weights))
    found[order] = (np.cumsum(sizes) - sizes / 2)[levels] / max(len(weights), 1)
    return found


def _is_positive(weights: Floats) -> Flags:
    """A sum such as 0.1 + 0.2 − 0.3 is not."""
    return weights > 1e-14 * np.abs(weights).sum() / max(len(weights), 1)


def _means(pattern: csr_array, ends: tuple[Indices, Indices], values: Floats) -> Floats:
    sums, counts = (csr.totals(pattern, ends, own, True) for own in (values, np.ones(len(values))))
    return sums / counts


def _regression(prepared: Prepared, layer: int) -> Regression:
    cover = prepared.once(_Weighed, layer, False).cover
    return Regression(prepared, layer, 0.25 + 2.25 * cover.data**2)


def _features(batch: Batch) -> Floats:
    pairs, weighed = (
        batch.once(view_pairs, False),
        batch.prepared.once(_Weighed, batch.layer, False),
    )
    columns = [
        *weighed.moments(pairs.first, pairs.second),
        *weighed.moments(pairs.second, pairs.first),
    ]
    if batch.network.space.side is None:
        sums = weighed.paths.two_steps(*batch.network.space.nodes(pairs.first, pairs.second))
        means = (sums.first, sums.second, sums.product, sums.mismatch)
        columns += [total / sums.paths.clip(1) for total in means]
        columns += [sums.best, np.log(sums.product + 0.1), np.log(sums.allocation + 0.003)]
        columns.append(np.log(sums.strong_allocation + 0.001))
    regression = batch.prepared.once(_regression, batch.layer)
    return np.column_stack([*columns, regression.features(pairs.first, pairs.second, pairs.linked)])


def _signs(batch: Batch) -> Floats:
    pairs, signed = batch.once(view_pairs, False), batch.prepared.once(_Weighed, batch.layer, True)
    sums = signed.paths.two_steps(*batch.network.space.nodes(pairs.first, pairs.second))
    ends = (
        signed.moments(pairs.first, pairs.second)[0],
        signed.moments(pairs.second, pairs.first)[0],
    )
    means = [total / sums.paths.clip(1) for total in (sums.first, sums.second, sums.product)]
    return np.column_stack([*ends, *means, np.arcsinh(sums.product)])


def _propose(prepared: Prepared, request: Request) -> Iterator[Pairs]:
    yield request.query.once(_strong_ties, prepared).propose(request, 1)
    yield prepared.once(_regression, request.query.layer).propose(request, 15)


def _strong_ties(query: Query, prepared: Prepared) -> Walks:
    cover = prepared.once(_Weighed, query.layer, False).cover
    return Walks(csr.valued(cover, cover.data**4 + 1e-6), query.slots)


def _in_any_layer(prepared: Prepared) -> tuple[ValuedGraph, Floats]:
    network, graph = prepared.network, prepared.network.union()
    values = np.concatenate([ranks(own) for own in network.weights])
    means = _means(graph, (network.triples.rows, network.triples.cols), values) + 1e-9
    return ValuedGraph(graph, means), csr.valued(graph, means).sum(axis=1)


def _merged(batch: Batch) -> Floats:
    """Each end's mean, and the means along two steps, over the links of all layers."""
    (paths, totals), u, v = batch.prepared.once(_in_any_layer), batch.rows, batch.cols
    own, degrees = csr.values_at(paths.matrix, u, v), csr.degrees(paths.matrix)
    ends = [(totals[end] - own) / (degrees[end] - (own != 0)).clip(1) for end in (u, v)]
    sums = paths.two_steps(u, v)
    means = [total / sums.paths.clip(1) for total in (sums.first, sums.second, sums.mismatch)]
    return np.column_stack([*ends, *means, sums.best, np.log(sums.strong_allocation + 0.001)])


def _applies_to(network: Network) -> bool:
    return bool(network.weights)


def _has_signs(network: Network, spec: Specification) -> bool:
    return spec.separable and any(not _is_positive(own).all() for own in network.weights)


SIGNAL = Signal("weights", _features, _applies_to, by_layer, _propose)
MERGED = Signal("merged_weights", _merged, _applies_to, not_by_layer)
SIGNS = Signal("signs", _signs, _applies_to, _has_signs)
