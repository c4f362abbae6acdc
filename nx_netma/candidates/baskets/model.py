"""The regression that predicts further items from a basket."""

import numpy as np
from scipy.special import expit

from nx_netma.candidates.neighborhood.descent import Schedule, TrainingData, train
from nx_netma.candidates.neighborhood.perceptron import Perceptron
from nx_netma.runtime.arrays import Floats, Indices
from nx_netma.signals.signal import Prepared

from .examples import basket_examples
from .features import BasketFeatures

# The penalty and the schedule are close to those of the neighborhood model. More members or steps
# would steady the lists, and lengthen the wait for the first one.
_RIDGE = 3.0
_SCHEDULE = Schedule(members=3, steps=3000, learning_rate=0.01)


class BasketModel:
    """Predicts which slots of one group are linked, in a layer, to the owner of a basket.

    Making it trains it. Nothing in it changes after that, so threads can share it.
    """

    def __init__(self, prepared: Prepared, layer: int, group: int) -> None:
        self._features = BasketFeatures(prepared, layer, group)
        # The seed is fixed, so that a model gives the same lists whenever it is asked or loaded.
        rng = np.random.default_rng(0)
        examples = list(basket_examples(prepared, layer, group, rng))
        self._regression: Perceptron | None = None
        if examples:
            self._regression = train(TrainingData.concatenate(examples), _RIDGE, _SCHEDULE, rng)

    def __call__(self, basket: Indices) -> Floats:
        """Return the probability of each slot of the group; in a layer without links, 0."""
        features = self._features(basket)
        if self._regression is None:
            return np.zeros(len(features))
        return expit(self._regression.logits(features))
