"""Shifting calibrations so that the probabilities add up to the number of pairs expected.

Backtests tell how the pairs compare with one another. The sum of their probabilities comes from the
latest events instead (see `rarefaction`), apart for new pairs and for old ones.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nx_netma.runtime.arrays import Flags, Floats

from .calibration import (
    Calibration,
    calibrated_hazards,
    event_probabilities,
    probability_derivatives,
)
from .rarefaction import PairTotals

_MAX_SHARE_OF_PAIRS = 0.9999
"""No finite shift makes every pair certain, so a total is cut to this share of the pairs."""

_MAX_PROBABILITY = 1 - 1e-12
"""The derivative takes log(1 − p)."""

# Where most probabilities are near 1 their sum is flat and Newton's step is huge, so it is capped.
# At that cap, the steps allowed can cross the whole range of log hazards, from −60 to 60.
_LONGEST_STEP = 2
_MAX_STEPS = 60

_TOLERANCE = 1e-7
"""The relative error in the sum at which the search ends: about the precision of float32."""

_TINY = 1e-300
"""Keeps a divisor from being 0."""


class PredictedPairs(NamedTuple):
    """A weighted sample of pairs, with what their forecasts are made from."""

    predictions: Floats
    """The candidate's probabilities."""
    shares: Floats
    """Each pair's share of the recent events."""
    weights: Floats
    """How many pairs each stands for."""


def leveled(
    calibrations: Sequence[Calibration], pairs: PredictedPairs, totals: PairTotals
) -> tuple[Calibration, Calibration]:
    """Return the calibrations of new and old pairs, with intercepts that give the `totals`."""
    log_hazards, dispersions = calibrated_hazards(
        calibrations, pairs.predictions, pairs.shares, totals.length
    )

    def shifted(calibration: Calibration, group: Flags, total: float) -> Calibration:
        shift = shift_to_total(total, log_hazards[group], dispersions[group], pairs.weights[group])
        return calibration._replace(intercept=calibration.intercept + shift)

    for_new, for_old = calibrations
    old = pairs.shares > 0
    return shifted(for_new, ~old, totals.new), shifted(for_old, old, totals.old)


def shift_to_total(
    total: float, log_hazards: Floats, dispersions: Floats, weights: Floats
) -> float:
    """Return what must be added to the log hazards for the probabilities to add up to `total`.

    This is Newton's method on the log of the weighted sum, which is nearly linear in the shift as
    long as the probabilities are small. Without pairs, or for a total of 0, the shift is 0.
    """
    total = min(total, _MAX_SHARE_OF_PAIRS * weights.sum())
    if total <= 0:
        return 0.0
    shift = 0.0
    for _ in range(_MAX_STEPS):
        probabilities = event_probabilities(log_hazards + shift, dispersions)
        probabilities = probabilities.clip(max=_MAX_PROBABILITY)
        reached = weights @ probabilities
        derivative = weights @ probability_derivatives(probabilities, dispersions)
        log_ratio = np.log(total / reached)
        step = log_ratio * reached / (derivative + _TINY)
        shift += float(np.clip(step, -_LONGEST_STEP, _LONGEST_STEP))
        if abs(log_ratio) < _TOLERANCE:
            break
    return shift
