"""The kinds of node, and which of them each layer joins. Two sides are two kinds."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nx_netma.runtime.arrays import Flags, Indices

ACROSS = ~np.eye(2, dtype=bool)
"""What a layer of a bipartite graph joins."""


@dataclass(frozen=True, eq=False)
class Kinds:
    names: tuple[Hashable, ...]
    """Empty if the nodes have no kinds. Then all have the code 0."""
    codes: Indices
    joins: Flags
    """``joins[t, a, b]`` says whether a link of layer t can run from kind a to kind b."""

    @classmethod
    def none(cls, n_nodes: int, n_layers: int) -> "Kinds":
        return cls((), np.zeros(n_nodes, np.int64), np.ones((n_layers, 1, 1), bool))

    @classmethod
    def sides(cls, names: tuple[Hashable, ...], side: Flags, n_layers: int) -> "Kinds":
        return cls(names, side.astype(np.int64), np.tile(ACROSS, (n_layers, 1, 1)))

    @cached_property
    def side(self) -> Flags | None:
        """Marks the second of two kinds, if no layer joins a kind with itself."""
        two = len(self.names) == 2 and not (self.joins & ~ACROSS).any()
        return self.codes == 1 if two else None

    @cached_property
    def restrictive(self) -> bool:
        """Whether some layer allows fewer pairs than the sides, if any, already do."""
        return not (self.joins == (True if self.side is None else ACROSS)).all()

    @cached_property
    def sizes(self) -> Indices:
        return np.bincount(self.codes, minlength=self.joins.shape[1])

    def join(self, rows: Indices, cols: Indices, layer: int) -> Flags:
        return self.joins[layer][self.codes[rows], self.codes[cols]]

    def ordered_pairs(self, layer: int) -> int:
        joins = self.joins[layer]
        return int(self.sizes @ joins @ self.sizes - self.sizes @ joins.diagonal())
