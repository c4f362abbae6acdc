"""The versions of a network that the regression learns from.

The network itself lacks examples of some pairs that the model will be asked about: those of
isolated nodes, of newcomers, and of nodes whose pairs are mostly missing. Each further training set
stages such pairs, by hiding links whose state is known. A network with times is learned from
backtests instead, which predict its later events from its earlier ones.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from nx_netma.network import Network
from nx_netma.network.masks import partition
from nx_netma.network.windows import occupancy, windows
from nx_netma.runtime.arrays import Flags, Indices
from nx_netma.specification import Specification

from .simulated_missingness import with_more_missing

_THINNING_PARTS = 10
"""A thinned copy hides one of so many parts of the pairs. A tenth cuts some nodes off, and leaves
the rest of the structure much as it is."""

# Where pairs are missing in all layers at once, the copies hide the same part in every layer, and
# the hidden pairs are examples too. These parts are larger, and even a quick fit gets two of them.
_SHARED_PARTS = 6
_MIN_SHARED_COPIES = 2

_HIDDEN_PAIRS_WEIGHT = 2
"""The weight of those hidden pairs over all copies, where the network itself has 1. They are the
examples most like the user's question."""

_MANY_ISOLATED = 120
"""With so many nodes that missing pairs may have cut off, the thinned copies count half.
This is for the number of links to expect: AP and AUC in the task `missing` of `benchmarks.ablation`
are the same without it, within noise."""

_SIMULATED_LINK_SHARE = 0.25
"""A rough guess at the share of the links that `with_more_missing` hides."""

_NEWCOMER_SHARE = 0.1
"""The share of the nodes that are shown without links. More would distort the others' structure."""

# Each backtest costs the features of another network. A fit on a fold may be rough.
_BACKTESTS = 6
_BACKTESTS_IN_FOLD = 2

_BACKTEST_FADING = 0.85
"""Each backtest has this share of the weight of the next later one, as habits change over time."""


def _every_pair(rows: Indices, cols: Indices, layer: int) -> Flags:
    return np.ones(len(rows), bool)


def either_end_in(nodes: Flags, rows: Indices, cols: Indices, layer: int) -> Flags:
    """Mark the pairs with at least one end among the marked nodes, in any layer."""
    return nodes[rows] | nodes[cols]


def _both_ends_in(nodes: Flags, rows: Indices, cols: Indices, layer: int) -> Flags:
    return nodes[rows] & nodes[cols]


class TrainingSet(NamedTuple):
    """A task: from the features in `seen`, predict the states in `truth` of some pairs."""

    seen: Network
    truth: Network
    """It may be `seen` itself, since features are computed as if a pair's own link were absent."""
    covers: Callable[[Indices, Indices, int], Flags] = _every_pair
    """Given rows, columns and a layer, marks the pairs that belong to the task."""
    weight: float = 1
    """Multiplies the weights of its examples."""
    link_share: float = 1
    """About what share of the links of `truth` it covers."""
    typical: bool = False
    """Whether it is like what the model will be asked, so that it sets the intercepts."""
    occupancy: Sequence[csr_array] = ()
    """With times: for each link of `truth`, the share of the horizons in which it has an event."""


def training_sets_for(
    network: Network, spec: Specification, copies: int, rng: np.random.Generator
) -> list[TrainingSet]:
    """Return the backtests if there are any, and otherwise the network and copies of it."""
    backtests = _backtests(network, _BACKTESTS_IN_FOLD if spec.in_fold else _BACKTESTS)
    if backtests:
        return backtests
    training_sets = [TrainingSet(seen=network, truth=network, typical=True)]
    if _is_unobserved_in_all_layers(network):
        training_sets += _copies_thinned_alike(network, copies, rng)
    else:
        training_sets += _thinned_copies(network, copies, rng)
    simulated = with_more_missing(network, rng)
    if simulated is not None:
        training_sets.append(_simulated_gaps(network, simulated))
    if network.vectors is not None and not spec.in_fold:
        training_sets.append(_newcomers(network, rng))
    return training_sets


def _is_unobserved_in_all_layers(network: Network) -> bool:
    """Return whether there are several layers, and some pairs are unobserved in all alike."""
    return len(network.layers) > 1 and network.observed_alike and network.observed_share[0] < 1


