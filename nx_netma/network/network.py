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


@dataclass(frozen=True, eq=False)
class Network:
    """Layers of links over one set of nodes.

    A pair is unobserved in a layer if it is `missing` there or lies in one of the layer's `masks`.
    No layer, weight or event belongs to an unobserved pair, so no candidate can leak one.
    """

    space: PairSpace
    layers: tuple[csr_array, ...]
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
        return 1024 + sum(
            12 * pairs.nnz + pairs.indptr.nbytes for pairs in self.layers + self.missing
        )

    @property
    def directed(self) -> bool:
        return self.space.directed

    @cached_property
    def pair_counts(self) -> list[int]:
        """For each layer, the number of possible pairs."""
        layers = range(len(self.layers))
        return [self.kinds.ordered_pairs(layer) // (2 - self.directed) for layer in layers]

    @cached_property
    def observed_share(self) -> tuple[float, ...]:
        """For each layer, the share of the possible pairs whose state is known."""
        return tuple(
            (1 - self.space.size(missing) / max(count, 1))
            * float(np.prod([1 - mask.share for mask in masks]))
            for missing, masks, count in zip(
                self.missing, self.masks, self.pair_counts, strict=True
            )
        )

    def is_directed(self, layer: int) -> bool:
        return self.directed and not self.symmetric[layer]

    @cached_property
    def link_counts(self) -> list[int]:
        return [self.space.size(links) for links in self.layers]

    @cached_property
    def observed_alike(self) -> bool:
        """Whether every layer has the same unobserved pairs."""
        first = self.missing[0]
        return len({tuple(mask.seed for mask in own) for own in self.masks}) == 1 and all(
            other.nnz == first.nnz and not (first.nnz and (other != first).nnz)
            for other in self.missing
        )

    def union(self) -> csr_array:
        """Return the pairs that are linked in any layer, in either direction."""
        return self._union

    def undirected(self, layer: int) -> csr_array:
        """Return a layer without directions."""
        return self._undirected[layer]

    @cached_property
    def _undirected(self) -> Sequence[csr_array]:
        return csr.Derived(self.space.undirected, self.layers)

    @cached_property
    def _union(self) -> csr_array:
        if len(self.layers) == 1:
            return self.undirected(0)
        rows, cols, _ = self.triples
        return self.space.undirected(csr.from_pairs(rows, cols, self.space.n_nodes))

    @cached_property
    def triples(self) -> csr.Triples:
        """The rows, the columns and the layers of all entries."""
        return csr.triples(self.layers)

    @cached_property
    def double_covers(self) -> Sequence[csr_array]:
        """Each layer as an undirected graph on the slots."""
        return csr.Derived(self.space.double_cover, self.layers)

    def possible(self, rows: Indices, cols: Indices, layer: int) -> Flags:
        possible = self.space.possible(rows, cols)
        return possible & self.kinds.join(rows, cols, layer) if self.kinds.restrictive else possible

    def canonical(self, rows: Indices, cols: Indices, layer: int) -> Pairs:
        """Return each pair in the one orientation that stands for it."""
        if not self.symmetric[layer]:
            return self.space.canonical(rows, cols)
        swapped = self._ranks[rows] > self._ranks[cols]
        return np.where(swapped, cols, rows), np.where(swapped, rows, cols)

    def listable(self, rows: Indices, cols: Indices, layer: int) -> Flags:
        """Of pairs that the space lists once each, mark those that the layer lists."""
        possible = self.possible(rows, cols, layer)
        return possible & (rows < cols) if self.symmetric[layer] else possible

    @cached_property
    def _ranks(self) -> Indices:
        """An order of the nodes that depends on their labels as little as may be."""
        degrees = csr.degrees(self.union())
        near = self.union() @ np.sqrt(degrees)
        return np.argsort(np.lexsort((near.round(6), degrees, self.kinds.codes)))

    def open_slots(self, layer: int) -> Flags:
        """Mark the slots that the layer can join to any other."""
        joins, codes = self.kinds.joins[layer], self.kinds.codes
        found = np.zeros(self.space.n_slots, bool)
        found[self.space.senders] = joins.any(axis=1)[codes]
        found[self.space.receivers] |= joins.any(axis=0)[codes]
        return found

    def exclusions(self, layer: int) -> Exclusions:
        kinds = self.kinds.codes[self.space.slot_nodes]
        joins = self.kinds.joins[layer].copy() if self.kinds.restrictive else np.ones((1, 1), bool)
        return Exclusions(as_table(self.masks[layer]), kinds, joins)

    def linked(self, rows: Indices, cols: Indices, layer: int) -> Flags:
        return csr.contains(self.layers[layer], *self._checked(rows, cols))

    def within(self, masks: Sequence[FoldMask], rows: Indices, cols: Indices, layer: int) -> Flags:
        """Return which pairs lie in any of `masks`."""
        masks = [self._for_layer(mask, layer) for mask in masks]
        return are_masked(masks, *self.space.slots(rows, cols), self.space.n_slots)

    def _for_layer(self, mask: FoldMask, layer: int) -> FoldMask:
        return mask._replace(either_way=int(self.symmetric[layer]))

    def observed(self, rows: Indices, cols: Indices, layer: int) -> Flags:
        rows, cols = self._checked(rows, cols)
        listed = csr.contains(self.missing[layer], rows, cols)
        if self.kinds.restrictive:
            listed |= ~self.kinds.join(rows, cols, layer)
        return ~(listed | self.within(self.masks[layer], rows, cols, layer))

    def hide(self, masks: Sequence[FoldMask]) -> "Network":
        """Return the network with one more mask unobserved in each layer, and its links gone."""
        rest = self.without(lambda rows, cols, t: self.within([masks[t]], rows, cols, t))
        hidden = ((*own, self._for_layer(masks[t], t)) for t, own in enumerate(self.masks))
        return replace(rest, masks=tuple(hidden))

    def without(self, gone: Callable[[Indices, Indices, int], Flags]) -> "Network":
        """Return the network without the links that `gone` marks, their weights and events."""
        kept = [~gone(*csr.entries(links), layer) for layer, links in enumerate(self.layers)]
        layers, history = tuple(map(csr.keeping, self.layers, kept)), self.history
        if history is not None:
            stays = csr.each_contains(layers, *history.events[:3])
            history = replace(history, events=history.events.at(stays))
        return replace(
            self,
            layers=layers,
            weights=tuple(own[keep] for own, keep in zip(self.weights, kept, strict=False)),
            history=history,
        )

    def of_events(self, events: Events, weighted: bool) -> "Network":
        """Return the network whose links are the pairs of `events`, without a history."""
        layers, weights, order = [], [], csr.grouping(events.layers)
        bounds = np.cumsum(np.bincount(events.layers, minlength=len(self.layers)))
        for layer, places in enumerate(np.split(order, bounds[:-1])):
            own = events.at(places)
            layers.append(self.adjacency(own.rows, own.cols, layer))
            if weighted:
                both_ways = not self.is_directed(layer)
                weights.append(csr.totals(layers[-1], own[:2], own.weights, both_ways))
        return replace(self, layers=tuple(layers), weights=tuple(weights), history=None)

    def adjacency(self, rows: Indices, cols: Indices, layer: int) -> csr_array:
        """Return the N×N array that marks the layer's possible pairs among these."""
        keep = self.possible(rows, cols, layer)
        listed = self.space.adjacency(rows[keep], cols[keep])
        return self.space.undirected(listed) if self.symmetric[layer] else listed

    def links(self, layer: int) -> Pairs:
        """Return each link once."""
        rows, cols = self.space.marked(self.layers[layer])
        once = self.listable(rows, cols, layer)
        return rows[once], cols[once]

    def backtest(self, window: Window) -> tuple["Network", "Network"]:
        """Return the network as it was before the window, and that of the window's events."""
        assert self.history is not None
        history, coming = self.history.before(window), self.history.events.at(slice(*window))
        past = replace(self.of_events(history.events, bool(self.weights)), history=history)
        return past, self.of_events(coming, weighted=False)

    def only(self, layer: int) -> "Network":
        """Return the links of one layer as a network."""
        own = slice(layer, layer + 1)
        kinds = replace(self.kinds, joins=self.kinds.joins[own])
        parts = self.layers[own], self.missing[own], self.masks[own], self.covariates
        return Network(self.space, *parts, kinds, self.symmetric[own])

    def active(self) -> Flags:
        """Mark the nodes that have a link in any layer."""
        return csr.degrees(self.union()) > 0

    def _checked(self, rows: Indices, cols: Indices) -> Pairs:
        """Users' candidates call these methods too, and kernels check no bounds."""
        rows, cols = np.asarray(rows), np.asarray(cols)
        if rows.ndim != 1 or rows.shape != cols.shape:
            raise IndexError(
                f"rows and cols must be equally long, got shapes {rows.shape} and {cols.shape}"
            )
        for end in (rows, cols) if len(rows) else ():
            if end.dtype.kind not in "iu" or end.min() < 0 or end.max() >= self.space.n_nodes:
                raise IndexError(
                    f"a node's index must be an integer from 0 to {self.space.n_nodes - 1}"
                )
        return rows, cols
