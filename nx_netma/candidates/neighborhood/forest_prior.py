"""A prior that favors near pairs in a layer with next to no cycles.

In a forest, the ends of a link have no other path between them. So no example is both a link and
joined by a path, and nothing tells the regression which joined pairs are likely. The prior adds
fractions of links between near pairs, and counts the far ones more heavily as non-links.
"""

import numpy as np

from .descent import TrainingData
from .examples import Examples

_LINKS_OF_A_CYCLE = 3
"""The links of one triangle, the least cycle, halve the likeness to a forest."""

# Even a few cycles say more than this prior, which would cost a road map much of its AUC. So its
# strength is this power of the likeness to a forest, and it is left out below the given strength,
# which is from nine links on cycles.
_FADING_POWER = 3
_MIN_STRENGTH = 0.02

_IMAGINED_LINKS_PER_LINK = 0.05
"""At full strength the prior adds one link, and this share of the real ones. It grows with them so
that the real non-links of a large forest do not drown it."""

_EXTRA_WEIGHT_OF_FAR_PAIRS = 60
"""At full strength, a joined non-link that is not near gains this much weight. That keeps the
imagined links from raising the probabilities of all joined pairs alike."""


def forest_likeness(examples: Examples) -> float:
    """Return 1 if no link among the examples lies on a cycle, and less the more of them do."""
    links_on_cycles = np.count_nonzero(examples.joined & examples.sample.linked)
    return _LINKS_OF_A_CYCLE / (_LINKS_OF_A_CYCLE + links_on_cycles)


def with_forest_prior(examples: Examples) -> TrainingData:
    """Return the examples, with each near non-link appended again as a fraction of a link."""
    data = examples.training_data()
    linked = examples.sample.linked
    is_near = examples.nearness != 0
    near_non_links = np.flatnonzero(is_near & ~linked)
    strength = forest_likeness(examples) ** _FADING_POWER
    if strength < _MIN_STRENGTH or not len(near_non_links):
        return data

    n_imagined_links = strength * (1 + _IMAGINED_LINKS_PER_LINK * np.count_nonzero(linked))
    # A sampled pair takes the share of all the pairs that it stands for.
    shares = examples.nearness[near_non_links] / examples.sample.inclusion[near_non_links]
    imagined = data.take(near_non_links)._replace(outcomes=n_imagined_links * shares / shares.sum())

    is_far_non_link = examples.joined & ~is_near & ~linked
    real = data.reweighted(1 + _EXTRA_WEIGHT_OF_FAR_PAIRS * strength * is_far_non_link)
    return TrainingData.concatenate([real, imagined])
