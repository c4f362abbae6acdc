"""The log-odds of a probability, kept finite."""

import numpy as np
from scipy.special import logit

from nx_netma.runtime.arrays import Floats

_MARGIN = 1e-12
"""Probabilities are kept this far from 0 and 1, which bounds their log-odds by about ±28."""


def finite_logit(probabilities: Floats) -> Floats:
    return logit(np.clip(probabilities, _MARGIN, 1 - _MARGIN))
