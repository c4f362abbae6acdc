"""How many distinct pairs the coming events will fall on.

Events repeat, so twice the events bring fewer than twice the pairs. Ecologists call that relation a
rarefaction curve. Here it is read off the latest blocks of as many events as are to come. New pairs
get rarer as a history grows, which an estimator of unseen species allows for (Shen, Chao and Lin,
2003).
"""

import math
from typing import NamedTuple

import numpy as np

from nx_netma.network import Network
from nx_netma.network.history import Events, History, Window
from nx_netma.network.windows import block_bounds, nearest, occurrences, pair_keys
from nx_netma.runtime.arrays import Floats, Indices

# A block's weight falls by the factor _FADING, about 1/e, with each *memory* of events since its
# end. The memory is one block, but at least one of _MEMORIES_IN_HISTORY parts of the history, so
# that many short blocks average out. Past _MEMORIES_READ of them, the weight would be below 5%.
_FADING = 0.35
_MEMORIES_IN_HISTORY = 30
_MEMORIES_READ = 3

_MAX_SHARE_READ = 0.9
"""The blocks leave the start of the history out, where nearly every node and pair is new."""

# The latest block counts as if it had this much more of a pair with a single event, and this much
# more of a new pair. So no ratio is 0/0, and a new pair is never held to be impossible.
_PSEUDO_PAIRS = 0.25
_PSEUDO_NEW_PAIRS = 0.1

_PROBED_BLOCKS = 4
"""The blocks at whose start the rate of discovery is estimated. Each costs a pass over its past."""


class PairTotals(NamedTuple):
    """How many new pairs, and how many old ones, `length` events fall on."""

    length: float
    new: float
    old: float


def expected_pairs(network: Network, length: float) -> PairTotals:
    """Return how many pairs the next `length` events will fall on.

    Only pairs of known nodes count, which are those that have had an event.
    """
    history = network.history
    assert history is not None
    n_nodes = network.space.n_nodes
    bounds, block_weights = _recent_blocks(history, length)
    events, blocks, counts = occurrences(network, bounds)
    known = _first_event_of_later_node(history, events, n_nodes) < bounds[blocks]
    weights = block_weights[blocks]
    latest_weight = block_weights.max()

    pairs = weights @ known + _PSEUDO_PAIRS * latest_weight
    single_pairs = weights @ (known & (counts == 1)) + _PSEUDO_PAIRS * latest_weight
    # Blocks are seldom of just the length wanted. Near that length the number of pairs grows as
    # length^elasticity, where the elasticity is the share of the pairs with a single event.
    elasticity = single_pairs / pairs
    total = float(pairs / (block_weights @ (np.diff(bounds) / length) ** elasticity))

    pair_ids, first_events = _pair_ids_and_first_events(history, events, n_nodes)
    new = known & (first_events >= bounds[blocks])
    new_share = (weights @ new + _PSEUDO_NEW_PAIRS * latest_weight) / pairs
    new_share *= _slowdown_of_discovery(pair_ids, bounds, block_weights, length)
    return PairTotals(length, new=total * new_share, old=total * (1 - new_share))


def _recent_blocks(history: History, length: float) -> tuple[Indices, Floats]:
    """Return the bounds of the latest blocks of about `length` events, and each block's weight."""
    n_events = len(history)
    memory = max(length, n_events / _MEMORIES_IN_HISTORY)
    wanted = math.ceil(_MEMORIES_READ * memory / length)
    available = int(_MAX_SHARE_READ * n_events / length)
    n_blocks = max(min(wanted, available), 1)
    start = nearest(history.boundaries, n_events - n_blocks * length)
    bounds = block_bounds(history, Window(start, n_events), length)
    events_since = n_events - bounds[1:]
    return bounds, _FADING ** (events_since / memory)


def _first_event_of_later_node(history: History, events: Events, n_nodes: int) -> Indices:
    """Return for each of `events` the place in the history by which both its nodes had appeared."""
    first_events = np.full(n_nodes, len(history))
    for ends in (history.events.rows, history.events.cols):
        np.minimum.at(first_events, ends, np.arange(len(history)))
    return np.maximum(first_events[events.rows], first_events[events.cols])


def _pair_ids_and_first_events(
    history: History, events: Events, n_nodes: int
) -> tuple[Indices, Indices]:
    """Number the distinct pairs, and find where some of them first occur.

    Return the number of the pair for each event of the history, and for each of `events` the place
    in the history of its pair's first event.
    """
    keys, first_events, pair_ids = np.unique(
        pair_keys(history.events, n_nodes), return_index=True, return_inverse=True
    )
    return pair_ids, first_events[np.searchsorted(keys, pair_keys(events, n_nodes))]


def _slowdown_of_discovery(
    pair_ids: Indices, bounds: Indices, block_weights: Floats, length: float
) -> float:
    """Return the new pairs to expect now over those to expect when the blocks began, at most 1."""
    last_block = len(block_weights) - 1
    probed = np.unique(np.linspace(0, last_block, _PROBED_BLOCKS).round().astype(np.int64))
    at_starts = [expected_discoveries(pair_ids[:start], length) for start in bounds[probed]]
    earlier = np.average(at_starts, weights=block_weights[probed])
    return min(expected_discoveries(pair_ids, length) / earlier, 1)


def expected_discoveries(pair_ids: Indices, length: float) -> float:
    """Return how many new pairs `length` more events would bring, after events of these pairs.

    After n events, let f₁ pairs have had one event and f₂ two. Then about f₀ = f₁² / (2·f₂) pairs
    are yet unseen, and m more events reach f₀·(1 − exp(−m·f₁ / (n·f₀))) of them. Both counts are
    raised by 1, so that neither is 0.
    """
    pairs_by_count = np.bincount(np.bincount(pair_ids), minlength=3)
    once = pairs_by_count[1] + 1
    twice = pairs_by_count[2] + 1
    unseen = once * once / (2 * twice)
    return float(-unseen * np.expm1(-length * once / (len(pair_ids) * unseen)))
