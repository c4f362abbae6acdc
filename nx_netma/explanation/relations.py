"""Sentences about a pair's typed paths and roles, in the names of the layers.

They read the `TypedGraph`, in which a link of layer t is an arc of type 2t. If the layer is
directed, an arc of type 2t + 1 runs back along it. The *holders* of an arc are all nodes that have
an arc of the same type to the same end.
"""

from typing import NamedTuple

import numpy as np

from nx_netma.display.text import counted
from nx_netma.network import csr
from nx_netma.signals.relations import rules
from nx_netma.signals.relations.typed_paths import TypedGraph, types_of
from nx_netma.signals.signal import Batch

from .pair import Pair
from .structure import PRIOR_MISSES

_MAX_LINKS_TRIED = 200
"""Only this many links of an end are tried as its most telling one, which bounds the time for a
hub. They are the links to its quietest neighbors."""


class _TypedArc(NamedTuple):
    start: int
    arc_type: int
    end: int


class _Precedent(NamedTuple):
    """A link that suggests the one in question: how reliably it does, and a sentence about it.

    Precedents compare by their confidence, and in a tie by their sentence.
    """

    confidence: float
    sentence: str


def best_rule(pair: Pair) -> str:
    """Give a path of the most confident rule, and how often the other pairs bear the rule out."""
    prepared = pair.context.prepared
    evidence = rules.evidence(Batch(prepared, np.array([pair.u]), np.array([pair.v]), pair.layer))
    [(body, hits, occurrences, runs_from_v)] = evidence.best.tolist()
    if not body:
        return f"no rule that is known for {pair.layer_name} joins them"
    graph = prepared.once(TypedGraph)
    arc_types = types_of(body)
    if runs_from_v:
        arc_types = graph.reverses[arc_types[::-1]].tolist()
    nodes = _complete_path(graph, [pair.u], arc_types, pair.v)
    steps = [
        _arc_in_words(pair, _TypedArc(start, arc_type, end))
        for start, arc_type, end in zip(nodes, arc_types, nodes[1:], strict=False)
    ]
    noun = "path" if len(arc_types) > 1 else "link"
    return (
        f"{', and '.join(steps)}; such a {noun} means {pair.layer_name} in "
        f"{hits / occurrences:.0%} of {counted(occurrences, 'other case')}"
    )


def _complete_path(
    graph: TypedGraph, path: list[int], arc_types: list[int], target: int
) -> list[int]:
    """Continue `path` to `target` by arcs of these types, or return [] if that is impossible.

    The search is depth first and tries the quietest nodes first. As in the rules themselves, a path
    is simple, and the product of its inner nodes' degrees is at most the graph's bound.
    """
    next_type, *later_types = arc_types
    ends = _ends_of_arcs(graph, path[-1], next_type)
    if not later_types:
        return [*path, target] if target in ends else []
    max_degree = graph.bound / np.prod(graph.degrees[path[1:]], dtype=float)
    for end in ends:
        if end != target and end not in path and graph.degrees[end] <= max_degree:
            completed = _complete_path(graph, [*path, end], later_types, target)
            if completed:
                return completed
    return []


def degrees_in_layer(pair: Pair) -> str:
    """Count the layer's links out of u and into v, without the pair's own."""
    links = pair.network.layers[pair.layer]
    n_own_links = pair.n_own_links
    n_sent = len(csr.row(links, pair.u)) - n_own_links
    n_received = np.count_nonzero(links.indices == pair.v) - n_own_links
    if pair.network.is_directed(pair.layer):
        of_u = counted(n_sent, "outgoing link")
        of_v = f"{n_received:,} incoming"
    else:
        of_u = counted(n_sent, "link")
        of_v = f"{n_received:,}"
    return (
        f"in {pair.layer_name}, {pair.name(pair.u)} has {of_u} and {pair.name(pair.v)} has {of_v}"
    )


def most_telling_link(pair: Pair) -> str:
    """Name the link of either end whose other holders most often have the link in question."""
    graph = pair.context.prepared.once(TypedGraph)
    forward = graph.forward_type(pair.layer)
    backward = graph.backward_type(pair.layer)
    best = max(
        _best_precedent(pair, graph, _TypedArc(pair.u, forward, pair.v)),
        _best_precedent(pair, graph, _TypedArc(pair.v, backward, pair.u)),
    )
    if best.confidence == 0:
        return "no node with a link like theirs has a link like this one"
    return best.sentence


def _best_precedent(pair: Pair, graph: TypedGraph, asked: _TypedArc) -> _Precedent:
    """Return the arc out of `asked.start` whose other holders most often hold `asked` too."""
    holders_of_asked = _other_holders(graph, asked)
    first = graph.arcs.indptr[asked.start]
    tried = slice(first, min(graph.arcs.indptr[asked.start + 1], first + _MAX_LINKS_TRIED))
    arc_types = graph.arcs.types[tried].tolist()
    ends = graph.arcs.ends[tried].tolist()
    best = _Precedent(confidence=0.0, sentence="")
    for arc_type, end in zip(arc_types, ends, strict=True):
        arc = _TypedArc(asked.start, arc_type, end)
        if arc == asked:
            continue
        peers = _other_holders(graph, arc) - {asked.end}
        n_hits = len(peers & holders_of_asked)
        confidence = n_hits / (len(peers) + PRIOR_MISSES)
        if confidence > best.confidence:
            are = "is" if n_hits == 1 else "are"
            sentence = (
                f"{_arc_in_words(pair, arc)}; of the {counted(len(peers), 'other')} with that "
                f"link, {n_hits:,} {are} linked to {pair.name(asked.end)} in {pair.layer_name}"
            )
            best = _Precedent(confidence, sentence)
    return best


def _other_holders(graph: TypedGraph, arc: _TypedArc) -> set[int]:
    """Return the nodes besides its start that have an arc of the same type to the same end."""
    return set(_ends_of_arcs(graph, arc.end, graph.reverses[arc.arc_type])) - {arc.start}


def _ends_of_arcs(graph: TypedGraph, start: int, arc_type: int) -> list[int]:
    """Return the nodes to which arcs of one type lead from `start`, the quietest first."""
    arcs = graph.arcs
    row = slice(arcs.indptr[start], arcs.indptr[start + 1])
    return arcs.ends[row][arcs.types[row] == arc_type].tolist()


def _arc_in_words(pair: Pair, arc: _TypedArc) -> str:
    """State the link that an arc follows. A directed layer's name serves as the verb if it can."""
    layer, runs_back = divmod(arc.arc_type, 2)
    sender = pair.name(arc.end if runs_back else arc.start)
    receiver = pair.name(arc.start if runs_back else arc.end)
    layer_name = pair.context.layer_names[layer]
    if not pair.network.is_directed(layer):
        return f"{sender} is linked to {receiver} in layer {layer_name}"
    if layer_name.isdecimal():
        return f"{sender} links to {receiver} in layer {layer_name}"
    return f"{sender} {layer_name} {receiver}"
