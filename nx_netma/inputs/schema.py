"""How the caller's data was read, so that later data can be read alike."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from nx_netma.display.text import listed
from nx_netma.network import Network
from nx_netma.network.vectors import Field
from nx_netma.runtime.arrays import Flags

from .encoders.features import FeatureEncoder
from .nodes import Nodes
from .times import Clock

_MAX_LISTED_LAYERS = 8
"""The layers that an error names. A network can have thousands."""


@dataclass(frozen=True, eq=False)
class Schema:
    """What a fit learns about the form of its data, and an update applies."""

    layers: tuple[str, ...]
    """The names of the layers."""
    missing: tuple[csr_array, ...]
    """For each layer, the pairs that the option `missing` listed. Those that a graph itself marks
    as missing are not among them."""
    layer_attribute: Hashable = None
    """The edge attribute whose values name the layers, if one graph was split by it."""
    kind_attribute: Hashable = None
    """The node attribute with the kinds, if the option `kinds` named one."""
    weight: Hashable = None
    """The edge attribute with the weights, if any."""
    usual_weight: float = 1.0
    """What an edge without a weight counts as: the median magnitude of the fit's weights."""
    time: Hashable = None
    """The edge attribute with the times, True for snapshots, or None without times."""
    clock: Clock | None = None
    """How times become numbers."""
    attributes: tuple[str, ...] = ()
    """The node attributes that the option `features` named."""
    fields: tuple[Field, ...] = ()
    """The nodes' features before encoding, kept for the nodes that an update says nothing of."""
    encoder: FeatureEncoder | None = None
    """How the fields become vectors."""
    vertex_names: tuple[str, ...] = ()
    """Where labels are only vertex indices, the name of each node, if all have distinct names."""
    headers: tuple[str, ...] = ()
    """The headers of the two columns with the nodes, if the graph came from a table."""
    hints: Mapping[str, Any] = field(default_factory=dict)
    """The hints with which another table is read as that one was."""


class LabeledNetwork(NamedTuple):
    """The caller's data once it has been read."""

    nodes: Nodes
    network: Network
    schema: Schema

    def with_network(self, **changes: Any) -> "LabeledNetwork":
        """Return a copy in which these fields of the network are replaced."""
        return self._replace(network=replace(self.network, **changes))

    def with_schema(self, **changes: Any) -> "LabeledNetwork":
        """Return a copy in which these fields of the schema are replaced."""
        return self._replace(schema=replace(self.schema, **changes))


def layer_index(layer: object, names: tuple[str, ...], what: str = "layer") -> int:
    """Return the index of a layer that is given by its name or by its index.

    `what` names the argument in an error.
    """
    if isinstance(layer, str) and layer in names:
        return names.index(layer)
    if isinstance(layer, Integral) and not isinstance(layer, bool) and 0 <= int(layer) < len(names):
        return int(layer)
    first_names = [repr(name) for name in names[:_MAX_LISTED_LAYERS]]
    choices = listed(first_names, more=len(names) > _MAX_LISTED_LAYERS)
    raise ValueError(
        f"{what} must be an index from 0 to {len(names) - 1} or one of the names {choices}; "
        f"got {layer!r}"
    )


def first_side(network: Network, schema: Schema) -> Flags:
    """Mark the nodes of the first side of an undirected bipartite graph, or else all nodes.

    The first side is that of a table's first column. Failing that, it is the side whose attribute
    ``bipartite`` is 0, and failing that, the side of the first node.
    """
    kinds = network.kinds
    if kinds.side is None or network.directed:
        return np.ones(len(kinds.codes), bool)
    preferred_names = (*schema.headers, 0, *kinds.names)
    first_name = next(name for name in preferred_names if name in kinds.names)
    return kinds.codes == kinds.names.index(first_name)
