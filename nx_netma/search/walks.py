"""Proposals from walks of two and three steps, at a bounded cost for each node."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from nx_netma.compiled import helper, kernel
from nx_netma.network import csr
from nx_netma.runtime.arrays import Floats, Indices, Pairs

from .proposals import Query, Request
from .selection import offer

_TWO_STEPS = ((0.15, 45), (-0.4, 35))
_THREE_STEPS = ((-0.25, 35), (-0.7, 20))
"""For each ranking of walks: the power of the partner's degree, and how many it proposes."""

_ACROSS = 1.7
"""How many times more three steps propose where two cannot reach a partner."""

_PEERS = 60
_FAN_OUT = 300


class _Steps(NamedTuple):
    """A graph with each row's most promising entries first, so that a walk can stop early."""

    indptr: Indices
    indices: Indices
    values: Floats


class Walks:
    """Walks in an undirected graph whose links have positive values.

    `slots` gives each node's place in the graph as one that asks, and as a partner.
    """

    def __init__(self, graph: csr_array, slots: Pairs | None = None) -> None:
        self._degrees = csr.degrees(graph).astype(np.float32).clip(1)
        self._slots, self._size = slots, graph.shape[0]
        # A walk leaves its start by the quietest neighbors, and goes on to the busiest.
        strengths = graph.sum(axis=1).clip(1e-30)[graph.indices]
        outward = graph.data / strengths
        self._outward = _ordered(graph, outward, outward)
        self._onward = _ordered(graph, graph.data, graph.data * strengths)
        powers = [power for power, _ in _TWO_STEPS + _THREE_STEPS] + [-0.5]
        self._scales = np.ascontiguousarray(self._degrees[:, None] ** np.array(powers, np.float32))

    def propose(self, request: Request, share: float = 1, *, three: bool = True) -> Pairs:
        """`share` scales the usual numbers of proposals."""
        nodes = np.arange(len(request.allowed))
        asking, partners = self._slots or (nodes, nodes)
        targets = request.query.once(_targets, self, request.kind)
        two = asking is partners or np.array_equal(asking[:1], partners[:1])
        two = not three or (two and request.query.network.space.side is None)
        counts = [request.count(count * share) * two for _, count in _TWO_STEPS]
        counts += [
            request.count(count * share * (1 if two else _ACROSS)) * three
            for _, count in _THREE_STEPS
        ]
        counts.append(request.count(_PEERS / max(request.width, 1) ** 0.5) * three)
        values = tuple(np.zeros((len(request.nodes), max(n, 1)), np.float32) for n in counts)
        columns = tuple(np.zeros(own.shape, np.int32) for own in values)
        for own, count in zip(values, counts, strict=True):
            own[:] = 0 if count else np.inf
        barred = csr.Pattern(
            request.barred.indptr.astype(np.int32),
            partners[request.barred.indices].astype(np.int32),
        )
        fan_out = min(_FAN_OUT, max(request.count(2 * _FAN_OUT), 20))
        room = np.zeros(self._size, np.float32), np.empty(self._size + 1, np.int32)
        starts = asking[request.nodes].astype(np.int64)
        _walk(
            self._outward,
            self._onward,
            self._scales,
            targets,
            barred,
            starts,
            fan_out,
            *room,
            values,
            columns,
        )
        best = np.hstack(values[:-1])
        found = (best > 0) & (best < np.inf)
        return np.nonzero(found)[0], targets[np.hstack(columns[:-1])[found]]


def _targets(query: Query, walks: Walks, kind: int) -> Indices:
    """Return the allowed node at each place of the graph, or −1."""
    nodes = np.flatnonzero(query.once(Query.partners_of, kind))
    targets = np.full(walks._size, -1, np.int32)
    targets[nodes if walks._slots is None else walks._slots[1][nodes]] = nodes
    return targets


def _ordered(graph: csr_array, values: Floats, promise: Floats) -> _Steps:
    order, degrees = np.arange(graph.nnz), csr.degrees(graph)
    long = np.flatnonzero(np.repeat(degrees > 20, degrees))
    order[long] = long[
        np.lexsort((-promise[long], degrees.nonzero()[0].repeat(degrees[degrees > 0])[long]))
    ]
    indptr, indices = (own.astype(np.int32, copy=False) for own in csr.pattern_of(graph))
    return _Steps(indptr, indices[order], values[order].astype(np.float32))


def through_any_layer(request: Request) -> Pairs:
    return request.query.once(_merged).propose(request)


def through_own_layer(request: Request) -> Pairs:
    network = request.query.network
    if len(network.layers) == 1 and not network.directed:
        return request.once(through_any_layer)
    return request.query.once(_own).propose(request)


def _merged(query: Query) -> Walks:
    return Walks(query.network.union())


def _own(query: Query) -> Walks:
    return Walks(query.network.double_covers[query.layer], query.slots)


@helper
def _step(
    steps: _Steps, node: int, mass: float, fan_out: int, sums: Floats, touched: Indices, count: int
) -> int:
    start = steps.indptr[node]
    for at in range(start, min(steps.indptr[node + 1], start + fan_out)):
        end = np.uint32(steps.indices[at])
        touched[count] = end
        count += sums[end] == 0
        sums[end] += mass * steps.values[at] + np.float32(1e-30)
    return count


@kernel
def _walk(
    outward: _Steps,
    onward: _Steps,
    scales: Floats,
    targets: Indices,
    barred: csr.Pattern,
    starts: Indices,
    fan_out: int,
    sums: Floats,
    touched: Indices,
    values: tuple[Floats, ...],
    columns: tuple[Indices, ...],
) -> None:
    """Fill five heaps for each start: two of two steps, two of three, and the peers.

    The peers are the ends of two steps that are most like the start. The third step leaves them.
    """
    for row in range(len(starts)):
        start = starts[row]
        for first in (0, 2):
            count = 0
            if first == 0:
                low = outward.indptr[start]
                for at in range(low, min(outward.indptr[start + 1], low + fan_out)):
                    count = _step(
                        onward,
                        outward.indices[at],
                        outward.values[at],
                        fan_out,
                        sums,
                        touched,
                        count,
                    )
                for at in range(count):
                    end = touched[at]
                    offer(
                        values[4], columns[4], row, sums[end] * scales[end, 4] * (end != start), end
                    )
            else:
                for at in range(values[4].shape[1]):
                    if 0 < values[4][row, at] < np.inf:
                        count = _step(
                            onward,
                            columns[4][row, at],
                            values[4][row, at],
                            fan_out,
                            sums,
                            touched,
                            count,
                        )
            sums[start] = 0
            for at in range(barred.indptr[row], barred.indptr[row + 1]):
                sums[barred.indices[at]] = 0
            for heap in range(first, first + 2):
                best, places = values[heap], columns[heap]
                for at in range(count):
                    end = np.uint32(touched[at])
                    if sums[end] * scales[end, heap] > best[row, 0] and targets[end] >= 0:
                        offer(best, places, row, sums[end] * scales[end, heap], touched[at])
            for at in range(count):
                sums[touched[at]] = 0
