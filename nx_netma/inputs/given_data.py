"""What every step of reading works from: the caller's data, and in an update the model's."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from nx_netma.runtime.arrays import Indices

from .layers import Graphs
from .nodes import Nodes
from .schema import LabeledNetwork


@dataclass(frozen=True, eq=False)
class Update:
    """The data of the model that is being updated, and how its nodes match the new ones."""

    old: LabeledNetwork
    origins: Indices
    """For each node, its place in the old network, or −1 if it is new."""
    append: bool
    """Whether the graphs hold only what is new. If so, the old nodes keep their places."""

    @cached_property
    def destinations(self) -> Indices:
        """For each node of the old network, its place in the new one, or −1 if it has left."""
        destinations = np.full(len(self.old.nodes), -1)
        staying = np.flatnonzero(self.origins >= 0)
        destinations[self.origins[staying]] = staying
        return destinations


@dataclass(frozen=True, eq=False, kw_only=True)
class GivenData:
    """The caller's graphs, with their layers and nodes settled, and the options yet to be read."""

    graphs: Graphs
    nodes: Nodes
    directed: list[bool]
    """For each layer, whether its links have directions."""
    missing: Any
    bipartite: Any
    kinds: Any
    covariates: Any
    features: Any
    horizon: Any = None
    """Only a fit has this option. An update keeps the model's horizon."""
    update: Update | None = None
    """None in a fit."""
