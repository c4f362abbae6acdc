"""The pairs that the regression learns from, with their features.

A small network gives all its pairs. A larger one gives a sample, in which links and the non-links
that look like links are far more common than among all pairs. That multiplies each pair's odds by
a known factor, so the regression is given its logarithm as an offset.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from nx_netma.network import Network, csr
from nx_netma.network.sampling import Sample, Sampler, all_pairs, apportioned
from nx_netma.runtime.arrays import Flags, Floats, Indices
from nx_netma.runtime.parallel import checkpoint
from nx_netma.signals import Batch, Extractor
from nx_netma.signals.graphs.node_sums import apart
from nx_netma.signals.graphs.view import view_pairs
from nx_netma.signals.structure import three_steps
from nx_netma.specification import Specification

from .descent import TrainingData
from .hard_negatives import hard_negatives_for, walks_in_layer
from .training_sets import TrainingSet

_COST_OF_AN_EXAMPLE = 10
"""An example needs features and many passes of training, so it counts as this many of the pairs of
`Budget.pairs`. By default all pairs are examples up to 20,000."""

# The draws of ordinary non-links, besides the hard negatives: so many for each link, but at least
# so many for each of the first few layers. More draws steady the fit, and each costs its features.
_DRAWS_PER_LINK = 5
_MIN_DRAWS_PER_LAYER = 6000
_LAYERS_WITH_MIN_DRAWS = 4

_FULL_OCCUPANCY = 0.999
"""An occupancy is a sum of fractions, so that of a pair in every block may fall just short of 1."""


class Examples(NamedTuple):
    """Pairs of one layer of one training set. Each array has a row for each pair."""

    features: Floats
    outcomes: Floats
    """An example's weight if it is a link, and minus its weight otherwise."""
    offsets: Floats
    """What sampling adds to each example's log-odds. Weights would undo it with far more noise."""
    sample: Sample
    joined: Flags
    """Whether any path other than the pair's own link joins the two ends."""
    nearness: Floats
    """Σ Π 1/degree over the inner nodes of the paths of two steps, or across sides of three."""

    def training_data(self) -> TrainingData:
        return TrainingData(self.features, self.outcomes, self.offsets)

    def take(self, indices: Indices) -> "Examples":
        return Examples(
            features=self.features[indices],
            outcomes=self.outcomes[indices],
            offsets=self.offsets[indices],
            sample=self.sample.where(indices),
            joined=self.joined[indices],
            nearness=self.nearness[indices],
        )


def draw_examples(
    training_set: TrainingSet,
    features: Extractor,
    layer: int,
    max_links: int,
    rng: np.random.Generator,
) -> Examples:
    """Return about `max_links` links at most, and the non-links that look most like them.

    If the pairs are few, return them all. `features` is prepared for `training_set.seen`.
    """
    checkpoint()
    if _has_few_pairs(training_set.truth, features.spec):
        examples = _all_examples(training_set, features, layer)
    else:
        # Links are drawn from the whole layer, and only those that the set covers are kept.
        links_to_draw = int(max_links / training_set.link_share)
        examples = _sampled_examples(training_set, features, layer, links_to_draw, rng)
    if training_set.occupancy:
        return split_by_occupancy(examples, training_set.occupancy[layer])
    return examples


def _has_few_pairs(network: Network, spec: Specification) -> bool:
    """Return whether all pairs can be examples. Past a few layers, each layer may have fewer."""
    excess_of_layers = max(len(network.layers) / spec.budget.layers, 1)
    return network.space.count * excess_of_layers <= spec.budget.pairs / _COST_OF_AN_EXAMPLE


def _all_examples(training_set: TrainingSet, features: Extractor, layer: int) -> Examples:
    observed = all_pairs(training_set.truth, layer)
    sample = observed.where(training_set.covers(observed.rows, observed.cols, layer))
    batch = features.batch(sample.rows, sample.cols, layer)
    return _with_features(features, batch, sample, offsets=np.zeros(len(sample)))


