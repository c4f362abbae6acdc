"""From a candidate's probability to a pair's rate, and from the rate to any horizon.

A pair's *hazard* h is the number of events that it expects. If its rate were known, the probability
of at least one would be 1 − e^(−h). The rate is uncertain, with a gamma distribution of dispersion
d, so p = 1 − (1 + d·h)^(−1/d). The model is

    log h = a·x + g·log(the pair's recent share of the events) + c·log(events to come) + b

where x is the log h that would give the candidate's own probability. New pairs and old pairs each
have their own a, g, c, b and d, which `calibration_fit` learns.

A saved model computes its forecasts with these formulas, so their numbers cannot change.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nx_netma.runtime.arrays import Floats

_MARGIN = 1e-9
"""A candidate's probability stays this far from 0 and 1, where its log hazard is infinite."""

_MAX_LOG_HAZARD = 60
"""Log hazards are clipped to plus or minus this, so that e^x neither overflows nor becomes 0."""


class Calibration(NamedTuple):
    """The parameters a, g, c, b and d. Saved models hold them in this order."""

    slope: float
    share_slope: float
    length_slope: float
    intercept: float
    dispersion: float

    def log_hazards(
        self, predictions: Floats, log_shares: Floats, log_lengths: Floats | float
    ) -> Floats:
        """Return log h for the pairs to which the candidate gives these probabilities."""
        rest = self.share_slope * log_shares + self.length_slope * log_lengths + self.intercept
        return self.slope * implied_log_hazards(predictions, self.dispersion) + rest


def hazards_of(log_hazards: Floats) -> Floats:
    """Return hazards that are positive and finite."""
    return np.exp(log_hazards.clip(-_MAX_LOG_HAZARD, _MAX_LOG_HAZARD))


def event_probabilities(log_hazards: Floats, dispersion: Floats | float) -> Floats:
    """Return p = 1 − (1 + d·h)^(−1/d), the probability of at least one event."""
    return -np.expm1(-np.log1p(dispersion * hazards_of(log_hazards)) / dispersion)


def cumulative_hazards_of(probabilities: Floats) -> Floats:
    """Return −log(1 − p), kept positive and finite."""
    return -np.log1p(-probabilities.clip(_MARGIN, 1 - _MARGIN))


def implied_log_hazards(probabilities: Floats, dispersion: float) -> Floats:
    """Return the log of h = ((1 − p)^(−d) − 1) / d, which inverts `event_probabilities`."""
    return np.log(np.expm1(dispersion * cumulative_hazards_of(probabilities)) / dispersion)


def log_shares_of(shares: Floats) -> Floats:
    """Return the log of each recent share. A new pair has none and gets 0, so g drops out."""
    return np.log(np.where(shares > 0, shares, 1))


def calibrated_hazards(
    calibrations: Sequence[Calibration], predictions: Floats, shares: Floats, length: float
) -> tuple[Floats, Floats]:
    """Return each pair's log hazard over the next `length` events, and its dispersion.

    `calibrations` has one for new pairs and one for old pairs. `predictions` are the candidate's
    probabilities, and `shares` the pairs' shares of the recent events, which are 0 for new pairs.
    """
    for_new, for_old = calibrations
    old = shares > 0
    new = ~old
    log_shares = log_shares_of(shares)
    log_length = np.log(length)
    log_hazards = np.empty(len(predictions))
    log_hazards[new] = for_new.log_hazards(predictions[new], log_shares[new], log_length)
    log_hazards[old] = for_old.log_hazards(predictions[old], log_shares[old], log_length)
    return log_hazards, np.where(old, for_old.dispersion, for_new.dispersion)


def calibrated_probabilities(
    calibrations: Sequence[Calibration], predictions: Floats, shares: Floats, length: float
) -> Floats:
    """Return each pair's probability of having one of the next `length` events."""
    log_hazards, dispersions = calibrated_hazards(calibrations, predictions, shares, length)
    return event_probabilities(log_hazards, dispersions)
