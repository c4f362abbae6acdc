"""A network as candidates see it: the links among the observed pairs, and nothing else."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import add

import numpy as np
from scipy.sparse import csr_array

from ..runtime.arrays import Flags, Indices, Pairs
from . import csr
from .covariates import Covariates
from .cuts import Cut, are_cut
from .pairs import PairSpace


@dataclass(frozen=True, eq=False)
class Network:
    """Layers of links over one set of nodes.

    A pair is unobserved in a layer if it is `missing` there or lies in one of the layer's `cuts`.
    `layers` never holds an unobserved pair, so no candidate can leak one.
    """

    space: PairSpace
    layers: tuple[csr_array, ...]
    missing: tuple[csr_array, ...]
    cuts: tuple[tuple[Cut, ...], ...]
    covariates: Covariates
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
            self,
            layers=tuple(
                csr.keeping(links, ~self.within([cut], *csr.entries(links)))
                for links, cut in zip(self.layers, cuts, strict=True)
            ),
            cuts=tuple((*earlier, cut) for earlier, cut in zip(self.cuts, cuts, strict=True)),
        )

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
