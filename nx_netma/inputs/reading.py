"""From the caller's graphs and options to a `Network`, for a fit or for an update.

A fit takes its layers and nodes from the graphs, and an update matches them with the model's.
Both then take the same steps: links and missing pairs, kinds, covariates, events and features.
In a fit each step learns how to read its option, and records that in the `Schema` or the network.
In an update it applies what was learned, and carries over what the caller does not give again.
"""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from nx_netma.network import csr
from nx_netma.runtime.arrays import Indices

from .covariates import read_covariates
from .events import with_events
from .features import with_fields, with_vectors
from .given_data import GivenData, Update
from .kinds import read_kinds
from .layers import read_layers
from .links import departed_links, network_of, read_links
from .matching import match_layers, match_nodes, warn_if_most_is_forgotten
from .nodes import Nodes
from .schema import LabeledNetwork, Schema


def read_for_fit(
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
) -> LabeledNetwork:
    """Read the data of a fit: return its nodes, its network, and the schema that was learned.

    The options are those of `nx_netma.fit`.
    """
    weight, time = _checked_weight_and_time(weight, time, horizon)
    graphs = read_layers(G, layers, snapshots=time is True)
    if time is True and graphs.n_steps < 2:
        raise ValueError(
            "time=True needs a list of two or more graphs as snapshots, the oldest first; "
            "for one graph, time is the name of the edge attribute with the times"
        )
    given = GivenData(
        graphs=graphs,
        nodes=Nodes(graphs.labels),
        directed=graphs.directions(),
        missing=missing,
        bipartite=bipartite,
        kinds=kinds,
        covariates=covariates,
        features=features,
        horizon=horizon,
    )
    schema = Schema(
        layers=graphs.layer_names,
        missing=(),
        layer_attribute=layers,
        kind_attribute=kinds if isinstance(kinds, Hashable) else None,
        weight=weight,
        time=time,
        vertex_names=graphs.vertex_names(),
        headers=graphs.headers,
    )
    return _read_data(given, schema)


def read_for_update(
    old: LabeledNetwork,
    G: Any,
    *,
    append: bool = False,
    features: Any = None,
    covariates: Any = None,
    missing: Any = None,
    bipartite: Any = None,
    kinds: Any = None,
) -> tuple[LabeledNetwork, Indices]:
    """Read the data of an update as that of the fit was read.

    Return the new data, and each node's place in the old data, or −1 for a new node. With
    `append`, `G` holds only what is new. An option that is None carries over from the fit.
    """
    snapshots = old.schema.time is True
    has_own_layers = isinstance(G, dict | list | tuple) and not snapshots
    layer_attribute = None if has_own_layers else old.schema.layer_attribute
    graphs = match_layers(read_layers(G, layer_attribute, snapshots=snapshots), old)
    nodes, origins, vertex_names = match_nodes(graphs, old, append=append)
    given = GivenData(
        graphs=graphs,
        nodes=nodes,
        directed=[old.network.is_directed(layer) for layer in range(len(old.network.layers))],
        missing=missing,
        bipartite=bipartite,
        kinds=old.schema.kind_attribute if kinds is None else kinds,
        covariates=covariates,
        features=features,
        update=Update(old, origins, append=append),
    )
    return _read_data(given, replace(old.schema, vertex_names=vertex_names)), origins


def _read_data(given: GivenData, schema: Schema) -> LabeledNetwork:
    """Take the steps that follow the layers and the nodes."""
    pairs = read_links(given)
    kinds = read_kinds(given, csr.triples(pairs.links))
    network = network_of(given, pairs, kinds)
    network = replace(network, covariates=read_covariates(given, network.space))
    labeled = LabeledNetwork(
        given.nodes, network, replace(schema, missing=tuple(pairs.listed_missing))
    )

    # Events and fields do not depend on one another. Their order decides only which of two
    # errors or warnings the caller sees first.
    if given.update is None:
        labeled = with_fields(labeled, given)
        labeled = with_events(labeled, given)
    else:
        labeled = labeled.with_network(departed=departed_links(given.update))
        labeled = with_events(labeled, given)
        warn_if_most_is_forgotten(labeled, given.update)
        labeled = with_fields(labeled, given)
    return with_vectors(labeled, given)


def _checked_weight_and_time(weight: Any, time: Any, horizon: Any) -> tuple[Hashable, Hashable]:
    """Return the two options as a `Schema` holds them."""
    if weight is True:
        weight = "weight"
    elif weight is False:
        weight = None
    if time is False:
        time = None
    if horizon is not None and time is None:
        raise ValueError("horizon needs time=, the name of the edge attribute with the times")
    for option, name in [("weight", weight), ("time", time)]:
        if not isinstance(name, Hashable) or callable(name):
            raise TypeError(f"{option} must be the name of an edge attribute, got {name!r:.60}")
    return weight, time
