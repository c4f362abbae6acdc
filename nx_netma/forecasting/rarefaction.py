"""How many distinct pairs the coming events will fall on."""

import math

import numpy as np

from nx_netma.network import Network
from nx_netma.network.history import Window
from nx_netma.network.windows import blocks, nearest, occurrences, pair_keys
from nx_netma.runtime.arrays import Indices


def expected_pairs(network: Network, length: float) -> tuple[float, float]:
    """Return how many new pairs, and how many old ones, the next `length` events will fall on.

    Only pairs of known nodes count. It goes by the latest blocks of that many events, which give a
    rarefaction curve. New pairs get rarer as a history grows, which their estimate allows for.
    """
    history = network.history
    assert history is not None
    memory = max(length, len(history) / 30)
    count = max(min(math.ceil(3 * memory / length), int(0.9 * len(history) / length)), 1)
    start = nearest(history.boundaries, len(history) - count * length)
    bounds = blocks(history, Window(start, len(history)), length)
    events, block, counts = occurrences(network, bounds)
    first_seen = np.full(network.space.n_nodes, len(history))
    for ends in history.events[:2]:
        np.minimum.at(first_seen, ends, np.arange(len(history)))
    known = np.maximum(first_seen[events.rows], first_seen[events.cols]) < bounds[block]
    weights = 0.35 ** ((len(history) - bounds[1:]) / memory)
    pairs = weights[block] @ known + 0.25 * weights.max()
    # Blocks are seldom of just that length. The share of single events is the curve's elasticity.
    elasticity = (weights[block] @ (known & (counts == 1)) + 0.25 * weights.max()) / pairs
    total = float(pairs / (weights @ (np.diff(bounds) / length) ** elasticity))
    keys = pair_keys(history.events, network.space.n_nodes)
    distinct, firsts, places = np.unique(keys, return_index=True, return_inverse=True)
    new = known & (
        firsts[np.searchsorted(distinct, pair_keys(events, network.space.n_nodes))] >= bounds[block]
    )
    then = np.average(
        [_undiscovered(places[:bound], length) for bound in bounds[_few(bounds)]],
        weights=weights[_few(bounds)],
    )
    share = (weights[block] @ new + 0.1 * weights.max()) / pairs
    share *= min(_undiscovered(places, length) / then, 1)
    return total * share, total * (1 - share)


def _few(bounds: Indices) -> Indices:
    """Return the places of a few blocks, spread evenly."""
    return np.unique(np.linspace(0, len(bounds) - 2, 4).round().astype(np.int64))


def _undiscovered(pairs: Indices, length: float) -> float:
    """Return how many new pairs more events would bring (Shen, Chao and Lin, 2003)."""
    once, twice = np.bincount(np.bincount(pairs), minlength=3)[1:3] + 1
    unseen = once * once / (2 * twice)
    return float(-unseen * np.expm1(-length * once / (len(pairs) * unseen)))
