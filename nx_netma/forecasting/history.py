"""A history with its horizon, and the windows of it that can be predicted from their past."""

import math
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from ..network import Network, csr
from ..network.history import Events, History, Window
from ..runtime.arrays import Indices
from .rate import expected_events

_MIN_WINDOW, _MAX_WINDOW = 0.1, 0.3
_MIN_PAST = 0.15
"""The shares of the events that a backtest predicts, and the least that it predicts them from."""

_LIFETIMES = (16.0, 8.0, 4.0, 2.0, 1.0, 0.5, 0.25, 0.125)
_MIN_STRIDE = 0.1
_DEFAULT_SHARE = 0.2
"""The default horizon is the time that this last share of the events took."""


def history_of(events: Events, now: float, horizon: float | None) -> History:
    events = _in_order(events)
    times = events.times
    if not len(times) or times[0] == times[-1]:
        raise ValueError(
            "time needs events at two or more times, so that the later can be predicted from the "
            "earlier; use finer times, or leave out time="
        )
    if horizon is None:
        start = times[max(len(times) - 1 - max(round(_DEFAULT_SHARE * len(times)), 1), 0)]
        horizon = float(now - min(start, times[times < now][-1]))
    expected = expected_events(times, now, horizon)
    scale = _window_size(expected, len(times))
    history = History(events, now, horizon, expected, scale, len(np.unique(times)) > 2)
    return replace(history, lifetime=_best_lifetime(history))


def _best_lifetime(history: History) -> float:
    """Return the lifetime with which recent shares would best have told the pairs' next counts."""
    keys = _keys(history.events, int(np.max(history.events[:2])) + 1)
    pairs, errors = np.unique(keys, return_inverse=True)[1], np.zeros(len(_LIFETIMES))
    for window in windows(history, 3):
        past, earlier = history.before(window), pairs[: window.start]
        coming = np.bincount(pairs[slice(*window)], minlength=len(keys)) / window.size
        for at, lifetime in enumerate(_LIFETIMES):
            shares = np.bincount(earlier, replace(past, lifetime=lifetime).faded, len(keys))
            errors[at] += np.square(np.sqrt(shares) - np.sqrt(coming)).sum()
    return _LIFETIMES[np.argmin(errors.round(9))]


def continued(history: History, events: Events, now: float) -> History:
    """Return the history with other events. Ages keep their unit, and the rate follows them."""
    expected = history_of(events, now, history.horizon).expected
    return replace(history, events=_in_order(events), now=now, expected=expected)


def _in_order(events: Events) -> Events:
    if (np.diff(events.times) > 0).all():
        return events
    pairs = (events.layers << 52) + (events.rows << 26) + events.cols
    return events.at(np.lexsort((events.weights, pairs, events.times)))


def _window_size(expected: float, count: int) -> float:
    """As many events as the horizon holds, unless they are too few or too many to learn from."""
    return max(min(max(expected, _MIN_WINDOW * count), _MAX_WINDOW * count), 1.0)


def windows(history: History, count: int, least_times: int = 1) -> list[Window]:
    """Return up to `count` windows, the latest first, each after at least so many distinct times.

    None begins or ends within a tie.
    """
    size, found = _window_size(history.expected, len(history)), []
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
    pairs = np.unique(_keys(events, n), return_inverse=True)[1]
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


def expected_pairs(network: Network, length: float) -> tuple[float, float]:
    """Return how many new pairs, and how many old ones, the next `length` events will fall on.

    Only pairs of known nodes count. It goes by the latest blocks of that many events, which give a
    rarefaction curve. New pairs get rarer as a history grows, which their estimate allows for.
    """
    history = network.history
    assert history is not None
    memory = max(length, len(history) / 30)
    count = max(min(math.ceil(3 * memory / length), int(0.9 * len(history) / length)), 1)
    start = nearest(history.boundaries, len(history) - count * length)
    bounds = blocks(history, Window(start, len(history)), length)
    events, block, counts = occurrences(network, bounds)
    first_seen = np.full(network.space.n_nodes, len(history))
    for ends in history.events[:2]:
        np.minimum.at(first_seen, ends, np.arange(len(history)))
    known = np.maximum(first_seen[events.rows], first_seen[events.cols]) < bounds[block]
    weights = 0.35 ** ((len(history) - bounds[1:]) / memory)
    pairs = weights[block] @ known + 0.25 * weights.max()
    # Blocks are seldom of just that length. The share of single events is the curve's elasticity.
    elasticity = (weights[block] @ (known & (counts == 1)) + 0.25 * weights.max()) / pairs
    total = float(pairs / (weights @ (np.diff(bounds) / length) ** elasticity))
    keys = _keys(history.events, network.space.n_nodes)
    distinct, firsts, places = np.unique(keys, return_index=True, return_inverse=True)
    new = known & (
        firsts[np.searchsorted(distinct, _keys(events, network.space.n_nodes))] >= bounds[block]
    )
    then = np.average(
        [_undiscovered(places[:bound], length) for bound in bounds[_few(bounds)]],
        weights=weights[_few(bounds)],
    )
    share = (weights[block] @ new + 0.1 * weights.max()) / pairs
    share *= min(_undiscovered(places, length) / then, 1)
    return total * share, total * (1 - share)


def _keys(events: Events, n: int) -> Indices:
    return (events.layers * n + events.rows) * n + events.cols


def _few(bounds: Indices) -> Indices:
    """Return the places of a few blocks, spread evenly."""
    return np.unique(np.linspace(0, len(bounds) - 2, 4).round().astype(np.int64))


def _undiscovered(pairs: Indices, length: float) -> float:
    """Return how many new pairs more events would bring (Shen, Chao and Lin, 2003)."""
    once, twice = np.bincount(np.bincount(pairs), minlength=3)[1:3] + 1
    unseen = once * once / (2 * twice)
    return float(-unseen * np.expm1(-length * once / (len(pairs) * unseen)))
