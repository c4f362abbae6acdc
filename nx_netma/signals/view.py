"""A network as an undirected graph: one layer on its slots, or all layers and directions merged."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..network import Network, csr
from ..runtime.arrays import Flags, Floats, Indices, Pairs
from . import structure
from .signal import Batch, Pair, Prepared, Signal, always


class View:
    """An undirected graph, with what its pairs' features are made of."""

    def __init__(self, prepared: Prepared, layer: int | None) -> None:
        self.adjacency = adjacency_of(prepared.network, layer)
        self.graph = csr.rows_of(self.adjacency)
        self.sums = structure.node_sums(self.adjacency)
        self.forest = structure.components(self.graph)
        self.damping = 1 / np.sqrt(self.sums[:, structure.DEGREE].clip(1))
        # By degree, then by the neighbors' degrees. A link between two nodes shifts both alike.
        degrees, further = self.sums[:, structure.DEGREE], self.sums[:, structure.NEIGHBOR_DEGREES]
        self.busyness = degrees * (further.max(initial=0) + 1) + further


class Seen(NamedTuple):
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
    return network.union() if layer is None else network.covers[layer]


def in_view(batch: Batch, merged: bool) -> Pairs:
    return (batch.rows, batch.cols) if merged else batch.network.space.slots(batch.rows, batch.cols)


def seen(batch: Batch, merged: bool) -> Seen:
    view = batch.prepared.once(View, None if merged else batch.layer)
    first, second = batch.once(in_view, merged)
    swapped = view.busyness[second] > view.busyness[first]
    busier, quieter = np.where(swapped, second, first), np.where(swapped, first, second)
    linked = csr.contains(view.adjacency, quieter, busier)
    if len(batch.network.space.groups()) == 1:
        first, second = busier, quieter
    return Seen(view, first, second, busier, quieter, linked, csr.grouping(busier))


def can_merge(network: Network) -> bool:
    return len(network.layers) > 1 or network.directed


def on_view(
    name: str,
    features: Callable[..., Floats],
    in_words: Callable[..., str],
    pays_on: Callable[[Network], bool] = always,
    applies_to: Callable[[Network], bool] = always,
) -> tuple[Signal, Signal]:
    """Return a signal on the pair's own layer, and the same on the merged graph."""
    own, merged = (
        (partial(features, merged=m), partial(in_words, merged=m)) for m in (False, True)
    )
    return (
        Signal(name, *own, applies_to, pays_on),
        Signal(f"merged_{name}", *merged, partial(_merges, applies_to), pays_on),
    )


def _merges(applies_to: Callable[[Network], bool], network: Network) -> bool:
    return can_merge(network) and applies_to(network)


class Surroundings(NamedTuple):
    """What words about a pair need: a graph without directions, and a phrase for it."""

    graph: csr_array
    around_u: Indices
    around_v: Indices
    where: str


def surroundings(pair: Pair, merged: bool) -> Surroundings:
    network = pair.network
    across = merged and len(network.layers) > 1
    graph = network.union() if across else network.skeleton(pair.layer)
    around_u, around_v = csr.row(graph, pair.u), csr.row(graph, pair.v)
    where = " across the layers" * across
    return Surroundings(graph, around_u[around_u != pair.v], around_v[around_v != pair.u], where)
