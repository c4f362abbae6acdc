"""How many pairs each body joins, and how many of those each type of arc joins as well.

The counts lie in one hash table, whose rows are a key and a count. It holds only the bodies that
some link confirms.
"""

import numpy as np

from nx_netma.compiled import helper, kernel
from nx_netma.runtime.arrays import Flags, Indices
from nx_netma.runtime.parallel import checkpoint
from nx_netma.signals.signal import Prepared

from .typed_paths import Arcs, Paths, TypedGraph, body_of_step, no_paths, paths_from, scrambled

OCCURRENCES = -1
"""In the place of a type: all the pairs that a body joins."""

_SOURCES = 500


def rule_counts(prepared: Prepared) -> Indices:
    graph = prepared.once(TypedGraph)
    table, used, n = np.zeros((1024, 2), np.int64), 0, len(graph.degrees)
    runs = np.array_split(np.flatnonzero(graph.degrees), n // _SOURCES + 1)
    for sources in runs:
        checkpoint()
        table, used = _count_hits(graph.arcs, graph.bound, sources, no_paths(), table, used)
    for sources in runs:
        checkpoint()
        _count_occurrences(graph.arcs, graph.bound, sources, np.ones(n, bool), no_paths(), table)
    return table


@helper
def _key(body: int, head: int) -> int:
    return scrambled(scrambled(body) + head + 2) | 1


@helper
def _slot(table: Indices, key: int) -> int:
    slot = (key >> 20) & (len(table) - 1)
    while table[slot, 0] != 0 and table[slot, 0] != key:
        slot = (slot + 1) & (len(table) - 1)
    return slot


@helper
def count_of(table: Indices, body: int, head: int) -> int:
    return table[_slot(table, _key(body, head)), 1]


@helper
def _add(table: Indices, key: int, count: int) -> bool:
    """Return whether the key is new."""
    slot = _slot(table, key)
    new, table[slot, 0] = table[slot, 0] == 0, key
    table[slot, 1] += count
    return new


@kernel
def _count_hits(
    arcs: Arcs, bound: float, sources: Indices, paths: Paths, table: Indices, used: int
) -> tuple[Indices, int]:
    n = len(arcs.indptr) - 1
    # The source's arcs to each neighbor form a linked list.
    neighbors, firsts = np.zeros(n, np.bool_), np.zeros(n, np.int64)
    for source in sources:
        start, stop = arcs.indptr[source], arcs.indptr[source + 1]
        nexts = np.zeros(stop - start, np.int64)
        for at in range(start, stop):
            end = arcs.ends[at]
            nexts[at - start] = firsts[end] if neighbors[end] else -1
            neighbors[end], firsts[end] = True, at
        paths, count = paths_from(arcs, source, bound, neighbors, paths)
        for path in range(count):
            body, at = paths.bodies[path], firsts[paths.ends[path]]
            while at >= 0:
                if 10 * used > 7 * len(table):
                    old, table = table, np.zeros((2 * len(table), 2), np.int64)
                    for slot in range(len(old)):
                        if old[slot, 0]:
                            _add(table, old[slot, 0], old[slot, 1])
                if body != body_of_step(arcs.types[at]) and _add(
                    table, _key(body, arcs.types[at]), 1
                ):
                    used += 1 + _add(table, _key(body, OCCURRENCES), 0)
                at = nexts[at - start]
        for at in range(start, stop):
            neighbors[arcs.ends[at]] = False
    return table, used


@kernel
def _count_occurrences(
    arcs: Arcs, bound: float, sources: Indices, everyone: Flags, paths: Paths, table: Indices
) -> None:
    for source in sources:
        paths, count = paths_from(arcs, source, bound, everyone, paths)
        for path in range(count):
            slot = _slot(table, _key(paths.bodies[path], OCCURRENCES))
            if table[slot, 0]:
                table[slot, 1] += 1
