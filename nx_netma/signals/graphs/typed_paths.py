"""All layers as one graph whose arcs have types, and the typed paths from a node.

A link of layer t is an arc of type 2t, and if it is directed, one of type 2t + 1 runs back. A
path's *body* is its sequence of types, packed into one integer. Paths are simple and have at most
five steps. They lead through quiet nodes: the product of the inner nodes' degrees has a bound.
"""

from typing import NamedTuple

import numpy as np

from nx_netma.compiled import helper, kernel
from nx_netma.runtime.arrays import Flags, Floats, Indices
from nx_netma.signals.signal import Prepared

STEPS = 5
_BITS = 12
_PROBES = 20_000
_NO_BOUND = 1e9
_AMPLE_NODES = 15_000
"""Past so many nodes, each gets fewer paths."""


class Arcs(NamedTuple):
    """As in CSR. Each node's arcs lead to its quietest neighbors first."""

    indptr: Indices
    ends: Indices
    types: Indices


class Paths(NamedTuple):
    """Room for the paths from one node."""

    ends: Indices
    bodies: Indices
    flows: Floats
    """Π 1/degree over the inner nodes, summed over the paths of one body and end."""


class TypedGraph:
    """The network's nodes come first, and then those that an update left behind."""

    def __init__(self, prepared: Prepared) -> None:
        network, n = prepared.network, prepared.network.space.n_nodes
        rows, cols, layers = np.hstack(
            [network.triples, np.array(network.departed) + np.c_[[n, n, 0]]]
        )
        directed = np.array(list(map(network.is_directed, range(len(network.layers)))))
        self.reverses = np.arange(2 * len(directed)) ^ directed.repeat(2)
        back = directed[layers]
        starts, ends = np.append(rows, cols[back]), np.append(cols, rows[back])
        types = np.append(2 * layers, 2 * layers[back] + 1)
        self.degrees = np.bincount(starts, minlength=n)
        order = np.lexsort((self.degrees[ends], starts))
        self.starts = starts[order]
        indptr = np.append(0, np.cumsum(self.degrees))
        self.arcs = Arcs(indptr, ends[order].astype(np.int32), types[order].astype(np.int32))
        # Where each layer has its own structural signals, those follow the long paths.
        paths = prepared.spec.budget.rule_paths / (10 if prepared.spec.separable else 1)
        # A graph a little sparser than the fitted one can have far more paths within its bound.
        usual, most = self._bounds([paths, 1.5 * paths])
        self.bound = min(prepared.chosen("rule_bound", lambda: usual), most)

    def walks(self, firsts: Indices, rng: np.random.Generator) -> tuple[Indices, Floats]:
        """Walk on at random from the arcs `firsts`.

        Return a row for each step with the nodes reached, and one with the products of the inner
        degrees. These are infinite once a walk has met a node twice.
        """
        nodes, products = [self.starts[firsts], self.arcs.ends[firsts]], [np.ones(len(firsts))]
        for _ in range(STEPS - 1):
            here = nodes[-1]
            onward = self.arcs.ends[self.arcs.indptr[here] + rng.integers(self.degrees[here])]
            again = (onward == nodes).any(axis=0)
            products.append(np.where(again, np.inf, products[-1] * self.degrees[here]))
            nodes.append(onward)
        return np.array(nodes[1:]), np.array(products)

    def _bounds(self, paths: list[float]) -> list[float]:
        """Return the bounds that leave an average node so many paths, by Knuth's estimator."""
        count, rng = len(self.starts), np.random.default_rng(0)
        probes = min(_PROBES, 10 * count)
        products = self.walks(rng.integers(max(count, 1), size=probes), rng)[1]
        products = np.sort(products[np.isfinite(products)])
        room = np.multiply(paths, min(int(np.count_nonzero(self.degrees)), _AMPLE_NODES))
        beyond = np.searchsorted(np.cumsum(products) * count / max(probes, 1), room, "right")
        return np.append(products - 0.5, _NO_BOUND)[beyond].tolist()


