"""When the pair, its ends and the paths between them had their events.

Ages are counted in events (see `network.history`), and fade at several rates. Unlike other
signals, these see the pair's own past: what is predicted is its future.
"""

import numpy as np

from ..display.text import counted
from ..network import Network, csr
from ..network.history import Events
from ..runtime.arrays import Floats, Indices
from .self_regression import Regression
from .signal import Batch, Pair, Prepared, Signal, canonical
from .valued_paths import ValuedGraph
from .view import adjacency_of, on_view, seen, surroundings

_LIFETIMES = (0.08, 0.4, 2.5)
"""In paces."""

_NEVER = 8.0
"""The age of what never happened, and the greatest of anything."""


class _Timeline:
    """Features for each link and each end of a view."""

    def __init__(self, prepared: Prepared, layer: int | None) -> None:
        network, history = prepared.network, prepared.network.history
        assert history is not None
        self.adjacency = graph = adjacency_of(network, layer)
        own = np.full(len(history), True) if layer is None else history.events.layers == layer
        events, ages = history.events.at(own), np.tile(history.ages()[own], 2)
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
    pairs, timeline = batch.once(seen, merged), _timeline(batch, merged)
    return timeline.of_links[csr.places(timeline.adjacency, pairs.quieter, pairs.busier)]


def _of_ends(batch: Batch, merged: bool) -> Floats:
    pairs, features = batch.once(seen, merged), _timeline(batch, merged).of_ends
    first, second = features[pairs.first], features[pairs.second]
    return np.column_stack([first, second, np.minimum(first, second)[:, : len(_LIFETIMES)]])


def _graphs(prepared: Prepared) -> list[ValuedGraph]:
    timeline = prepared.once(_Timeline, None)
    return [ValuedGraph(timeline.adjacency, np.log1p(own) + 1e-3) for own in timeline.counts[1::2]]


def _regression(prepared: Prepared, layer: int) -> Regression:
    timeline = prepared.once(_Timeline, layer)
    values = np.log1p(timeline.counts[2] + 3 * timeline.counts[1])
    values /= np.sqrt(values @ values / max(len(values), 1)) + 1e-30
    return Regression(prepared.network.space, csr.valued(timeline.adjacency, values))


def _of_paths(batch: Batch) -> Floats:
    pairs, columns = batch.once(seen, False), []
    for graph in batch.prepared.once(_graphs) if batch.network.space.side is None else ():
        sums = graph.two_steps(batch.rows, batch.cols)
        columns += [
            np.log(sums.allocation + 1e-3),
            np.log(sums.product + 0.01),
            np.log(sums.best + 0.02),
        ]
    regression = batch.prepared.once(_regression, batch.layer)
    return np.column_stack([*columns, regression.features(pairs.first, pairs.second, pairs.linked)])


def _recent(pair: Pair) -> tuple[Events, int]:
    """Return all events, and where the last pace of them begins."""
    history = pair.network.history
    assert history is not None
    return history.events, max(len(history) - round(history.pace), 0)


def pair_in_words(pair: Pair, merged: bool = False) -> str:
    events, (rows, cols) = _recent(pair)[0], canonical([pair])
    own = (events.rows == rows[0]) & (events.cols == cols[0])
    across = merged and len(pair.network.layers) > 1
    found = np.flatnonzero(own if across else own & (events.layers == pair.layer))
    where = " in any layer" * across
    if not len(found):
        return f"have had no event together{where}"
    later = len(own) - np.searchsorted(events.times, events.times[found[-1]], side="right")
    when = f"{counted(int(later), 'event')} ago" if later else "at the very end"
    return f"have had {counted(len(found), 'event')} together{where}, the last {when}"


def _ends_in_words(pair: Pair, merged: bool) -> str:
    events, start = _recent(pair)
    recent = np.append(events.rows[start:], events.cols[start:])
    return (
        f"of the last {len(recent) // 2:,} events, {pair.name(pair.u)} took part in "
        f"{np.sum(recent == pair.u):,} and {pair.name(pair.v)} in {np.sum(recent == pair.v):,}"
    )


def _paths_in_words(pair: Pair) -> str:
    events, start = _recent(pair)
    rows, cols = events.rows[start:], events.cols[start:]
    met = [np.append(cols[rows == end], rows[cols == end]) for end in (pair.u, pair.v)]
    if len(common := np.intersect1d(met[0], met[1])):
        return f"both lately had events with {pair.names(common)}"
    near = surroundings(pair, False)
    if np.intersect1d(near.around_u, near.around_v).size:
        return "have no recent partner in common"
    how = "often" if pair.favorable else "seldom"
    return f"nodes like {pair.name(pair.u)} have lately {how} met {pair.name(pair.v)}"


def _applies_to(network: Network) -> bool:
    return network.history is not None


SIGNALS = (
    *on_view("pair_events", _of_pair, pair_in_words, applies_to=_applies_to),
    *on_view("activity", _of_ends, _ends_in_words, applies_to=_applies_to),
    Signal("recent_paths", _of_paths, _paths_in_words, _applies_to),
)
