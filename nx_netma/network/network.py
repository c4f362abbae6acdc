"""A network as candidates see it: the links among the observed pairs, and nothing else."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from nx_netma.runtime.arrays import Flags, Floats, Indices, Pairs

from . import csr
from .covariates import Covariates
from .history import Events, History, Window
from .kinds import Kinds
from .masks import Exclusions, FoldMask, are_masked, as_table
from .pairs import PairSpace
from .vectors import Vectors

# A rough size in memory: an entry is a float64 and an int32, and the rest is guessed.
_BYTES_PER_ENTRY = 12
_OTHER_BYTES = 1024

_RANK_DECIMALS = 6
"""Sums are rounded to this many decimals, so that the order of their terms decides no rank."""


@dataclass(frozen=True, eq=False)
class Network:
    """Layers of links over one set of nodes.

    A pair is unobserved in a layer if it is `missing` there or lies in one of the layer's `masks`.
    No layer, weight or event belongs to an unobserved pair, so no candidate can leak one.

    Methods take pairs as two arrays of nodes: pair k is ``(rows[k], cols[k])``.
    """

    space: PairSpace
    layers: tuple[csr_array, ...]
    """The N×N adjacency array of each layer. An undirected link is two entries."""
    missing: tuple[csr_array, ...]
    masks: tuple[tuple[FoldMask, ...], ...]
    covariates: Covariates
    kinds: Kinds
    symmetric: tuple[bool, ...]
    """Marks the undirected layers of a directed network. Each of their links is two arcs."""
    weights: tuple[Floats, ...] = ()
    """If the links have weights: for each layer, one for each of its entries."""
    history: History | None = None
    vectors: Vectors | None = None
    departed: csr.Triples = field(default_factory=csr.Triples.empty)
    """The links among nodes that an update left behind. These nodes have numbers of their own.
    Rules are still counted on them."""

    def __sizeof__(self) -> int:
        # joblib's Dask backend sends an argument only once if it is known to be large.
        return _OTHER_BYTES + sum(
            _BYTES_PER_ENTRY * pairs.nnz + pairs.indptr.nbytes
            for pairs in self.layers + self.missing
        )

    # Directions and counts

    @property
    def directed(self) -> bool:
        """Whether any layer has directions."""
        return self.space.directed

    def is_directed(self, layer: int) -> bool:
        return self.directed and not self.symmetric[layer]

    @cached_property
    def link_counts(self) -> list[int]:
        """For each layer, the number of links. A `symmetric` layer's count twice."""
        return [self.space.size(links) for links in self.layers]

    @cached_property
    def pair_counts(self) -> list[int]:
        """For each layer, the number of possible pairs. A `symmetric` layer's count twice."""
        ordered = [self.kinds.ordered_pairs(layer) for layer in range(len(self.layers))]
        return ordered if self.directed else [count // 2 for count in ordered]

    @cached_property
    def observed_share(self) -> tuple[float, ...]:
        """For each layer, the share of the possible pairs whose state is known."""
        shares = []
        for missing, masks, n_pairs in zip(self.missing, self.masks, self.pair_counts, strict=True):
            not_missing = 1 - self.space.size(missing) / max(n_pairs, 1)
            not_masked = float(np.prod([1 - mask.share for mask in masks]))
            shares.append(not_missing * not_masked)
        return tuple(shares)

    @cached_property
    def observed_alike(self) -> bool:
        """Whether every layer has the same unobserved pairs."""
        seeds = {tuple(mask.seed for mask in masks) for masks in self.masks}
        return len(seeds) == 1 and all(
            _same_entries(missing, self.missing[0]) for missing in self.missing
        )

    # The links in other forms

    def links(self, layer: int) -> Pairs:
        """Return each link once."""
        rows, cols = self.space.marked(self.layers[layer])
        listed = self.listable(rows, cols, layer)
        return rows[listed], cols[listed]

    @cached_property
    def triples(self) -> csr.Triples:
        """The rows, the columns and the layers of all entries."""
        return csr.triples(self.layers)

    def undirected(self, layer: int) -> csr_array:
        """Return a layer without directions."""
        return self._undirected[layer]

    @cached_property
    def _undirected(self) -> Sequence[csr_array]:
        return csr.Derived(self.space.undirected, self.layers)

    def union(self) -> csr_array:
        """Return the pairs that are linked in any layer, in either direction."""
        return self._union

    @cached_property
    def _union(self) -> csr_array:
        if len(self.layers) == 1:
            return self.undirected(0)
        in_any_layer = csr.from_pairs(self.triples.rows, self.triples.cols, self.space.n_nodes)
        return self.space.undirected(in_any_layer)

    @cached_property
    def double_covers(self) -> Sequence[csr_array]:
        """Each layer as an undirected graph on the slots."""
        return csr.Derived(self.space.double_cover, self.layers)

    def active(self) -> Flags:
        """Mark the nodes that have a link in any layer."""
        return csr.degrees(self.union()) > 0

    # Which pairs a layer has, and which way round

    def possible(self, rows: Indices, cols: Indices, layer: int) -> Flags:
        """Mark the pairs that the layer could link: two different nodes, of kinds that it joins."""
        possible = self.space.possible(rows, cols)
        if self.kinds.restrictive:
            return possible & self.kinds.join(rows, cols, layer)
        return possible

    def listable(self, rows: Indices, cols: Indices, layer: int) -> Flags:
        """Of pairs that the space lists once each, mark those that the layer lists.

        A directed space lists both orders of a pair, and a `symmetric` layer keeps one of them.
        """
        possible = self.possible(rows, cols, layer)
        if self.symmetric[layer]:
            return possible & (rows < cols)
        return possible

    def canonical(self, rows: Indices, cols: Indices, layer: int) -> Pairs:
        """Return each pair in the one orientation that stands for it."""
        if not self.symmetric[layer]:
            return self.space.canonical(rows, cols)
        swapped = self._ranks[rows] > self._ranks[cols]
        return np.where(swapped, cols, rows), np.where(swapped, rows, cols)

    @cached_property
    def _ranks(self) -> Indices:
        """Each node's rank in an order that depends on the labels as little as may be.

        The order is by kind, then by degree, and then by the degrees of the neighbors.
        """
        degrees = csr.degrees(self.union())
        neighbor_sums = (self.union() @ np.sqrt(degrees)).round(_RANK_DECIMALS)
        order = np.lexsort((neighbor_sums, degrees, self.kinds.codes))
        return np.argsort(order)

    def adjacency(self, rows: Indices, cols: Indices, layer: int) -> csr_array:
        """Return the N×N array that marks the layer's possible pairs among these."""
        possible = self.possible(rows, cols, layer)
        adjacency = self.space.adjacency(rows[possible], cols[possible])
        return self.space.undirected(adjacency) if self.symmetric[layer] else adjacency

    def open_slots(self, layer: int) -> Flags:
        """Mark the slots that the layer can join to any other."""
        joins = self.kinds.joins[layer]
        can_send = joins.any(axis=1)[self.kinds.codes]
        can_receive = joins.any(axis=0)[self.kinds.codes]
        is_open = np.zeros(self.space.n_slots, bool)
        is_open[self.space.senders] = can_send
        is_open[self.space.receivers] |= can_receive
        return is_open

    def open_nodes(self, layer: int) -> Flags:
        """Mark the nodes that can have a link in the layer, in either direction."""
        open_slots = self.open_slots(layer)
        return open_slots[self.space.senders] | open_slots[self.space.receivers]

    # What is known of a pair

    def linked(self, rows: Indices, cols: Indices, layer: int) -> Flags:
        """Mark the pairs that are links of the layer."""
        rows, cols = self._checked(rows, cols)
        return csr.contains(self.layers[layer], rows, cols)

    def observed(self, rows: Indices, cols: Indices, layer: int) -> Flags:
        """Mark the pairs that are neither missing, nor masked, nor ruled out by their kinds."""
        rows, cols = self._checked(rows, cols)
        unobserved = csr.contains(self.missing[layer], rows, cols)
        if self.kinds.restrictive:
            unobserved |= ~self.kinds.join(rows, cols, layer)
        unobserved |= self.in_masks(self.masks[layer], rows, cols, layer)
        return ~unobserved

    def in_masks(
        self, masks: Sequence[FoldMask], rows: Indices, cols: Indices, layer: int
    ) -> Flags:
        """Mark the pairs that lie in any of `masks`."""
        masks = [self._mask_for_layer(mask, layer) for mask in masks]
        first, second = self.space.slots(rows, cols)
        return are_masked(masks, first, second, self.space.n_slots)

    def exclusions(self, layer: int) -> Exclusions:
        """Return the layer's masks and kinds as kernels take them."""
        joins = self.kinds.joins[layer].copy() if self.kinds.restrictive else np.ones((1, 1), bool)
        slot_kinds = self.kinds.codes[self.space.slot_nodes]
        return Exclusions(masks=as_table(self.masks[layer]), kinds=slot_kinds, joins=joins)

    def _mask_for_layer(self, mask: FoldMask, layer: int) -> FoldMask:
        """In a `symmetric` layer a mask must hold both arcs of a link, or one gives it away."""
        return mask._replace(either_way=int(self.symmetric[layer]))

    def _checked(self, rows: Indices, cols: Indices) -> Pairs:
        """Return the pairs as arrays, or raise an IndexError.

        Users' candidates call `linked` and `observed` too, and kernels check no bounds.
        """
        rows = np.asarray(rows)
        cols = np.asarray(cols)
        if rows.ndim != 1 or rows.shape != cols.shape:
            raise IndexError(
                f"rows and cols must be equally long, got shapes {rows.shape} and {cols.shape}"
            )
        if not len(rows):
            return rows, cols
        for nodes in (rows, cols):
            if nodes.dtype.kind not in "iu" or nodes.min() < 0 or nodes.max() >= self.space.n_nodes:
                raise IndexError(
                    f"a node's index must be an integer from 0 to {self.space.n_nodes - 1}"
                )
        return rows, cols

    # Networks that derive from this one

    def hide(self, masks: Sequence[FoldMask]) -> "Network":
        """Return the network with one more mask unobserved in each layer, and its links gone."""

        def hidden(rows: Indices, cols: Indices, layer: int) -> Flags:
            return self.in_masks([masks[layer]], rows, cols, layer)

        all_masks = tuple(
            (*earlier, self._mask_for_layer(masks[layer], layer))
            for layer, earlier in enumerate(self.masks)
        )
        return replace(self.without(hidden), masks=all_masks)

    def without(self, gone: Callable[[Indices, Indices, int], Flags]) -> "Network":
        """Return the network without some links, their weights and their events.

        ``gone(rows, cols, layer)`` marks them. They become observed non-links.
        """
        kept = [~gone(*csr.entries(links), layer) for layer, links in enumerate(self.layers)]
        layers = tuple(map(csr.keeping, self.layers, kept))
        weights = tuple(values[kept[layer]] for layer, values in enumerate(self.weights))
        history = self.history
        if history is not None:
            events = history.events
            still_linked = csr.each_contains(layers, events.rows, events.cols, events.layers)
            history = replace(history, events=events.select(still_linked))
        return replace(self, layers=layers, weights=weights, history=history)

    def single_layer(self, layer: int) -> "Network":
        """Return the links of one layer as a network, without weights, history or vectors."""
        selected = slice(layer, layer + 1)
        return Network(
            space=self.space,
            layers=self.layers[selected],
            missing=self.missing[selected],
            masks=self.masks[selected],
            covariates=self.covariates,
            kinds=replace(self.kinds, joins=self.kinds.joins[selected]),
            symmetric=self.symmetric[selected],
        )

    def of_events(self, events: Events, weighted: bool) -> "Network":
        """Return the network whose links are the pairs of `events`, without a history.

        If `weighted`, a link's weight is the sum of its events' weights.
        """
        layers = []
        weights = []
        for layer, members in enumerate(csr.group_members(events.layers, len(self.layers))):
            rows = events.rows[members]
            cols = events.cols[members]
            links = self.adjacency(rows, cols, layer)
            layers.append(links)
            if weighted:
                symmetric = not self.is_directed(layer)
                amounts = events.weights[members]
                weights.append(csr.totals(links, (rows, cols), amounts, symmetric=symmetric))
        return replace(self, layers=tuple(layers), weights=tuple(weights), history=None)

    def sum_by_pair(self, events: Events, values: Floats) -> list[csr_array]:
        """Return for each layer the N×N array that adds up the `values` of each pair's events."""
        summed = self.of_events(events._replace(weights=values), weighted=True)
        return list(map(csr.with_values, summed.layers, summed.weights))

    def backtest(self, window: Window) -> tuple["Network", "Network"]:
        """Return the network as it was before the window, and that of the window's events."""
        assert self.history is not None
        history = self.history.before(window)
        past = self.of_events(history.events, weighted=bool(self.weights))
        coming = self.history.events.select(slice(window.start, window.stop))
        return replace(past, history=history), self.of_events(coming, weighted=False)


def _same_entries(first: csr_array, second: csr_array) -> bool:
    if first.nnz != second.nnz:
        return False
    return first.nnz == 0 or (first != second).nnz == 0
