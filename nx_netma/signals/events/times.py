"""When the pair, its ends and the paths between them had their events.

Ages are counted in events (see `network.history`), and fade at several rates. Unlike other
signals, these see the pair's own past: what is predicted is its future.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Floats, Indices, Pairs
from nx_netma.search.proposals import Query, Request, busiest
from nx_netma.search.walks import Walks
from nx_netma.signals.graphs.valued_paths import ValuedGraph
from nx_netma.signals.graphs.view import adjacency_of, on_view, view_pairs
from nx_netma.signals.signal import Batch, Prepared, Signal, by_layer
from nx_netma.signals.structure.self_regression import Regression

_LIFETIMES = (0.08, 0.4, 2.5)
"""In time scales."""

_NEVER = 8.0
"""The age of what never happened, and the greatest of anything."""


class _Timeline:
    """Features for each link and each end of a view."""

    def __init__(self, prepared: Prepared, layer: int | None) -> None:
        network, history = prepared.network, prepared.network.history
        assert history is not None
        self.adjacency = graph = adjacency_of(network, layer)
        own = np.full(len(history), True) if layer is None else history.events.layers == layer
        events, ages = history.events.at(own), np.tile(history.ages[own], 2)
        ends = events[:2] if layer is None else network.space.slots(*events[:2])
        places = np.append(csr.places(graph, *ends), csr.places(graph, *ends[::-1]))
        fading = [np.exp(-np.minimum(ages / lifetime, 30)) for lifetime in _LIFETIMES]
        self.counts = np.array(
            [np.bincount(places, weights, graph.nnz) for weights in [*fading, None]], np.float64
        )
        last, first = _extremes(places, ages, graph.nnz)
        never = np.append(np.zeros(len(self.counts)), [_NEVER, 0])
        self.of_links = _logs(np.vstack([np.column_stack([*self.counts, last, first]), never]))

        owners, n = csr.entries(graph)[0], graph.shape[0]
        met = [np.exp(-np.minimum(first / lifetime, 30)) for lifetime in _LIFETIMES]
        partners = np.exp(-last / _LIFETIMES[1])
        sums = [np.bincount(owners, weights, n) for weights in [*self.counts, *met, partners]]
        ages_of_ends = _extremes(owners, last, n)[0], _extremes(owners, first, n)[1]
        self.of_ends = _logs(np.column_stack([*sums, *ages_of_ends]))


def _extremes(groups: Indices, ages: Floats, count: int) -> tuple[Floats, Floats]:
    least, greatest = np.full(count, _NEVER), np.zeros(count)
    np.minimum.at(least, groups, ages)
    np.maximum.at(greatest, groups, ages.clip(0, _NEVER))
    return least, greatest


def _logs(values: Floats) -> Floats:
    return np.log(values + 0.02).astype(np.float32)


def _timeline(batch: Batch, merged: bool) -> _Timeline:
    return batch.prepared.once(_Timeline, None if merged else batch.layer)


def _of_pair(batch: Batch, merged: bool) -> Floats:
    pairs, timeline = batch.once(view_pairs, merged), _timeline(batch, merged)
    return timeline.of_links[csr.places(timeline.adjacency, pairs.quieter, pairs.busier)]


def _of_ends(batch: Batch, merged: bool) -> Floats:
    pairs, features = batch.once(view_pairs, merged), _timeline(batch, merged).of_ends
    first, second = features[pairs.first], features[pairs.second]
    return np.column_stack([first, second, np.minimum(first, second)[:, : len(_LIFETIMES)]])


def _graphs(prepared: Prepared) -> list[ValuedGraph]:
    timeline = prepared.once(_Timeline, None)
    return [ValuedGraph(timeline.adjacency, np.log1p(own) + 1e-3) for own in timeline.counts[1::2]]


def _regression(prepared: Prepared, layer: int) -> Regression:
    timeline = prepared.once(_Timeline, layer)
    values = np.log1p(timeline.counts[2] + 3 * timeline.counts[1])
    values /= np.sqrt(values @ values / max(len(values), 1)) + 1e-30
    return Regression(prepared, layer, values)


def _of_paths(batch: Batch) -> Floats:
    pairs, columns = batch.once(view_pairs, False), []
    for graph in batch.prepared.once(_graphs) if batch.network.space.side is None else ():
        sums = graph.two_steps(batch.rows, batch.cols)
        columns += [
            np.log(sums.allocation + 1e-3),
            np.log(sums.product + 0.01),
            np.log(sums.best + 0.02),
        ]
    regression = batch.prepared.once(_regression, batch.layer)
    return np.column_stack([*columns, regression.features(pairs.first, pairs.second, pairs.linked)])


def _activity(query: Query) -> Any:
    history = query.network.history
    assert history is not None
    faded = np.exp(-np.minimum(history.ages / _LIFETIMES[1], 30))
    return np.bincount(np.append(*history.events[:2]), np.tile(faded, 2), len(query.allowed))


def _active_partners(prepared: Prepared, request: Request, merged: bool) -> Iterator[Pairs]:
    yield request.once(busiest, _activity, 40)


def _recent_walks(query: Query, prepared: Prepared) -> Walks:
    timeline = prepared.once(_Timeline, None)
    return Walks(csr.valued(timeline.adjacency, np.log1p(timeline.counts[1]) + 1e-3))


def _propose(prepared: Prepared, request: Request) -> Iterator[Pairs]:
    yield request.query.once(_recent_walks, prepared).propose(request, 1)
    yield prepared.once(_regression, request.query.layer).propose(request, 20)


def _applies_to(network: Network) -> bool:
    """Without backtests to learn from, a pair's past would give away its own link."""
    return network.history is not None and network.history.has_backtests


SIGNALS = (
    *on_view("pair_events", _of_pair, applies_to=_applies_to),
    *on_view("activity", _of_ends, applies_to=_applies_to, propose=_active_partners),
    Signal("recent_paths", _of_paths, _applies_to, by_layer, _propose),
)
