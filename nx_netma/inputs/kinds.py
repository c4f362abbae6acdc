"""The options `kinds` and `bipartite`. Two sides are two kinds that every layer joins."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from nx_netma.network import csr
from nx_netma.network.csr import Triples
from nx_netma.network.kinds import Kinds
from nx_netma.runtime.arrays import Indices

from .layers import Graphs
from .libraries.graph_data import is_blank
from .nodes import Nodes

MAX_KINDS = 200


def read_kinds(
    kinds: Any,
    bipartite: Any,
    nodes: Nodes,
    graphs: Graphs,
    links: Triples,
    headers: tuple[str, ...],
) -> Kinds:
    """`links` holds the rows, columns and layers of all observed arcs."""
    count = len(graphs.names)
    if kinds is None:
        sides = _sides(bipartite, nodes, graphs)
        if sides is None:
            return Kinds.none(len(nodes), count)
        names = tuple(dict.fromkeys(sides))
        side = np.array([own != names[0] for own in sides])
        if bipartite is None and len(set(headers)) == 2 and set(names) == {0, 1}:
            names = tuple(headers[int(name)] for name in names)
        return Kinds.sides(names, side, count)
    if bipartite is not None and bipartite is not False:
        raise ValueError("kinds conflicts with bipartite; two sides are two kinds, so give one")
    given = _given(kinds, graphs)
    for node in (node for node in nodes.labels if node not in given):
        raise ValueError(f"the node {node!r} has no kind; give every node one, or correct kinds=")
    places: dict[Hashable, int] = {}
    codes = np.array([places.setdefault(given[v], len(places)) for v in nodes.labels], np.int64)
    if len(places) > MAX_KINDS:
        raise ValueError(
            f"kinds has {len(places):,} values, past the limit of {MAX_KINDS}; "
            "pass so fine an attribute as covariates= or features="
        )
    joins = np.zeros((count, max(len(places), 1), max(len(places), 1)), bool)
    return _joining(Kinds(tuple(places), codes, joins), links)


def _joining(kinds: Kinds, links: Triples) -> Kinds:
    joins = kinds.joins.copy()
    joins[links[2], kinds.codes[links[0]], kinds.codes[links[1]]] = True
    return Kinds(kinds.names, kinds.codes, joins)


def _given(kinds: Any, graphs: Graphs) -> dict[Hashable, Hashable]:
    if isinstance(kinds, Mapping) or hasattr(kinds, "items"):
        values = dict(kinds.items())
    elif isinstance(kinds, Hashable) and not isinstance(kinds, bool):
        values = graphs.attribute(kinds)
    else:
        raise TypeError(
            f"kinds must be the name of a node attribute, or a mapping from node to kind; "
            f"got {type(kinds).__name__}"
        )
    if not all(isinstance(value, Hashable) for value in values.values()):
        raise ValueError("a node's kind must be one value, such as a string, and not a list")
    return {node: _plain(value) for node, value in values.items() if not is_blank(value)}


def _plain(kind: Any) -> Any:
    """Return an equal value that a saved model can hold."""
    return int(kind) if isinstance(kind, bool | np.bool_) else kind


def _sides(bipartite: Any, nodes: Nodes, graphs: Graphs) -> list[Any] | None:
    """Return the name of each node's side. Nodes that the option lists have 0, as in NetworkX."""
    if bipartite is False or bipartite is np.False_:
        return None
    declared = graphs.attribute("bipartite")
    values = [_plain(declared[node]) for node in nodes.labels if node in declared]
    sound = len(values) == len(nodes) and all(isinstance(value, Hashable) for value in values)
    named = values if sound and len(set(values)) == 2 else None
    if bipartite is None:
        return named
    if isinstance(bipartite, str) or not isinstance(bipartite, Iterable):
        raise ValueError(
            f"bipartite must be the nodes of one side, False or None; got {bipartite!r}"
        )
    others = (~nodes.marking(bipartite, "bipartite")).astype(int).tolist()
    if len(set(others)) < 2:
        raise ValueError("bipartite must name the nodes of one side: some of them, but not all")
    return named if named and len(set(zip(named, others, strict=True))) == 2 else others


