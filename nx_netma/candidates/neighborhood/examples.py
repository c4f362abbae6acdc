"""The pairs that the regression learns from, with their features."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from nx_netma.network import csr
from nx_netma.network.sampling import Sample, Sampler, all_pairs, apportioned
from nx_netma.runtime.arrays import Flags, Floats
from nx_netma.runtime.parallel import checkpoint
from nx_netma.signals import Batch, Extractor
from nx_netma.signals.graphs.node_sums import apart
from nx_netma.signals.graphs.view import view_pairs
from nx_netma.signals.graphs.walks import walks
from nx_netma.signals.structure import three_steps

from .hard_negatives import hard_negatives
from .training_sets import TrainingSet

_DRAWS_PER_LINK = 5
_MIN_DRAWS = 6000


class Examples(NamedTuple):
    features: Floats
    outcomes: Floats
    """An example's weight if it is a link, and minus its weight otherwise."""
    offsets: Floats
    """What sampling adds to each example's log-odds. Weights would undo it with far more noise."""
    sample: Sample
    joined: Flags
    """Whether any path joins the two ends."""
    nearness: Floats
    """Σ Π 1/degree over the inner nodes of the paths of two steps, or across sides of three."""


def examples(
    source: TrainingSet, features: Extractor, layer: int, links: int, rng: np.random.Generator
) -> Examples:
    """Take about `links` links at most, and the non-links that look most like them."""
    checkpoint()
    truth = source.truth
    if (
        truth.space.count * max(len(truth.layers) / features.spec.budget.layers, 1)
        > features.spec.budget.pairs / 10
    ):
        found = _sampled(source, features, layer, int(links / source.share), rng)
    else:
        found = _enumerated(source, features, layer)
    return _in_part(found, source.occupancy[layer]) if source.occupancy else found


def _in_part(found: Examples, occupancy: csr_array) -> Examples:
    """A pair with an event in only some of the horizons is in part a link, and in part none."""
    shares = csr.values_at(occupancy, found.sample.rows, found.sample.cols)
    partial, count = np.flatnonzero((shares > 0) & (shares < 0.999)), len(shares)
    places = np.append(np.arange(count), partial)
    parts = np.append(np.where(found.sample.linked, shares, 1), 1 - shares[partial])
    sample, outcomes = found.sample.where(places), found.outcomes[places] * parts
    outcomes[count:] *= -np.exp(-found.offsets[partial])  # These were included as links are.
    sample = replace(sample, linked=outcomes > 0, inclusion=sample.inclusion / parts)
    return Examples(
        found.features[places],
        outcomes,
        found.offsets[places],
        sample,
        found.joined[places],
        found.nearness[places],
    )


def _enumerated(source: TrainingSet, features: Extractor, layer: int) -> Examples:
    sample = all_pairs(source.truth, layer)
    sample = sample.where(source.about(sample.rows, sample.cols, layer))
    batch = features.batch(sample.rows, sample.cols, layer)
    return _described(features, batch, sample, np.zeros(len(sample)))


def _sampled(
    source: TrainingSet, features: Extractor, layer: int, links: int, rng: np.random.Generator
) -> Examples:
    truth = source.truth
    count, own = min(links, truth.link_counts[layer]), truth is source.seen
    draws = max(
        _DRAWS_PER_LINK * count, apportioned(truth, layer, _MIN_DRAWS * min(len(truth.layers), 4))
    )
    sampler = Sampler(
        truth, layer, links, draws, None if own else source.seen, separable=features.spec.separable
    )
    hard = hard_negatives(features, layer, count)
    drawn = sampler.pairs(rng, hard.draw(rng))
    wanted = source.about(*drawn[:2], layer)
    rows, cols, linked = drawn[0][wanted], drawn[1][wanted], drawn[2][wanted]
    batch = features.batch(rows, cols, layer)
    rates = sampler.rates(rows, cols, linked, hard.elsewhere(batch)) + hard.rates(batch, own)
    inclusion = -np.expm1(-rates)
    sample = Sample(rows, cols, linked, np.where(linked, sampler.link_inclusion, inclusion))
    return _described(features, batch, sample, np.log(sampler.link_inclusion / inclusion))


def _described(features: Extractor, batch: Batch, sample: Sample, offsets: Floats) -> Examples:
    pairs = batch.once(view_pairs, not batch.spec.separable)
    nearness = np.zeros(len(sample), np.float32)
    if three_steps.OWN in features.signals:
        paths = batch.once(walks, False)
        nearness = paths.flow if len(batch.network.space.groups()) > 1 else paths.common[:, 1]
    joined = ~apart(pairs.view.forest, pairs.first, pairs.second)
    return Examples(features.of(batch), 2.0 * sample.linked - 1, offsets, sample, joined, nearness)
