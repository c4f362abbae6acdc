"""The options `weight` and `time`: from edge attributes to weights and a history."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from ..network import Network, csr
from ..network.history import Events, History
from ..runtime.arrays import Floats, Indices
from .layer import Layer, is_blank
from .nodes import Nodes
from .times import Times, read_horizon, read_times

_SEVERAL = (list, tuple, set, frozenset, np.ndarray)


def with_events(
    network: Network, nodes: Nodes, layers: Sequence[Layer], weight: Hashable, time: Hashable
) -> tuple[Network, Times]:
    """Return the network with weights, if named, and with events whose horizon is not yet set."""
    ends = []
    weights: list[Any] = []
    times: list[Any] = []
    for place, (layer, links) in enumerate(zip(layers, network.layers, strict=True)):
        pairs, (own_weights, own_times) = layer.edges([_name(weight), _name(time)])
        places = nodes.places(layer.labels, "G")
        rows, cols = places[pairs[0]], places[pairs[1]]
        kept = np.flatnonzero(csr.contains(links, rows, cols))  # No loop, and no missing pair.
        ends.append([*network.space.canonical(rows[kept], cols[kept]), np.full(len(kept), place)])
        weights += map(own_weights.__getitem__, kept.tolist())
        times += map(own_times.__getitem__, kept.tolist())
    rows, cols, places = np.concatenate(ends, axis=1).astype(np.int64)
    counts, read = np.ones(len(rows), np.int64), Times(np.zeros(len(rows)), False)
    if time is not None:
        times, counts = _flattened(times)
        blank = np.repeat(np.arange(len(rows)), counts)[list(map(is_blank, times))]
        if len(lacking := np.union1d(blank, np.flatnonzero(counts == 0))):
            edge = nodes.labels[rows[lacking[0]]], nodes.labels[cols[lacking[0]]]
            raise ValueError(
                f"{len(lacking):,} of {len(rows):,} edges have no {time!r}, such as {edge!r}; "
                "give each a time (an early one, if it is old), remove them, or correct time="
            )
        read = read_times(times) if times else read
    repeated = counts.sum() > sum(network.link_counts)
    values = (
        np.ones(counts.sum()) if weight is None else _weights(weights, counts, weight, repeated)
    )
    rows, cols, places = (np.repeat(part, counts) for part in (rows, cols, places))
    events = Events(rows, cols, places, read.values, values)
    if time is None:
        return network.of_events(events, weighted=True), read
    events = events.at(np.lexsort((events.weights, *events[:4])))
    weighed = network if weight is None else network.of_events(events, weighted=True)
    return replace(weighed, history=History(events, 1, 1)), Times(events.times, read.dated)


def with_horizon(network: Network, times: Times, horizon: Any) -> tuple[Network, float]:
    if network.history is None or network.history.cut_near(0) is None:
        raise ValueError(
            "time needs events at two or more times, so that the later can be predicted from the "
            "earlier; use finer times, or leave out time="
        )
    span = read_horizon(horizon, times)
    return replace(network, history=History.of(network.history.events, span)), span


def _name(option: Hashable) -> Hashable:
    return object() if option is None else option


def _flattened(values: list[Any]) -> tuple[list[Any], Indices]:
    """Return the values of all events, and how many each edge has."""
    if not any(issubclass(kind, _SEVERAL) for kind in set(map(type, values))):
        return values, np.ones(len(values), np.int64)
    lists = [value if isinstance(value, _SEVERAL) else [value] for value in values]
    return list(chain.from_iterable(lists)), np.array(list(map(len, lists)), np.int64)


def _weights(given: list[Any], counts: Indices, name: Hashable, repeated: bool) -> Floats:
    """Return a weight for each event. An edge has one weight, or one for each of its times."""
    flat, lengths = _flattened(given)
    if ((lengths != counts) & (lengths != 1)).any():
        raise ValueError(f"an edge needs one {name!r}, or with time= one for each of its times")
    try:
        values = np.array([np.nan if is_blank(value) else value for value in flat], np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"the weight {name!r} must hold numbers ({error})") from None
    # Parallel edges need no attribute to add up, but any other name is likely a slip.
    if len(values) and np.isnan(values).all() and not (repeated and name == "weight"):
        raise ValueError(
            f"no edge has the attribute {name!r}, which weight names; for a matrix, pass True"
        )
    if not np.abs(np.nan_to_num(values, posinf=1e308, neginf=1e308)).max(initial=0) < 1e290:
        raise ValueError(f"the weight {name!r} has values that are infinite or too large to add")
    repeats = np.repeat(np.where(lengths == counts, 1, counts), lengths)
    if _are_totals(values, repeats):
        values = values / repeats
    return np.repeat(np.nan_to_num(values, nan=1), repeats)


def _are_totals(values: Floats, repeats: Indices) -> bool:
    """Whether the one weight of an edge with several times grows with their number.

    Then it is shared among them, and otherwise it holds for each. Either mistake would tell a
    backtest how many events are still to come.
    """
    some = np.abs(values) > 0
    x, y = np.log(repeats[some]), np.log(np.abs(values[some]))
    return bool(x.any() and (x - x.mean()) @ y > 0.5 * np.sum((x - x.mean()) ** 2) + 1e-9)
