"""Windows of a history that can be predicted from their past, and the pairs that occur in them."""

import numpy as np
from scipy.sparse import csr_array

from nx_netma.runtime.arrays import Indices

from . import csr
from .history import Events, History, Window
from .network import Network

_MIN_WINDOW, _MAX_WINDOW = 0.1, 0.3
_MIN_PAST = 0.15
"""The shares of the events that a backtest predicts, and the least that it predicts them from."""

_MIN_STRIDE = 0.1


def window_size(expected: float, count: int) -> float:
    """As many events as the horizon holds, unless they are too few or too many to learn from."""
    return max(min(max(expected, _MIN_WINDOW * count), _MAX_WINDOW * count), 1.0)


def windows(history: History, count: int, least_times: int = 1) -> list[Window]:
    """Return up to `count` windows, the latest first, each after at least so many distinct times.

    None begins or ends within a tie.
    """
    size, found = window_size(history.expected, len(history)), []
    starts = history.boundaries[least_times - 1 :]
    for step in range(count if len(starts) else 0):
        stride = max(size / 2, _MIN_STRIDE * len(history))
        start = nearest(starts, len(history) - size - step * stride)
        if step and start < _MIN_PAST * len(history):
            break
        found.append(window_from(history, start, size))
    return list(dict.fromkeys(found))


def window_from(history: History, start: int, size: float) -> Window:
    stops = np.append(history.boundaries, len(history))
    return Window(start, nearest(stops[stops > start], start + size))


def nearest(places: Indices, wanted: float) -> int:
    return int(places[np.argmin(np.abs(places - wanted))])


def blocks(history: History, window: Window, length: float) -> Indices:
    """Return the bounds of consecutive blocks of about `length` events, which split no tie."""
    inner = history.boundaries
    places = np.concatenate([[window.start], inner[(inner > window.start) & (inner < window.stop)]])
    places = np.append(places, window.stop)
    wanted = np.linspace(*window, max(round(window.size / max(length, 1)), 1) + 1)
    return np.unique(places[np.interp(wanted, places, np.arange(len(places))).round().astype(int)])


def occurrences(network: Network, bounds: Indices) -> tuple[Events, Indices, Indices]:
    """Return one event for each pair in each block, its block, and how many it stands for."""
    assert network.history is not None
    events, n = network.history.events.at(slice(bounds[0], bounds[-1])), network.space.n_nodes
    pairs = np.unique(pair_keys(events, n), return_inverse=True)[1]
    block = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
    _, firsts, counts = np.unique(
        pairs * len(bounds) + block, return_index=True, return_counts=True
    )
    return events.at(firsts), block[firsts], counts


def occupancy(network: Network, window: Window, length: float) -> tuple[list[csr_array], float]:
    """Return for each layer the share of the window's blocks in which each pair has an event.

    That estimates its probability for a horizon of one block, whose mean length comes with it.
    """
    assert network.history is not None
    bounds = blocks(network.history, window, length)
    events, count = occurrences(network, bounds)[0], len(bounds) - 1
    met = network.of_events(events._replace(weights=np.full(len(events.rows), 1 / count)), True)
    return list(map(csr.valued, met.layers, met.weights)), window.size / count


def pair_keys(events: Events, n: int) -> Indices:
    return (events.layers * n + events.rows) * n + events.cols
