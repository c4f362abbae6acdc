"""Reading a grown graph as the graph of a fit was read."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..network import Covariates, Network, PairSpace, csr
from ..network.covariates import MATRIX, SAME
from ..network.growth import Growth
from ..network.vectors import Vectors
from ..runtime.arrays import Flags, Indices, Pairs
from .covariates import read_covariates
from .events import with_events
from .features import Attribute, carried_fields, feature_names, read_fields
from .layer import Layer
from .nodes import Nodes
from .reading import Reading, by_layer, node_attribute, read_layers, read_links, read_side


def reread(
    old: Reading, G: Any, features: Any, covariates: Any, missing: Any, bipartite: Any
) -> tuple[Reading, Growth]:
    """An option that is None carries over."""
    before, sources = old.network, old.sources
    layers, nodes, directed = read_layers(G)
    if len(layers) != len(before.layers) or directed not in (before.directed, None):
        kind = "directed" if before.directed else "undirected"
        raise ValueError(
            f"G must be {kind} and have {len(before.layers)} layer(s), as the model's graph did; "
            "for another kind of graph, fit again"
        )
    origins, attribute = old.nodes.places_or_absent(nodes.labels), partial(node_attribute, layers)
    if len(nodes) and (origins < 0).all():
        raise ValueError("G has no node of the model; check the labels' types, or fit again")
    space = PairSpace(len(nodes), before.directed, _side(before, origins, bipartite, nodes, layers))
    unknown = (
        _carried_missing(before, origins)
        if missing is None
        else by_layer(missing, "missing", nodes, len(layers))
    )
    after = replace(
        read_links(layers, nodes, space, unknown),
        covariates=_covariates(before.covariates, origins, covariates, nodes, attribute, space),
    )
    if sources.weight is not None or sources.time is not None:
        after, _ = with_events(after, nodes, layers, sources.weight, sources.time)
    if before.history is not None and after.history is not None:
        after = replace(after, history=replace(before.history, events=after.history.events))
    named = sources.attributes if features is None else feature_names(features)
    given = [name for name in named if attribute(name)] if features is None else features
    if fields := carried_fields(sources.fields, read_fields(given, nodes, attribute), origins):
        after = replace(after, vectors=Vectors.of(fields))
    sources = replace(sources, attributes=named, fields=tuple(fields))
    return Reading(nodes, after, sources), Growth(before, after, origins)


def _side(
    before: Network, origins: Indices, bipartite: Any, nodes: Nodes, layers: list[Layer]
) -> Flags | None:
    old, kept = before.space.side, origins >= 0
    side = None if old is None and bipartite is None else read_side(bipartite, nodes, layers)
    if (old is None) != (side is None) and bipartite is not None:
        raise ValueError("bipartite cannot add or remove the sides of a fitted model; fit again")
    if old is None or not len(nodes):
        return None if old is None else np.zeros(0, bool)
    if side is None:
        return _sides_by_links(np.where(kept, 2.0 * old[origins] - 1, 0), nodes, layers)
    flipped = side[kept] ^ old[origins[kept]]
    if flipped.any() and not flipped.all():
        raise ValueError("some nodes have changed sides since the fit; correct them, or fit again")
    return side ^ flipped[0]


def _sides_by_links(signs: Any, nodes: Nodes, layers: list[Layer]) -> Flags:
    """`signs` is ±1 for a node with a side. A new one is opposite its partners."""
    declared = node_attribute(layers, "bipartite")
    meanings = {
        v: signs[at]
        for at, node in enumerate(nodes.labels)
        if signs[at]
        for v in [declared.get(node)]
    }
    for at in np.flatnonzero(signs == 0):
        if nodes.labels[at] in declared:
            signs[at] = meanings.get(declared[nodes.labels[at]], 0)
    ends = np.concatenate(
        [nodes.places(layer.labels, "G")[np.array(layer.links)] for layer in layers], axis=1
    )
    graph = csr.from_pairs(np.append(*ends), np.append(*ends[::-1]), len(nodes))
    while len(open_nodes := np.flatnonzero(signs == 0)):
        signs[open_nodes] = -np.sign(graph[open_nodes] @ signs)
        if not signs[open_nodes].any():
            raise ValueError(
                f"no link tells the side of the new node {nodes.labels[open_nodes[0]]!r}; "
                "pass the nodes of one side as bipartite="
            )
    return np.asarray(signs > 0)


def _carried_missing(before: Network, origins: Indices) -> list[Pairs]:
    places = np.full(before.space.n_nodes + 1, -1)
    places[origins] = np.arange(len(origins))  # New nodes land in the spare place.
    moved = (places[np.array(csr.entries(pairs))] for pairs in before.missing)
    return [tuple(ends[:, (ends >= 0).all(axis=0)]) for ends in moved]


def _known(old: Covariates, name: Any, origins: Indices) -> int:
    values = old.table.attributes[old.table.sources[old.names.index(name)]]
    return int(np.isfinite(values[origins[origins >= 0]]).sum())


def _covariates(
    old: Covariates,
    origins: Indices,
    given: Any,
    nodes: Nodes,
    attribute: Attribute,
    space: PairSpace,
) -> Covariates:
    """Return the covariates of the new nodes, on the old scales, to which β belongs."""
    kinds = dict(zip(old.names, old.table.kinds.tolist(), strict=True))
    if given is None:
        compared = {name: kind for name, kind in kinds.items() if kind != MATRIX}
        given = {
            name: "same" if kind == SAME else "difference"
            for name, kind in compared.items()
            # Codes of categories cannot be mixed, so the old stand if the graph knows fewer.
            if len(attribute(name)) >= max(_known(old, name, origins), 1)
        }
    new, kept = read_covariates(given, nodes, attribute, space), origins >= 0
    attributes = np.where(kept, old.table.attributes[:, origins], np.nan)
    matrices = old.table.matrices[:, origins][:, :, origins] if MATRIX in kinds.values() else None
    if matrices is None:
        matrices = np.zeros((0, len(nodes), len(nodes)), np.float32)
    matrices[:, ~kept], matrices[:, :, ~kept] = 0, 0
    for name, kind, source, scale in zip(
        new.names, new.table.kinds, new.table.sources, new.scales, strict=True
    ):
        if kinds.get(name) != kind:
            raise ValueError(f"the model was not fitted with this covariate {name!r}; fit again")
        place = old.names.index(name)
        home, values = (
            (matrices, new.table.matrices) if kind == MATRIX else (attributes, new.table.attributes)
        )
        home[old.table.sources[place]] = values[source] * (scale / old.scales[place])
    table = old.table._replace(
        attributes=np.ascontiguousarray(attributes), matrices=np.ascontiguousarray(matrices)
    )
    return replace(old, table=table)
