"""Windows of a history that can be predicted from their past, and the pairs that occur in them.

A window is cut into *blocks*, each of which imitates one horizon. Sizes and lengths are numbers of
events, and places count the events from the first. No window or block splits a tie.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from nx_netma.runtime.arrays import Indices

from .history import Events, History, Window
from .network import Network

# These are shares of all events. A smaller window would hold too few to learn from, and a larger
# one would leave too short a past.
_MIN_WINDOW = 0.1
_MAX_WINDOW = 0.3

_MIN_PAST = 0.15
"""The least share of the events that a window, other than the latest, is predicted from."""

_MIN_STRIDE = 0.1
"""Windows start half a window apart, but at least this share of the events, so that a few of them
reach well into the past. Without this floor, the task `streams` of `benchmarks.ablation` loses 27%
of AP on all pairs in one forecast, though the mean loss of 3% is within noise."""


class Occurrences(NamedTuple):
    """An entry for each pair in each block in which it has an event."""

    events: Events
    """The pair's first event in the block."""
    blocks: Indices
    counts: Indices
    """How many events the pair has in the block."""


class Occupancy(NamedTuple):
    shares: list[csr_array]
    """For each layer, the share of the blocks in which each pair has an event."""
    length: float
    """The mean number of events in a block."""


def window_size(expected: float, n_events: int) -> float:
    """Return the `expected` events of a horizon, unless too few or too many to learn from."""
    size = min(max(expected, _MIN_WINDOW * n_events), _MAX_WINDOW * n_events)
    return max(size, 1.0)


def windows(history: History, count: int, least_times: int = 1) -> list[Window]:
    """Return up to `count` windows, the latest first, each after at least so many distinct times.

    They may overlap, but no two are the same.
    """
    possible_starts = history.boundaries[least_times - 1 :]
    if not len(possible_starts):
        return []
    n_events = len(history)
    size = window_size(history.expected, n_events)
    stride = max(size / 2, _MIN_STRIDE * n_events)
    chosen: list[Window] = []
    for step in range(count):
        start = nearest(possible_starts, n_events - size - step * stride)
        if chosen and start < _MIN_PAST * n_events:
            break
        window = window_from(history, start, size)
        if window not in chosen:
            chosen.append(window)
    return chosen


def window_from(history: History, start: int, size: float) -> Window:
    """Return the window from `start` whose size is nearest to `size`, and is not 0."""
    stops = np.append(history.boundaries, len(history))
    return Window(start, nearest(stops[stops > start], start + size))


def nearest(places: Indices, wanted: float) -> int:
    """Return the one of `places` that is nearest to `wanted`; of two, the first."""
    return int(places[np.argmin(np.abs(places - wanted))])


def block_bounds(history: History, window: Window, length: float) -> Indices:
    """Return the bounds of consecutive blocks of about `length` events that fill the window."""
    boundaries = history.boundaries
    inside = boundaries[(boundaries > window.start) & (boundaries < window.stop)]
    allowed = np.concatenate([[window.start], inside, [window.stop]])
    n_blocks = max(round(window.size / max(length, 1)), 1)
    wanted = np.linspace(window.start, window.stop, n_blocks + 1)
    nearest_allowed = np.interp(wanted, allowed, np.arange(len(allowed))).round().astype(int)
    return np.unique(allowed[nearest_allowed])


def occurrences(network: Network, bounds: Indices) -> Occurrences:
    """Return which pairs have events in each of the blocks with these bounds."""
    assert network.history is not None
    events = network.history.events.select(slice(bounds[0], bounds[-1]))
    _, pair_ids = np.unique(pair_keys(events, network.space.n_nodes), return_inverse=True)
    blocks = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
    keys = pair_ids * len(bounds) + blocks
    _, first_events, counts = np.unique(keys, return_index=True, return_counts=True)
    return Occurrences(events.select(first_events), blocks[first_events], counts)


def occupancy(network: Network, window: Window, length: float) -> Occupancy:
    """Cut the window into blocks of about `length` events, and say how many each pair occurs in.

    A pair's share of the blocks estimates its probability for a horizon of one block.
    """
    assert network.history is not None
    bounds = block_bounds(network.history, window, length)
    n_blocks = len(bounds) - 1
    events = occurrences(network, bounds).events
    shares = network.sum_by_pair(events, np.full(len(events.rows), 1 / n_blocks))
    return Occupancy(shares, length=window.size / n_blocks)


def pair_keys(events: Events, n_nodes: int) -> Indices:
    """Return for each event a number that only the events of its layer and pair have."""
    return (events.layers * n_nodes + events.rows) * n_nodes + events.cols
