"""The options `weight` and `time`: from the edges to events, and so to weights and a history.

An edge gives one event for each of its times. With snapshots, its time is the snapshot's step.
With weights alone, every edge is one event at the time 0.
"""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from nx_netma.network import Network, csr
from nx_netma.network.history import Events, History
from nx_netma.network.horizon import continued, history_of
from nx_netma.network.rate import strays
from nx_netma.runtime.arrays import Floats, Indices
from nx_netma.runtime.notices import warn

from .edges import GivenEdges, flattened, read_edges
from .given_data import GivenData
from .layers import warn_of_snapshots
from .libraries.graph_data import is_blank
from .nodes import Nodes
from .schema import LabeledNetwork, Schema
from .times import SNAPSHOT_CLOCK, read_horizon, read_times, warn_if_horizon_is_long
from .weights import read_weights


def with_events(labeled: LabeledNetwork, given: GivenData) -> LabeledNetwork:
    """Return `labeled` with the links' weights and the history, as far as its schema has them.

    A fit learns the schema's clock and its usual weight here.
    """
    nodes, network, schema = labeled
    if schema.weight is None and schema.time is None:
        return labeled
    appended_to = _network_appended_to(given)
    if appended_to is not None and schema.clock is not None and schema.clock.origin is None:
        raise ValueError(
            "this model was saved without the date of its first event, so new events cannot be "
            "appended; call updated with the whole log once"
        )

    events, schema = _read_events(given, network, schema)
    if appended_to is not None:
        events = _concatenated([_surviving_events(appended_to, network), events])
    if schema.weight is not None:
        network = network.of_events(events, weighted=True)
    if schema.time is not None:
        network = replace(network, history=_history(events, given, schema))
    return LabeledNetwork(nodes, network, schema)


def _network_appended_to(given: GivenData) -> Network | None:
    """Return the model's network if the graphs hold only what is new, or else None."""
    if given.update is None or not given.update.append:
        return None
    return given.update.old.network


def _history_appended_to(given: GivenData) -> History | None:
    network = _network_appended_to(given)
    return None if network is None else network.history


def _first_step(given: GivenData) -> int:
    """Return the step of the first given snapshot. Appended snapshots follow the model's last."""
    history = _history_appended_to(given)
    return 0 if history is None else int(history.now) + 1


def _read_events(given: GivenData, network: Network, schema: Schema) -> tuple[Events, Schema]:
    """Return the events of the given graphs in no order, and the schema with what it learned."""
    edges = read_edges(given, network, schema)
    has_time_attribute = schema.time is not None and schema.time is not True
    if has_time_attribute:
        given_times, event_counts = flattened(edges.times)
        _check_that_edges_have_times(edges, given_times, event_counts, given.nodes, schema.time)
        times, clock = read_times(given_times, schema.time, schema.clock)
        schema = replace(schema, clock=clock)
    else:
        event_counts = np.ones(len(edges.rows), np.int64)
        times = edges.steps + float(_first_step(given))

    weights, schema = _event_weights(edges, event_counts, given, network, schema)
    events = Events(
        rows=np.repeat(edges.rows, event_counts),
        cols=np.repeat(edges.cols, event_counts),
        layers=np.repeat(edges.layers, event_counts),
        times=times,
        weights=weights,
    )

    if has_time_attribute:
        events = _with_stray_times_replaced(events, given_times, given)
        if given.update is None and not given.graphs.keyed:
            _warn_if_layers_follow_one_another(events, len(network.layers))
    elif schema.time is True:
        events = _merged_within_snapshots(events)
        schema = replace(schema, clock=SNAPSHOT_CLOCK)
    return events, schema


def _event_weights(
    edges: GivenEdges, event_counts: Indices, given: GivenData, network: Network, schema: Schema
) -> tuple[Floats, Schema]:
    """Return the weight of each event, and the schema, whose usual weight a fit learns."""
    n_events = int(event_counts.sum())
    if schema.weight is None:
        return np.ones(n_events), schema
    is_fit = given.update is None
    has_repeated_links = n_events > sum(network.link_counts)
    # Without the attribute "weight", a link's weight is its number of edges, and an update's edges
    # get the usual weight. Any other name that no edge has is likely misspelled.
    may_be_absent = schema.weight == "weight" and (has_repeated_links or not is_fit)
    weights = read_weights(edges.weights, event_counts, schema.weight, may_be_absent=may_be_absent)
    known = weights[~np.isnan(weights)]
    if is_fit and len(known):
        schema = replace(schema, usual_weight=float(np.median(np.abs(known))))
    return np.nan_to_num(weights, nan=schema.usual_weight), schema


