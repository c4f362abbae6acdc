"""Proposals from walks of two and three steps, at a bounded cost for each node.

With w the links' values and s a node's sum of them, the walks of two steps from u carry to v

    mass₂(v) = Σ_z w(u, z) · w(z, v) / s(z)

which without values is the resource allocation index. To follow all walks of three steps would
cost too much. So the third step leaves only from the *peers* of u, which are the few nodes y with
the largest likeness(y) = mass₂(y) / √degree(y):

    mass₃(v) = Σ_y likeness(y) · w(y, v)

The partners with the most mass are proposed. These numbers only decide which pairs are scored, and
never enter a probability. Larger counts below miss fewer good pairs, and cost more scoring.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from nx_netma.compiled import helper, kernel
from nx_netma.network import csr
from nx_netma.runtime.arrays import Floats, Indices, Pairs

from .proposals import Query, Request
from .selection import offer_to_heap


class _Criterion(NamedTuple):
    """A choice of the `usual` ends of walks that have the largest mass · degree^`degree_power`."""

    degree_power: float
    usual: int


# Models differ in how much they favor busy partners, so each length of walk is ranked twice: once
# with more regard for busy partners, and once for quiet ones. Three steps reach the busy ones by
# more routes, and their powers are lower. With 25 and 10 partners from three steps, the lists of a
# citation network missed 3% of the exact ones.
_TWO_STEPS = (_Criterion(degree_power=0.15, usual=45), _Criterion(degree_power=-0.4, usual=35))
_THREE_STEPS = (_Criterion(degree_power=-0.25, usual=35), _Criterion(degree_power=-0.7, usual=20))
_PEERS = _Criterion(degree_power=-0.5, usual=60)

# Each criterion has a heap for each node, and these are their indices in `_CRITERIA`.
_CRITERIA = (*_TWO_STEPS, *_THREE_STEPS, _PEERS)
_FIRST_TWO_STEP_HEAP = 0
_FIRST_THREE_STEP_HEAP = 2
_HEAPS_PER_LENGTH = 2
_PEER_HEAP = 4

_THREE_STEPS_ALONE_FACTOR = 1.7
"""Where two steps cannot reach a partner, three steps propose this many times more. That makes up
for about half of the 80 proposals that are lost. Without it, the task `search` of
`benchmarks.ablation` misses 0.2% more of the exact lists of ten on Last.fm."""

_MAX_FAN_OUT = 300
"""A walk follows at most this many links of a node, so that hubs cannot make it slow."""

_MIN_FAN_OUT = 20
"""Even the narrowest search follows this many. Shorter rows are never cut, so need no sorting."""

_TINY = 1e-30
"""A positive number that float32 can hold, and that is too small to change a ranking."""


class _Steps(NamedTuple):
    """A CSR graph with each row's most promising entries first, so that a walk can stop early."""

    indptr: Indices
    indices: Indices
    values: Floats


