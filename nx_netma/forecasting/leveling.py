"""Shifting calibrations so that the probabilities add up to the number of pairs expected.

Backtests tell how the pairs compare with one another. The sum of their probabilities comes from the
latest events instead (see `rarefaction`), apart for new pairs and for old ones.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nx_netma.candidates.shift import shift_to_total
from nx_netma.runtime.arrays import Flags, Floats

from .calibration import Calibration, calibrated_hazards, event_probabilities
from .rarefaction import PairTotals

_MAX_SHARE_OF_PAIRS = 0.9999
"""No finite shift makes every pair certain, so a total is cut to this share of the pairs."""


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
        shift = hazard_shift(total, log_hazards[group], dispersions[group], pairs.weights[group])
        return calibration._replace(intercept=calibration.intercept + shift)

    for_new, for_old = calibrations
    old = pairs.shares > 0
    return shifted(for_new, ~old, totals.new), shifted(for_old, old, totals.old)


def hazard_shift(total: float, log_hazards: Floats, dispersions: Floats, weights: Floats) -> float:
    """Return what must be added to the log hazards for the probabilities to add up to `total`.

    Without pairs, or for a total of 0, the shift is 0.
    """
    total = min(total, _MAX_SHARE_OF_PAIRS * weights.sum())
    if total <= 0:
        return 0.0

    def log_total_at(shift: float) -> float:
        # The log of the sum is nearly linear in the shift, so its root takes few evaluations.
        return float(np.log(weights @ event_probabilities(log_hazards + shift, dispersions)))

    return shift_to_total(log_total_at, np.log(total))
