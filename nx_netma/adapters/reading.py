"""From the caller's graphs and options to a `Network`, once."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..network import Covariates, Network, PairSpace, csr
from ..network.vectors import Field, Vectors
from ..runtime.arrays import Flags, Indices, Pairs
from .covariates import read_covariates
from .events import with_events, with_horizon
from .features import feature_names, read_fields
from .layer import Layer
from .libraries import is_layered, read_layer
from .nodes import Nodes


@dataclass(frozen=True, eq=False)
class Sources:
    """Where a network's evidence came from, so that a grown graph can be read alike."""

    weight: Hashable = None
    time: Hashable = None
    attributes: tuple[str, ...] = ()
    """The node attributes that `features` named."""
    fields: tuple[Field, ...] = ()
    horizon: float | None = None
    """The horizon, if the user gave one, in the unit of the events' times."""


class Reading(NamedTuple):
    nodes: Nodes
    network: Network
    sources: Sources


def read(
    G: Any,
    missing: Any = None,
    covariates: Any = None,
    bipartite: Any = None,
    weight: Any = None,
    time: Any = None,
    horizon: Any = None,
    features: Any = None,
) -> Reading:
    """Return the labels and the network of a graph, or of a list of graphs as layers."""
    if horizon is not None and time is None:
        raise ValueError("horizon needs time=, the name of the edge attribute with the times")
    weight = "weight" if weight is True else None if weight is False else weight
    for option, name in [("weight", weight), ("time", time)]:
        if not isinstance(name, Hashable) or isinstance(name, bool) or callable(name):
            raise TypeError(f"{option} must be the name of an edge attribute, got {name!r:.60}")
    layers, nodes, directed = read_layers(G)
    attribute = partial(node_attribute, layers)
    space = PairSpace(len(nodes), bool(directed), read_side(bipartite, nodes, layers))
    network = read_links(layers, nodes, space, by_layer(missing, "missing", nodes, len(layers)))
    network = replace(network, covariates=read_covariates(covariates, nodes, attribute, space))
    if weight is not None or time is not None:
        network, times = with_events(network, nodes, layers, weight, time)
        if time is not None:
            network, span = with_horizon(network, times, horizon)
            horizon = None if horizon is None else span
    if fields := read_fields(features, nodes, attribute):
        network = replace(network, vectors=Vectors.of(fields))
    return Reading(nodes, network, Sources(weight, time, feature_names(features), fields, horizon))


def read_layers(G: Any) -> tuple[list[Layer], Nodes, bool | None]:
    """Return the layers, their nodes, and whether they are directed, if they tell."""
    layers = [read_layer(graph) for graph in (G if is_layered(G) else [G])]
    if not layers:
        raise ValueError("G is an empty list; pass a graph, or a list of one or more as layers")
    directions = {layer.directed for layer in layers} - {None}
    if len(directions) > 1:
        raise ValueError(
            "the layers must be all directed or all undirected; "
            "convert some with to_directed() or to_undirected()"
        )
    nodes = Nodes(dict.fromkeys(chain.from_iterable(layer.labels for layer in layers)))
    return layers, nodes, next(iter(directions), None)


def read_links(
    layers: list[Layer], nodes: Nodes, space: PairSpace, missing: list[Pairs]
) -> Network:
    links, unknown = [], []
    for layer, listed in zip(layers, missing, strict=True):
        places = nodes.places(layer.labels, "G")
        if len(layer.missing[0]):
            listed = _joined(listed, (places[layer.missing[0]], places[layer.missing[1]]))
        rows, cols = places[layer.links[0]], places[layer.links[1]]
        links.append(_observed_links(space, nodes, rows, cols, listed))
        unknown.append(space.adjacency(*listed))
    for place, pairs in enumerate(unknown):
        if space.size(pairs) == space.count > 0:
            where = f" of layer {place}" * (len(layers) > 1)
            raise ValueError(
                f"every pair{where} is missing, so nothing says how many links to expect; "
                "leave some of its pairs out of missing"
            )
    none = Covariates.standardized({}, len(nodes))
    return Network(space, tuple(links), tuple(unknown), ((),) * len(layers), none)


def node_attribute(layers: list[Layer], name: Hashable) -> dict[Hashable, Any]:
    """Return a node attribute; where layers disagree, the first that has it counts."""
    return {node: value for layer in layers[::-1] for node, value in layer.attribute(name).items()}


def read_side(bipartite: Any, nodes: Nodes, layers: list[Layer]) -> Flags | None:
    if bipartite is False or bipartite is np.False_:
        return None
    if bipartite is None:
        declared = node_attribute(layers, "bipartite")
        values = [declared[node] for node in nodes.labels if node in declared]
        if len(values) < len(nodes) or not all(isinstance(value, Hashable) for value in values):
            return None
        return np.array([value != values[0] for value in values]) if len(set(values)) == 2 else None
    if isinstance(bipartite, str) or not isinstance(bipartite, Iterable):
        raise ValueError(
            f"bipartite must be the nodes of one side, False or None; got {bipartite!r}"
        )
    side = np.zeros(len(nodes), bool)
    side[nodes.places(bipartite, "bipartite")] = True
    if side.all() or not side.any():
        raise ValueError("bipartite must name the nodes of one side: some of them, but not all")
    return side ^ side[0]  # Naming the other side then changes nothing.


def for_each_layer(given: Any, what: str, count: int) -> list[Any]:
    """Return an option's value for each layer: it is one for all, or a dict by layer."""
    # NetworkX's edge views are mappings too, from pairs to their data.
    if not isinstance(given, Mapping) or (hasattr(given, "data") and callable(given.data)):
        return [
            list(given) if isinstance(given, Iterator) else () if given is None else given
        ] * count
    for layer in given:
        if not isinstance(layer, Integral) or not 0 <= int(layer) < count:
            raise ValueError(
                f"{what} has the key {layer!r}; as a dict it maps layers, from 0 to {count - 1}, "
                "to their pairs"
            )
    return [given.get(layer, ()) for layer in range(count)]


def by_layer(given: Any, what: str, nodes: Nodes, count: int) -> list[Pairs]:
    values = for_each_layer(given, what, count)
    distinct = {id(value): value for value in values}
    pairs = {key: nodes.pairs(value, what) for key, value in distinct.items()}
    return [pairs[id(value)] for value in values]


def _joined(first: Pairs, second: Pairs) -> Pairs:
    return np.append(first[0], second[0]), np.append(first[1], second[1])


def _observed_links(
    space: PairSpace, nodes: Nodes, rows: Indices, cols: Indices, missing: Pairs
) -> csr_array:
    if len(missing[0]):
        unknown = PairSpace(space.n_nodes, space.directed).adjacency(*missing)
        known = ~csr.contains(unknown, rows, cols)
        rows, cols = rows[known], cols[known]
    within = np.flatnonzero(~space.possible(rows, cols) & (rows != cols))
    if len(within):
        link = nodes.labels[rows[within[0]]], nodes.labels[cols[within[0]]]
        raise ValueError(
            f"the link {link!r} lies within one side of a bipartite graph; "
            "correct the sides, or ignore them with bipartite=False"
        )
    return space.adjacency(rows, cols)
