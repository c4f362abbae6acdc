"""A network as candidates see it: the links among the observed pairs, and nothing else."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import add

import numpy as np
from scipy.sparse import csr_array

from ..runtime.arrays import Flags, Indices
from . import csr
from .covariates import Covariates
from .cuts import Cut, are_cut, as_table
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
        merged = reduce(add, self.layers)
        return self.space.skeleton(merged if len(self.layers) == 1 else csr.pattern(merged))

    def linked(self, rows: Indices, cols: Indices, layer: int) -> Flags:
        return csr.contains(self.layers[layer], rows, cols)

    def within(self, cuts: Sequence[Cut], rows: Indices, cols: Indices) -> Flags:
        """Return which pairs lie in any of `cuts`."""
        return are_cut(as_table(cuts), *self.space.slots(rows, cols), self.space.n_slots)

    def observed(self, rows: Indices, cols: Indices, layer: int) -> Flags:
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
