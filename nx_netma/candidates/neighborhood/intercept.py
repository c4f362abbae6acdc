"""A layer's intercept, fitted again after the regression.

One regression serves all layers, and it learns from thinned copies as well. The intercept brings
each layer's probabilities back to the number of links among the examples that are most like the
user's question.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit

from nx_netma.candidates.shift import shift_to_total
from nx_netma.runtime.arrays import Floats

from .examples import Examples
from .forest_prior import forest_likeness
from .perceptron import Perceptron

_SHIFT_RIDGE = 2.0
"""The penalty on the shift, in sampled links: a shift of 1 must be paid for by a surplus of two.
It keeps a layer with few links near what the shared regression says."""


def fit_intercept(regression: Perceptron, typical: Sequence[Examples]) -> float:
    """Return what to add to a layer's logits, given its examples in the typical training sets.

    Only the pairs that a path joins count. Thinning taught the model not to expect the links
    between the others, and these must not be made up for elsewhere. A forest has no links among
    joined pairs to go by, so there the intercept fades to 0.
    """
    logits = np.concatenate([regression.logits(examples.features) for examples in typical])
    linked = np.concatenate([examples.sample.linked for examples in typical])
    weights = np.concatenate([examples.sample.weights for examples in typical])
    joined = np.concatenate([examples.joined for examples in typical])
    shift = calibrating_shift(logits[joined], linked[joined].astype(np.float64), weights[joined])
    return shift * (1 - forest_likeness(typical[0]))


def calibrating_shift(logits: Floats, states: Floats, weights: Floats) -> float:
    """Return the shift s with which the probabilities add up to about the number of links.

    It maximizes the penalized likelihood, so it solves Σ weight·(state − σ(logit + s)) = penalty·s.
    A state is 1 for a link and otherwise 0.
    """
    # If links were sampled, each stands for several but is still one piece of evidence.
    weight_of_a_link = (weights * states).max(initial=1)
    penalty = _SHIFT_RIDGE * weight_of_a_link

    def penalized_total(shift: float) -> float:
        return weights @ expit(logits + shift) + penalty * shift

    return shift_to_total(penalized_total, float(weights @ states))
