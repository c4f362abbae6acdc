"""The links and the missing pairs of the caller's graphs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from nx_netma.network import Covariates, Network, PairSpace, csr
from nx_netma.network.kinds import Kinds
from nx_netma.runtime.arrays import Indices, Pairs

from .layers import Graphs
from .nodes import Nodes
from .schema import layer_index

NO_PAIRS = np.empty((2, 0), np.int64)


def for_each_layer(given: Any, what: str, names: tuple[str, ...]) -> list[Any]:
    """Return an option's value for each layer: it is one for all, or a dict by layer."""
    # NetworkX's edge views are mappings too, from pairs to their data.
    if not isinstance(given, Mapping) or (hasattr(given, "data") and callable(given.data)):
        one = list(given) if isinstance(given, Iterator) else () if given is None else given
        return [one] * len(names)
    keyed = {layer_index(key, names, f"each key of {what}"): own for key, own in given.items()}
    if len(keyed) < len(given):
        raise ValueError(f"{what} has a layer both by its name and by its index; give it once")
    return [keyed.get(layer, ()) for layer in range(len(names))]


def by_layer(given: Any, what: str, nodes: Nodes, names: tuple[str, ...]) -> list[Pairs]:
    values = for_each_layer(given, what, names)
    distinct = {id(value): value for value in values}
    pairs = {key: nodes.pairs(value, what) for key, value in distinct.items()}
    return [pairs[id(value)] for value in values]


def pairs_of(graphs: Graphs, nodes: Nodes) -> tuple[list[Indices], list[Indices]]:
    """Return for each layer its links, and the pairs that its graphs mark as missing."""
    links, missing = ([[NO_PAIRS] for _ in graphs.names] for _ in range(2))
    for (graph, layer, _), places in zip(graphs.parts, graphs.places(nodes), strict=True):
        links[layer].append(places[np.array(graph.links)])
        missing[layer].append(places[np.array(graph.missing or NO_PAIRS)])
    return list(map(np.hstack, links)), list(map(np.hstack, missing))


def patterns(pairs: Sequence[Any], n: int, directed: Sequence[bool]) -> list[csr_array]:
    """Return each layer's pairs as an N×N array, without loops."""
    spaces = {own: PairSpace(n, own) for own in set(directed)}
    return [spaces[own].adjacency(*ends) for ends, own in zip(pairs, directed, strict=True)]


def without(pairs: csr_array, gone: csr_array) -> csr_array:
    return csr.keeping(pairs, ~csr.contains(gone, *csr.entries(pairs))) if gone.nnz else pairs


def network_of(
    links: list[csr_array],
    missing: list[csr_array],
    directed: list[bool],
    kinds: Kinds,
    nodes: Nodes,
) -> Network:
    """No link may be missing."""
    space = PairSpace(len(nodes), any(directed), kinds.side)
    symmetric = tuple(space.directed and not own for own in directed)
    none = Covariates.of((), [], len(nodes))
    network = Network(space, tuple(links), (), ((),) * len(links), none, kinds, symmetric)
    rows, cols, _ = network.triples
    for at in np.flatnonzero(~space.possible(rows, cols))[:1]:
        link = nodes.labels[rows[at]], nodes.labels[cols[at]]
        raise ValueError(
            f"the link {link!r} lies within one side of a bipartite graph; "
            "correct the sides, or ignore them with bipartite=False"
        )
    unknown = [
        csr.keeping(own, network.possible(*csr.entries(own), layer)) if own.nnz else own
        for layer, own in enumerate(missing)
    ]
    for layer, (pairs, count) in enumerate(zip(unknown, network.pair_counts, strict=True)):
        if space.size(pairs) == count > 0:
            where = f" of layer {layer}" * (len(links) > 1)
            raise ValueError(
                f"every pair{where} is missing, so nothing says how many links to expect; "
                "leave some of its pairs out of missing"
            )
    return replace(network, missing=tuple(unknown))
