"""The examples that the basket model learns from.

Some real owners are taken out of the network at a time. A few of an owner's links make a basket,
and its other links are to be predicted from that, against a sample of its non-links.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from nx_netma.candidates.neighborhood.descent import TrainingData
from nx_netma.candidates.neighborhood.training_sets import either_end_in
from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Floats, Indices
from nx_netma.runtime.parallel import checkpoint
from nx_netma.signals.signal import Prepared
from nx_netma.specification import Specification

from .features import BasketFeatures, rough_odds

# The features of a basket take about a step for each entry of the graph, and ten for each slot.
# There are as many baskets as fit into the steps for all, within the given limits.
_STEPS_PER_SLOT = 10
_STEPS_FOR_ALL = 5e8
_MIN_BASKETS = 500
_MAX_BASKETS = 4000

_MAX_BASKETS_PER_OWNER = 5
"""Where owners are few each gives several baskets, but more would mostly repeat one another."""

_FOLDS = 6
"""About a sixth of the owners is taken out at a time. More would leave the network unlike the
real one, and fewer would mean more networks to prepare."""

_BASKET_SIZES = (1, 2, 3, 5, 8, 0, 2, 4, 6, 15, 40)
"""A basket's size is drawn evenly from those entries that leave its owner a link to predict. Most
are small, and one is empty."""

# About how many non-links of a basket are drawn by their `rough_odds`, and how many evenly. The
# first compete for the top of a list, and the second keep every item's chance above 0.
_HARD_NON_LINKS = 80
_EASY_NON_LINKS = 60

_MAX_LINKS = 15
"""The links to predict from one basket, so that the busiest owners do not swamp the others."""


def basket_examples(
    prepared: Prepared, layer: int, group: int, rng: np.random.Generator
) -> Iterator[TrainingData]:
    """Yield the examples of one basket after another, whose items are slots of `group`."""
    network = prepared.network.single_layer(layer)
    graph = network.double_covers[0]
    owner_group = network.space.groups()[::-1][group]
    has_links = csr.degrees(graph)[owner_group] > 0
    owners = owner_group.start + rng.permutation(np.flatnonzero(has_links))

    steps_per_basket = graph.nnz + _STEPS_PER_SLOT * network.space.n_slots
    n_baskets = int(np.clip(_STEPS_FOR_ALL / steps_per_basket, _MIN_BASKETS, _MAX_BASKETS))
    per_owner = int(np.clip(n_baskets // (len(owners) + 1), 1, _MAX_BASKETS_PER_OWNER))
    fold_size = min(len(owners) // _FOLDS + 1, n_baskets)
    owners_wanted = len(owners)
    if per_owner == 1:
        # Each fold needs a network prepared, so none is begun once half of the baskets are made.
        owners_wanted = min(owners_wanted, n_baskets // 2)
    for start in range(0, owners_wanted, fold_size):
        held_out = owners[start : start + fold_size]
        yield from _fold_examples(network, prepared.spec, group, held_out, per_owner, rng)


def _fold_examples(
    network: Network,
    spec: Specification,
    group: int,
    owners: Indices,
    baskets_per_owner: int,
    rng: np.random.Generator,
) -> Iterator[TrainingData]:
    """Take `owners` out of a network of one layer, and yield the examples of their baskets."""
    space = network.space
    items = space.groups()[group]
    is_removed = np.isin(np.arange(space.n_nodes), space.slot_nodes[owners])
    rest = network.without(partial(either_end_in, is_removed))
    features_of = BasketFeatures(Prepared(rest, spec), layer=0, group=group)
    is_available = ~is_removed[space.slot_nodes[items]] & network.open_slots(0)[items]
    available = items.start + np.flatnonzero(is_available)

    for owner in np.tile(owners, baskets_per_owner):
        checkpoint()
        neighbors = csr.row(network.double_covers[0], owner)
        links = rng.permutation(np.intersect1d(neighbors, available))
        if not len(links):
            continue
        basket_size = rng.choice([size for size in _BASKET_SIZES if size < len(links)])
        basket, further_links = np.split(links, [basket_size])
        yield _sample_items(
            features_of(basket),
            links=further_links[:_MAX_LINKS] - items.start,
            non_links=np.setdiff1d(available, links) - items.start,
            basket_size=basket_size,
            rng=rng,
        )


def _sample_items(
    features: Floats, links: Indices, non_links: Indices, basket_size: int, rng: np.random.Generator
) -> TrainingData:
    """Return a basket's further links and a sample of its non-links. Both are rows of `features`.

    The offsets undo the sampling. They also let the further links count for about as many as the
    basket has, as they do in the model itself.
    """
    odds = rough_odds(features)
    hard_rates = _HARD_NON_LINKS * odds / (odds[non_links].sum() + 1e-30)
    easy_rate = _EASY_NON_LINKS / max(len(non_links), 1)
    inclusion = np.minimum(hard_rates + easy_rate, 1)
    drawn = non_links[rng.random(len(non_links)) < inclusion[non_links]]

    rows = np.append(links, drawn)
    outcomes = np.repeat([1.0, -1.0], [len(links), len(drawn)])
    link_inclusion = len(links) / max(basket_size, 1)
    return TrainingData(features[rows], outcomes, offsets=np.log(link_inclusion / inclusion[rows]))