def _history(events: Events, given: GivenData, schema: Schema) -> History:
    """Return the history of all events. A fit settles its horizon, and an update keeps that."""
    if schema.time is True:
        now = float(_first_step(given) + given.graphs.n_steps - 1)
    else:
        now = float(events.times.max(initial=-np.inf))
    if given.update is not None:
        old_history = given.update.old.network.history
        assert old_history is not None
        return continued(old_history, events, now)
    assert schema.clock is not None
    history = history_of(events, now, read_horizon(given.horizon, schema.clock))
    warn_if_horizon_is_long(history, schema.clock)
    return history


def _surviving_events(old: Network, new: Network) -> Events:
    """Return the events of `old` whose pairs have not become missing in `new`.

    The old nodes must have kept their places, as they do when data is appended.
    """
    events = _links_as_events(old) if old.history is None else old.history.events
    return events.select(csr.each_contains(new.layers, events.rows, events.cols, events.layers))


def _links_as_events(network: Network) -> Events:
    """Return one event at the time 0 for each link of a weighted network."""
    by_layer = []
    for layer, links in enumerate(network.layers):
        rows, cols = network.links(layer)
        events = Events(
            rows=rows,
            cols=cols,
            layers=np.full(len(rows), layer),
            times=np.zeros(len(rows)),
            weights=network.weights[layer][csr.places(links, rows, cols)],
        )
        by_layer.append(events)
    return _concatenated(by_layer)


def _concatenated(groups: Sequence[Events]) -> Events:
    return Events._make(np.concatenate(arrays) for arrays in zip(*groups, strict=True))


def _merged_within_snapshots(events: Events) -> Events:
    """Merge parallel edges and add their weights, since in a snapshot a pair is linked or not."""
    keys = np.column_stack([events.rows, events.cols, events.layers, events.times.astype(np.int64)])
    _, firsts, groups = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    total_weights = np.bincount(groups.ravel(), events.weights).astype(float)
    return events.select(firsts)._replace(weights=total_weights)


def _with_stray_times_replaced(events: Events, given_times: list[Any], given: GivenData) -> Events:
    """Give the oldest time to each event that lies far from all the others, with a warning.

    Its link is thus kept. Appended events are judged together with the model's.
    """
    n_events = len(events.times)
    history = _history_appended_to(given)
    all_times = events.times if history is None else np.append(events.times, history.events.times)
    is_stray = strays(all_times)
    stray_events = np.flatnonzero(is_stray[:n_events])
    if not len(stray_events):
        return events

    first = stray_events[0]
    edge = (given.nodes.labels[events.rows[first]], given.nodes.labels[events.cols[first]])
    n_others = len(stray_events) - 1
    lie = f"and {n_others:,} more lie" if n_others else "lies"
    warn(
        f"the event of {edge!r} at the time {given_times[first]} {lie} far from all the others; "
        "its link is kept as an old one, and its time is ignored. Correct or remove its row"
    )
    oldest_time = all_times[~is_stray].min()
    return events._replace(times=np.where(is_stray[:n_events], oldest_time, events.times))


def _check_that_edges_have_times(
    edges: GivenEdges, times: list[Any], event_counts: Indices, nodes: Nodes, name: Hashable
) -> None:
    """Refuse an edge whose time is blank, or whose list of times is empty or has a blank."""
    edge_of_event = np.repeat(np.arange(len(event_counts)), event_counts)
    has_blank = np.fromiter(map(is_blank, times), bool, len(times))
    lacking = np.union1d(edge_of_event[has_blank], np.flatnonzero(event_counts == 0))
    if len(lacking):
        first = lacking[0]
        edge = (nodes.labels[edges.rows[first]], nodes.labels[edges.cols[first]])
        raise ValueError(
            f"{len(lacking):,} of {len(event_counts):,} edges have no {name!r}, such as {edge!r}; "
            "give each a time (an early one, if it is old), remove them, or correct time= "
            "(which is True for a list of snapshots)"
        )


def _warn_if_layers_follow_one_another(events: Events, n_layers: int) -> None:
    """Warn if each layer's events end before those of the next begin, as snapshots' would."""
    spans = []
    for layer in range(n_layers):
        times = events.times[events.layers == layer]
        if len(times):
            spans.append((times.min(), times.max()))
    are_disjoint = all(end < next_start for (_, end), (next_start, _) in pairwise(sorted(spans)))
    if len(spans) > 1 and are_disjoint:
        warn_of_snapshots("follow one another in time")
