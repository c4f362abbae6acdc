"""Facts about a pair's typed paths and roles, in the names of the layers."""

import numpy as np

from nx_netma.display.text import counted
from nx_netma.network import csr
from nx_netma.signals.graphs.typed_paths import TypedGraph, types_of
from nx_netma.signals.relations import rules
from nx_netma.signals.signal import Batch

from .pair import Pair

_MOST_LINKS = 200


def best_rule(pair: Pair) -> str:
    """Give a path of the most confident rule, and how often the other pairs bear the rule out."""
    prepared, name = pair.context.prepared, pair.context.layer_names[pair.layer]
    found = rules.evidence(Batch(prepared, np.array([pair.u]), np.array([pair.v]), pair.layer))
    body, hits, occurrences, backward = found.best[0].tolist()
    if not body:
        return f"no rule that is known for {name} joins them"
    graph, types = prepared.once(TypedGraph), types_of(body)
    types = graph.reverses[types[::-1]].tolist() if backward else types
    nodes = _path(graph, [pair.u], types, pair.v)
    facts = (_link(pair, *step) for step in zip(nodes, types, nodes[1:], strict=False))
    return (
        f"{', and '.join(facts)}; such a {'path' if types[1:] else 'link'} means {name} in "
        f"{hits / occurrences:.0%} of {counted(occurrences, 'other case')}"
    )


def _path(graph: TypedGraph, nodes: list[int], types: list[int], target: int) -> list[int]:
    """Continue `nodes` by arcs of these types, through the quietest nodes that lead to `target`."""
    arcs = slice(*graph.arcs.indptr[nodes[-1] : nodes[-1] + 2])
    ends = graph.arcs.ends[arcs][graph.arcs.types[arcs] == types[0]].tolist()
    if len(types) == 1:
        return [*nodes, target] if target in ends else []
    room = graph.bound / np.prod(graph.degrees[nodes[1:]], dtype=float)
    onward = (end for end in ends if end not in (*nodes, target) and graph.degrees[end] <= room)
    return next(
        filter(None, (_path(graph, [*nodes, end], types[1:], target) for end in onward)), []
    )


def _link(pair: Pair, start: int, kind: int, end: int) -> str:
    first, second = (end, start) if kind % 2 else (start, end)
    name = pair.context.layer_names[kind // 2]
    if name.isdecimal() or not pair.network.is_directed(kind // 2):
        verb = "links" if pair.network.is_directed(kind // 2) else "is linked"
        return f"{pair.name(first)} {verb} to {pair.name(second)} in layer {name}"
    return f"{pair.name(first)} {name} {pair.name(second)}"


def roles(pair: Pair) -> str:
    network, u, v = pair.network, pair.name(pair.u), pair.name(pair.v)
    links, name = network.layers[pair.layer], pair.context.layer_names[pair.layer]
    own = network.linked(*pair.canonical, pair.layer)[0]
    sent, received = len(csr.row(links, pair.u)) - own, np.sum(links.indices == pair.v) - own
    if network.is_directed(pair.layer):
        return (
            f"in {name}, {u} has {counted(sent, 'outgoing link')} and {v} has {received:,} incoming"
        )
    return f"in {name}, {u} has {counted(sent, 'link')} and {v} has {received:,}"


def peers(pair: Pair) -> str:
    """Name the link of one end whose other holders most often have the link in question."""
    graph, kind = pair.context.prepared.once(TypedGraph), 2 * pair.layer
    ways = [(pair.u, kind, pair.v), (pair.v, int(graph.reverses[kind]), pair.u)]
    merit, fact = max(_shared_link(pair, graph, *way) for way in ways)
    return fact if merit else "no node with a link like theirs has a link like this one"


def _shared_link(
    pair: Pair, graph: TypedGraph, node: int, kind: int, other: int
) -> tuple[float, str]:
    indptr, ends, types = graph.arcs

    def holders(own_kind: int, end: int) -> set[int]:
        arcs = slice(indptr[end], indptr[end + 1])
        return set(ends[arcs][types[arcs] == graph.reverses[own_kind]].tolist()) - {node}

    wanted, best, name = holders(kind, other), (0.0, ""), pair.context.layer_names[pair.layer]
    own = slice(indptr[node], min(indptr[node + 1], indptr[node] + _MOST_LINKS))
    for end, own_kind in zip(ends[own].tolist(), types[own].tolist(), strict=True):
        alike = holders(own_kind, end) - {other}
        both = len(alike & wanted) * ((end, own_kind) != (other, kind))
        if both / (len(alike) + 3) > best[0]:
            holding = f"{both:,} {'is' if both == 1 else 'are'} linked to {pair.name(other)}"
            fact = f"of the {counted(len(alike), 'other')} with that link, {holding} in {name}"
            best = both / (len(alike) + 3), f"{_link(pair, node, own_kind, end)}; {fact}"
    return best