class WalkProposer:
    """A source of proposals that walks in an undirected graph whose links have positive values.

    The graph's vertices need not be the network's nodes. Then `slots` gives each node's vertex as
    one that asks for partners, and its vertex as a partner.
    """

    def __init__(self, graph: csr_array, slots: Pairs | None = None) -> None:
        self._slots = slots
        self._n_vertices = graph.shape[0]
        # A walk leaves its start by the quietest neighbors, and goes on to the busiest.
        end_strengths = graph.sum(axis=1).clip(_TINY)[graph.indices]
        first_masses = graph.data / end_strengths
        self._first_steps = _sorted_steps(graph, values=first_masses, priorities=first_masses)
        self._later_steps = _sorted_steps(
            graph, values=graph.data, priorities=graph.data * end_strengths
        )
        degrees = csr.degrees(graph).astype(np.float32).clip(1)
        powers = np.array([criterion.degree_power for criterion in _CRITERIA], np.float32)
        self._degree_factors = np.ascontiguousarray(degrees[:, None] ** powers)

    def propose(self, request: Request, share: float = 1, *, three_steps: bool = True) -> Pairs:
        """Propose the ends of walks of two steps and, if `three_steps`, of three steps.

        `share` scales the usual numbers of proposals.
        """
        asking_vertices, partner_vertices = self._vertices(request.query)
        partner_at = request.query.once(_partner_at_each_vertex, self, request.kind)
        counts = self._heap_sizes(request, share, three_steps=three_steps)
        scores = tuple(_empty_heaps(len(request.nodes), count) for count in counts)
        ends = tuple(np.zeros(heaps.shape, np.int32) for heaps in scores)
        barred = csr.Pattern(
            request.barred.indptr.astype(np.int32),
            partner_vertices[request.barred.indices].astype(np.int32),
        )
        starts = asking_vertices[request.nodes].astype(np.int64)
        # The fan-out shrinks with the width only below a width of 1/2.
        fan_out = min(_MAX_FAN_OUT, max(request.count(2 * _MAX_FAN_OUT), _MIN_FAN_OUT))
        masses = np.zeros(self._n_vertices, np.float32)
        reached = np.empty(self._n_vertices + 1, np.int32)  # `_step` writes one past the last.
        _walk(
            self._first_steps,
            self._later_steps,
            self._degree_factors,
            partner_at,
            barred,
            starts,
            fan_out,
            masses,
            reached,
            scores,
            ends,
        )
        # The peers only lead to the third step, and are not proposed themselves.
        proposed_scores = np.hstack(scores[:_PEER_HEAP])
        proposed_ends = np.hstack(ends[:_PEER_HEAP])
        filled = (proposed_scores > 0) & (proposed_scores < np.inf)
        rows, _ = np.nonzero(filled)
        return rows, partner_at[proposed_ends[filled]]

    def _vertices(self, query: Query) -> Pairs:
        """Return each node's vertex as one that asks, and as a partner."""
        if self._slots is not None:
            return self._slots
        nodes = np.arange(len(query.allowed))
        return nodes, nodes

    def _two_steps_reach_partners(self, query: Query) -> bool:
        """Two steps lead back to the start's own side, and from a sender to other senders."""
        if query.network.space.side is not None:
            return False
        if self._slots is None:
            return True
        asking_vertices, partner_vertices = self._slots
        # Either all nodes have one vertex for both roles or none has, so the first node tells.
        return np.array_equal(asking_vertices[:1], partner_vertices[:1])

    def _heap_sizes(self, request: Request, share: float, *, three_steps: bool) -> list[int]:
        """Return how many ends to keep for a node, by each of `_CRITERIA`."""
        two_steps = [request.count(criterion.usual * share) for criterion in _TWO_STEPS]
        if not three_steps:
            longer = [0] * len(_THREE_STEPS)
            n_peers = 0
            return [*two_steps, *longer, n_peers]
        factor = 1.0
        if not self._two_steps_reach_partners(request.query):
            two_steps = [0, 0]
            factor = _THREE_STEPS_ALONE_FACTOR
        longer = [request.count(criterion.usual * share * factor) for criterion in _THREE_STEPS]
        # Each peer costs a whole step, so past a width of 1 their number grows only by its root.
        n_peers = request.count(_PEERS.usual / max(request.width, 1) ** 0.5)
        return [*two_steps, *longer, n_peers]


def through_any_layer(request: Request) -> Pairs:
    """Propose the ends of walks along the links of all layers, in either direction."""
    return request.query.once(_walks_in_union).propose(request)


def through_own_layer(request: Request) -> Pairs:
    """Propose the ends of walks in the searched layer, which take arcs forward and back in turn."""
    network = request.query.network
    if len(network.layers) == 1 and not network.directed:
        return request.once(through_any_layer)  # These are the same walks, so they are shared.
    return request.query.once(_walks_in_layer).propose(request)


def _walks_in_union(query: Query) -> WalkProposer:
    return WalkProposer(query.network.union())


def _walks_in_layer(query: Query) -> WalkProposer:
    return WalkProposer(query.network.double_covers[query.layer], query.slots)


def _partner_at_each_vertex(query: Query, walks: WalkProposer, kind: int) -> Indices:
    """Return for each vertex the possible partner that it stands for, or −1."""
    partners = np.flatnonzero(query.once(Query.partners_of, kind))
    _, partner_vertices = walks._vertices(query)
    partner_at = np.full(walks._n_vertices, -1, np.int32)
    partner_at[partner_vertices[partners]] = partners
    return partner_at


def _empty_heaps(n_nodes: int, size: int) -> Floats:
    """Return a heap for each node, which admits `size` positive scores.

    A heap needs a root. So one of size 0 holds a single ∞, which no score can replace.
    """
    if size == 0:
        return np.full((n_nodes, 1), np.inf, np.float32)
    return np.zeros((n_nodes, size), np.float32)


