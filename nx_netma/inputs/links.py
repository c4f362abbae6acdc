"""The links and the missing pairs of each layer, and the network that they make.

A pair can be missing in two ways. The option `missing` can *list* it, or a graph can *mark* it, as
a matrix does with NaN. They are kept apart because an update replaces them separately.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from nx_netma.network import Covariates, Network, PairSpace, csr
from nx_netma.network.kinds import Kinds
from nx_netma.runtime.arrays import Indices, Pairs

from .given_data import GivenData, Update
from .nodes import Nodes
from .schema import layer_index

_NO_PAIRS = np.empty((2, 0), np.int64)


class LinksAndMissing(NamedTuple):
    """An N×N array for each layer. No link is missing."""

    links: list[csr_array]
    missing: list[csr_array]
    listed_missing: list[csr_array]
    """The missing pairs that the option listed."""


class _StatedPairs(NamedTuple):
    """An N×N array for each layer. A pair may be in more than one of the three."""

    links: list[csr_array]
    listed: list[csr_array]
    marked: list[csr_array]


def read_links(given: GivenData) -> LinksAndMissing:
    """Return each layer's links and missing pairs. A pair that is given as both is missing."""
    stated = _stated_pairs(given)
    if given.update is not None:
        if given.update.append:
            stated = _appended_to_old_pairs(stated, given, given.update)
        else:
            stated = _with_old_missing_pairs(stated, given, given.update)
    missing = _unions(stated.listed, stated.marked)
    links = _differences(stated.links, missing)
    return LinksAndMissing(links, missing, listed_missing=stated.listed)


def option_by_layer(given: Any, what: str, names: tuple[str, ...]) -> list[Any]:
    """Return the pairs that an option holds for each layer, still as labels.

    The option is None, one collection for all layers, or a mapping from some layers' names or
    indices to their collections. `what` names the option in an error.
    """
    if given is None:
        return [()] * len(names)
    # NetworkX's edge views are mappings too, from pairs to their data.
    is_edge_view = isinstance(given, Mapping) and callable(getattr(given, "data", None))
    if is_edge_view or not isinstance(given, Mapping):
        shared = list(given) if isinstance(given, Iterator) else given
        return [shared] * len(names)
    by_index = {
        layer_index(key, names, f"each key of {what}"): pairs for key, pairs in given.items()
    }
    if len(by_index) < len(given):
        raise ValueError(f"{what} has a layer both by its name and by its index; give it once")
    return [by_index.get(layer, ()) for layer in range(len(names))]


def _stated_pairs(given: GivenData) -> _StatedPairs:
    """Return the pairs that the graphs and the option `missing` hold."""
    listed = _adjacencies(_listed_pairs(given), given)
    links, marked = _pairs_in_graphs(given)
    return _StatedPairs(
        links=_adjacencies(links, given), listed=listed, marked=_adjacencies(marked, given)
    )


def _listed_pairs(given: GivenData) -> list[Pairs]:
    """Return the pairs that the option `missing` lists for each layer."""
    collections = option_by_layer(given.missing, "missing", given.graphs.layer_names)
    # Layers often share one collection, which is then walked only once.
    distinct = {id(collection): collection for collection in collections}
    pairs = {key: given.nodes.pairs(collection, "missing") for key, collection in distinct.items()}
    return [pairs[id(collection)] for collection in collections]


def _pairs_in_graphs(given: GivenData) -> tuple[list[Indices], list[Indices]]:
    """Return each layer's links and its marked pairs, over all snapshots, as 2×M arrays."""
    graphs = given.graphs
    links = [[_NO_PAIRS] for _ in graphs.layer_names]
    marked = [[_NO_PAIRS] for _ in graphs.layer_names]
    for part, places in zip(graphs.parts, graphs.places(given.nodes), strict=True):
        links[part.layer].append(places[np.array(part.graph.links)])
        if part.graph.missing is not None:
            marked[part.layer].append(places[np.array(part.graph.missing)])
    return list(map(np.hstack, links)), list(map(np.hstack, marked))


def _appended_to_old_pairs(new: _StatedPairs, given: GivenData, update: Update) -> _StatedPairs:
    """Return the new pairs together with the old. A missing pair that has a new link is known."""
    old = update.old
    old_links = _carried_over(old.network.layers, given, update)
    still_listed = _differences(_carried_over(old.schema.missing, given, update), new.links)
    still_missing = _differences(_carried_over(old.network.missing, given, update), new.links)
    return _StatedPairs(
        links=_unions(new.links, old_links),
        listed=_unions(new.listed, still_listed),
        marked=_unions(new.marked, still_missing),
    )


