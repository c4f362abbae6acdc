"""The rankings that `Model` offers, with the caller's labels going in and coming out.

Each function reads its nodes and filters, explains a question that cannot be answered, and leaves
the ranking itself to the other modules.
"""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from nx_netma.candidates.baskets import BasketModel
from nx_netma.candidates.latent import LatentFit
from nx_netma.candidates.latent.embedding import leading_axes
from nx_netma.candidates.predictors import unwrapped
from nx_netma.display.frames import Lists, Ranking
from nx_netma.inputs.schema import first_side
from nx_netma.runtime.arrays import Flags, Floats, Indices
from nx_netma.runtime.notices import warn

from .filters import Filters, is_by_node, marked_nodes, read_filters
from .fitted_model import FittedModel
from .ranking import best_pairs
from .scored import Scored, best_of_each_row
from .similarity import Similarity

_SIMILARITY_AXES = 16
"""Positions are compared on this many axes, as many as the largest default candidate has."""


def top_pairs(
    fitted: FittedModel, k: int, layer: int, among: Any, exclude: Any, *, known: bool
) -> Ranking:
    """Return the `k` likeliest pairs of a layer. `among` and `exclude` apply to both ends."""
    if is_by_node(among) or is_by_node(exclude):
        raise TypeError(
            "a filter for each node needs node=, or recommend; here give a list of nodes"
        )
    nodes = fitted.nodes.after_fit()
    filters = read_filters(nodes, among=None, exclude=exclude, incoming=False, known=known)
    if among is not None:
        allowed = marked_nodes(nodes, among, "among")
        if allowed.any():
            # `among` restricts only the kinds that it names. If it lists products, any customer
            # may still be the other end.
            codes = fitted.network.kinds.codes
            allowed |= ~np.isin(codes, codes[allowed])
        filters = replace(filters, allowed=filters.allowed & allowed)
    best = best_pairs(fitted.scorer(layer), filters, k)
    return Ranking(nodes.triples(best.rows, best.cols, best.probabilities), fitted.layout)


def one_list(fitted: FittedModel, k: int, layer: int, node: Hashable, filters: Filters) -> Ranking:
    """Return the `k` likeliest pairs of one node."""
    nodes = fitted.nodes.after_fit()
    is_collection = isinstance(node, Iterable) and not isinstance(node, str | bytes | tuple)
    if is_collection and not nodes.has(node):
        raise nx.NodeNotFound(
            f"node takes one node, got a {type(node).__name__}; "
            "for several, use recommend(k, nodes)"
        )
    [index] = nodes.places([node], "node")
    [(_, triples)] = fitted.lists(np.array([index]), filters, k, layer)
    if not triples:
        _warn_if_kinds_forbid_a_list(fitted, layer, node, index, filters)
    return Ranking(triples, fitted.layout)


def _warn_if_kinds_forbid_a_list(
    fitted: FittedModel, layer: int, label: Hashable, index: int, filters: Filters
) -> None:
    """Say what to do if a node's list is empty because it asks for the wrong kind or direction."""
    kinds = fitted.network.kinds
    kind = kinds.codes[index]
    joins = kinds.joins[layer]
    if not filters.allowed.any() or joins[kind, kind]:
        return
    can_send = joins[kind].any()
    can_receive = joins[:, kind].any()
    if (kinds.codes[filters.allowed] == kind).all():
        warn(
            f"among holds only nodes of the same kind as {label!r}, to which it cannot be "
            "linked; for the nodes that are most like it, call similar"
        )
    elif filters.incoming and can_send and not can_receive:
        warn(f"in this layer, links only run from nodes such as {label!r}; pass incoming=False")
    elif not filters.incoming and can_receive and not can_send:
        warn(f"in this layer, links only run into nodes such as {label!r}; pass incoming=True")


def many_lists(fitted: FittedModel, k: int, layer: int, nodes: Any, filters: Filters) -> Lists:
    """Return the `k` likeliest pairs of each of `nodes`.

    None stands for all nodes, or for those that have their own list in `among`.
    """
    indices = fitted.nodes.after_fit().selection(nodes, "nodes")
    if nodes is None and filters.limited is not None:
        indices = indices[filters.limited]
    return Lists(fitted.lists(indices, filters, k, layer), fitted.layout)