def _sorted_steps(graph: csr_array, values: Floats, priorities: Floats) -> _Steps:
    """Return the graph with `values` on its entries, and its long rows by falling priority."""
    degrees = csr.degrees(graph)
    long_rows = np.flatnonzero(degrees > _MIN_FAN_OUT)
    entries = np.flatnonzero(np.repeat(degrees > _MIN_FAN_OUT, degrees))
    order = np.arange(graph.nnz)
    order[entries] = entries[
        np.lexsort((-priorities[entries], long_rows.repeat(degrees[long_rows])))
    ]
    return _Steps(
        indptr=graph.indptr.astype(np.int32, copy=False),
        indices=graph.indices.astype(np.int32, copy=False)[order],
        values=values[order].astype(np.float32),
    )


@helper
def _step(
    steps: _Steps,
    vertex: int,
    mass: float,
    fan_out: int,
    masses: Floats,
    reached: Indices,
    n_reached: int,
) -> int:
    """Carry `mass` from `vertex` along its first `fan_out` links, and add it to `masses`.

    The first `n_reached` items of `reached` list the vertices with any mass. Return their new
    number.
    """
    first = steps.indptr[vertex]
    for entry in range(first, min(steps.indptr[vertex + 1], first + fan_out)):
        end = np.uint32(steps.indices[entry])
        # The end is always written down, but counted only if it is new. This spares the innermost
        # loop a branch. `_TINY` keeps a mass that underflows from making the end look new again.
        reached[n_reached] = end
        n_reached += masses[end] == 0
        masses[end] += mass * steps.values[entry] + np.float32(_TINY)
    return n_reached


@kernel
def _walk(
    first_steps: _Steps,
    later_steps: _Steps,
    degree_factors: Floats,
    partner_at: Indices,
    barred: csr.Pattern,
    starts: Indices,
    fan_out: int,
    masses: Floats,
    reached: Indices,
    scores: tuple[Floats, ...],
    ends: tuple[Indices, ...],
) -> None:
    """Walk from each of `starts`, and fill its row of the heaps `scores` and `ends`.

    There is a heap, and a column of `degree_factors`, for each of `_CRITERIA`. `barred` has a row
    for each start. `masses` and `reached` are working memory, and `masses` is 0 before and after.
    """
    peer_scores = scores[_PEER_HEAP]
    peers = ends[_PEER_HEAP]
    for row in range(len(starts)):
        start = starts[row]
        for first_heap in (_FIRST_TWO_STEP_HEAP, _FIRST_THREE_STEP_HEAP):
            n_reached = 0
            if first_heap == _FIRST_TWO_STEP_HEAP:
                # Take two steps, and choose the peers among their ends.
                first = first_steps.indptr[start]
                for entry in range(first, min(first_steps.indptr[start + 1], first + fan_out)):
                    neighbor = first_steps.indices[entry]
                    mass = first_steps.values[entry]
                    n_reached = _step(
                        later_steps, neighbor, mass, fan_out, masses, reached, n_reached
                    )
                for index in range(n_reached):
                    peer = reached[index]
                    if peer != start:
                        likeness = masses[peer] * degree_factors[peer, _PEER_HEAP]
                        offer_to_heap(peer_scores, peers, row, likeness, peer)
            else:
                # Take a third step from each peer.
                for index in range(peer_scores.shape[1]):
                    peer = peers[row, index]
                    likeness = peer_scores[row, index]
                    if 0 < likeness < np.inf:
                        n_reached = _step(
                            later_steps, peer, likeness, fan_out, masses, reached, n_reached
                        )

            # Without mass, the start and its barred partners cannot enter a heap.
            masses[start] = 0
            for entry in range(barred.indptr[row], barred.indptr[row + 1]):
                masses[barred.indices[entry]] = 0

            for heap in range(first_heap, first_heap + _HEAPS_PER_LENGTH):
                best_scores = scores[heap]
                best_ends = ends[heap]
                for index in range(n_reached):
                    end = np.uint32(reached[index])
                    score = masses[end] * degree_factors[end, heap]
                    if score > best_scores[row, 0] and partner_at[end] >= 0:
                        offer_to_heap(best_scores, best_ends, row, score, reached[index])

            for index in range(n_reached):
                masses[reached[index]] = 0
