"""A history from events and a horizon: how many events to expect, and how fast old ones fade."""

from dataclasses import replace

import numpy as np

from nx_netma.runtime.arrays import Floats

from .history import Events, History
from .rate import expected_events
from .windows import pair_keys, window_size, windows

_DEFAULT_SHARE = 0.2
"""The default horizon is the time that this last share of the events took."""

_LIFETIMES = (16.0, 8.0, 4.0, 2.0, 1.0, 0.5, 0.25, 0.125)
"""The lifetimes to choose from, in time scales. A time scale is at least a tenth of the history, so
the first forgets little. Of equally good ones the first is taken, as the least noisy."""

_JUDGED_WINDOWS = 3
"""The latest windows on which lifetimes are compared. More would be steadier, but less recent."""

_ERROR_DECIMALS = 9
"""Errors that agree to this many decimals are equal, so that rounding does not choose."""

_NODE_BITS = 26
"""The bits for each node in the key that orders a tie: enough for 67 million nodes."""


def history_of(events: Events, now: float, horizon: float | None) -> History:
    """Return the history of events in any order. Without a `horizon`, it gets the default one."""
    events = _in_order(events)
    times = events.times
    if not len(times) or times[0] == times[-1]:
        raise ValueError(
            "time needs events at two or more times, so that the later can be predicted from the "
            "earlier; use finer times, or leave out time="
        )
    if horizon is None:
        horizon = _default_horizon(times, now)
    expected = expected_events(times, now, horizon)
    history = History(
        events,
        now=now,
        horizon=horizon,
        expected=expected,
        time_scale=window_size(expected, len(times)),
        has_backtests=len(np.unique(times)) > 2,
    )
    return replace(history, lifetime=_best_lifetime(history))


def continued(history: History, events: Events, now: float) -> History:
    """Return the history with other events. Ages keep their unit, and the rate follows them."""
    expected = history_of(events, now, history.horizon).expected
    return replace(history, events=_in_order(events), now=now, expected=expected)


def _default_horizon(times: Floats, now: float) -> float:
    """Return the time that the latest events took, which is never 0."""
    n_latest = max(round(_DEFAULT_SHARE * len(times)), 1)
    before_latest = times[max(len(times) - 1 - n_latest, 0)]
    before_now = times[times < now][-1]
    return float(now - min(before_latest, before_now))


def _best_lifetime(history: History) -> float:
    """Return the lifetime with which recent shares would best have told the pairs' next shares.

    The error is the squared distance between the shares' square roots, as in Hellinger's distance.
    On that scale a busy pair's count is no noisier than a quiet one's.
    """
    events = history.events
    n_nodes = int(max(events.rows.max(), events.cols.max())) + 1
    _, pair_ids = np.unique(pair_keys(events, n_nodes), return_inverse=True)
    max_pairs = len(history)
    errors = np.zeros(len(_LIFETIMES))
    for window in windows(history, _JUDGED_WINDOWS):
        past = history.before(window)
        next_counts = np.bincount(pair_ids[window.start : window.stop], minlength=max_pairs)
        next_shares = next_counts / window.size
        for choice, lifetime in enumerate(_LIFETIMES):
            faded = replace(past, lifetime=lifetime).faded
            shares = np.bincount(pair_ids[: window.start], weights=faded, minlength=max_pairs)
            errors[choice] += np.square(np.sqrt(shares) - np.sqrt(next_shares)).sum()
    return _LIFETIMES[np.argmin(errors.round(_ERROR_DECIMALS))]


def _in_order(events: Events) -> Events:
    """Sort by time, and ties by layer, pair and weight, so that the order given does not matter."""
    if (np.diff(events.times) > 0).all():
        return events
    pairs = (events.layers << (2 * _NODE_BITS)) + (events.rows << _NODE_BITS) + events.cols
    return events.select(np.lexsort((events.weights, pairs, events.times)))
