"""The signals of time: when the pair, its ends and the paths between them had their events.

Ages are counted in events (see `network.history`). An event of age a counts as exp(−a / lifetime),
for a short, a medium and a long lifetime. Unlike other signals, these see the pair's own past: what
is predicted is its future.

Each column of "pair_events" is log(x + floor), for these x:

    0–2   the pair's events, faded by each lifetime
    3     their number
    4–5   the age of the last, and of the first

So is each column of "activity". Columns 0 to 9 describe the first end, and 10 to 19 the second:

    0–2     the end's events, faded by each lifetime
    3       their number
    4–6     its new partners: each is faded by the age of their first event, for each lifetime
    7       its current partners: each is faded by the age of their last, for the medium lifetime
    8–9     the age of its last event, and of its first
    20–22   the lesser of the two ends' columns 0 to 2

The columns of "recent_paths" are these, but across two sides only the last three exist:

    0–2   log(x + floor) for the `allocation`, the `product` and the `best` of the paths of two
          steps (see `graphs.valued_paths`), on links valued by their events of medium lifetime
    3–5   the same, on links valued by their number of events
    6–8   the self-regression's columns, on links valued by their recent events

Saved models depend on every number in these formulas, so none can change.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Floats, Indices, Pairs
from nx_netma.search.proposals import Query, Request, propose_largest
from nx_netma.search.walks import WalkProposer
from nx_netma.signals.graphs.valued_paths import ValuedGraph
from nx_netma.signals.graphs.view import (
    MERGED_LAYERS,
    adjacency_of,
    on_both_views,
    pairs_in_layer,
    view_pairs,
    viewed_layer,
)
from nx_netma.signals.signal import Batch, Prepared, Signal, pays_if_separable
from nx_netma.signals.structure.self_regression import SelfRegression

# Lifetimes, in the history's time scales. Each is five or six times the last, so that mixtures of
# the three can follow a wide range of memories.
_SHORT_LIFETIME = 0.08
_MEDIUM_LIFETIME = 0.4
_LONG_LIFETIME = 2.5
_LIFETIMES = (_SHORT_LIFETIME, _MEDIUM_LIFETIME, _LONG_LIFETIME)

_MAX_AGE = 8.0
"""The greatest age that a feature shows: about three long lifetimes. Where there was no event, the
last has this age and the first has the age 0."""

_MAX_DECAY = 30
"""Nothing fades below exp(−30), about 10⁻¹³, so that no old event underflows to zero."""

_FLOOR = 0.02
"""The floor of counts and ages: what is left of an event after four lifetimes."""

_MIN_LINK_VALUE = 1e-3
"""Added to a link's value along paths, so that a link whose events have faded still counts."""

# The floors of the sums along paths. For links with one fresh event each, whose value is log 2:
_ALLOCATION_FLOOR = 1e-3  # A path through a node with 700 such links.
_PRODUCT_FLOOR = 0.01  # A path on which one of them has faded to about a seventieth.
_BEST_FLOOR = 0.02  # A path on which one of them has faded to a fiftieth.

_MEDIUM_WEIGHT = 3
"""In the self-regression a link's value is log(1 + long + this · medium), for its faded events.
The long lifetime keeps old links in, and this weight puts recent ones first."""

_MIN_SCALE = 1e-30
"""Prevents a division by zero in a layer without events."""

# The partners proposed to each node: the most active lately, and the best by the self-regression.
_ACTIVE_PROPOSALS = 40
_REGRESSION_PROPOSALS = 20


class _EventCounts(NamedTuple):
    """For each entry of an adjacency matrix, its events: faded by each lifetime, and not at all."""

    short: Floats
    medium: Floats
    long: Floats
    total: Floats


