"""The rankings of a model, from the caller's labels to the caller's labels."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from ..display.frames import Lists, Ranking
from ..runtime.notices import warn
from .filters import Filters, is_by_node, read_filters
from .fitted import Fitted
from .ranking import best_pairs


def top_pairs(fitted: Fitted, k: int, layer: int, among: Any, exclude: Any, known: bool) -> Ranking:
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


def one_list(fitted: Fitted, k: int, layer: int, node: Hashable, filters: Filters) -> Ranking:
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


def many_lists(fitted: Fitted, k: int, layer: int, nodes: Any, filters: Filters) -> Lists:
    places = fitted.nodes.after_fit().selection(nodes, "nodes")
    if nodes is None and filters.limited is not None:
        places = places[filters.limited]
    return Lists(fitted.lists(places, filters, k, layer), fitted.layout)
