"""The kinds of node, and which of them each layer joins. Two sides are two kinds."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nx_netma.runtime.arrays import Flags, Indices

_ACROSS = ~np.eye(2, dtype=bool)
"""What a layer of a bipartite graph joins: each of two kinds with the other."""


@dataclass(frozen=True, eq=False)
class Kinds:
    names: tuple[Hashable, ...]
    """Empty if the nodes have no kinds. Then all have the code 0."""
    codes: Indices
    """For each node, the place of its kind in `names`."""
    joins: Flags
    """``joins[t, a, b]`` says whether a link of layer t can run from kind a to kind b."""

    @classmethod
    def none(cls, n_nodes: int, n_layers: int) -> "Kinds":
        """Return the kinds of a network in which any node can be linked with any other."""
        return cls(
            names=(), codes=np.zeros(n_nodes, np.int64), joins=np.ones((n_layers, 1, 1), bool)
        )

    @classmethod
    def sides(cls, names: tuple[Hashable, ...], side: Flags, n_layers: int) -> "Kinds":
        """Return the kinds of a bipartite graph. `side` marks the nodes of the second name."""
        return cls(names, codes=side.astype(np.int64), joins=np.tile(_ACROSS, (n_layers, 1, 1)))

    @cached_property
    def side(self) -> Flags | None:
        """Marks the second of two kinds, if no layer joins a kind with itself. Otherwise None."""
        if len(self.names) != 2 or (self.joins & ~_ACROSS).any():
            return None
        return self.codes == 1

    @cached_property
    def restrictive(self) -> bool:
        """Whether some layer allows fewer pairs than the sides, if any, already do."""
        if self.side is None:
            return not self.joins.all()
        return not (self.joins == _ACROSS).all()

    @cached_property
    def sizes(self) -> Indices:
        """The number of nodes of each kind."""
        return np.bincount(self.codes, minlength=self.joins.shape[1])

    def join(self, rows: Indices, cols: Indices, layer: int) -> Flags:
        """Mark the pairs whose kinds the layer joins."""
        return self.joins[layer][self.codes[rows], self.codes[cols]]

    def ordered_pairs(self, layer: int) -> int:
        """Count the ordered pairs of two different nodes whose kinds the layer joins."""
        joins = self.joins[layer]
        with_self_pairs = self.sizes @ joins @ self.sizes
        self_pairs = self.sizes @ joins.diagonal()
        return int(with_self_pairs - self_pairs)
