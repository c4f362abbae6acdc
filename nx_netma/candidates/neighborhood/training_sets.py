"""The versions of a network that the regression learns from."""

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

_PARTS = 10
_SHARED_PARTS = 6
_MANY_ISOLATED = 120
_BACKTESTS = 6
_FADING = 0.85
_NEWCOMERS = 0.1


def _every_pair(rows: Indices, cols: Indices, layer: int) -> Flags:
    return np.ones(len(rows), bool)


class TrainingSet(NamedTuple):
    """From the features in `seen`, tell the states in `truth` of the pairs that it is `about`."""

    seen: Network
    truth: Network
    about: Callable[[Indices, Indices, int], Flags] = _every_pair
    weight: float = 1
    share: float = 1
    """About what share of the links it is about."""
    typical: bool = False
    """Whether it is like what the model will be asked, so that it sets the intercepts."""
    occupancy: Sequence[csr_array] = ()
    """With times: for each link of `truth`, the share of the horizons in which it has an event."""


def training_sets(
    network: Network, spec: Specification, copies: int, rng: np.random.Generator
) -> list[TrainingSet]:
    found = _backtests(network, 2 if spec.in_fold else _BACKTESTS)
    if found:
        return found
    layers = range(len(network.layers))
    # In a connected graph a part looks cut off only when its one link is asked about, so the
    # model would learn that a small component has every link. Thinning really cuts some off.
    # As parts of one split, the copies lack different links, which leaves less to chance.
    if together := len(layers) > 1 and network.observed_alike and network.observed_share[0] < 1:
        copies = int(np.clip(copies, 2, _SHARED_PARTS))
        splits = [partition(_SHARED_PARTS, rng)[:copies]] * len(layers)
    else:
        splits = [partition(_PARTS, rng)[:copies] for _ in layers]
    found = [TrainingSet(network, network, typical=True)]
    # Where missing pairs have cut many off already, more thinning would teach too low a rate.
    isolated = np.count_nonzero(~network.active()) * (min(network.observed_share) < 1)
    weight = 1 / (1 + isolated / _MANY_ISOLATED)
    for masks in zip(*splits, strict=True):
        found.append(TrainingSet(thinned := network.hide(masks), thinned, weight=weight / copies))
        if together:  # A pair that is missing in all layers has no links there to go by.
            hidden = partial(network.within, masks[:1])
            found.append(TrainingSet(thinned, network, hidden, 2 / copies, masks[0].share, True))
    if (staged := with_more_missing(network, rng)) is not None:
        found.append(
            TrainingSet(staged, network, lambda *pairs: ~staged.observed(*pairs), share=0.25)
        )
    if network.vectors is not None and not spec.in_fold:
        found.append(_newcomers(network, rng))
    return found


def _backtests(network: Network, count: int) -> list[TrainingSet]:
    """From the past, tell the pairs that have an event next."""
    found, history = [], network.history
    if history is None or not history.has_backtests:
        return []
    for age, window in enumerate(windows(history, count)):
        past, future = network.backtest(window)
        # A node yet unseen is in the network only because it has a later event. That makes it
        # a poor example, except of a newcomer with a vector.
        about = partial(_with_ends, past.active(), 2 if network.vectors is None else 1)
        # Blocks so short that few pairs recur in them would teach no more, from weaker examples.
        length = max(history.expected, sum(future.link_counts))
        shares = occupancy(network, window, length)[0]
        found.append(
            TrainingSet(past, future, about, _FADING**age, typical=not age, occupancy=shares)
        )
    return found


def _newcomers(network: Network, rng: np.random.Generator) -> TrainingSet:
    """From their vectors, tell the links of some nodes that are shown without any."""
    new = rng.random(network.space.n_nodes) < _NEWCOMERS
    about = partial(_with_ends, new, 1)
    return TrainingSet(network.without(about), network, about, share=2 * _NEWCOMERS)


def _with_ends(marked: Flags, least: int, rows: Indices, cols: Indices, layer: int) -> Flags:
    return marked[rows].astype(np.int8) + marked[cols] >= least
