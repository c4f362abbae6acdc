"""The options `weight` and `time`: from edge attributes to events."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import chain, pairwise
from typing import Any

import numpy as np

from nx_netma.network import Network, csr
from nx_netma.network.history import Events
from nx_netma.network.rate import strays
from nx_netma.runtime.arrays import Floats, Indices
from nx_netma.runtime.notices import warn

from .layers import Graphs, warn_of_snapshots
from .libraries.graph_data import is_blank
from .nodes import Nodes
from .schema import Schema
from .times import SNAPSHOTS, read_times

_SEVERAL = (list, tuple, set, frozenset, np.ndarray)


def read_events(
    network: Network,
    nodes: Nodes,
    graphs: Graphs,
    schema: Schema,
    first_step: int = 0,
    *,
    fitted: bool = False,
    earlier: Floats | None = None,
) -> tuple[Events, Schema]:
    """Return the events in no order, and the schema, which learns from them unless `fitted`.

    `earlier` holds the times of the history that they continue, if any.
    """
    ends, weights, times = _edges(network, nodes, graphs, schema)
    counts, values = np.ones(ends.shape[1], np.int64), ends[3] + float(first_step)
    if schema.time is True:
        schema = replace(schema, clock=SNAPSHOTS)
    elif schema.time is not None:
        times, counts = _flattened(times)
        _refuse_blank_times(times, counts, ends, nodes, schema.time)
        values, clock = read_times(times, schema.time, schema.clock)
        schema = replace(schema, clock=clock)
    amounts: Floats = np.ones(len(values))
    if schema.weight is not None:
        optional = fitted or (schema.weight == "weight" and len(values) > sum(network.link_counts))
        amounts = _weights(weights, counts, schema.weight, optional)
        known = np.abs(amounts[~np.isnan(amounts)])
        if len(known) and not fitted:
            schema = replace(schema, usual_weight=float(np.median(known)))
        amounts = np.nan_to_num(amounts, nan=schema.usual_weight)
    rows, cols, layers = np.repeat(ends[:3], counts, axis=1)
    events = Events(rows, cols, layers, values, amounts)
    if schema.time is True:
        return _once_a_step(events), schema
    if schema.time is not None:
        events = _without_strays(events, times, nodes, earlier)
        if not fitted and not graphs.keyed:
            _warn_if_layers_follow_one_another(events, len(graphs.names))
    return events, schema


def with_events(network: Network, events: Events, weighted: bool) -> Network:
    return network.of_events(events, weighted=True) if weighted else network


def events_of(network: Network) -> Events:
    """Return a network's events, or without a history one for each link, with its weight."""
    if network.history is not None:
        return network.history.events
    parts = []
    for layer, (links, weights) in enumerate(zip(network.layers, network.weights, strict=True)):
        rows, cols = network.links(layer)
        own = weights[csr.places(links, rows, cols)]
        parts.append((rows, cols, np.full(len(own), layer), np.zeros(len(own)), own))
    return Events._make(map(np.concatenate, zip(*parts, strict=True)))


def _edges(
    network: Network, nodes: Nodes, graphs: Graphs, schema: Schema
) -> tuple[Indices, list[Any], list[Any]]:
    """Return the row, column, layer and step of each edge, and its weight and time as given."""
    ends, absent = [], object()
    weights: list[Any] = []
    times: list[Any] = []
    names = [absent if own is None or own is True else own for own in (schema.weight, schema.time)]
    for (graph, layer, step), places in zip(graphs.parts, graphs.places(nodes), strict=True):
        pairs, (own_weights, own_times) = graph.edges(names)
        rows, cols = places[pairs[0]], places[pairs[1]]
        kept = np.flatnonzero(csr.contains(network.layers[layer], rows, cols))  # No loop or gap.
        rows, cols = network.space.canonical(rows[kept], cols[kept])
        if network.symmetric[layer]:
            rows, cols = np.minimum(rows, cols), np.maximum(rows, cols)
        ends.append([rows, cols, np.full(len(kept), layer), np.full(len(kept), step)])
        weights += map(own_weights.__getitem__, kept.tolist())
        times += map(own_times.__getitem__, kept.tolist())
    return np.concatenate(ends, axis=1).astype(np.int64), weights, times


