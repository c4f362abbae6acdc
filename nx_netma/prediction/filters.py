"""Which pairs a ranking may return, and how that is read from `among` and `exclude`."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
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
    """The restrictions on the partners that a node may be given."""

    allowed: Flags
    """Marks the nodes that may be partners."""
    incoming: bool = False
    """Whether the arcs run from the partners to the nodes."""
    known: bool = False
    """Whether a linked pair is a result too."""
    limited: Flags | None = None
    """Marks the nodes that may have only the partners in their row of `listed_pairs`."""
    listed_pairs: csr_array | None = None
    excluded_pairs: csr_array | None = None
    """A row for each node, with the partners that it may not have."""

    @classmethod
    def none(cls, network: Network) -> "Filters":
        """Return the filters that admit every possible pair that is not linked."""
        return cls(allowed=np.ones(network.space.n_nodes, bool))

    def admit(self, network: Network, layer: int, nodes: Indices, partners: Indices) -> Flags:
        """Mark the pairs of a node and a partner that may be results.

        `listed_pairs` is not checked, since a search tries no other partner for a limited node.
        """
        rows, cols = (partners, nodes) if self.incoming else (nodes, partners)
        admitted = network.possible(rows, cols, layer) & self.allowed[partners]
        if not self.known:
            admitted &= ~csr.contains(network.layers[layer], rows, cols)
        if self.excluded_pairs is not None:
            admitted &= ~csr.contains(self.excluded_pairs, nodes, partners)
        return admitted


def read_filters(nodes: Nodes, among: Any, exclude: Any, *, incoming: Any, known: Any) -> Filters:
    """Check the caller's arguments, and return them as filters.

    `among` and `exclude` are each None, a collection of nodes, or a mapping from nodes to such.
    """
    for name, flag in [("incoming", incoming), ("known", known)]:
        if not isinstance(flag, bool | np.bool_):
            raise TypeError(f"{name} must be True or False, got {flag!r}")
    filters = Filters(np.ones(len(nodes), bool), incoming=bool(incoming), known=bool(known))

    if is_by_node(among):
        listed_pairs, limited = _read_by_node(nodes, among, "among")
        filters = replace(filters, limited=limited, listed_pairs=listed_pairs)
    elif among is not None:
        filters = replace(filters, allowed=marked_nodes(nodes, among, "among"))

    if is_by_node(exclude):
        excluded_pairs, _ = _read_by_node(nodes, exclude, "exclude")
        filters = replace(filters, excluded_pairs=excluded_pairs)
    elif exclude is not None:
        excluded = marked_nodes(nodes, exclude, "exclude")
        filters = replace(filters, allowed=filters.allowed & ~excluded)
    return filters


def is_by_node(given: Any) -> bool:
    """Return whether `given` is a mapping or a pandas Series from nodes to collections of nodes.

    With other values it is a plain collection: `G.nodes`, for one, stands for its keys.
    """
    not_collections: tuple[type, ...]
    if isinstance(given, Mapping):
        not_collections = (str, bytes, Mapping)
    elif hasattr(given, "items") and hasattr(given, "index"):
        # A Series stands for its values, and a tuple among them is one node's label.
        not_collections = (str, bytes, Mapping, tuple)
    else:
        return False
    values = [value for _, value in given.items()]
    return len(values) > 0 and all(
        isinstance(value, Iterable) and not isinstance(value, not_collections) for value in values
    )


def marked_nodes(nodes: Nodes, labels: Any, argument: str) -> Flags:
    """Mark the nodes that `labels` names. Messages about unknown ones mention `argument`."""
    [indices] = _known_indices(nodes, [labels], argument)
    marked = np.zeros(len(nodes), bool)
    marked[indices] = True
    return marked


def _read_by_node(nodes: Nodes, given: Any, argument: str) -> tuple[csr_array, Flags]:
    """Return a matrix with each key's partners in its row, and flags that mark the keys."""
    labels_by_owner = dict(given.items())
    [owners] = _known_indices(nodes, [labels_by_owner], argument)
    collections = [labels_by_owner[nodes.labels[owner]] for owner in owners.tolist()]
    partners_by_owner = _known_indices(nodes, collections, argument)
    rows = owners.repeat([len(partners) for partners in partners_by_owner])
    cols = np.concatenate([np.empty(0, np.int64), *partners_by_owner])
    is_owner = np.zeros(len(nodes), bool)
    is_owner[owners] = True
    return csr.from_pairs(rows, cols, len(nodes)), is_owner


def _known_indices(nodes: Nodes, collections: Iterable[Any], argument: str) -> list[Indices]:
    """Return the indices of the nodes in each collection, leaving out those the graph lacks."""
    indices = []
    unknown = []
    for collection in collections:
        if isinstance(collection, str | bytes) or not isinstance(collection, Iterable):
            raise TypeError(f"{argument} must be a collection of nodes, as in [{collection!r}]")
        labels = nodes.checked_labels(collection, argument)
        unknown += [label for label in labels if not nodes.has(label)]
        indices.append(nodes.places(filter(nodes.has, labels), argument))
    if unknown:
        any_known = any(len(known) for known in indices)
        _report_unknown(nodes, unknown, argument, any_known=any_known)
    return indices


def _report_unknown(nodes: Nodes, unknown: list[Any], argument: str, *, any_known: bool) -> None:
    """Warn of labels that the graph lacks, or refuse them if the argument has no others.

    To exclude an unknown node does no harm. So `exclude` is never refused, and gets a warning only
    if it names no node at all and seems to have the wrong type, such as "7" for the node 7.
    """
    if argument == "exclude":
        if any_known or not _match_nodes_as_text(unknown, nodes):
            return
    elif not any_known:
        nodes.places(unknown, argument)  # This raises the usual error about an unknown node.
    n_distinct = len(set(map(repr, unknown)))
    warn(
        f"{argument} has {counted(n_distinct, 'node')} that the graph lacks, "
        f"such as {unknown[0]!r}; these are ignored"
    )


def _match_nodes_as_text(labels: list[Any], nodes: Nodes) -> bool:
    """Return whether any of `labels` is printed just as some node is."""
    return not set(map(str, labels)).isdisjoint(map(str, nodes.labels))
