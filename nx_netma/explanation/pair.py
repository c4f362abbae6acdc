"""One pair as the user named it, to be put into words."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from nx_netma.display.text import listed
from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Floats, Indices, Pairs
from nx_netma.runtime.sharing import Sharing
from nx_netma.signals.signal import Prepared

Likeness = Callable[[Indices, int], Floats]
"""How much the links of each of some nodes say about those of another."""


class Context(NamedTuple):
    """What the words about all pairs of a layer share."""

    prepared: Prepared
    layer: int
    labels: Sequence[object]
    layer_names: Sequence[str]
    likeness: Likeness


class Surroundings(NamedTuple):
    """A graph without directions, the neighbors of both ends in it, and a phrase for it."""

    graph: csr_array
    around_u: Indices
    around_v: Indices
    where: str


@dataclass(eq=False)
class Pair(Sharing):
    context: Context
    u: int
    v: int

    @property
    def network(self) -> Network:
        return self.context.prepared.network

    @property
    def layer(self) -> int:
        return self.context.layer

    @property
    def canonical(self) -> Pairs:
        return self.network.canonical(np.array([self.u]), np.array([self.v]), self.layer)

    def name(self, node: int) -> str:
        return str(self.context.labels[node])

    def names(self, nodes: Indices) -> str:
        return listed([self.name(node) for node in nodes[:4]], more=len(nodes) > 4)

    def kind(self, node: int) -> str:
        """Return the word for a node's kind, if it has one."""
        kinds = self.network.kinds
        name = kinds.names[kinds.codes[node]] if kinds.names else None
        return name if isinstance(name, str) and name.isalpha() else "node"

    def surroundings(self, merged: bool) -> Surroundings:
        network, u, v = self.network, self.u, self.v
        across = merged and len(network.layers) > 1
        graph = network.union() if across else network.undirected(self.layer)
        around_u, around_v = csr.row(graph, u), csr.row(graph, v)
        where = " across the layers" * across
        return Surroundings(graph, around_u[around_u != v], around_v[around_v != u], where)