def _thinned_copies(network: Network, copies: int, rng: np.random.Generator) -> list[TrainingSet]:
    """Return copies of the network that each lack a random part of every layer's pairs.

    In a connected graph a part looks cut off only when its one link is asked about, so the model
    would learn that a small component has every link. Thinning really cuts some off. As parts of
    one split, the copies lack different links, which leaves less to chance.
    """
    masks_by_layer = [partition(_THINNING_PARTS, rng)[:copies] for _ in network.layers]
    total_weight = _thinning_weight(network)
    training_sets = []
    for masks in zip(*masks_by_layer, strict=True):
        thinned = network.hide(masks)
        training_sets.append(TrainingSet(seen=thinned, truth=thinned, weight=total_weight / copies))
    return training_sets


def _copies_thinned_alike(
    network: Network, copies: int, rng: np.random.Generator
) -> list[TrainingSet]:
    """Return thinned copies that hide the same pairs in every layer, each with two tasks.

    One is that of any thinned copy. The other is to predict the hidden pairs, which like the
    missing ones have no links in other layers to go by.
    """
    copies = min(max(copies, _MIN_SHARED_COPIES), _SHARED_PARTS)
    total_weight = _thinning_weight(network)
    training_sets = []
    for mask in partition(_SHARED_PARTS, rng)[:copies]:
        thinned = network.hide([mask] * len(network.layers))
        visible_pairs = TrainingSet(seen=thinned, truth=thinned, weight=total_weight / copies)
        hidden_pairs = TrainingSet(
            seen=thinned,
            truth=network,
            covers=partial(network.in_masks, [mask]),
            weight=_HIDDEN_PAIRS_WEIGHT / copies,
            link_share=mask.share,
            typical=True,
        )
        training_sets += [visible_pairs, hidden_pairs]
    return training_sets


def _thinning_weight(network: Network) -> float:
    """Return the weight of all thinned copies together, which is at most the network's own.

    Where unobserved pairs have cut many nodes off already, more thinning would teach too low a
    rate. In a fully observed network no node was cut off, even if some are isolated.
    """
    has_unobserved_pairs = min(network.observed_share) < 1
    maybe_cut_off = ~network.active() & has_unobserved_pairs
    return 1 / (1 + np.count_nonzero(maybe_cut_off) / _MANY_ISOLATED)


def _simulated_gaps(network: Network, simulated: Network) -> TrainingSet:
    """Return the task to predict the pairs that are known in `network` but not in `simulated`."""

    def is_hidden(rows: Indices, cols: Indices, layer: int) -> Flags:
        return ~simulated.observed(rows, cols, layer)

    return TrainingSet(
        seen=simulated, truth=network, covers=is_hidden, link_share=_SIMULATED_LINK_SHARE
    )


def _newcomers(network: Network, rng: np.random.Generator) -> TrainingSet:
    """Return the task to predict, from their vectors, the links of nodes that are shown none."""
    is_newcomer = rng.random(network.space.n_nodes) < _NEWCOMER_SHARE
    touches_newcomer = partial(either_end_in, is_newcomer)
    return TrainingSet(
        seen=network.without(touches_newcomer),
        truth=network,
        covers=touches_newcomer,
        link_share=2 * _NEWCOMER_SHARE,  # Either end of a link may be new.
    )


def _backtests(network: Network, count: int) -> list[TrainingSet]:
    """Return up to `count` tasks to predict a window of events from its past, the latest first."""
    history = network.history
    if history is None or not history.has_backtests:
        return []
    # A node yet unseen is in the network only because it has a later event. That makes it a poor
    # example, except of a newcomer with a vector.
    has_ends_in = _both_ends_in if network.vectors is None else either_end_in
    backtests = []
    for age, window in enumerate(windows(history, count)):
        past, future = network.backtest(window)
        # The window is cut into blocks as long as the horizon, but no shorter than it has distinct
        # pairs. Blocks so short that few pairs recur would teach no more, from weaker examples.
        block_length = max(history.expected, sum(future.link_counts))
        block_shares, _ = occupancy(network, window, block_length)
        backtests.append(
            TrainingSet(
                seen=past,
                truth=future,
                covers=partial(has_ends_in, past.active()),
                weight=_BACKTEST_FADING**age,
                typical=age == 0,
                occupancy=block_shares,
            )
        )
    return backtests
