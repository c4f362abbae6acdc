"""The options `kinds` and `bipartite`: the kind of each node, and the kinds that each layer joins.

Two sides are two kinds that every layer joins. A node's *code* is the index of its kind among the
kinds' names. While an update is read, it is −1 for a node whose kind is not known yet.
"""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from nx_netma.network import csr
from nx_netma.network.csr import Triples
from nx_netma.network.kinds import Kinds
from nx_netma.runtime.arrays import Flags, Floats, Indices

from .given_data import GivenData, Update
from .libraries.graph_data import is_blank
from .nodes import Nodes

_MAX_KINDS = 200
"""Each layer has a table of all pairs of kinds. Also, a layer can link only the pairs of kinds that
it was seen to link, so a finer attribute would rule out most pairs by chance."""


def read_kinds(given: GivenData, links: Triples) -> Kinds:
    """Return the kinds or the sides of the nodes. `links` holds the entries of all layers."""
    if given.update is not None:
        return _updated_kinds(given, given.update, links)
    if given.kinds is None:
        return _learned_sides(given)
    if given.bipartite is not None and given.bipartite is not False:
        raise ValueError("kinds conflicts with bipartite; two sides are two kinds, so give one")
    return _learned_kinds(given, links)


def _stated_kinds(given: GivenData) -> dict[Hashable, Hashable]:
    """Return the kind of each node to which the option `kinds` gives one."""
    option = given.kinds
    if hasattr(option, "items"):  # A mapping, or a Series of pandas.
        kind_of_node = dict(option.items())
    elif isinstance(option, Hashable) and not isinstance(option, bool):
        kind_of_node = given.graphs.attribute(option)
    else:
        raise TypeError(
            f"kinds must be the name of a node attribute, or a mapping from node to kind; "
            f"got {type(option).__name__}"
        )
    if not all(isinstance(kind, Hashable) for kind in kind_of_node.values()):
        raise ValueError("a node's kind must be one value, such as a string, and not a list")
    return {node: _storable(kind) for node, kind in kind_of_node.items() if not is_blank(kind)}


def _stated_sides(given: GivenData) -> list[Any] | None:
    """Return the name of each node's side, or None if the graph has no sides.

    The nodes that the option `bipartite` lists are on side 0, as in NetworkX. But if the attribute
    ``bipartite`` splits the nodes in the same way, its values are the names.
    """
    option = given.bipartite
    if option is False or option is np.False_:
        return None
    by_attribute = _sides_in_attribute(given)
    if option is None:
        return by_attribute
    if isinstance(option, str) or not isinstance(option, Iterable):
        raise ValueError(f"bipartite must be the nodes of one side, False or None; got {option!r}")
    by_option = np.where(given.nodes.mask_of(option, "bipartite"), 0, 1).tolist()
    if len(set(by_option)) < 2:
        raise ValueError("bipartite must name the nodes of one side: some of them, but not all")
    if by_attribute is None:
        return by_option
    same_split = len(set(zip(by_attribute, by_option, strict=True))) == 2
    return by_attribute if same_split else by_option


def _sides_in_attribute(given: GivenData) -> list[Any] | None:
    """Return each node's attribute ``bipartite``, if all have it and it takes two values."""
    attribute = given.graphs.attribute("bipartite")
    sides = [_storable(attribute[node]) for node in given.nodes.labels if node in attribute]
    if len(sides) < len(given.nodes) or not all(isinstance(side, Hashable) for side in sides):
        return None
    return sides if len(set(sides)) == 2 else None


def _storable(kind: Any) -> Any:
    """Return an equal value that a saved model can hold."""
    return int(kind) if isinstance(kind, bool | np.bool_) else kind


def _with_joins_of(links: Triples, kinds: Kinds) -> Kinds:
    """Return `kinds`, with each layer also joining the kinds at the ends of its `links`."""
    joins = kinds.joins.copy()
    joins[links.layers, kinds.codes[links.rows], kinds.codes[links.cols]] = True
    return Kinds(kinds.names, kinds.codes, joins)