class _Timeline:
    """The events of one view, summed up for each link and each end."""

    adjacency: csr_array
    counts: _EventCounts
    link_features: Floats
    """The columns of "pair_events" for each entry, and in a last row for a pair with no event."""
    end_features: Floats
    """The first ten columns of "activity" for each node of the view."""

    def __init__(self, prepared: Prepared, layer: int | None) -> None:
        self.adjacency = adjacency_of(prepared.network, layer)
        n_entries = self.adjacency.nnz
        entries, ages = _events_by_entry(prepared.network, layer, self.adjacency)
        self.counts = _EventCounts(
            short=_sums(entries, _faded(ages, _SHORT_LIFETIME), n_entries),
            medium=_sums(entries, _faded(ages, _MEDIUM_LIFETIME), n_entries),
            long=_sums(entries, _faded(ages, _LONG_LIFETIME), n_entries),
            total=np.bincount(entries, minlength=n_entries).astype(np.float64),
        )
        last_ages = _least_ages(entries, ages, n_entries)
        first_ages = _greatest_ages(entries, ages, n_entries)
        self.link_features = self._describe_links(last_ages, first_ages)
        self.end_features = self._describe_ends(last_ages, first_ages)

    def _describe_links(self, last_ages: Floats, first_ages: Floats) -> Floats:
        # The appended values are those of a pair with no event.
        columns = [np.append(counts, 0) for counts in self.counts]
        columns.append(np.append(last_ages, _MAX_AGE))
        columns.append(np.append(first_ages, 0))
        return _logs_of_columns(columns)

    def _describe_ends(self, last_ages: Floats, first_ages: Floats) -> Floats:
        ends, _ = csr.entries(self.adjacency)
        n_ends = self.adjacency.shape[0]
        events = [_sums(ends, counts, n_ends) for counts in self.counts]
        new_partners = [
            _sums(ends, _faded(first_ages, lifetime), n_ends) for lifetime in _LIFETIMES
        ]
        current_partners = _sums(ends, _faded(last_ages, _MEDIUM_LIFETIME), n_ends)
        last_age = _least_ages(ends, last_ages, n_ends)
        first_age = _greatest_ages(ends, first_ages, n_ends)
        return _logs_of_columns([*events, *new_partners, current_partners, last_age, first_age])


def _events_by_entry(
    network: Network, layer: int | None, adjacency: csr_array
) -> tuple[Indices, Floats]:
    """Return the entry in `adjacency` and the age of a view's events, once in each direction."""
    history = network.history
    assert history is not None
    if layer is MERGED_LAYERS:
        ages = history.ages
        u = history.events.rows
        v = history.events.cols
    else:
        in_layer = history.events.layers == layer
        ages = history.ages[in_layer]
        u, v = network.space.slots(history.events.rows[in_layer], history.events.cols[in_layer])
    entries = np.append(csr.places(adjacency, u, v), csr.places(adjacency, v, u))
    return entries, np.tile(ages, 2)


def _faded(ages: Floats, lifetime: float) -> Floats:
    return np.exp(-np.minimum(ages / lifetime, _MAX_DECAY))


def _sums(groups: Indices, values: Floats, n_groups: int) -> Floats:
    # For no values at all, NumPy returns integers.
    return np.bincount(groups, values, n_groups).astype(np.float64, copy=False)


def _least_ages(groups: Indices, ages: Floats, n_groups: int) -> Floats:
    """Return the least age in each group, at most `_MAX_AGE`, which an empty group has."""
    least = np.full(n_groups, _MAX_AGE)
    np.minimum.at(least, groups, ages)
    return least


def _greatest_ages(groups: Indices, ages: Floats, n_groups: int) -> Floats:
    """Return the greatest age in each group, at most `_MAX_AGE`. An empty group has 0."""
    greatest = np.zeros(n_groups)
    np.maximum.at(greatest, groups, ages.clip(0, _MAX_AGE))
    return greatest


def _logs_of_columns(columns: list[Floats]) -> Floats:
    return np.log(np.column_stack(columns) + _FLOOR).astype(np.float32)


def _pair_features(batch: Batch, merged: bool) -> Floats:
    pairs = batch.once(view_pairs, merged)
    timeline = batch.prepared.once(_Timeline, viewed_layer(batch, merged))
    # A pair that is no entry has the place −1, which selects the row for no event.
    return timeline.link_features[csr.places(timeline.adjacency, pairs.quieter, pairs.busier)]


