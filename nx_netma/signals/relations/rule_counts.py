"""The counts behind the rules, over the whole network.

A *rule* says that where a path of some body joins two nodes, an arc of some type, its *head*, joins
them too. Its *occurrences* are the pairs that the body joins, and its *hits* are those among them
that the head joins as well.

The counts lie in one hash table with linear probing, whose size is a power of two. It holds only
the bodies that some link confirms, which are far fewer than all that occur.
"""

import numpy as np

from nx_netma.compiled import helper, kernel
from nx_netma.runtime.arrays import Flags, Indices
from nx_netma.runtime.parallel import checkpoint
from nx_netma.signals.signal import Prepared

from .path_search import Paths, no_paths, paths_from, scrambled
from .typed_paths import Arcs, TypedGraph, body_of_step

OCCURRENCES = -1
"""In the place of a head: all the pairs that a body joins."""

PRIOR_OCCURRENCES = 10
"""A rule's confidence is hits / (occurrences + this), so that a rule with few occurrences counts
for little, however many of them are hits. Saved models depend on it, so it can never change."""

_SOURCES_PER_CALL = 500
"""A kernel cannot be interrupted, so each call searches from only about so many nodes."""

_KEY, _COUNT = range(2)
"""The columns of the table."""

_UNUSED = 0
"""The key of an empty bucket."""

_FIRST_TABLE_SIZE = 1024
_MAX_LOAD = 0.7
"""The table doubles once this share of it is used. Linear probing slows sharply beyond that."""

_SKIPPED_KEY_BITS = 20
"""A key's bucket comes from the bits above these. The lowest must be skipped, since it is always 1.
Otherwise the number is arbitrary: it leaves 43 bits, which is more than any table needs."""

_NO_ARC = -1


def rule_counts(prepared: Prepared) -> Indices:
    """Return the table of counts, which `count_of` reads."""
    graph = prepared.once(TypedGraph)
    n_nodes = len(graph.degrees)
    batches = np.array_split(np.flatnonzero(graph.degrees), n_nodes // _SOURCES_PER_CALL + 1)
    table = np.zeros((_FIRST_TABLE_SIZE, 2), np.int64)
    n_used = 0
    # Only when all hits are in does the table say which bodies' occurrences are worth counting.
    for sources in batches:
        checkpoint()
        table, n_used = _count_hits(graph.arcs, graph.bound, sources, no_paths(), table, n_used)
    all_nodes = np.ones(n_nodes, bool)
    for sources in batches:
        checkpoint()
        _count_occurrences(graph.arcs, graph.bound, sources, all_nodes, no_paths(), table)
    return table


@helper
def count_of(table: Indices, body: int, head: int) -> int:
    """Return a rule's hits, or the body's `OCCURRENCES`. Both are 0 for a body with no hits."""
    return table[_bucket_of(table, _key(body, head)), _COUNT]


@helper
def _key(body: int, head: int) -> int:
    """Return a hash that stands for the rule. It is odd, and so never `_UNUSED`.

    Only the hash is stored. It has 62 free bits, so two rules will hardly ever share one.
    """
    positive_head = head + 2  # The least head is OCCURRENCES.
    return scrambled(scrambled(body) + positive_head) | 1


@helper
def _bucket_of(table: Indices, key: int) -> int:
    """Return the row that holds the key, or else the empty row where it belongs."""
    bucket = (key >> _SKIPPED_KEY_BITS) & (len(table) - 1)
    while table[bucket, _KEY] != _UNUSED and table[bucket, _KEY] != key:
        bucket = (bucket + 1) & (len(table) - 1)
    return bucket


@helper
def _add(table: Indices, key: int, count: int) -> bool:
    """Add to the key's count, and return whether the key is new."""
    bucket = _bucket_of(table, key)
    is_new = table[bucket, _KEY] == _UNUSED
    table[bucket, _KEY] = key
    table[bucket, _COUNT] += count
    return is_new


@kernel
def _count_hits(
    arcs: Arcs, bound: float, sources: Indices, paths: Paths, table: Indices, n_used: int
) -> tuple[Indices, int]:
    """Count a hit wherever a path and an arc lead from one of the sources to the same end.

    Return the table, which is a new one if it had to grow, and the number of its used rows.
    """
    n_nodes = len(arcs.indptr) - 1
    is_neighbor = np.zeros(n_nodes, np.bool_)
    first_arcs = np.zeros(n_nodes, np.int64)
    for source in sources:
        # Several layers can join the source to a neighbor. Those arcs form a linked list.
        start = arcs.indptr[source]
        stop = arcs.indptr[source + 1]
        next_arcs = np.zeros(stop - start, np.int64)
        for arc in range(start, stop):
            end = arcs.ends[arc]
            next_arcs[arc - start] = first_arcs[end] if is_neighbor[end] else _NO_ARC
            first_arcs[end] = arc
            is_neighbor[end] = True

        paths, n_paths = paths_from(arcs, source, bound, is_neighbor, paths)
        for path in range(n_paths):
            body = paths.bodies[path]
            arc = first_arcs[paths.ends[path]]
            while arc != _NO_ARC:
                if n_used > _MAX_LOAD * len(table):
                    old_table = table
                    table = np.zeros((2 * len(old_table), 2), np.int64)
                    for bucket in range(len(old_table)):
                        if old_table[bucket, _KEY] != _UNUSED:
                            _add(table, old_table[bucket, _KEY], old_table[bucket, _COUNT])
                head = arcs.types[arc]
                if body != body_of_step(head):  # An arc is no evidence for itself.
                    is_new_rule = _add(table, _key(body, head), 1)
                    if is_new_rule:
                        is_new_body = _add(table, _key(body, OCCURRENCES), 0)
                        n_used += 2 if is_new_body else 1
                arc = next_arcs[arc - start]

        for arc in range(start, stop):
            is_neighbor[arcs.ends[arc]] = False
    return table, n_used


@kernel
def _count_occurrences(
    arcs: Arcs, bound: float, sources: Indices, all_nodes: Flags, paths: Paths, table: Indices
) -> None:
    """For each body in the table, count the ends to which it leads from each of the sources."""
    for source in sources:
        paths, n_paths = paths_from(arcs, source, bound, all_nodes, paths)
        for path in range(n_paths):
            bucket = _bucket_of(table, _key(paths.bodies[path], OCCURRENCES))
            if table[bucket, _KEY] != _UNUSED:
                table[bucket, _COUNT] += 1
