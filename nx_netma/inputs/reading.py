"""From the caller's graphs and options to a `Network`, for a fit."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from nx_netma.network import csr
from nx_netma.network.horizon import history_of

from .covariates import read_covariates
from .encoders.features import FeatureEncoder
from .events import read_events, with_events
from .features import feature_names, read_fields
from .kinds import read_kinds
from .layers import Graphs, read_layers
from .links import by_layer, network_of, pairs_of, patterns, without
from .nodes import Nodes
from .schema import Reading, Schema
from .times import read_horizon, warn_if_long


def read(
    G: Any,
    missing: Any = None,
    covariates: Any = None,
    bipartite: Any = None,
    weight: Any = None,
    time: Any = None,
    horizon: Any = None,
    features: Any = None,
    layers: Any = None,
    kinds: Any = None,
) -> Reading:
    """Return the labels and the network of `G`, and what was learned of how to read it."""
    weight = "weight" if weight is True else None if weight is False else weight
    time = None if time is False else time
    if horizon is not None and time is None:
        raise ValueError("horizon needs time=, the name of the edge attribute with the times")
    for option, name in [("weight", weight), ("time", time)]:
        if not isinstance(name, Hashable) or callable(name):
            raise TypeError(f"{option} must be the name of an edge attribute, got {name!r:.60}")
    graphs = read_layers(G, layers, snapshots=time is True)
    if time is True and graphs.steps < 2:
        raise ValueError(
            "time=True needs a list of two or more graphs as snapshots, the oldest first; "
            "for one graph, time is the name of the edge attribute with the times"
        )
    nodes, told = Nodes(graphs.labels), graphs.directions
    directed = [any(told) if own is None else own for own in told]
    listed = patterns(by_layer(missing, "missing", nodes, graphs.names), len(nodes), directed)
    links, marked = (patterns(own, len(nodes), directed) for own in pairs_of(graphs, nodes))
    unknown = list(map(csr.either, listed, marked))
    links = list(map(without, links, unknown))
    headers = graphs.parts[0].graph.headers
    of_nodes = read_kinds(kinds, bipartite, nodes, graphs, csr.triples(links), headers)
    network = network_of(links, unknown, directed, of_nodes, nodes)
    network = replace(
        network, covariates=read_covariates(covariates, nodes, graphs.attribute, network.space)
    )
    schema = Schema(
        graphs.names,
        tuple(listed),
        layer_attribute=layers,
        kind_attribute=kinds if isinstance(kinds, Hashable) else None,
        weight=weight,
        time=time,
        attributes=feature_names(features),
        fields=read_fields(features, nodes, graphs.attribute),
        vertex_names=vertex_names(graphs),
        headers=headers,
    )
    if weight is not None or time is not None:
        events, schema = read_events(network, nodes, graphs, schema)
        network = with_events(network, events, weight is not None)
        if schema.clock is not None:
            now = graphs.steps - 1 if time is True else events.times.max(initial=-np.inf)
            span = read_horizon(horizon, schema.clock)
            history = history_of(events, float(now), span)
            warn_if_long(history, schema.clock)
            network = replace(network, history=history)
    if schema.fields:
        encoder = FeatureEncoder.fit(schema.fields)
        network = replace(network, vectors=encoder(schema.fields))
        schema = replace(schema, encoder=encoder)
    return Reading(nodes, network, schema)


def vertex_names(graphs: Graphs) -> tuple[str, ...]:
    """Return the attribute `name`, if labels are only positions and it tells all nodes apart."""
    if not all(part.graph.positional for part in graphs.parts):
        return ()
    names = graphs.attribute("name")
    found = tuple(str(names[node]) for node in graphs.labels if node in names)
    return found if len(set(found)) == len(graphs.labels) else ()