def for_basket(
    fitted: FittedModel, k: int, layer: int, items: Any, among: Any, exclude: Any
) -> list[tuple[Hashable, float]]:
    """Return the `k` likeliest further partners of a *visitor*: a new node linked to `items`."""
    if is_by_node(among) or is_by_node(exclude):
        raise TypeError(
            "recommend_for serves one visitor; give among and exclude as lists of nodes"
        )
    nodes = fitted.nodes.after_fit()
    filters = read_filters(nodes, among=among, exclude=exclude, incoming=False, known=False)
    in_basket = marked_nodes(nodes, items, "nodes")
    basket = np.flatnonzero(in_basket)
    possible = _possible_partners_of_visitor(fitted, layer, basket)

    # The model scores one group of slots: the one in which the possible partners receive links.
    space = fitted.network.space
    first_possible = np.argmax(possible)
    group = int(space.slot_groups[space.receivers[first_possible]])
    group_nodes = space.slot_nodes[space.groups()[group]]
    model = fitted.once(_train_basket_model, layer, group)
    probabilities = np.zeros(len(nodes))
    probabilities[group_nodes] = model(space.receivers[basket])
    return _best_nodes(fitted, probabilities, filters.allowed & possible & ~in_basket, k)


def _possible_partners_of_visitor(fitted: FittedModel, layer: int, basket: Indices) -> Flags:
    """Mark the nodes that a visitor can be linked to, judging the visitor's kind by the basket."""
    network = fitted.network
    codes = network.kinds.codes
    joins = network.kinds.joins[layer]
    if len(basket) == 0 and network.space.side is not None:
        # An empty basket says nothing, so the visitor is taken to be of the first side.
        node_of_first_side = np.argmax(first_side(network, fitted.schema))
        visitor_kinds = np.arange(2) == codes[node_of_first_side]  # The two sides are the kinds.
    else:
        visitor_kinds = joins[:, codes[basket]].all(axis=1)
    if not visitor_kinds.any():
        raise ValueError(
            "no node can be linked to all of nodes, which are of different sides or kinds; "
            "give only the visitor's own partners, such as the items in a basket"
        )
    partner_kinds = joins[visitor_kinds].any(axis=0)
    return partner_kinds[codes]


def _train_basket_model(fitted: FittedModel, layer: int, group: int) -> BasketModel:
    task = fitted.prepared_for_self_regression, layer, group
    [model] = fitted.workers.run(BasketModel, [task], "Learning from baskets", local=True)
    return model


def most_similar(
    fitted: FittedModel, k: int, layer: int | None, node: Hashable
) -> list[tuple[Hashable, float]]:
    """Return the `k` other nodes of its kind that are most like `node`; for None, in all layers."""
    [index] = fitted.nodes.after_fit().places([node], "node")
    codes = fitted.network.kinds.codes
    others_of_its_kind = codes == codes[index]
    others_of_its_kind[index] = False
    similarity = fitted.once(_prepare_similarity, layer)
    return _best_nodes(fitted, similarity(index), others_of_its_kind, k)


def _prepare_similarity(fitted: FittedModel, layer: int | None) -> Similarity:
    has_positions = any(isinstance(unwrapped(fit), LatentFit) for fit in fitted.average.predictors)
    if layer is None or not has_positions:
        return Similarity(fitted.network, layer, positions=None)
    positions = leading_axes(fitted.latent_fits(layer), layer, _SIMILARITY_AXES)
    return Similarity(fitted.network, layer, positions)


def _best_nodes(
    fitted: FittedModel, scores: Floats, allowed: Flags, k: int
) -> list[tuple[Hashable, float]]:
    """Return the labels and scores of the `k` best allowed nodes, the best first."""
    if k == 0:
        return []
    indices = np.flatnonzero(allowed)
    one_row = Scored(np.zeros_like(indices), indices, scores[indices])
    best = best_of_each_row(one_row, k)
    labels = [fitted.nodes.labels[index] for index in best.cols.tolist()]
    return list(zip(labels, best.probabilities.tolist(), strict=True))
