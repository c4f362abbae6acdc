"""Which pairs a ranking may return."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from nx_netma.display.text import counted
from nx_netma.inputs import Nodes
from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Flags, Indices
from nx_netma.runtime.notices import warn


@dataclass(frozen=True, eq=False)
class Filters:
    allowed: Flags
    """Marks the nodes that may be partners."""
    incoming: bool = False
    known: bool = False
    """Whether a linked pair is a result too."""
    only: csr_array | None = None
    """For each node that is `limited`, the only partners that it may have."""
    limited: Flags | None = None
    never: csr_array | None = None
    """For each node, partners that it may not have."""

    @classmethod
    def none(cls, network: Network) -> "Filters":
        return cls(np.ones(network.space.n_nodes, bool))

    def admit(self, network: Network, layer: int, nodes: Indices, partners: Indices) -> Flags:
        rows, cols = (partners, nodes) if self.incoming else (nodes, partners)
        found = network.possible(rows, cols, layer) & self.allowed[partners]
        if not self.known:
            found &= ~csr.contains(network.layers[layer], rows, cols)
        if self.never is not None:
            found &= ~csr.contains(self.never, nodes, partners)
        return found


def read_filters(nodes: Nodes, among: Any, exclude: Any, incoming: Any, known: Any) -> Filters:
    """`among` and `exclude` hold nodes, or map each of some nodes to its own."""
    for name, flag in [("incoming", incoming), ("known", known)]:
        if not isinstance(flag, bool | np.bool_):
            raise TypeError(f"{name} must be True or False, got {flag!r}")
    allowed, only, limited, never = np.ones(len(nodes), bool), None, None, None
    if is_by_node(among):
        only, limited = _by_node(nodes, among, "among")
    elif among is not None:
        allowed[:] = False
        allowed[known_places(nodes, [among], "among")[0]] = True
    if is_by_node(exclude):
        never = _by_node(nodes, exclude, "exclude")[0]
    elif exclude is not None:
        allowed[known_places(nodes, [exclude], "exclude")[0]] = False
    return Filters(allowed, bool(incoming), bool(known), only, limited, never)


def is_by_node(given: Any) -> bool:
    """A mapping whose values are no collections, such as `G.nodes`, stands for its keys."""
    if not (isinstance(given, Mapping) or (hasattr(given, "items") and hasattr(given, "index"))):
        return False
    values = [value for _, value in given.items()]
    plain = str | bytes | Mapping | (Mapping if isinstance(given, Mapping) else tuple)
    return bool(values) and all(
        isinstance(v, Iterable) and not isinstance(v, plain) for v in values
    )


def _by_node(nodes: Nodes, given: Any, what: str) -> tuple[csr_array, Flags]:
    lists = dict(given.items())
    [owners] = known_places(nodes, [lists], what)
    partners = known_places(nodes, [lists[nodes.labels[node]] for node in owners.tolist()], what)
    rows, listed = owners.repeat(list(map(len, partners))), np.zeros(len(nodes), bool)
    listed[owners] = True
    return csr.from_pairs(rows, np.concatenate([rows[:0], *partners]), len(nodes)), listed


def known_places(nodes: Nodes, lists: Iterable[Any], what: str) -> list[Indices]:
    """Return the places of each list's nodes. Unknown ones are left out, with a warning.

    `exclude` needs none, unless it names no node at all. Anything else is then refused.
    """
    found, unknown = [], []
    for labels in lists:
        if isinstance(labels, str | bytes) or not isinstance(labels, Iterable):
            raise TypeError(f"{what} must be a collection of nodes, as in [{labels!r}]")
        labels = nodes.unless_mask(labels, what)
        unknown += [label for label in labels if not nodes.has(label)]
        found.append(nodes.places(filter(nodes.has, labels), what))
    none = not any(map(len, found))
    if unknown and none and what != "exclude":
        nodes.places(unknown, what)
    if unknown and (what != "exclude" or (none and _are_mistyped(unknown, nodes))):
        warn(
            f"{what} has {counted(len(set(map(repr, unknown))), 'node')} that the graph lacks, "
            f"such as {unknown[0]!r}; these are ignored"
        )
    return found


def _are_mistyped(labels: list[Any], nodes: Nodes) -> bool:
    return not set(map(str, labels)).isdisjoint(map(str, nodes.labels))
