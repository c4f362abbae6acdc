"""Networks and histories that are small enough to work through on paper."""

from dataclasses import replace

import numpy as np

from nx_netma.network import Covariates, Network, PairSpace
from nx_netma.network.history import Events, History
from nx_netma.network.kinds import Kinds


def ends(pairs):
    """Return the rows and the columns of a list of pairs."""
    rows, cols = np.array(pairs, np.int64).reshape(-1, 2).T.copy()
    return rows, cols


def listed(rows, cols):
    return list(zip(rows.tolist(), cols.tolist(), strict=True))


def network_of(n_nodes, *layers, directed=False, missing=()):
    """Each layer is a list of links. The `missing` pairs are missing in all of them."""
    space = PairSpace(n_nodes, directed)
    n_layers = len(layers)
    return Network(
        space=space,
        layers=tuple(space.adjacency(*ends(links)) for links in layers),
        missing=(space.adjacency(*ends(missing)),) * n_layers,
        masks=((),) * n_layers,
        covariates=Covariates.of((), [], n_nodes),
        kinds=Kinds.none(n_nodes, n_layers),
        symmetric=(False,) * n_layers,
    )


def events_of(pairs, times=None):
    """Events of weight 1 in one layer, by default at the times 0, 1, 2 and so on."""
    rows, cols = ends(pairs)
    times = np.arange(len(pairs)) if times is None else np.array(times)
    return Events(rows, cols, np.zeros_like(rows), times.astype(float), np.ones(len(pairs)))


def history_at(times, **fields):
    """A history of one pair's events at these times."""
    return _history(events_of([(0, 1)] * len(times), times), **fields)


def timed_network(pairs, times=None, **fields):
    """An undirected network with an event for each of `pairs`. `fields` are its history's."""
    n_nodes = int(np.max(pairs)) + 1
    return replace(network_of(n_nodes, pairs), history=_history(events_of(pairs, times), **fields))


def _history(events, **fields):
    defaults = {"horizon": 1, "expected": 1, "time_scale": 1, "has_backtests": True}
    return History(events, now=events.times[-1], **defaults | fields)