def _sampled_examples(
    training_set: TrainingSet,
    features: Extractor,
    layer: int,
    max_links: int,
    rng: np.random.Generator,
) -> Examples:
    """Return a sample of the pairs, each with the offset log(P(in | link) / P(in | no link))."""
    truth = training_set.truth
    sees_truth = truth is training_set.seen
    n_links = min(max_links, truth.link_counts[layer])
    sampler = Sampler(
        truth,
        layer,
        links=max_links,
        draws=_ordinary_draws(truth, layer, n_links),
        # The draw of a non-link may depend only on what the features see.
        guide=None if sees_truth else training_set.seen,
        separable=features.spec.separable,
    )
    hard_negatives = hard_negatives_for(features, layer, n_links)
    rows, cols, linked = sampler.pairs(rng, hard_negatives.draw(rng))
    covered = training_set.covers(rows, cols, layer)
    rows = rows[covered]
    cols = cols[covered]
    linked = linked[covered]

    batch = features.batch(rows, cols, layer)
    ordinary_rates = sampler.rates(rows, cols, linked, hard_negatives.linked_elsewhere(batch))
    hard_rates = hard_negatives.rates(batch, as_if_unlinked=sees_truth)
    # A non-link is drawn a Poisson number of times, and is included unless that number is 0.
    inclusion_if_unlinked = -np.expm1(-(ordinary_rates + hard_rates))
    inclusion = np.where(linked, sampler.link_inclusion, inclusion_if_unlinked)
    offsets = np.log(sampler.link_inclusion / inclusion_if_unlinked)
    return _with_features(features, batch, Sample(rows, cols, linked, inclusion), offsets)


def _ordinary_draws(network: Network, layer: int, n_links: int) -> int:
    """Return how often the `Sampler` draws a non-link for a layer's `n_links` sampled links."""
    least_in_all = _MIN_DRAWS_PER_LAYER * min(len(network.layers), _LAYERS_WITH_MIN_DRAWS)
    return max(_DRAWS_PER_LINK * n_links, apportioned(network, layer, least_in_all))


def _with_features(features: Extractor, batch: Batch, sample: Sample, offsets: Floats) -> Examples:
    """Return the pairs of `sample`, which are also those of `batch`, as examples of weight 1."""
    merge_layers = not batch.spec.separable
    pairs = batch.once(view_pairs, merge_layers)
    joined = ~apart(pairs.view.forest, pairs.first, pairs.second)
    nearness = _nearness(features, batch)
    return Examples(
        features=features.of(batch),
        outcomes=np.where(sample.linked, 1.0, -1.0),
        offsets=offsets,
        sample=sample,
        joined=joined,
        nearness=nearness,
    )


def _nearness(features: Extractor, batch: Batch) -> Floats:
    """Return `Examples.nearness`, or zeros if the network is too dense for the signals to walk."""
    if three_steps.ON_LAYER not in features.signals:
        return np.zeros(len(batch.rows), np.float32)
    walks = walks_in_layer(batch)
    if len(batch.network.space.groups()) > 1:
        return walks.flow  # Across sides, or from senders to receivers, no path has two steps.
    _, resource_allocation = walks.common.T
    return resource_allocation


def split_by_occupancy(examples: Examples, occupancy: csr_array) -> Examples:
    """Make a pair with an event in only some of the horizons in part a link, and in part none.

    A pair with the occupancy s stays a link with the weight s, and is appended as a non-link that
    stands for the other 1 − s.
    """
    sample = examples.sample
    n_pairs = len(sample)
    shares = csr.values_at(occupancy, sample.rows, sample.cols)
    partial_links = np.flatnonzero((shares > 0) & (shares < _FULL_OCCUPANCY))
    repeated = examples.take(np.append(np.arange(n_pairs), partial_links))
    fractions = np.append(np.where(sample.linked, shares, 1), 1 - shares[partial_links])

    outcomes = repeated.outcomes * fractions
    # The appended non-links were included as often as links are, but their offsets assume the rate
    # of non-links. The ratio of the two rates is exp(−offset).
    outcomes[n_pairs:] *= -np.exp(-examples.offsets[partial_links])
    inclusion = repeated.sample.inclusion / fractions
    return repeated._replace(
        outcomes=outcomes, sample=replace(repeated.sample, linked=outcomes > 0, inclusion=inclusion)
    )