def _activity_features(batch: Batch, merged: bool) -> Floats:
    pairs = batch.once(view_pairs, merged)
    timeline = batch.prepared.once(_Timeline, viewed_layer(batch, merged))
    first = timeline.end_features[pairs.first]
    second = timeline.end_features[pairs.second]
    faded_events = slice(len(_LIFETIMES))
    lesser = np.minimum(first[:, faded_events], second[:, faded_events])
    return np.column_stack([first, second, lesser])


def _path_features(batch: Batch) -> Floats:
    columns = []
    has_two_step_paths = batch.network.space.side is None
    if has_two_step_paths:
        for graph in batch.prepared.once(_graphs_valued_by_events):
            sums = graph.two_steps(batch.rows, batch.cols)
            columns.append(np.log(sums.allocation + _ALLOCATION_FLOOR))
            columns.append(np.log(sums.product + _PRODUCT_FLOOR))
            columns.append(np.log(sums.best + _BEST_FLOOR))
    pairs = pairs_in_layer(batch)
    regression = batch.prepared.once(_regression_on_recent_events, batch.layer)
    return np.column_stack([*columns, regression.features(pairs.first, pairs.second, pairs.linked)])


def _link_values(counts: Floats) -> Floats:
    """Return values for paths. The logarithm keeps a few very active pairs from deciding all."""
    return np.log1p(counts) + _MIN_LINK_VALUE


def _graphs_valued_by_events(prepared: Prepared) -> tuple[ValuedGraph, ValuedGraph]:
    """Return the merged graph with its links valued by their recent events, and by all."""
    timeline = prepared.once(_Timeline, MERGED_LAYERS)
    by_recent_events = ValuedGraph(timeline.adjacency, _link_values(timeline.counts.medium))
    by_all_events = ValuedGraph(timeline.adjacency, _link_values(timeline.counts.total))
    return by_recent_events, by_all_events


def _regression_on_recent_events(prepared: Prepared, layer: int) -> SelfRegression:
    counts = prepared.once(_Timeline, layer).counts
    values = np.log1p(counts.long + _MEDIUM_WEIGHT * counts.medium)
    # The regression's ridge suits links of value 1, so the values get a mean square of 1.
    root_mean_square = np.sqrt(values @ values / max(len(values), 1))
    values /= root_mean_square + _MIN_SCALE
    return SelfRegression(prepared, layer, values)


def _propose_active_partners(prepared: Prepared, request: Request, merged: bool) -> Iterator[Pairs]:
    yield request.once(propose_largest, _recent_activity, _ACTIVE_PROPOSALS)


def _recent_activity(query: Query) -> Floats:
    """Return each node's events in all layers, faded by the medium lifetime."""
    history = query.network.history
    assert history is not None
    ends = np.append(history.events.rows, history.events.cols)
    faded = _faded(history.ages, _MEDIUM_LIFETIME)
    return _sums(ends, np.tile(faded, 2), len(query.allowed))


def _propose_by_recent_paths(prepared: Prepared, request: Request) -> Iterator[Pairs]:
    yield request.query.once(_walks_over_recent_links, prepared).propose(request)
    regression = prepared.once(_regression_on_recent_events, request.query.layer)
    yield regression.propose(request, _REGRESSION_PROPOSALS)


def _walks_over_recent_links(query: Query, prepared: Prepared) -> WalkProposer:
    timeline = prepared.once(_Timeline, MERGED_LAYERS)
    return WalkProposer(csr.with_values(timeline.adjacency, _link_values(timeline.counts.medium)))


def _has_backtests(network: Network) -> bool:
    """Without backtests to learn from, a pair's past would give away its own link."""
    return network.history is not None and network.history.has_backtests


SIGNALS = (
    *on_both_views("pair_events", _pair_features, applies_to=_has_backtests),
    *on_both_views(
        "activity", _activity_features, applies_to=_has_backtests, propose=_propose_active_partners
    ),
    Signal(
        "recent_paths",
        _path_features,
        applies_to=_has_backtests,
        pays_on=pays_if_separable,
        propose=_propose_by_recent_paths,
    ),
)
