"""Sentences about the events of a pair and of its ends. As in the signals, age counts in events."""

import numpy as np

from nx_netma.display.text import counted
from nx_netma.network.history import History
from nx_netma.runtime.arrays import Pairs

from .pair import Pair, Scope
from .structure import most_telling_partner


def shared_events(pair: Pair, scope: Scope) -> str:
    """Count the pair's own events, and say how long ago the last one was."""
    events = _history_of(pair).events
    is_shared = (events.rows == pair.u) & (events.cols == pair.v)
    if not pair.is_directed(scope):
        is_shared |= (events.rows == pair.v) & (events.cols == pair.u)
    if scope is Scope.ALL_LAYERS:
        where = " in any layer"
    else:
        is_shared &= events.layers == pair.layer
        where = " in this direction" if pair.is_directed(scope) else ""

    times = events.times[is_shared]
    if len(times) == 0:
        return f"have had no event together{where}"
    n_later = len(events.times) - int(np.searchsorted(events.times, times[-1], side="right"))
    when = f"{counted(n_later, 'event')} ago" if n_later else "at the very end"
    return f"have had {counted(len(times), 'event')} together{where}, the last {when}"


def recent_activity(pair: Pair) -> str:
    """Count the recent events, of any layer, in which each end took part."""
    rows, cols = _recent_events(pair)
    participants = np.append(rows, cols)
    of_u = np.count_nonzero(participants == pair.u)
    of_v = np.count_nonzero(participants == pair.v)
    return (
        f"of the last {len(rows):,} events, {pair.name(pair.u)} took part in "
        f"{of_u:,} and {pair.name(pair.v)} in {of_v:,}"
    )


def recent_common_partners(pair: Pair) -> str:
    """Name the nodes with which both ends had a recent event, or else turn to the structure."""
    rows, cols = _recent_events(pair)
    partners_of_u = np.append(cols[rows == pair.u], rows[cols == pair.u])
    partners_of_v = np.append(cols[rows == pair.v], rows[cols == pair.v])
    common = np.intersect1d(partners_of_u, partners_of_v)
    if len(common) == 0:
        return pair.once(most_telling_partner, Scope.OWN_LAYER)
    return f"in the last {len(rows):,} events, both met {pair.names(common)}"


def _recent_events(pair: Pair) -> Pairs:
    """Return the ends of the last `time_scale` events, and of any tied with the first of them."""
    history = _history_of(pair)
    events = history.events
    count = min(round(history.time_scale), len(events.times))
    start = int(np.searchsorted(events.times, events.times[-count]))
    return events.rows[start:], events.cols[start:]


def _history_of(pair: Pair) -> History:
    history = pair.network.history
    assert history is not None  # Only a network with times has these topics.
    return history
