"""Matching the layers and the nodes of an update's graphs with those of the model."""

from dataclasses import replace
from typing import NamedTuple

from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Indices
from nx_netma.runtime.notices import warn

from .given_data import Update
from .layers import Graphs, numbered_names
from .nodes import Nodes
from .schema import LabeledNetwork

_MIN_KEPT_SHARE = 0.2
"""An update that keeps less of the model's links or events gets a warning. A changed graph keeps
most of them, and a batch of new rows keeps only those that it happens to repeat."""


class MatchedNodes(NamedTuple):
    nodes: Nodes
    origins: Indices
    """For each node, its place in the old network, or −1 if it is new."""
    vertex_names: tuple[str, ...]
    """The names by which a later update can match the nodes, if all have one."""


def match_layers(graphs: Graphs, old: LabeledNetwork) -> Graphs:
    """Return the graphs with the layers numbered and named as in the model."""
    names = old.schema.layers
    model_layers = _model_layers(graphs, names)
    for layer, directed in zip(model_layers, graphs.stated_directions(), strict=True):
        was_directed = old.network.is_directed(layer)
        if directed is not None and directed != was_directed:
            subject = "G" if len(names) == 1 else f"the layer {names[layer]!r}"
            required = "directed" if was_directed else "undirected"
            raise ValueError(
                f"{subject} must be {required}, as it was in the fit; "
                "for another kind of graph, fit again"
            )
    parts = [part._replace(layer=model_layers[part.layer]) for part in graphs.parts]
    return replace(graphs, parts=parts, layer_names=names)


def _model_layers(graphs: Graphs, model_names: tuple[str, ...]) -> list[int]:
    """Return the model's layer for each given one: by name if possible, or else in order."""
    names = graphs.layer_names
    layer_of_name = {name: layer for layer, name in enumerate(model_names)}
    unknown_names = [name for name in names if name not in layer_of_name]
    is_named = graphs.keyed or names != numbered_names(len(names))
    if is_named and not unknown_names:
        return [layer_of_name[name] for name in names]
    if graphs.keyed:
        raise ValueError(
            f"the model has no layer {unknown_names[0]!r}; to predict a new layer, fit again"
        )
    if len(names) != len(model_names):
        raise ValueError(
            f"G must have {len(model_names)} layer(s), as the model's graph did, or be a mapping "
            "from the names of some to their graphs; for another kind of graph, fit again"
        )
    return list(range(len(model_names)))


def match_nodes(graphs: Graphs, old: LabeledNetwork, *, append: bool) -> MatchedNodes:
    """Return the nodes of the updated network, and where each of them was in the old one.

    Nodes are matched by label. But where labels are vertex indices, deleting a vertex renumbers
    the others, so those are matched by their names if both graphs have them.
    """
    labels = dict.fromkeys([*old.nodes.labels, *graphs.labels]) if append else graphs.labels
    nodes = Nodes(labels)
    origins = old.nodes.places_or_absent(nodes.labels)

    names = graphs.vertex_names()
    old_names = old.schema.vertex_names
    if not names or not old_names:
        _warn_if_vertices_were_deleted(graphs, nodes, old.nodes)
    elif append:
        if any(name != old_name for name, old_name in zip(names, old_names, strict=False)):
            raise ValueError("to append, each vertex must keep its index; pass the whole graph")
        names = max(names, old_names, key=len)
    else:
        origins = Nodes(old_names).places_or_absent(names)

    if graphs.labels and not append and (origins < 0).all():
        _check_that_all_nodes_may_be_new(nodes, old)
    return MatchedNodes(nodes, origins, names if len(names) == len(nodes) else ())


def _warn_if_vertices_were_deleted(graphs: Graphs, nodes: Nodes, old_nodes: Nodes) -> None:
    if not graphs.positional or len(nodes) >= len(old_nodes):
        return
    # Indices with gaps come from a view, which renumbers nothing.
    if nodes.labels == tuple(range(len(nodes))):
        warn(
            "G has fewer vertices than the model, and they are matched by index; if deleting "
            "one renumbered the others, give the vertices the attribute 'name' and fit again"
        )


def _check_that_all_nodes_may_be_new(nodes: Nodes, old: LabeledNetwork) -> None:
    """Refuse a graph that has none of the model's nodes, unless the model can serve it.

    Rules between layers carry over to other nodes, and nothing else does. Labels that match as
    text, such as 1 and "1", were surely meant to be the same nodes.
    """
    match_as_text = not set(map(str, nodes.labels)).isdisjoint(map(str, old.nodes.labels))
    if match_as_text or len(old.schema.layers) == 1:
        raise ValueError("G has no node of the model; check the labels' types, or fit again")


def warn_if_most_is_forgotten(new: LabeledNetwork, update: Update) -> None:
    """Warn if the caller seems to have passed only what is new, without ``append=True``."""
    had_links = any(update.old.network.link_counts)
    shares_nodes = (update.origins >= 0).any()
    if update.append or not had_links or not shares_nodes:
        return
    kept_share = _kept_share(new, update)
    if kept_share < _MIN_KEPT_SHARE:
        contents = "links" if new.network.history is None else "events"
        warn(
            f"G lacks {1 - kept_share:.0%} of the model's {contents}, which are now forgotten; if "
            "it holds only what is new, pass append=True (--append in the command)"
        )


def _kept_share(new: LabeledNetwork, update: Update) -> float:
    """Return the share of the model's snapshots, events or links that the new data still has."""
    history = new.network.history
    old_history = update.old.network.history
    if history is not None and old_history is not None:
        if new.schema.time is True:
            # Steps count from 0. A lone snapshot is taken for a new one.
            return (history.now + 1) / (old_history.now + 1) if history.now else 0
        if new.schema.clock == update.old.schema.clock:
            return history.count_until(old_history.now) / len(old_history)
    return _kept_share_of_links(new.network, update)


def _kept_share_of_links(network: Network, update: Update) -> float:
    old_links = update.old.network.triples
    rows = update.destinations[old_links.rows]
    cols = update.destinations[old_links.cols]
    both_stay = (rows >= 0) & (cols >= 0)
    is_kept = csr.each_contains(
        network.layers, rows[both_stay], cols[both_stay], old_links.layers[both_stay]
    )
    return is_kept.sum() / len(rows)
