"""The pairs that the regression learns from, with their features."""

from typing import NamedTuple

import numpy as np

from ...network import csr
from ...network.sampling import Sample, Sampler, census
from ...runtime.arrays import Flags, Floats, Pairs
from ...runtime.parallel import checkpoint
from ...signals import Batch, Features, three_steps
from ...signals.echoes import states
from ...signals.search import HUB
from ...signals.structure import apart
from ...signals.view import View, seen
from ...signals.walks import walks
from .lessons import Lesson

_DRAWS_PER_LINK = 5
_LONGER_PER_LINK = 8
_MIN_DRAWS = 6000
_CENSUS_PAIRS = 20_000
"""Up to this many pairs, all are examples."""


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
    lesson: Lesson, features: Features, layer: int, links: int, rng: np.random.Generator
) -> Examples:
    """Take about `links` links at most, and the non-links that look most like them."""
    checkpoint()
    if lesson.truth.space.count > _CENSUS_PAIRS:
        return _sampled(lesson, features, layer, int(links / lesson.share), rng)
    sample = census(lesson.truth, layer)
    sample = sample.where(lesson.about(sample.rows, sample.cols, layer))
    batch = features.batch(sample.rows, sample.cols, layer, rng.random(len(sample)) < lesson.blind)
    return _described(features, batch, sample, 2.0 * sample.linked - 1, np.zeros(len(sample)))


def _sampled(
    lesson: Lesson, features: Features, layer: int, links: int, rng: np.random.Generator
) -> Examples:
    truth, view = lesson.truth, features.prepared.once(View, layer)
    count, own = min(links, truth.link_counts[layer]), truth is lesson.seen
    longer = (
        _LONGER_PER_LINK * count * (three_steps.OWN in features.signals and view.adjacency.nnz > 0)
    )
    draws = max(_DRAWS_PER_LINK * count, _MIN_DRAWS)
    sampler = Sampler(truth, layer, links, draws, None if own else lesson.seen)
    drawn = sampler.pairs(rng, truth.space.nodes(*_three_steps(view, rng.poisson(longer), rng)))
    wanted = lesson.about(*drawn[:2], layer)
    rows, cols, linked = drawn[0][wanted], drawn[1][wanted], drawn[2][wanted]
    batch = features.batch(rows, cols, layer, rng.random(len(rows)) < lesson.blind)

    def chance(echo: Flags) -> Floats:
        rates = sampler.rates(rows, cols, linked, echo)
        if longer:
            flow = batch.once(walks, False).flow * (own | ~batch.once(seen, False).linked)
            rates += 2 * longer / view.adjacency.nnz * flow
        return -np.expm1(-rates)

    apparent = true = chance((batch.once(states) == 1).any(axis=1))
    if lesson.blind:  # Weights undo the part of the sampling that the features cannot see.
        true = chance(csr.contains(truth.union(), rows, cols))
    sample = Sample(rows, cols, linked, np.where(linked, sampler.link_chance, true))
    outcomes = np.where(linked, 1, -apparent / true)
    offsets = np.log(sampler.link_chance / apparent)
    return _described(features, batch, sample, outcomes, offsets)


def _described(
    features: Features, batch: Batch, sample: Sample, outcomes: Floats, offsets: Floats
) -> Examples:
    pairs, nearness = batch.once(seen, False), np.zeros(len(sample), np.float32)
    if three_steps.OWN in features.signals:
        paths = batch.once(walks, False)
        nearness = paths.flow if len(batch.network.space.groups()) > 1 else paths.common[:, 1]
    joined = ~apart(pairs.view.forest, pairs.first, pairs.second)
    return Examples(features.of(batch), outcomes, offsets, sample, joined, nearness)


def _three_steps(view: View, count: int, rng: np.random.Generator) -> Pairs:
    """Draw a link that touches no hub, and step outward from both ends. Return unlinked slots."""
    (indptr, indices), degrees = view.graph, csr.degrees(view.adjacency)
    picks = np.sort(rng.integers(max(len(indices), 1), size=count))
    inner = np.array([np.searchsorted(indptr, picks, side="right") - 1, indices[picks]])
    inner = inner[:, (degrees[inner] <= HUB).all(axis=0)]
    first, second = np.sort(indices[rng.integers(indptr[inner], indptr[inner + 1])], axis=0)
    unlinked = ~csr.contains(view.adjacency, first, second)
    return first[unlinked], second[unlinked]
