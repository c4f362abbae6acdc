"""The typed paths from one node, listed depth first and merged by their body and end.

`typed_paths` says what a body is, and which paths lie within a bound.
"""

from typing import NamedTuple

import numpy as np

from nx_netma.compiled import helper, kernel
from nx_netma.runtime.arrays import Flags, Floats, Indices

from .typed_paths import EMPTY_BODY, MAX_STEPS, Arcs, extended

# The rows of the search's stack, which has a column for each node on the current path: the node,
# the next of its arcs to descend by, the body so far, and the product of the inner degrees so far.
_N_STACK_ROWS = 4
_NODE, _NEXT_ARC, _BODY, _PRODUCT = range(_N_STACK_ROWS)

# Multiplying by 2⁶⁴ over the golden ratio mixes the high bits, and the shift mixes those back down.
_HASH_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
_HASH_SHIFT = np.uint64(31)


class Paths(NamedTuple):
    """A buffer for the paths from one node. Its first entries are valid, and the rest is spare."""

    ends: Indices
    bodies: Indices
    flows: Floats
    """Π 1/degree over the inner nodes, summed over the paths of one body and end."""


def no_paths() -> Paths:
    """Return an empty buffer, which `paths_from` replaces with one that is large enough."""
    return Paths(ends=np.empty(0, np.int32), bodies=np.empty(0, np.int64), flows=np.empty(0))


@helper
def scrambled(number: int) -> int:
    """Return a hash of the number in 63 bits, so that it is never negative."""
    bits = np.uint64(number) * _HASH_MULTIPLIER
    mixed = bits ^ (bits >> _HASH_SHIFT)
    return np.int64(mixed >> np.uint64(1))  # type: ignore[return-value]


@kernel
def paths_from(
    arcs: Arcs, source: int, bound: float, wanted: Flags, paths: Paths
) -> tuple[Paths, int]:
    """List each distinct body that leads from `source` to each `wanted` end.

    Return the buffer that holds them, which is `paths` if that was large enough, and their number.
    """
    stack = np.empty((_N_STACK_ROWS, MAX_STEPS), np.int64)
    # If the paths do not fit, search again with a larger buffer. A loop inlines the search once.
    for _ in range(2):
        n_paths = _search(arcs, source, bound, wanted, stack, paths)
        if n_paths <= len(paths.ends):
            break
        capacity = 2 * n_paths  # With space to spare, few of the later sources search twice.
        paths = Paths(
            np.empty(capacity, np.int32), np.empty(capacity, np.int64), np.empty(capacity)
        )
    # The hash table's size is a power of two, and it is at most half full.
    table_size = 2
    while table_size < 2 * n_paths:
        table_size *= 2
    return paths, _merge(paths, n_paths, np.zeros(table_size, np.int32))


@helper
def _search(
    arcs: Arcs, source: int, bound: float, wanted: Flags, stack: Indices, paths: Paths
) -> int:
    """Write as many paths to the wanted ends as the buffer holds, and return the number of all."""
    stack[_NODE, 0] = source
    stack[_NEXT_ARC, 0] = arcs.indptr[source]
    stack[_BODY, 0] = EMPTY_BODY
    stack[_PRODUCT, 0] = 1
    n_paths = 0
    depth = 0
    descended = True
    while depth >= 0:
        node = stack[_NODE, depth]
        arc = stack[_NEXT_ARC, depth]
        body = stack[_BODY, depth]
        product = stack[_PRODUCT, depth]

        # On first coming to a node, list the paths whose last step leaves it.
        if descended:
            for last_arc in range(arc, arcs.indptr[node + 1]):
                end = arcs.ends[last_arc]
                if wanted[np.uint32(end)] and not _is_on_path(stack, depth, end):
                    if n_paths < len(paths.ends):
                        paths.ends[n_paths] = end
                        paths.bodies[n_paths] = extended(body, arcs.types[last_arc])
                        paths.flows[n_paths] = 1 / product
                    n_paths += 1

        # Find the next neighbor that can be an inner node.
        descended = False
        while depth < MAX_STEPS - 1 and arc < arcs.indptr[node + 1] and not descended:
            end = arcs.ends[arc]
            degree = arcs.indptr[end + 1] - arcs.indptr[end]
            if product * degree > bound:
                break  # The remaining neighbors are busier still.
            descended = degree > 1 and not _is_on_path(stack, depth, end)
            arc += 1

        if descended:
            stack[_NEXT_ARC, depth] = arc
            depth += 1
            stack[_NODE, depth] = end
            stack[_NEXT_ARC, depth] = arcs.indptr[end]
            stack[_BODY, depth] = extended(body, arcs.types[arc - 1])
            stack[_PRODUCT, depth] = product * degree
        else:
            depth -= 1
    return n_paths


@helper
def _is_on_path(stack: Indices, depth: int, node: int) -> bool:
    is_on_path = False
    for level in range(depth + 1):
        is_on_path |= stack[_NODE, level] == node
    return is_on_path


@helper
def _merge(paths: Paths, n_paths: int, table: Indices) -> int:
    """Merge the paths of one body and end in place, and return how many entries are left.

    `table` starts as zeros. It is a hash table with linear probing, which holds one more than the
    place of each merged entry.
    """
    n_merged = 0
    for path in range(n_paths):
        end = paths.ends[path]
        body = paths.bodies[path]
        bucket = scrambled(scrambled(body) + end) & (len(table) - 1)
        place = table[bucket] - 1
        while place >= 0 and (paths.bodies[place] != body or paths.ends[place] != end):
            bucket = (bucket + 1) & (len(table) - 1)
            place = table[bucket] - 1
        if place >= 0:
            paths.flows[place] += paths.flows[path]
        else:
            paths.ends[n_merged] = end
            paths.bodies[n_merged] = body
            paths.flows[n_merged] = paths.flows[path]
            n_merged += 1
            table[bucket] = n_merged
    return n_merged
