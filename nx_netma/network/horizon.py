"""A history from events and a horizon: how many events to expect, and how fast old ones fade."""

from dataclasses import replace

import numpy as np

from .history import Events, History
from .rate import expected_events
from .windows import pair_keys, window_size, windows

_LIFETIMES = (16.0, 8.0, 4.0, 2.0, 1.0, 0.5, 0.25, 0.125)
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
    scale = window_size(expected, len(times))
    history = History(events, now, horizon, expected, scale, len(np.unique(times)) > 2)
    return replace(history, lifetime=_best_lifetime(history))


def _best_lifetime(history: History) -> float:
    """Return the lifetime with which recent shares would best have told the pairs' next counts."""
    keys = pair_keys(history.events, int(np.max(history.events[:2])) + 1)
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
