"""The pairs that the posterior is computed from: all observed ones, or a case-control sample.

A case-control sample keeps links at a higher rate than non-links. In a logistic model that adds the
log of the ratio of the two rates to every logit, and leaves the other parameters as they are.
"""

from typing import NamedTuple

import numpy as np

from nx_netma.network import Network
from nx_netma.network.sampling import all_pairs, apportioned
from nx_netma.runtime.arrays import Floats, Indices

_EXCESS_LINKS = 1 / 60
"""By how much the share of links in a sample may exceed the density.

Pairs that were taken because they are links make the positions look more telling than they are,
which inflates β. Fewer links give a wider interval, and one that holds.
"""

_MAX_LISTING_FACTOR = 20
"""Listing a layer's pairs passes over all pairs of the network, however few the layer has. That is
done only where those are at most this many times the pairs that are wanted in all."""

_MAX_DRAWN_SHARE = 0.99
"""Non-links are drawn with replacement, so it would take endless draws to reach them all. This
share takes −log(0.01) = 4.6 draws for each pair."""


class ObservedPairs(NamedTuple):
    """Pairs of slots with their states, in the order of their layer and then their first slot."""

    first: Indices
    second: Indices
    layers: Indices
    linked: Floats
    """1 for a link, and 0 for a non-link."""
    offsets: Floats
    """What the sampling adds to the log-odds. It is 0 where a layer has all its pairs."""
    covariates: Floats
    """Of the shape (pairs, covariates)."""


def observed_pairs(network: Network, max_pairs: int, rng: np.random.Generator) -> ObservedPairs:
    """Return all observed pairs, or a sample of about `max_pairs` if there are more."""
    by_layer = [
        _pairs_of_layer(network, layer, max_pairs, rng) for layer in range(len(network.layers))
    ]
    by_field = zip(*by_layer, strict=True)
    return ObservedPairs._make(np.ascontiguousarray(np.concatenate(parts)) for parts in by_field)


def _pairs_of_layer(
    network: Network, layer: int, max_pairs: int, rng: np.random.Generator
) -> ObservedPairs:
    """Return one layer's part of the `max_pairs` pairs."""
    quota = apportioned(network, layer, max_pairs)
    can_list = network.space.count <= _MAX_LISTING_FACTOR * max_pairs
    if network.pair_counts[layer] <= quota and can_list:
        listed = all_pairs(network, layer)
        rows = listed.rows
        cols = listed.cols
        offset = 0.0
    else:
        rows, cols, offset = _case_control_sample(network, layer, quota, rng)

    usable = network.listable(rows, cols, layer) & network.observed(rows, cols, layer)
    rows = rows[usable]
    cols = cols[usable]
    first, second = network.space.slots(rows, cols)
    return ObservedPairs(
        first=first.astype(np.int32),
        second=second.astype(np.int32),
        layers=np.full(len(rows), layer, np.int32),
        linked=network.linked(rows, cols, layer).astype(np.float32),
        offsets=np.full(len(rows), offset, np.float32),
        covariates=network.covariates.values_at(rows, cols).T,
    )


def _case_control_sample(
    network: Network, layer: int, quota: int, rng: np.random.Generator
) -> tuple[Indices, Indices, float]:
    """Return the rows and columns of about `quota` pairs, and the offset of their log-odds."""
    space = network.space
    link_rows, link_cols = space.marked(network.layers[layer])
    n_links = len(link_rows)
    pair_rate = min(quota / max(network.pair_counts[layer], 1), 1)
    # Links are kept at the same rate, and then `_EXCESS_LINKS` of the quota goes to further ones.
    link_rate = min(pair_rate + _EXCESS_LINKS * quota / max(n_links, 1), 1)

    # A pair that is drawn a Poisson number of times, with mean m, is in the sample with the
    # probability 1 − exp(−m).
    draws_per_pair = -np.log1p(-min(pair_rate, _MAX_DRAWN_SHARE))
    non_link_rate = -np.expm1(-draws_per_pair)
    non_link_rows, non_link_cols = _draw_non_links(network, layer, draws_per_pair, rng)

    kept = rng.random(n_links) < link_rate
    rows, cols = space.distinct(
        np.concatenate([non_link_rows, link_rows[kept]]),
        np.concatenate([non_link_cols, link_cols[kept]]),
    )
    return rows, cols, float(np.log(link_rate / non_link_rate))


def _draw_non_links(
    network: Network, layer: int, draws_per_pair: float, rng: np.random.Generator
) -> tuple[Indices, Indices]:
    """Draw each pair a Poisson number of times, and return the distinct non-links among them."""
    space = network.space
    open_slots = network.open_slots(layer)
    senders = np.flatnonzero(open_slots[space.senders])
    receivers = np.flatnonzero(open_slots[space.receivers])
    # Without directions, a pair can be drawn in either order.
    draws_per_order = draws_per_pair if space.directed else draws_per_pair / 2
    n_draws = rng.poisson(draws_per_order * len(senders) * len(receivers))
    rows, cols = space.distinct(rng.choice(senders, n_draws), rng.choice(receivers, n_draws))
    unlinked = ~network.linked(rows, cols, layer)
    return rows[unlinked], cols[unlinked]
