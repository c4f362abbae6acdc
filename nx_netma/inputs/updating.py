"""Reading a changed graph, or only what is new, as the graph of a fit was read."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from nx_netma.network import Network, csr
from nx_netma.network.history import Events
from nx_netma.network.horizon import continued
from nx_netma.runtime.arrays import Indices
from nx_netma.runtime.notices import warn

from .covariates import carried_covariates
from .events import events_of, read_events, with_events
from .features import carried_fields, feature_names, read_fields
from .kinds import carried_kinds
from .layers import Graphs, read_layers
from .links import by_layer, network_of, pairs_of, patterns, without
from .nodes import Nodes
from .reading import vertex_names
from .schema import Reading, Schema

_FEW_KEPT = 0.2


def reread(
    old: Reading,
    G: Any,
    *,
    append: bool = False,
    features: Any = None,
    covariates: Any = None,
    missing: Any = None,
    bipartite: Any = None,
    kinds: Any = None,
) -> tuple[Reading, Indices]:
    """Return the new reading, and each node's place in the old one, or −1 for a new node.

    An option that is None carries over.
    """
    before, schema = old.network, old.schema
    split = (
        schema.layer_attribute
        if not isinstance(G, dict | list | tuple) or schema.time is True
        else None
    )
    graphs = _matched(read_layers(G, split, snapshots=schema.time is True), old)
    nodes, origins, names = _nodes(old, graphs, append)
    n, directed = len(nodes), list(map(before.is_directed, range(len(before.layers))))
    moved = np.full(len(old.nodes) + 1, -1)
    moved[origins] = np.arange(n)  # New nodes land in the spare place.

    def carried(arrays: tuple[csr_array, ...]) -> list[csr_array]:
        ends = (moved[np.array(csr.entries(own))] for own in arrays)
        return patterns([own[:, (own >= 0).all(axis=0)] for own in ends], n, directed)

    links, marked = (patterns(own, n, directed) for own in pairs_of(graphs, nodes))
    listed, earlier = carried(schema.missing), carried(before.missing)
    if append:  # A pair that now has a link is known.
        listed, earlier = (list(map(without, own, links)) for own in (listed, earlier))
        links = list(map(csr.either, links, carried(before.layers)))
    if missing is not None:
        given = patterns(by_layer(missing, "missing", nodes, schema.layers), n, directed)
        listed = list(map(csr.either, given, listed)) if append else given
    for layer in range(len(links)):
        telling = any(t == layer and graph.missing is not None for graph, t, _ in graphs.parts)
        if append or not (telling or missing is not None):
            marked[layer] = csr.either(marked[layer], earlier[layer])
    unknown = list(map(csr.either, listed, marked))
    links = list(map(without, links, unknown))
    options = schema.kind_attribute if kinds is None else kinds, bipartite
    of_nodes = carried_kinds(before.kinds, origins, options, nodes, graphs, csr.triples(links))
    after = network_of(links, unknown, directed, of_nodes, nodes)
    after = replace(
        after,
        departed=_departed(before, moved),
        covariates=carried_covariates(
            before.covariates, origins, covariates, nodes, graphs.attribute, after.space
        ),
    )
    schema = replace(schema, missing=tuple(listed), vertex_names=names)
    if schema.weight is not None or schema.time is not None:
        after, schema = _with_events(before, after, nodes, graphs, schema, append)
    if not append:
        _warn_if_only_new(old, after, schema, moved)
    named = schema.attributes if features is None else feature_names(features)
    wanted = [name for name in named if graphs.attribute(name)] if features is None else features
    fields = read_fields(wanted, nodes, graphs.attribute, schema.fields)
    schema = replace(
        schema, attributes=named, fields=carried_fields(schema.fields, fields, origins)
    )
    if schema.encoder is not None:
        after = replace(after, vectors=schema.encoder(schema.fields))
    return Reading(nodes, after, schema), origins


def _matched(graphs: Graphs, old: Reading) -> Graphs:
    """Return the graphs with the model's layers: by name where they have its names."""
    names, network = old.schema.layers, old.network
    numbered = graphs.names == tuple(map(str, range(len(graphs.names))))
    if set(graphs.names) <= set(names) and (graphs.keyed or not numbered):
        places = list(map(names.index, graphs.names))
    elif graphs.keyed:
        unknown = next(name for name in graphs.names if name not in names)
        raise ValueError(f"the model has no layer {unknown!r}; to predict a new layer, fit again")
    elif len(graphs.names) == len(names):
        places = list(range(len(names)))
    else:
        raise ValueError(
            f"G must have {len(names)} layer(s), as the model's graph did, or be a mapping from "
            "the names of some to their graphs; for another kind of graph, fit again"
        )
    for layer, directed in zip(places, graphs.directions, strict=True):
        if directed not in (None, network.is_directed(layer)):
            what = "G" if len(names) == 1 else f"the layer {names[layer]!r}"
            raise ValueError(
                f"{what} must be {'un' * directed}directed, as it was in the fit; "
                "for another kind of graph, fit again"
            )
    parts = [part._replace(layer=places[part.layer]) for part in graphs.parts]
    return replace(graphs, parts=parts, names=names)


