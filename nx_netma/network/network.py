"""A network as candidates see it: the links among the observed pairs, and nothing else."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import add

import numpy as np
from scipy.sparse import csr_array

from ..runtime.arrays import Flags, Floats, Indices, Pairs
from . import csr
from .covariates import Covariates
from .cuts import Cut, are_cut
from .history import Events, History, Window
from .pairs import PairSpace
from .vectors import Vectors


@dataclass(frozen=True, eq=False)
class Network:
    """Layers of links over one set of nodes.

    A pair is unobserved in a layer if it is `missing` there or lies in one of the layer's `cuts`.
    No layer, weight or event belongs to an unobserved pair, so no candidate can leak one.
    """

    space: PairSpace
    layers: tuple[csr_array, ...]
    missing: tuple[csr_array, ...]
    cuts: tuple[tuple[Cut, ...], ...]
    covariates: Covariates
    weights: tuple[Floats, ...] = ()
    """If the links have weights: for each layer, one for each of its entries."""
    history: History | None = None
    vectors: Vectors | None = None
    in_fold: bool = False
    """Whether a fit on it serves only to weigh the candidates, so that it need not be polished."""

    def __sizeof__(self) -> int:
        # joblib's Dask backend sends an argument only once if it is known to be large.
        return 1024 + sum(
            12 * pairs.nnz + pairs.indptr.nbytes for pairs in self.layers + self.missing
        )

    @property
    def directed(self) -> bool:
        return self.space.directed

    @property
    def observed_share(self) -> tuple[float, ...]:
        """For each layer, the share of the possible pairs whose state is known."""
        return tuple(
            (1 - self.space.size(missing) / max(self.space.count, 1))
            * float(np.prod([1 - cut.share for cut in cuts]))
            for missing, cuts in zip(self.missing, self.cuts, strict=True)
        )

    @property
    def link_counts(self) -> list[int]:
        return [self.space.size(links) for links in self.layers]

    @property
    def observed_alike(self) -> bool:
        """Whether every layer has the same unobserved pairs."""
        first = self.missing[0]
        return len(set(self.cuts)) == 1 and all(
            other is first or (other != first).nnz == 0 for other in self.missing
        )

    def union(self) -> csr_array:
        """Return the pairs that are linked in any layer, in either direction."""
        return self._skeletons[-1]

    def skeleton(self, layer: int) -> csr_array:
        """Return a layer without directions."""
        return self._skeletons[layer]

    @cached_property
    def _skeletons(self) -> list[csr_array]:
        own = [self.space.skeleton(links) for links in self.layers]
        return [*own, own[0] if len(own) == 1 else csr.pattern(reduce(add, own))]

    @cached_property
    def covers(self) -> list[csr_array]:
        """Each layer as an undirected graph on the slots."""
        return [self.space.cover(links) for links in self.layers]

    def linked(self, rows: Indices, cols: Indices, layer: int) -> Flags:
        return csr.contains(self.layers[layer], *self._checked(rows, cols))

    def within(self, cuts: Sequence[Cut], rows: Indices, cols: Indices) -> Flags:
        """Return which pairs lie in any of `cuts`."""
        return are_cut(cuts, *self.space.slots(rows, cols), self.space.n_slots)

    def observed(self, rows: Indices, cols: Indices, layer: int) -> Flags:
        rows, cols = self._checked(rows, cols)
        listed = csr.contains(self.missing[layer], rows, cols)
        return ~(listed | self.within(self.cuts[layer], rows, cols))

    def hide(self, cuts: Sequence[Cut]) -> "Network":
        """Return the network with one more cut unobserved in each layer, and its links gone."""
        return replace(
            self.without(lambda rows, cols, layer: self.within([cuts[layer]], rows, cols)),
            cuts=tuple((*earlier, cut) for earlier, cut in zip(self.cuts, cuts, strict=True)),
        )

    def without(self, gone: Callable[[Indices, Indices, int], Flags]) -> "Network":
        """Return the network without the links that `gone` marks, their weights and events."""
        kept = [~gone(*csr.entries(links), layer) for layer, links in enumerate(self.layers)]
        history = self.history
        if history is not None:
            events, stays = history.events, np.zeros(len(history), bool)
            for layer in range(len(kept)):
                own = events.layers == layer
                stays[own] = ~gone(events.rows[own], events.cols[own], layer)
            history = replace(history, events=events.at(stays))
        return replace(
            self,
            layers=tuple(map(csr.keeping, self.layers, kept)),
            weights=tuple(own[keep] for own, keep in zip(self.weights, kept, strict=False)),
            history=history,
        )

    def of_events(self, events: Events, weighted: bool) -> "Network":
        """Return the network whose links are the pairs of `events`, without a history."""
        layers, weights = [], []
        for layer in range(len(self.layers)):
            own = events.at(events.layers == layer)
            layers.append(self.space.adjacency(own.rows, own.cols))
            if weighted:
                weights.append(csr.totals(layers[-1], own[:2], own.weights, not self.directed))
        return replace(self, layers=tuple(layers), weights=tuple(weights), history=None)

    def backtest(self, window: Window) -> tuple["Network", "Network"]:
        """Return the network as it was before the window, and that of the window's events."""
        assert self.history is not None
        history, coming = self.history.before(window), self.history.events.at(slice(*window))
        past = replace(self.of_events(history.events, bool(self.weights)), history=history)
        return past, self.of_events(coming, weighted=False)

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
