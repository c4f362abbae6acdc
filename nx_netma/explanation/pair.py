"""One pair as the user named it, with what the sentences about it need to look up."""

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from nx_netma.display.text import listed
from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Indices
from nx_netma.runtime.sharing import Sharing

from .context import LayerContext

MAX_LISTED = 4
"""A sentence names at most this many nodes, terms or fields, so that it stays about a line long."""


class Scope(Enum):
    """The links that a sentence is about."""

    OWN_LAYER = "own layer"
    ALL_LAYERS = "all layers"

    @property
    def suffix(self) -> str:
        """The words that end a statement about these links."""
        return " across the layers" if self is Scope.ALL_LAYERS else ""


class Surroundings(NamedTuple):
    """A graph without directions, and the neighbors of each end in it, apart from the other end."""

    graph: csr_array
    around_u: Indices
    around_v: Indices


@dataclass(eq=False)
class Pair(Sharing):
    """The pair from node `u` to node `v`. Several topics share a sentence, which `once` keeps."""

    context: LayerContext
    u: int
    v: int

    @property
    def network(self) -> Network:
        return self.context.prepared.network

    @property
    def layer(self) -> int:
        return self.context.layer

    @property
    def layer_name(self) -> str:
        return self.context.layer_names[self.layer]

    @property
    def n_own_links(self) -> int:
        """1 if the layer links the pair, or else 0. Counts of the ends' links leave it out."""
        rows, cols = self.network.canonical(np.array([self.u]), np.array([self.v]), self.layer)
        return int(np.count_nonzero(self.network.linked(rows, cols, self.layer)))

    def is_directed(self, scope: Scope) -> bool:
        """Return whether links have directions. Across the layers, they are ignored."""
        return scope is Scope.OWN_LAYER and self.network.is_directed(self.layer)

    def name(self, node: int) -> str:
        return str(self.context.node_names[node])

    def names(self, nodes: Indices) -> str:
        """Return the names of the first few nodes, and an ellipsis if there are more."""
        names = [self.name(node) for node in nodes[:MAX_LISTED]]
        return listed(names, more=len(nodes) > MAX_LISTED)

    def noun_for(self, node: int) -> str:
        """Return the name of the node's kind if that is a word, such as "customer", or "node"."""
        kinds = self.network.kinds
        if not kinds.names:
            return "node"
        name = kinds.names[kinds.codes[node]]
        return name if isinstance(name, str) and name.isalpha() else "node"

    def surroundings(self, scope: Scope) -> Surroundings:
        if scope is Scope.ALL_LAYERS:
            graph = self.network.union()
        else:
            graph = self.network.undirected(self.layer)
        around_u = csr.row(graph, self.u)
        around_v = csr.row(graph, self.v)
        return Surroundings(graph, around_u[around_u != self.v], around_v[around_v != self.u])
