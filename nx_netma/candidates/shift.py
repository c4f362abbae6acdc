"""The constant to add to logits, or to log hazards, for their probabilities to reach a total."""

from collections.abc import Callable
from functools import cache

_MAX_SHIFT = 64.0
"""A shift of this size makes any probability that a model gives all but 0 or 1."""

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

    If no shift from `lowest` ≤ 0 to `highest` ≥ 0 does, return the bound that comes nearest.
    """
    from scipy.optimize import brentq  # It is slow to import, and a loaded model never needs it.

    @cache  # brentq evaluates the ends of the bracket again.
    def excess(shift: float) -> float:
        return float(total_at(shift) - wanted)

    if excess(0.0) == 0:
        return 0.0
    direction = -1 if excess(0.0) > 0 else 1
    too_short = 0.0
    length = _FIRST_TRIAL
    while True:
        trial = min(max(direction * length, lowest), highest)
        if direction * excess(trial) >= 0:
            return float(brentq(excess, too_short, trial, xtol=_TOLERANCE))
        if trial in (lowest, highest):
            return float(trial)
        too_short = trial
        length *= 2