def types_of(body: int) -> list[int]:
    """Return a body's types, from the first step to the last."""
    places = reversed(range(-(-body.bit_length() // _BITS)))
    return [(body >> _BITS * place) % (1 << _BITS) - 1 for place in places]


@helper
def body_of_step(kind: int) -> int:
    return kind + 1


@helper
def steps_of(body: int) -> int:
    steps = 1
    while body >> _BITS * steps:
        steps += 1
    return steps


@helper
def scrambled(number: int) -> int:
    bits = np.uint64(number) * np.uint64(0x9E3779B97F4A7C15)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(1))  # type: ignore[return-value]


def no_paths() -> Paths:
    return Paths(np.empty(0, np.int32), np.empty(0, np.int64), np.empty(0))


@kernel
def paths_from(
    arcs: Arcs, source: int, bound: float, wanted: Flags, room: Paths
) -> tuple[Paths, int]:
    """Write the distinct bodies to each `wanted` end. Return the room used, and their count."""
    stack = np.empty((4, STEPS), np.int64)
    for _ in range(2):
        count = _search(arcs, source, bound, wanted, stack, room)
        if count <= len(room.ends):
            break
        room = Paths(
            np.empty(2 * count, np.int32), np.empty(2 * count, np.int64), np.empty(2 * count)
        )
    size = 2
    while size < 2 * count:
        size *= 2
    return room, _merge(room, count, np.zeros(size, np.int32))


@helper
def _search(
    arcs: Arcs, source: int, bound: float, wanted: Flags, stack: Indices, room: Paths
) -> int:
    """Depth first. The stack's rows hold a node, its next arc, the body and the product so far."""
    depth, count, entered = 0, 0, True
    stack[0, 0], stack[1, 0], stack[2, 0], stack[3, 0] = source, arcs.indptr[source], 0, 1
    while depth >= 0:
        node, at, body, product = stack[0, depth], stack[1, depth], stack[2, depth], stack[3, depth]
        for last in range(at, arcs.indptr[node + 1] if entered else at):
            end = arcs.ends[last]
            if wanted[np.uint32(end)] and not _is_on(stack, depth, end):
                if count < len(room.ends):
                    room.ends[count], room.flows[count] = end, 1 / product
                    room.bodies[count] = (body << _BITS) + body_of_step(arcs.types[last])
                count += 1
        entered = False
        while depth < STEPS - 1 and at < arcs.indptr[node + 1] and not entered:
            end = arcs.ends[at]
            degree = arcs.indptr[end + 1] - arcs.indptr[end]
            if product * degree > bound:
                break
            at, entered = at + 1, degree > 1 and not _is_on(stack, depth, end)
        if entered:
            stack[1, depth] = at
            depth += 1
            stack[0, depth], stack[1, depth], stack[3, depth] = (
                end,
                arcs.indptr[end],
                product * degree,
            )
            stack[2, depth] = (body << _BITS) + body_of_step(arcs.types[at - 1])
        else:
            depth -= 1
    return count


@helper
def _is_on(stack: Indices, depth: int, node: int) -> bool:
    found = False
    for level in range(depth + 1):
        found |= stack[0, level] == node
    return found


@helper
def _merge(paths: Paths, count: int, table: Indices) -> int:
    """Merge the paths of one body and end, by a hash table of their places."""
    kept = 0
    for at in range(count):
        end, body = paths.ends[at], paths.bodies[at]
        slot = scrambled(scrambled(body) + end) & (len(table) - 1)
        place = table[slot] - 1
        while place >= 0 and (paths.bodies[place] != body or paths.ends[place] != end):
            slot = (slot + 1) & (len(table) - 1)
            place = table[slot] - 1
        if place >= 0:
            paths.flows[place] += paths.flows[at]
        else:
            paths.ends[kept], paths.bodies[kept], paths.flows[kept] = end, body, paths.flows[at]
            kept += 1
            table[slot] = kept
    return kept