def _nodes(old: Reading, graphs: Graphs, append: bool) -> tuple[Nodes, Indices, tuple[str, ...]]:
    """Return the nodes, where each was before, and their vertex names."""
    names, known = vertex_names(graphs), old.schema.vertex_names
    nodes = Nodes(dict.fromkeys([*old.nodes.labels * append, *graphs.labels]))
    origins = old.nodes.places_or_absent(nodes.labels)
    if names and known and append:
        if any(map(str.__ne__, names, known)):
            raise ValueError("to append, each vertex must keep its index; pass the whole graph")
        names = max(names, known, key=len)
    elif names and known:
        origins = Nodes(known).places_or_absent(names)
    elif (
        all(part.graph.positional for part in graphs.parts)
        and len(nodes) < len(old.nodes)
        and nodes.labels == tuple(range(len(nodes)))
    ):
        warn(
            "G has fewer vertices than the model, and they are matched by index; if deleting "
            "one renumbered the others, give the vertices the attribute 'name' and fit again"
        )
    if graphs.labels and not append and (origins < 0).all():
        alike = not set(map(str, nodes.labels)).isdisjoint(map(str, old.nodes.labels))
        # Rules between relations carry over to other nodes, and nothing else does.
        if alike or len(old.schema.layers) == 1:
            raise ValueError("G has no node of the model; check the labels' types, or fit again")
    return nodes, origins, names if len(names) == len(nodes) else ()


def _departed(before: Network, moved: Indices) -> csr.Triples:
    rows, cols, layers = before.triples
    gone, first = (moved[rows] < 0) & (moved[cols] < 0), np.max(before.departed[:2], initial=-1) + 1
    ends = np.unique(np.append(rows[gone], cols[gone]), return_inverse=True)[1].reshape(2, -1)
    return csr.Triples(*np.hstack([before.departed, np.vstack([first + ends, layers[gone]])]))


def _with_events(
    before: Network, after: Network, nodes: Nodes, graphs: Graphs, schema: Schema, append: bool
) -> tuple[Network, Schema]:
    history = before.history
    if append and schema.clock is not None and schema.clock.origin is None:
        raise ValueError(
            "this model was saved without the date of its first event, so new events cannot be "
            "appended; call updated with the whole log once"
        )
    first = int(history.now) + 1 if append and history is not None and schema.time is True else 0
    earlier = history.events.times if append and history is not None else None
    events, schema = read_events(after, nodes, graphs, schema, first, fitted=True, earlier=earlier)
    if append:  # The old nodes come first, and have kept their places.
        kept = events_of(before)
        kept = kept.at(csr.each_contains(after.layers, *kept[:3]))
        events = Events._make(map(np.append, kept, events))
    after = with_events(after, events, schema.weight is not None)
    if history is not None:
        now = first + graphs.steps - 1 if schema.time is True else events.times.max(initial=-np.inf)
        after = replace(after, history=continued(history, events, float(now)))
    return after, schema


def _warn_if_only_new(old: Reading, after: Network, schema: Schema, moved: Indices) -> None:
    rows, cols, layers = old.network.triples
    rows, cols = moved[rows], moved[cols]
    both = (rows >= 0) & (cols >= 0)
    kept = csr.each_contains(after.layers, rows[both], cols[both], layers[both]).sum()
    share = kept / max(len(rows), 1)
    if old.network.history is not None and after.history is not None:
        history = old.network.history
        if schema.time is True:
            share = (after.history.now + 1) / (history.now + 1) if after.history.now else 0
        elif schema.clock == old.schema.clock:
            share = after.history.count_until(history.now) / len(history)
    if len(rows) and (moved[:-1] >= 0).any() and share < _FEW_KEPT:
        what = "links" if after.history is None else "events"
        warn(
            f"G lacks {1 - share:.0%} of the model's {what}, which are now forgotten; if it holds "
            "only what is new, pass append=True (--append in the command)"
        )
