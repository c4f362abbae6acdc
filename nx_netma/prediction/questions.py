"""The rankings of a model, from the caller's labels to the caller's labels."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from nx_netma.candidates.baskets import BasketModel
from nx_netma.candidates.latent import LatentFit
from nx_netma.candidates.latent.embedding import leading_axes
from nx_netma.candidates.predictors import base
from nx_netma.display.frames import Lists, Ranking
from nx_netma.inputs.schema import first_side
from nx_netma.runtime.arrays import Flags, Floats
from nx_netma.runtime.notices import warn

from .filters import Filters, is_by_node, known_places, read_filters
from .fitted_model import FittedModel
from .lists import best_of_each
from .ranking import best_pairs
from .scorer import Scored
from .similarity import Similarity

_AXES = 16


def top_pairs(
    fitted: FittedModel, k: int, layer: int, among: Any, exclude: Any, known: bool
) -> Ranking:
    if is_by_node(among) or is_by_node(exclude):
        raise TypeError(
            "a filter for each node needs node=, or recommend; here give a list of nodes"
        )
    nodes, kinds = fitted.nodes.after_fit(), fitted.network.kinds
    filters, allowed = read_filters(nodes, None, exclude, False, known), np.ones(len(nodes), bool)
    if (
        among is not None
        and (allowed := read_filters(nodes, among, None, False, known).allowed).any()
    ):
        allowed |= ~np.isin(kinds.codes, kinds.codes[allowed])
    best = best_pairs(fitted.scorer(layer), replace(filters, allowed=filters.allowed & allowed), k)
    return Ranking(nodes.triples(*best), fitted.layout)


def one_list(fitted: FittedModel, k: int, layer: int, node: Hashable, filters: Filters) -> Ranking:
    nodes, kinds = fitted.nodes.after_fit(), fitted.network.kinds
    several = isinstance(node, Iterable) and not isinstance(node, str | bytes | tuple)
    if several and not nodes.has(node):
        raise nx.NodeNotFound(
            f"node takes one node, got a {type(node).__name__}; "
            "for several, use recommend(k, nodes)"
        )
    places = nodes.places([node], "node")
    [(_, found)] = fitted.lists(places, filters, k, layer)
    kind, joins = kinds.codes[places[0]], kinds.joins[layer]
    if not found and filters.allowed.any() and not joins[kind, kind]:
        if (kinds.codes[filters.allowed] == kind).all():
            warn(
                f"among holds only nodes of the same kind as {node!r}, to which it cannot be "
                "linked; for the nodes that are most like it, call similar"
            )
        elif (
            not (joins.T if filters.incoming else joins)[kind].any()
            and (joins | joins.T)[kind].any()
        ):
            warn(
                f"in this layer, links only run {'from' if filters.incoming else 'into'} nodes "
                f"such as {node!r}; pass incoming={not filters.incoming}"
            )
    return Ranking(found, fitted.layout)


def many_lists(fitted: FittedModel, k: int, layer: int, nodes: Any, filters: Filters) -> Lists:
    places = fitted.nodes.after_fit().selection(nodes, "nodes")
    if nodes is None and filters.limited is not None:
        places = places[filters.limited]
    return Lists(fitted.lists(places, filters, k, layer), fitted.layout)


def for_basket(
    fitted: FittedModel, k: int, layer: int, items: Any, among: Any, exclude: Any
) -> list[tuple[Hashable, float]]:
    if is_by_node(among) or is_by_node(exclude):
        raise TypeError(
            "recommend_for serves one visitor; give among and exclude as lists of nodes"
        )
    nodes, space, kinds = fitted.nodes.after_fit(), fitted.network.space, fitted.network.kinds
    allowed = read_filters(nodes, among, exclude, False, False).allowed
    basket = np.unique(known_places(nodes, [items], "nodes")[0])
    joins = kinds.joins[layer]
    visitors = joins[:, kinds.codes[basket]].all(axis=1)
    if not len(basket) and space.side is not None:  # Then the visitor is of the first side.
        visitors = np.arange(2) == kinds.codes[np.argmax(first_side(fitted.network, fitted.schema))]
    if not visitors.any():
        raise ValueError(
            "no node can be linked to all of nodes, which are of different sides or kinds; "
            "give only the visitor's own partners, such as the items in a basket"
        )
    possible = joins[visitors].any(axis=0)[kinds.codes]
    group = int(space.slot_groups[space.receivers[np.argmax(possible)]])
    scores, allowed[basket] = np.zeros(len(nodes)), False
    model = fitted.once(_basket_model, layer, group)
    scores[space.slot_nodes[space.groups()[group]]] = model(space.receivers[basket])
    return _best(fitted, scores, allowed & possible, k)


def _basket_model(fitted: FittedModel, layer: int, group: int) -> BasketModel:
    task = fitted.regressed, layer, group
    return fitted.workers.run(BasketModel, [task], "Learning from baskets", local=True)[0]


def most_similar(
    fitted: FittedModel, k: int, layer: int | None, node: Hashable
) -> list[tuple[Hashable, float]]:
    [place], codes = fitted.nodes.after_fit().places([node], "node"), fitted.network.kinds.codes
    allowed = (codes == codes[place]) & (np.arange(len(codes)) != place)
    return _best(fitted, fitted.once(_similarity, layer)(place), allowed, k)


def _similarity(fitted: FittedModel, layer: int | None) -> Similarity:
    latent = any(isinstance(base(fit), LatentFit) for fit in fitted.average.predictors)
    if layer is None or not latent:
        return Similarity(fitted.network, layer, None)
    return Similarity(fitted.network, layer, leading_axes(fitted.latent_fits(layer), layer, _AXES))


def _best(
    fitted: FittedModel, scores: Floats, allowed: Flags, k: int
) -> list[tuple[Hashable, float]]:
    places = np.flatnonzero(allowed)
    best = best_of_each(Scored(places * 0, places, scores[places]), k) if k else Scored.empty()
    return [(v, score) for _, v, score in fitted.nodes.triples(*best)]
