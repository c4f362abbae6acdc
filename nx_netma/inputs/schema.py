"""How the caller's data was read, so that later data can be read alike."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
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


@dataclass(frozen=True, eq=False)
class Schema:
    layers: tuple[str, ...]
    missing: tuple[csr_array, ...]
    """The pairs that the option named. Those that a graph itself marks are not among them."""
    layer_attribute: Hashable = None
    kind_attribute: Hashable = None
    weight: Hashable = None
    usual_weight: float = 1.0
    """What an edge without a weight counts as."""
    time: Hashable = None
    clock: Clock | None = None
    attributes: tuple[str, ...] = ()
    """The node attributes that `features` named."""
    fields: tuple[Field, ...] = ()
    encoder: FeatureEncoder | None = None
    vertex_names: tuple[str, ...] = ()
    """Where labels are only positions, the name of each node, if it has one."""
    headers: tuple[str, ...] = ()
    """Those of the two columns with the nodes, if the graph came from a table."""
    hints: Mapping[str, Any] = field(default_factory=dict)
    """What reads another table as that one was read."""


class Reading(NamedTuple):
    nodes: Nodes
    network: Network
    schema: Schema


def layer_index(layer: object, names: tuple[str, ...], what: str = "layer") -> int:
    """Return the index of a layer that is given by its name or by its index."""
    if isinstance(layer, str) and layer in names:
        return names.index(layer)
    if (
        isinstance(layer, bool)
        or not isinstance(layer, Integral)
        or not 0 <= int(layer) < len(names)
    ):
        some = listed(list(map(repr, names[:8])), more=len(names) > 8)
        raise ValueError(
            f"{what} must be an index from 0 to {len(names) - 1} or one of the names {some}; "
            f"got {layer!r}"
        )
    return int(layer)


def first_side(network: Network, schema: Schema) -> Flags:
    """Mark a table's first column, the side with ``bipartite`` 0, or the first node's side."""
    kinds = network.kinds
    if kinds.side is None or network.directed:
        return np.ones(len(kinds.codes), bool)
    first = next(name for name in (*schema.headers, 0, *kinds.names) if name in kinds.names)
    return kinds.codes == kinds.names.index(first)
