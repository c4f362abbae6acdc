"""The pairs that could be linked: unordered or ordered, among all nodes or across two sides.

All four cases become one through *slots*. A node has one slot, or with directions two: a sender
and a receiver. Slots lie in consecutive groups, and each group pairs with one group:

    undirected    all ↔ all
    bipartite     left ↔ right
    directed      senders ↔ receivers
    both          left senders ↔ right receivers, right senders ↔ left receivers

A possible pair is then two slots s < t of partner groups and of different nodes. Code that works
on slots serves every kind of graph.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from nx_netma.runtime.arrays import Flags, Indices, Pairs

from . import csr


class PairSpace:
    """The possible pairs of `n_nodes` nodes. `side` marks one side of a bipartite graph."""

    def __init__(self, n_nodes: int, directed: bool = False, side: Flags | None = None) -> None:
        self.n_nodes, self.directed, self.side = n_nodes, directed, side
        if side is None:
            order, sizes = np.arange(n_nodes), [n_nodes]
        else:
            order, sizes = np.argsort(side, kind="stable"), np.bincount(side, minlength=2).tolist()
        roles = 2 if directed else 1
        self.n_slots = roles * n_nodes
        self.slot_nodes = np.tile(order, roles).astype(np.int64)
        self.senders = np.argsort(order).astype(np.int64)
        self.receivers = self.senders + n_nodes * directed
        # Group g is the slots bounds[g] to bounds[g + 1]; the first pairs with the last, and so on.
        self.bounds = np.cumsum([0, *sizes * roles], dtype=np.int64)
        self.slot_groups = np.repeat(np.arange(len(sizes) * roles, dtype=np.int64), sizes * roles)
        self.count = (n_nodes * (n_nodes - 1) // 2 if side is None else sizes[0] * sizes[1]) * roles

    def groups(self) -> list[slice]:
        """Return the slots of each group. Reversed, the list gives each group's partner."""
        return [slice(*ends) for ends in pairwise(self.bounds.tolist())]

    def later_partners(self) -> tuple[Indices, Indices]:
        """Return for each slot the start and the stop of its partners among the later slots."""
        stops = self.bounds[::-1][self.slot_groups]
        starts = np.maximum(self.bounds[::-1][self.slot_groups + 1], np.arange(self.n_slots) + 1)
        return np.minimum(starts, stops), stops

    def possible(self, rows: Indices, cols: Indices) -> Flags:
        return rows != cols if self.side is None else self.side[rows] != self.side[cols]

    def slots(self, rows: Indices, cols: Indices) -> Pairs:
        """Return the slots s < t of each pair."""
        first, second = self.senders[rows], self.receivers[cols]
        return np.minimum(first, second), np.maximum(first, second)

    def nodes(self, first: Indices, second: Indices) -> Pairs:
        """Return the pairs of nodes for slots s < t: the inverse of `slots`."""
        return self.slot_nodes[first], self.slot_nodes[second]

    def canonical(self, rows: Indices, cols: Indices) -> Pairs:
        """Return each pair in the one orientation that stands for it."""
        return self.nodes(*self.slots(rows, cols))

    def distinct(self, rows: Indices, cols: Indices) -> Pairs:
        """Return the possible pairs among these, once each and in the order of `blocks`."""
        keep = self.possible(rows, cols)
        first, second = self.slots(rows[keep], cols[keep])
        keys = np.sort(first * self.n_slots + second)
        return self.nodes(*np.divmod(keys[np.diff(keys, prepend=-1) > 0], max(self.n_slots, 1)))

    def blocks(self, size: int = 2**18) -> Iterator[Pairs]:
        """Yield every possible pair once, about `size` at a time."""
        starts, stops = self.later_partners()
        ends = np.cumsum(stops - starts)
        for done in range(0, int(ends[-1]) if len(ends) else 0, size):
            ranks = np.arange(done, min(done + size, ends[-1]), dtype=np.int64)
            low, high = np.searchsorted(ends, ranks[[0, -1]], side="right")
            lengths = np.diff(np.minimum(ends[low : high + 1], ranks[-1] + 1), prepend=done)
            first = np.repeat(np.arange(low, high + 1), lengths)
            rows, cols = self.nodes(first, stops[first] - (ends[first] - ranks))
            yield rows[rows != cols], cols[rows != cols]

    def adjacency(self, rows: Indices, cols: Indices) -> csr_array:
        """Return the N×N array that marks the possible pairs among these."""
        keep = self.possible(rows, cols)
        listed = csr.from_pairs(rows[keep], cols[keep], self.n_nodes)
        return listed if self.directed else csr.pattern(listed + listed.T)

    def size(self, adjacency: csr_array) -> int:
        """Return how many pairs `adjacency` marks."""
        return adjacency.nnz if self.directed else adjacency.nnz // 2

    def marked(self, adjacency: csr_array) -> Pairs:
        """Return the pairs that `adjacency` marks, once each and in canonical orientation."""
        rows, cols = csr.entries(adjacency)
        keep = self.senders[rows] < self.receivers[cols]
        return rows[keep], cols[keep]

    def undirected(self, adjacency: csr_array) -> csr_array:
        """Return `adjacency` without directions."""
        return csr.pattern(adjacency + adjacency.T) if self.directed else adjacency

    def double_cover(self, adjacency: csr_array) -> csr_array:
        """Return `adjacency` as an undirected graph on the slots."""
        if len(self.groups()) == 1:
            return adjacency
        rows, cols = csr.entries(adjacency)
        listed = csr.from_pairs(self.senders[rows], self.receivers[cols], self.n_slots)
        return csr.pattern(listed + listed.T)