def _learned_sides(given: GivenData) -> Kinds:
    """Return the two sides of a fit's graph, or no kinds if it has no sides."""
    n_layers = len(given.graphs.layer_names)
    sides = _stated_sides(given)
    if sides is None:
        return Kinds.none(len(given.nodes), n_layers)
    names = tuple(dict.fromkeys(sides))
    on_second_side = np.array([side != names[0] for side in sides])
    headers = given.graphs.headers
    if given.bipartite is None and len(set(headers)) == 2 and set(names) == {0, 1}:
        # The sides are the two columns of a table, whose headers make better names.
        names = tuple(headers[int(name)] for name in names)
    return Kinds.sides(names, on_second_side, n_layers)


def _learned_kinds(given: GivenData, links: Triples) -> Kinds:
    """Return the kinds of a fit's nodes. A layer joins the kinds that it has a link between."""
    kind_of_node = _stated_kinds(given)
    for node in given.nodes.labels:
        if node not in kind_of_node:
            raise ValueError(
                f"the node {node!r} has no kind; give every node one, or correct kinds="
            )
    node_kinds = [kind_of_node[node] for node in given.nodes.labels]
    names = tuple(dict.fromkeys(node_kinds))
    if len(names) > _MAX_KINDS:
        raise ValueError(
            f"kinds has {len(names):,} values, past the limit of {_MAX_KINDS}; "
            "pass so fine an attribute as covariates= or features="
        )
    code_of_kind = {kind: code for code, kind in enumerate(names)}
    codes = np.array([code_of_kind[kind] for kind in node_kinds], np.int64)
    n_kinds = max(len(names), 1)  # Even a graph without nodes has the code 0.
    no_joins = np.zeros((len(given.graphs.layer_names), n_kinds, n_kinds), bool)
    return _with_joins_of(links, Kinds(names, codes, no_joins))


def _updated_kinds(given: GivenData, update: Update, links: Triples) -> Kinds:
    """Return the kinds of an update's nodes.

    An old node keeps its kind. A new one has the kind that is stated, or that its links imply.
    """
    old = update.old.network.kinds
    had_sides = old.side is not None
    if given.bipartite is not None:
        has_sides = _stated_sides(given) is not None
        if has_sides != had_sides:
            raise ValueError(
                "bipartite cannot add or remove the sides of a fitted model; fit again"
            )
    if not old.names:
        if given.kinds is not None:
            raise ValueError("the model was fitted without kinds; to use them, fit again")
        return Kinds.none(len(given.nodes), len(old.joins))

    # A new node's origin is −1, so it gets the last entry.
    old_codes = np.append(old.codes, -1)[update.origins]
    codes = _codes_completed_by_links(_known_codes(given, old, old_codes), old, given.nodes, links)
    if had_sides:
        # The model's slots are laid out by its sides, so a link within one must stay an error.
        links = links.select(codes[links.rows] != codes[links.cols])
    return _with_joins_of(links, Kinds(old.names, codes, old.joins))


def _known_codes(given: GivenData, old: Kinds, old_codes: Indices) -> Indices:
    """Return each node's old code, or else its stated one, or −1. The two must not conflict."""
    if given.kinds is not None:
        stated_codes = _codes_of_stated_kinds(given, old)
    else:
        stated_codes = _codes_of_stated_sides(given, old, old_codes)
    has_both = (stated_codes >= 0) & (old_codes >= 0)
    if (has_both & (stated_codes != old_codes)).any():
        noun = "sides" if given.kinds is None else "kinds"
        raise ValueError(
            f"some nodes have changed {noun} since the fit; correct them, or fit again"
        )
    return np.where(old_codes >= 0, old_codes, stated_codes)


