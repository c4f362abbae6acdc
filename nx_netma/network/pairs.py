"""The pairs that could be linked: unordered or ordered, among all nodes or across two sides.

All four cases become one through *slots*. A node has one slot, or with directions two: a sender
and a receiver. Slots lie in consecutive groups, and each group pairs with one group:

    undirected    all ↔ all
    bipartite     left ↔ right
    directed      senders ↔ receivers
    both          left senders ↔ right receivers, right senders ↔ left receivers

A possible pair is then two slots s < t of partner groups and of different nodes. Code that works
on slots serves all four cases.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from nx_netma.runtime.arrays import Flags, Indices, Pairs

from . import csr

_BLOCK_SIZE = 2**18
"""The pairs that are listed at a time: 2 MB for each array, and enough to outweigh the loop."""


class PairSpace:
    """The possible pairs of `n_nodes` nodes. `side` marks one side of a bipartite graph.

    Attributes
    ----------
    count : int
        The number of possible pairs.
    n_slots : int
        The number of slots.
    senders, receivers : array
        Each node's two slots, which are the same without directions.
    slot_nodes, slot_groups : array
        Each slot's node, and its group.
    bounds : array
        Group g has the slots from ``bounds[g]`` up to ``bounds[g + 1]``. The first group pairs with
        the last, the second with the last but one.
    """

    def __init__(self, n_nodes: int, directed: bool = False, side: Flags | None = None) -> None:
        self.n_nodes = n_nodes
        self.directed = directed
        self.side = side
        if side is None:
            nodes_by_side = np.arange(n_nodes)
            side_sizes = [n_nodes]
            unordered_pairs = n_nodes * (n_nodes - 1) // 2
        else:
            nodes_by_side = np.argsort(side, kind="stable")
            n_left, n_right = np.bincount(side, minlength=2).tolist()
            side_sizes = [n_left, n_right]
            unordered_pairs = n_left * n_right
        slots_per_node = 2 if directed else 1
        first_receiver = n_nodes if directed else 0
        group_sizes = side_sizes * slots_per_node
        self.count = unordered_pairs * slots_per_node
        self.n_slots = n_nodes * slots_per_node
        self.senders = np.argsort(nodes_by_side).astype(np.int64)
        self.receivers = self.senders + first_receiver
        self.slot_nodes = np.tile(nodes_by_side, slots_per_node).astype(np.int64)
        self.slot_groups = np.repeat(np.arange(len(group_sizes), dtype=np.int64), group_sizes)
        self.bounds = np.cumsum([0, *group_sizes], dtype=np.int64)

    def groups(self) -> list[slice]:
        """Return the slots of each group. Reversed, the list gives each group's partner."""
        return [slice(start, stop) for start, stop in pairwise(self.bounds.tolist())]

    def later_partners(self) -> tuple[Indices, Indices]:
        """Return for each slot the start and the stop of its partners among the later slots."""
        last_group = len(self.groups()) - 1
        partner_groups = last_group - self.slot_groups
        next_slots = np.arange(self.n_slots) + 1
        starts = np.maximum(self.bounds[partner_groups], next_slots)
        stops = self.bounds[partner_groups + 1]
        return np.minimum(starts, stops), stops

    def possible(self, rows: Indices, cols: Indices) -> Flags:
        """Mark the pairs of two different nodes, or of two different sides if there are sides."""
        if self.side is None:
            return rows != cols
        return self.side[rows] != self.side[cols]

    def slots(self, rows: Indices, cols: Indices) -> Pairs:
        """Return the slots s < t of each pair."""
        senders = self.senders[rows]
        receivers = self.receivers[cols]
        return np.minimum(senders, receivers), np.maximum(senders, receivers)

    def nodes(self, first: Indices, second: Indices) -> Pairs:
        """Return the pairs of nodes for slots s < t: the inverse of `slots`."""
        return self.slot_nodes[first], self.slot_nodes[second]

    def canonical(self, rows: Indices, cols: Indices) -> Pairs:
        """Return each pair in the one orientation that stands for it."""
        return self.nodes(*self.slots(rows, cols))

    def distinct(self, rows: Indices, cols: Indices) -> Pairs:
        """Return the possible pairs among these, once each and in the order of `blocks`."""
        possible = self.possible(rows, cols)
        first, second = self.slots(rows[possible], cols[possible])
        keys = np.sort(first * self.n_slots + second)
        keys = keys[np.diff(keys, prepend=-1) > 0]
        first, second = np.divmod(keys, max(self.n_slots, 1))
        return self.nodes(first, second)

    def blocks(self, size: int = _BLOCK_SIZE) -> Iterator[Pairs]:
        """Yield every possible pair once, about `size` at a time.

        Pairs of slots are *ranked* by their first slot, and then by their second. A block is a
        range of ranks, less the pairs of one node's sender with its own receiver.
        """
        starts, stops = self.later_partners()
        rank_stops = np.cumsum(stops - starts)  # The rank after each slot's last pair.
        n_ranks = int(rank_stops[-1]) if self.n_slots else 0
        for start in range(0, n_ranks, size):
            stop = min(start + size, n_ranks)
            lowest, highest = np.searchsorted(rank_stops, [start, stop - 1], side="right")
            stops_in_block = np.minimum(rank_stops[lowest : highest + 1], stop)
            pairs_per_slot = np.diff(stops_in_block, prepend=start)
            first = np.repeat(np.arange(lowest, highest + 1), pairs_per_slot)
            # A pair is as far from its first slot's last partner as from that slot's last rank.
            ranks = np.arange(start, stop, dtype=np.int64)
            rows, cols = self.nodes(first, stops[first] - (rank_stops[first] - ranks))
            different = rows != cols
            yield rows[different], cols[different]

    def adjacency(self, rows: Indices, cols: Indices) -> csr_array:
        """Return the N×N array that marks the possible pairs among these."""
        possible = self.possible(rows, cols)
        listed = csr.from_pairs(rows[possible], cols[possible], self.n_nodes)
        return listed if self.directed else _with_reverses(listed)

    def size(self, adjacency: csr_array) -> int:
        """Return how many pairs `adjacency` marks."""
        return adjacency.nnz if self.directed else adjacency.nnz // 2

    def marked(self, adjacency: csr_array) -> Pairs:
        """Return the pairs that `adjacency` marks, once each and in canonical orientation."""
        rows, cols = csr.entries(adjacency)
        canonical = self.senders[rows] < self.receivers[cols]
        return rows[canonical], cols[canonical]

    def undirected(self, adjacency: csr_array) -> csr_array:
        """Return `adjacency` without directions."""
        return _with_reverses(adjacency) if self.directed else adjacency

    def double_cover(self, adjacency: csr_array) -> csr_array:
        """Return `adjacency` as an undirected graph on the slots."""
        if len(self.groups()) == 1:  # The slots are the nodes.
            return adjacency
        rows, cols = csr.entries(adjacency)
        listed = csr.from_pairs(self.senders[rows], self.receivers[cols], self.n_slots)
        return _with_reverses(listed)


def _with_reverses(pairs: csr_array) -> csr_array:
    return csr.pattern(pairs + pairs.T)
