"""A network as an undirected graph: one layer on its slots, or all layers and directions merged."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Flags, Floats, Indices, Pairs
from nx_netma.search.proposals import Request
from nx_netma.signals.signal import Batch, Prepared, Signal, always, always_pays, by_layer
from nx_netma.specification import Specification

from . import node_sums


class View:
    """An undirected graph, with what its pairs' features are made of."""

    def __init__(self, prepared: Prepared, layer: int | None) -> None:
        self.adjacency = adjacency_of(prepared.network, layer)
        self.graph = csr.pattern_of(self.adjacency)
        self.sums = node_sums.node_sums(self.adjacency)
        self.forest = node_sums.components(self.graph)
        self.damping = 1 / np.sqrt(self.sums[:, node_sums.DEGREE].clip(1))
        # By degree, then by the neighbors' degrees. A link between two nodes shifts both alike.
        degrees, further = self.sums[:, node_sums.DEGREE], self.sums[:, node_sums.NEIGHBOR_DEGREES]
        self.busyness = degrees * (further.max(initial=0) + 1) + further


class ViewPairs(NamedTuple):
    """A batch's pairs in a view."""

    view: View
    first: Indices
    second: Indices
    """Ends with roles, such as sender and receiver, keep them. Otherwise the busier is first."""
    busier: Indices
    quieter: Indices
    linked: Flags
    order: Indices
    """Brings the pairs of each busier end together."""


def adjacency_of(network: Network, layer: int | None) -> csr_array:
    """Return one layer on its slots, or for None the merged graph on the nodes."""
    return network.union() if layer is None else network.double_covers[layer]


def in_view(batch: Batch, merged: bool) -> Pairs:
    return (batch.rows, batch.cols) if merged else batch.network.space.slots(batch.rows, batch.cols)


def view_pairs(batch: Batch, merged: bool) -> ViewPairs:
    view = batch.prepared.once(View, None if merged else batch.layer)
    first, second = batch.once(in_view, merged)
    swapped = view.busyness[second] > view.busyness[first]
    busier, quieter = np.where(swapped, second, first), np.where(swapped, first, second)
    linked = csr.contains(view.adjacency, quieter, busier)
    if len(batch.network.space.groups()) == 1:
        first, second = busier, quieter
    return ViewPairs(view, first, second, busier, quieter, linked, csr.grouping(busier))


def can_merge(network: Network) -> bool:
    return len(network.layers) > 1 or network.directed


def _nothing(prepared: Prepared, request: Request, merged: bool) -> Iterable[Pairs]:
    return ()


def on_view(
    name: str,
    features: Callable[..., Floats],
    pays_on: Callable[[Network, Specification], bool] = always_pays,
    applies_to: Callable[[Network], bool] = always,
    propose: Callable[..., Iterable[Pairs]] = _nothing,
) -> tuple[Signal, Signal]:
    """Return a signal on the pair's own layer, and the same on the merged graph."""
    return (
        Signal(
            name,
            partial(features, merged=False),
            applies_to,
            partial(_both, by_layer, pays_on),
            partial(propose, merged=False),
        ),
        Signal(
            f"merged_{name}",
            partial(features, merged=True),
            partial(_both, can_merge, applies_to),
            pays_on,
            partial(propose, merged=True),
        ),
    )


def _both(first: Callable[..., bool], second: Callable[..., bool], *arguments: object) -> bool:
    return first(*arguments) and second(*arguments)
