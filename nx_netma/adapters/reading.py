"""From the caller's graphs and options to a `Network`, once."""

from collections.abc import Hashable, Iterable, Mapping
from functools import partial
from itertools import chain
from numbers import Integral
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from ..network import Network, PairSpace, csr
from ..runtime.arrays import Flags, Indices, Pairs
from .covariates import read_covariates
from .layer import Layer
from .libraries import is_layered, read_layer
from .nodes import Nodes


def read(
    G: Any, missing: Any = None, covariates: Any = None, bipartite: Any = None
) -> tuple[Nodes, Network]:
    """Return the labels and the network of a graph, or of a list of graphs as layers."""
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
    attribute = partial(_attribute, layers)
    space = PairSpace(len(nodes), True in directions, _side(bipartite, nodes, layers))

    links, unknown = [], []
    for layer, listed in zip(layers, _listed_missing(missing, nodes, len(layers)), strict=True):
        places = nodes.places(layer.labels, "G")
        if len(layer.missing[0]):
            listed = _joined(listed, (places[layer.missing[0]], places[layer.missing[1]]))
        rows, cols = places[layer.links[0]], places[layer.links[1]]
        links.append(_observed_links(space, nodes, rows, cols, listed))
        unknown.append(space.adjacency(*listed))
    for layer, pairs in enumerate(unknown):
        if space.size(pairs) == space.count > 0:
            where = f" of layer {layer}" * (len(layers) > 1)
            raise ValueError(
                f"every pair{where} is missing, so nothing says how many links to expect; "
                "leave some of its pairs out of missing"
            )
    read_in = read_covariates(covariates, nodes, attribute, space)
    return nodes, Network(space, tuple(links), tuple(unknown), ((),) * len(layers), read_in)


def _attribute(layers: list[Layer], name: Hashable) -> dict[Hashable, Any]:
    """Return a node attribute; where layers disagree, the first that has it counts."""
    return {node: value for layer in layers[::-1] for node, value in layer.attribute(name).items()}


def _side(bipartite: Any, nodes: Nodes, layers: list[Layer]) -> Flags | None:
    if bipartite is False or bipartite is np.False_:
        return None
    if bipartite is None:
        declared = _attribute(layers, "bipartite")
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


def _listed_missing(missing: Any, nodes: Nodes, count: int) -> list[Pairs]:
    # NetworkX's edge views are mappings too, from pairs to their data.
    if not isinstance(missing, Mapping) or (hasattr(missing, "data") and callable(missing.data)):
        return [nodes.pairs(() if missing is None else missing, "missing")] * count
    for layer in missing:
        if not isinstance(layer, Integral) or not 0 <= int(layer) < count:
            raise ValueError(
                f"missing has the key {layer!r}; as a dict it maps layers, from 0 to {count - 1}, "
                "to their missing pairs"
            )
    return [nodes.pairs(missing.get(layer, ()), "missing") for layer in range(count)]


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