def carried_kinds(
    old: Kinds,
    origins: Indices,
    options: tuple[Any, Any],
    nodes: Nodes,
    graphs: Graphs,
    links: Triples,
) -> Kinds:
    """Old nodes keep their kind. A new one has that which is given, or which its links imply."""
    kinds, bipartite = options
    if bipartite is not None and (_sides(bipartite, nodes, graphs) is None) != (old.side is None):
        raise ValueError("bipartite cannot add or remove the sides of a fitted model; fit again")
    if not old.names:
        if kinds is not None:
            raise ValueError("the model was fitted without kinds; to use them, fit again")
        return Kinds.none(len(nodes), len(old.joins))
    codes = np.append(old.codes, -1)[origins]
    if kinds is not None:
        stated = _by_name(_given(kinds, graphs), old, nodes)
    else:
        stated = _by_side(bipartite, old, codes, nodes, graphs)
    if ((stated != codes) & (stated >= 0) & (codes >= 0)).any():
        what = "sides" if kinds is None else "kinds"
        raise ValueError(
            f"some nodes have changed {what} since the fit; correct them, or fit again"
        )
    found = Kinds(old.names, _by_links(np.maximum(codes, stated), old, nodes, links), old.joins)
    # The model's slots are laid out by its sides, so a link within one stays an error.
    return _joining(
        found,
        links if old.side is None else links.at(found.codes[links.rows] != found.codes[links.cols]),
    )


def _by_name(given: Mapping[Hashable, Hashable], old: Kinds, nodes: Nodes) -> Indices:
    places: dict[Hashable, int] = {name: place for place, name in enumerate(old.names)}
    for kind in {given[node] for node in nodes.labels if node in given} - places.keys():
        raise ValueError(f"the model knows no kind {kind!r}; its kinds are {old.names}; fit again")
    return np.array([places.get(given.get(node), -1) for node in nodes.labels], np.int64)


def _by_side(bipartite: Any, old: Kinds, codes: Indices, nodes: Nodes, graphs: Graphs) -> Indices:
    """Which value of `bipartite` means which side shows on the old nodes."""
    declared = graphs.attribute("bipartite") if old.side is not None else {}
    values = [declared.get(node) for node in nodes.labels]
    if bipartite is not None:
        values = _sides(bipartite, nodes, graphs) or values
    distinct = set(values) - {None}
    meanings = {
        value: code for value, code in zip(values, codes.tolist(), strict=True) if code >= 0
    }
    meanings.pop(None, None)
    if len(distinct) > 2:
        meanings = {}
    elif len(distinct) == 2 and meanings:
        first, code = next(iter(meanings.items()))
        meanings = {value: code if value == first else 1 - code for value in distinct}
    return np.array([meanings.get(value, -1) for value in values], np.int64)


def _by_links(codes: Indices, old: Kinds, nodes: Nodes, links: Triples) -> Indices:
    """Give each node without a kind the only one that fits its links."""
    while (open_nodes := codes < 0).any():
        rows, cols, layers = links.at(open_nodes[links.rows] | open_nodes[links.cols])
        misfits = np.zeros((len(codes), len(old.names)))
        for own, other, joins in [(rows, cols, old.joins.swapaxes(1, 2)), (cols, rows, old.joins)]:
            fitting: Any = np.where(
                codes[other, None] < 0, np.any(joins[layers], axis=1), joins[layers, codes[other]]
            )
            misfits += csr.sums_by(own, ~fitting, len(codes))
        settled = open_nodes & ((misfits == misfits.min(axis=1)[:, None]).sum(axis=1) == 1)
        if not settled.any():
            node = nodes.labels[int(np.argmax(open_nodes))]
            cure = "pass kinds=" if old.side is None else "pass the nodes of one side as bipartite="
            raise ValueError(
                f"no link tells the {'kind' if old.side is None else 'side'} of the new node "
                f"{node!r}; {cure}"
            )
        codes[settled] = misfits[settled].argmin(axis=1)
    return codes
