"""The constant to add to logits, or to log hazards, for their probabilities to reach a total."""

import math
from collections.abc import Callable
from functools import cache

_MAX_SHIFT = 64.0
"""A shift of this size takes a probability of 1e-12 to within 1e-15 of 1, and the reverse."""

_FIRST_TRIAL = 0.25
"""Most fits are nearly calibrated, so the search for a bracket begins near 0 and doubles."""

_TOLERANCE = 1e-7
"""A shift of this size changes no probability by more than the precision of float32."""


def shift_to_total(
    total_at: Callable[[float], float],
    wanted: float,
    *,
    lowest: float = -_MAX_SHIFT,
    highest: float = _MAX_SHIFT,
) -> float:
    """Return the shift s at which ``total_at(s)``, which must rise with s, equals `wanted`.

    If no shift from `lowest` ≤ 0 to `highest` ≥ 0 does, return the bound that comes nearest. So a
    total that no shift can move, as with no pairs or only infinite logits, gives a bound unless it
    is already the one wanted.
    """
    from scipy.optimize import brentq  # It is slow to import, and only fits and updates need it.

    @cache  # brentq evaluates the ends of the bracket again.
    def excess(shift: float) -> float:
        return float(total_at(shift) - wanted)

    if math.isnan(excess(0.0)):
        raise ArithmeticError("the probabilities to be shifted add up to NaN")
    if excess(0.0) == 0:
        return 0.0
    direction = -1 if excess(0.0) > 0 else 1
    last_trial = 0.0
    distance = _FIRST_TRIAL
    while True:
        trial = min(max(direction * distance, lowest), highest)
        has_reached_total = direction * excess(trial) >= 0
        if has_reached_total:
            return float(brentq(excess, last_trial, trial, xtol=_TOLERANCE))
        if trial in (lowest, highest):
            return float(trial)
        last_trial = trial
        distance *= 2