def _codes_of_stated_kinds(given: GivenData, old: Kinds) -> Indices:
    """Return the model's code for the kind that the option `kinds` gives each node, or −1."""
    kind_of_node = _stated_kinds(given)
    labels = given.nodes.labels
    code_of_kind: dict[Hashable, int] = {kind: code for code, kind in enumerate(old.names)}
    new_kinds = {
        kind_of_node[node] for node in labels if node in kind_of_node
    } - code_of_kind.keys()
    if new_kinds:
        kind = next(iter(new_kinds))
        raise ValueError(f"the model knows no kind {kind!r}; its kinds are {old.names}; fit again")
    return np.array([code_of_kind.get(kind_of_node.get(node), -1) for node in labels], np.int64)


def _codes_of_stated_sides(given: GivenData, old: Kinds, old_codes: Indices) -> Indices:
    """Return the model's code for the side that the option or attribute gives each node, or −1.

    The sides may have other names than in the fit. The old nodes show which name means which.
    """
    sides = None if given.bipartite is None else _stated_sides(given)
    if sides is None:
        # Unlike in a fit, the attribute counts even if only some nodes have it.
        attribute = {} if old.side is None else given.graphs.attribute("bipartite")
        sides = [attribute.get(node) for node in given.nodes.labels]

    names = set(sides) - {None}
    code_of_side = {
        side: code
        for side, code in zip(sides, old_codes.tolist(), strict=True)
        if side is not None and code >= 0
    }
    if len(names) > 2:
        code_of_side = {}  # The attribute means something else.
    elif len(names) == 2 and code_of_side:
        # One side settles the other, even if no old node is on that one.
        known_side, code = next(iter(code_of_side.items()))
        code_of_side = {side: code if side == known_side else 1 - code for side in names}
    return np.array([code_of_side.get(side, -1) for side in sides], np.int64)


def _codes_completed_by_links(codes: Indices, old: Kinds, nodes: Nodes, links: Triples) -> Indices:
    """Give each node whose code is −1 the one kind that conflicts with the fewest of its links.

    A node that is settled can settle its neighbors, so this goes on in rounds.
    """
    codes = codes.copy()
    while (codes < 0).any():
        is_unknown = codes < 0
        relevant_links = links.select(is_unknown[links.rows] | is_unknown[links.cols])
        conflicts = _count_conflicts(relevant_links, codes, old.joins)
        is_best = conflicts == conflicts.min(axis=1, keepdims=True)
        is_settled = is_unknown & (is_best.sum(axis=1) == 1)
        if not is_settled.any():
            node = nodes.labels[int(np.argmax(is_unknown))]
            noun = "kind" if old.side is None else "side"
            cure = "pass kinds=" if old.side is None else "pass the nodes of one side as bipartite="
            raise ValueError(f"no link tells the {noun} of the new node {node!r}; {cure}")
        codes[is_settled] = conflicts[is_settled].argmin(axis=1)
    return codes


def _count_conflicts(links: Triples, codes: Indices, joins: Flags) -> Floats:
    """Count for each node and kind the node's `links` that a node of that kind could not have."""
    reversed_joins = joins.swapaxes(1, 2)  # A link's source is the target of its reverse.
    allowed_sources = _allowed_targets(codes[links.cols], links.layers, reversed_joins)
    allowed_targets = _allowed_targets(codes[links.rows], links.layers, joins)
    as_source = csr.sums_by(links.rows, ~allowed_sources, len(codes))
    as_target = csr.sums_by(links.cols, ~allowed_targets, len(codes))
    return as_source + as_target


def _allowed_targets(source_codes: Indices, layers: Indices, joins: Flags) -> Flags:
    """Mark for each link the kinds that its target may have, given its layer and its source.

    A source of unknown kind allows every kind that any link of the layer can lead to.
    """
    from_any_kind = np.any(joins, axis=1)
    return np.where(source_codes[:, None] < 0, from_any_kind[layers], joins[layers, source_codes])
