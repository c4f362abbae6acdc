"""A network as an undirected graph, which is all that the structural signals can read.

There are two such *views*. One is a single layer on its slots (see `network.pairs`), where
directions and sides need no code of their own. The other is the *merged* graph on the nodes, which
joins two nodes if any layer links them in either direction.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Flags, Floats, Indices, Pairs
from nx_netma.search.proposals import Request
from nx_netma.signals.signal import (
    Batch,
    Prepared,
    Signal,
    always_applies,
    always_pays,
    has_several_layers,
    pays_if_separable,
)
from nx_netma.specification import Specification

from .node_sums import components, node_sums

MERGED_LAYERS = None
"""In the place of a layer: the merged graph."""


class View:
    """One layer, or the merged graph, with what its pairs' features are made of."""

    def __init__(self, prepared: Prepared, layer: int | None) -> None:
        self.adjacency = adjacency_of(prepared.network, layer)
        self.graph = csr.pattern_of(self.adjacency)
        self.n_nodes: int = self.adjacency.shape[0]
        self.sums = node_sums(self.adjacency)
        self.forest = components(self.graph)
        self.inverse_root_degrees = 1 / np.sqrt(self.sums.degrees.clip(1))
        # Busyness orders the nodes by degree, and then by the sum of their neighbors' degrees.
        # A link between two nodes shifts both alike, so their order does not give the link away.
        tie_breakers = self.sums.neighbor_degrees
        self.busyness = self.sums.degrees * (tie_breakers.max(initial=0) + 1) + tie_breakers


class ViewPairs(NamedTuple):
    """A batch's pairs in a view. Each array has an entry for each pair."""

    view: View
    first: Indices
    second: Indices
    """The ends in the order of their features. Ends with roles, such as sender and receiver, keep
    them. Otherwise the busier is first, so that the nodes' numbers matter only in a tie."""
    busier: Indices
    quieter: Indices
    linked: Flags
    order: Indices
    """An order of the pairs that brings those of each busier end together."""


def adjacency_of(network: Network, layer: int | None) -> csr_array:
    """Return one layer on its slots, or the merged graph on the nodes."""
    if layer is MERGED_LAYERS:
        return network.union()
    return network.double_covers[layer]


def viewed_layer(batch: Batch, merged: bool) -> int | None:
    """Return the `layer` that selects the batch's view."""
    return MERGED_LAYERS if merged else batch.layer


def ends_in_view(batch: Batch, merged: bool) -> Pairs:
    """Return the batch's pairs as nodes of the merged graph, or as slots of their layer."""
    if merged:
        return batch.rows, batch.cols
    return batch.network.space.slots(batch.rows, batch.cols)


def view_pairs(batch: Batch, merged: bool) -> ViewPairs:
    """Locate the batch's pairs in a view. Signals share the result through `batch.once`."""
    view = batch.prepared.once(View, viewed_layer(batch, merged))
    first, second = batch.once(ends_in_view, merged)
    second_is_busier = view.busyness[second] > view.busyness[first]
    busier = np.where(second_is_busier, second, first)
    quieter = np.where(second_is_busier, first, second)
    ends_have_roles = len(batch.network.space.groups()) > 1
    return ViewPairs(
        view,
        first=first if ends_have_roles else busier,
        second=second if ends_have_roles else quieter,
        busier=busier,
        quieter=quieter,
        linked=csr.contains(view.adjacency, quieter, busier),
        order=csr.stable_order(busier),
    )


def pairs_in_layer(batch: Batch) -> ViewPairs:
    """Return the batch's pairs in the view of their own layer."""
    merged = False
    return batch.once(view_pairs, merged)


def pairs_in_merged_graph(batch: Batch) -> ViewPairs:
    """Return the batch's pairs in the view of all layers and directions."""
    merged = True
    return batch.once(view_pairs, merged)


def can_merge(network: Network) -> bool:
    """Return whether the merged graph can differ from a layer."""
    return has_several_layers(network) or network.directed


def _no_proposals(prepared: Prepared, request: Request, merged: bool) -> Iterable[Pairs]:
    return ()


def on_both_views(
    name: str,
    features: Callable[..., Floats],
    *,
    applies_to: Callable[[Network], bool] = always_applies,
    pays_on: Callable[[Network, Specification], bool] = always_pays,
    propose: Callable[..., Iterable[Pairs]] = _no_proposals,
) -> tuple[Signal, Signal]:
    """Return a signal on the pair's own layer, and the same on the merged graph.

    The arguments are those of `Signal`, but `features` and `propose` also take `merged`.
    """
    on_layer = Signal(
        name,
        partial(features, merged=False),
        applies_to=applies_to,
        pays_on=partial(_both_hold, pays_if_separable, pays_on),
        propose=partial(propose, merged=False),
    )
    on_merged_graph = Signal(
        f"merged_{name}",
        partial(features, merged=True),
        applies_to=partial(_both_hold, can_merge, applies_to),
        pays_on=pays_on,
        propose=partial(propose, merged=True),
    )
    return on_layer, on_merged_graph


def _both_hold(first: Callable[..., bool], second: Callable[..., bool], *arguments: object) -> bool:
    return first(*arguments) and second(*arguments)