def _refuse_blank_times(
    times: list[Any], counts: Indices, ends: Indices, nodes: Nodes, name: Hashable
) -> None:
    blank = np.repeat(np.arange(len(counts)), counts)[list(map(is_blank, times))]
    if len(lacking := np.union1d(blank, np.flatnonzero(counts == 0))):
        edge = tuple(nodes.labels[end] for end in ends[:2, lacking[0]])
        raise ValueError(
            f"{len(lacking):,} of {len(counts):,} edges have no {name!r}, such as {edge!r}; "
            "give each a time (an early one, if it is old), remove them, or correct time= "
            "(which is True for a list of snapshots)"
        )


def _once_a_step(events: Events) -> Events:
    """In a snapshot a pair is linked or not, so its parallel edges are one event."""
    keys = np.column_stack([*events[:3], events.times.astype(np.int64)])
    _, firsts, places = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    return events.at(firsts)._replace(
        weights=np.bincount(places.ravel(), events.weights).astype(float)
    )


def _without_strays(
    events: Events, given: Sequence[Any], nodes: Nodes, earlier: Floats | None
) -> Events:
    """A stray event keeps its link, and counts as one of the oldest."""
    times = events.times if earlier is None else np.append(events.times, earlier)
    stray = strays(times)
    if not (own := np.flatnonzero(stray[: len(events.times)])).size:
        return events
    edge = nodes.labels[events.rows[own[0]]], nodes.labels[events.cols[own[0]]]
    others = f" and {len(own) - 1:,} more lie" if len(own) > 1 else " lies"
    warn(
        f"the event of {edge!r} at the time {given[own[0]]}{others} far from all the others; "
        "its link is kept as an old one, and its time is ignored. Correct or remove its row"
    )
    return events._replace(times=np.where(stray, times[~stray].min(), times)[: len(events.times)])


def _warn_if_layers_follow_one_another(events: Events, count: int) -> None:
    own = (events.times[events.layers == layer] for layer in range(count))
    spans = sorted((times.min(), times.max()) for times in own if len(times))
    if len(spans) > 1 and all(first[1] < second[0] for first, second in pairwise(spans)):
        warn_of_snapshots("follow one another in time")


def _flattened(values: list[Any]) -> tuple[list[Any], Indices]:
    """Return the values of all events, and how many each edge has."""
    if not any(issubclass(kind, _SEVERAL) for kind in set(map(type, values))):
        return values, np.ones(len(values), np.int64)
    lists = [value if isinstance(value, _SEVERAL) else [value] for value in values]
    return list(chain.from_iterable(lists)), np.array(list(map(len, lists)), np.int64)


def _weights(given: list[Any], counts: Indices, name: Hashable, optional: bool) -> Floats:
    """Return a weight or NaN for each event. An edge has one, or one for each of its times."""
    flat, lengths = _flattened(given)
    if ((lengths != counts) & (lengths != 1)).any():
        raise ValueError(f"an edge needs one {name!r}, or with time= one for each of its times")
    try:
        values = np.array([np.nan if is_blank(value) else value for value in flat], np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"the weight {name!r} must hold numbers ({error})") from None
    # Parallel edges need no attribute to add up, but any other name is likely a slip.
    if len(values) and np.isnan(values).all() and not (optional and name == "weight"):
        raise ValueError(
            f"no edge has the attribute {name!r}, which weight names; for a matrix, pass True"
        )
    if not np.abs(np.nan_to_num(values, posinf=1e308, neginf=1e308)).max(initial=0) < 1e290:
        raise ValueError(f"the weight {name!r} has values that are infinite or too large to add")
    repeats = np.repeat(np.where(lengths == counts, 1, counts), lengths)
    if _are_totals(values, repeats):
        warn(
            f"an edge's one {name!r} grows with the number of its times, so it would tell a "
            "backtest of later events; each event counts as 1 instead. To use weights, give a "
            "list with one for each time"
        )
        return np.ones(repeats.sum())
    return np.repeat(values, repeats)


def _are_totals(values: Floats, repeats: Indices) -> bool:
    """Whether the one weight of an edge with several times grows with their number."""
    some = np.abs(values) > 0
    x, y = np.log(repeats[some]), np.log(np.abs(values[some]))
    return bool(x.any() and (x - x.mean()) @ y > 0.5 * np.sum((x - x.mean()) ** 2) + 1e-9)