def _with_old_missing_pairs(new: _StatedPairs, given: GivenData, update: Update) -> _StatedPairs:
    """Return the pairs of a whole new graph, with the old missing pairs that it does not replace.

    The option `missing` replaces all of them. A graph that says which of its pairs are missing
    replaces those of its layer, except for the listed ones.
    """
    if given.missing is not None:
        return new
    restated_layers = {part.layer for part in given.graphs.parts if part.graph.missing is not None}
    old_missing = _carried_over(update.old.network.missing, given, update)
    marked = [
        pairs if layer in restated_layers else csr.union(pairs, old_missing[layer])
        for layer, pairs in enumerate(new.marked)
    ]
    listed = _carried_over(update.old.schema.missing, given, update)
    return new._replace(listed=listed, marked=marked)


def _carried_over(old: Sequence[csr_array], given: GivenData, update: Update) -> list[csr_array]:
    """Return each layer's old pairs on the new nodes, without those of a node that has left."""
    pairs_by_layer = []
    for old_pairs in old:
        ends = update.destinations[np.array(csr.entries(old_pairs))]
        both_stay = (ends >= 0).all(axis=0)
        pairs_by_layer.append(ends[:, both_stay])
    return _adjacencies(pairs_by_layer, given)


def _adjacencies(pairs_by_layer: Sequence[Pairs | Indices], given: GivenData) -> list[csr_array]:
    """Return each layer's pairs as an N×N array without loops, symmetric if it is undirected."""
    spaces = {directed: PairSpace(len(given.nodes), directed) for directed in set(given.directed)}
    return [
        spaces[directed].adjacency(rows, cols)
        for (rows, cols), directed in zip(pairs_by_layer, given.directed, strict=True)
    ]


def _unions(first: list[csr_array], second: list[csr_array]) -> list[csr_array]:
    """Return for each layer the pairs that are in either array."""
    return list(map(csr.union, first, second))


def _differences(first: list[csr_array], second: list[csr_array]) -> list[csr_array]:
    """Return for each layer the pairs that are in the first array and not in the second."""
    return list(map(_difference, first, second))


def _difference(pairs: csr_array, removed: csr_array) -> csr_array:
    if not removed.nnz:
        return pairs
    return csr.keeping(pairs, ~csr.contains(removed, *csr.entries(pairs)))


def network_of(given: GivenData, pairs: LinksAndMissing, kinds: Kinds) -> Network:
    """Return the network of these links, missing pairs and kinds, with no other evidence yet."""
    n_nodes = len(given.nodes)
    space = PairSpace(n_nodes, any(given.directed), kinds.side)
    network = Network(
        space=space,
        layers=tuple(pairs.links),
        missing=(),
        masks=((),) * len(pairs.links),
        covariates=Covariates.of((), [], n_nodes),
        kinds=kinds,
        symmetric=tuple(space.directed and not directed for directed in given.directed),
    )
    _check_that_links_cross_sides(network, given.nodes)
    missing = tuple(
        _only_possible(unknown, network, layer) for layer, unknown in enumerate(pairs.missing)
    )
    _check_that_pairs_are_observed(network, missing)
    return replace(network, missing=missing)


def _only_possible(pairs: csr_array, network: Network, layer: int) -> csr_array:
    """Return `pairs` without those that the layer could not link, given the nodes' kinds."""
    if not pairs.nnz:
        return pairs
    return csr.keeping(pairs, network.possible(*csr.entries(pairs), layer))


def _check_that_links_cross_sides(network: Network, nodes: Nodes) -> None:
    rows, cols, _ = network.triples
    within_a_side = np.flatnonzero(~network.space.possible(rows, cols))
    if len(within_a_side):
        first = within_a_side[0]
        link = (nodes.labels[rows[first]], nodes.labels[cols[first]])
        raise ValueError(
            f"the link {link!r} lies within one side of a bipartite graph; "
            "correct the sides, or ignore them with bipartite=False"
        )


def _check_that_pairs_are_observed(network: Network, missing: Sequence[csr_array]) -> None:
    for layer, n_pairs in enumerate(network.pair_counts):
        if n_pairs > 0 and network.space.size(missing[layer]) == n_pairs:
            of_layer = f" of layer {layer}" if len(network.layers) > 1 else ""
            raise ValueError(
                f"every pair{of_layer} is missing, so nothing says how many links to expect; "
                "leave some of its pairs out of missing"
            )


def departed_links(update: Update) -> csr.Triples:
    """Return the links both of whose nodes have left, in this update or in an earlier one.

    Rules are still counted on them. Their nodes are numbered apart from those of the network,
    and the nodes that leave in this update follow those that left before.
    """
    earlier = update.old.network.departed
    links = update.old.network.triples
    has_left = update.destinations < 0
    leaving = links.select(has_left[links.rows] & has_left[links.cols])

    first_free_number = max(earlier.rows.max(initial=-1), earlier.cols.max(initial=-1)) + 1
    _, ranks = np.unique(np.append(leaving.rows, leaving.cols), return_inverse=True)
    rows, cols = np.split(first_free_number + ranks, 2)
    return csr.Triples(
        rows=np.append(earlier.rows, rows),
        cols=np.append(earlier.cols, cols),
        layers=np.append(earlier.layers, leaving.layers),
    )
