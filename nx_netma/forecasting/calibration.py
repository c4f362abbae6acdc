"""From a candidate's probability to a pair's rate, and from the rate to any horizon.

A pair expects h events. If its rate were known, p would be 1 − e^(−h). It is uncertain, with a
gamma distribution of dispersion d, so p = 1 − (1 + d·h)^(−1/d). The model is

    log h = a·x + g·log(the pair's recent share of the events) + c·log(events to come) + b

where x is the log h that would give the candidate's own probability.
"""

from typing import NamedTuple

import numpy as np

from nx_netma.runtime.arrays import Floats

_MARGIN = 1e-9
_STIFFNESS = np.array([2, 2, 20, 0.01, 1.0])
_DISPERSIONS = 0.02, 4


class Calibration(NamedTuple):
    slope: float
    share_slope: float
    length_slope: float
    intercept: float
    dispersion: float

    def log_hazards(self, own: Floats, shares: Floats, length: Floats | float) -> Floats:
        """`shares` and `length` are logarithms."""
        linear = self.share_slope * shares + self.length_slope * length + self.intercept
        return self.slope * _inverse(own, self.dispersion) + linear


def probabilities(log_hazards: Floats, dispersion: Floats | float) -> Floats:
    return -np.expm1(-np.log1p(dispersion * np.exp(log_hazards.clip(-60, 60))) / dispersion)


def _inverse(own: Floats, dispersion: float) -> Floats:
    return np.log(np.expm1(-dispersion * np.log1p(-own.clip(_MARGIN, 1 - _MARGIN))) / dispersion)


class Observations(NamedTuple):
    own: Floats
    shares: Floats
    lengths: Floats
    outcomes: Floats
    """The share of the blocks in which the pair had an event."""
    weights: Floats


def fit_calibration(seen: Observations) -> Calibration:
    """Maximize the likelihood by Fisher scoring, under a prior for what backtests cannot tell."""
    if not len(seen.own):
        return Calibration(0.5, 0.5, 1, 0, 1)
    mass = seen.weights * (seen.outcomes + 1e-3)
    prior = np.array([0.5, 0.5, 1, 0, np.log(0.5)])
    columns = np.array([_inverse(seen.own, 0.5), seen.shares, seen.lengths])
    centers = columns @ mass / mass.sum()
    found = seen.weights @ seen.outcomes + 0.25
    prior[3] = np.log(found / (seen.weights @ np.exp(prior[:3] @ (columns - centers[:, None])) + 1))

    def calibration(at: Floats) -> Calibration:
        a, g, c, b, spread = at.tolist()
        return Calibration(a, g, c, float(b - at[:3] @ centers), float(np.exp(spread)))

    def predicted(at: Floats) -> Floats:
        own = calibration(at)
        return probabilities(own.log_hazards(*seen[:3]), own.dispersion).clip(1e-12, 1 - 1e-7)

    def loss(at: Floats, p: Floats) -> float:
        fit = seen.weights @ (seen.outcomes * np.log(p) + (1 - seen.outcomes) * np.log1p(-p))
        return float(_STIFFNESS @ (at - prior) ** 2 / 2 - fit)

    at, p = prior.copy(), predicted(prior)
    for _ in range(20):
        dispersion, value = np.exp(at[4]), loss(at, p)
        rise = (1 - p) * -np.expm1(dispersion * np.log1p(-p)) / dispersion  # Of p in log h.
        columns[0] = _inverse(seen.own, dispersion)
        spread = (predicted(at + np.array([0, 0, 0, 0, 1e-3])) - p) / 1e-3
        slopes = np.vstack([(columns - centers[:, None]) * rise, rise, spread])
        scaled = slopes * (seen.weights / (p * (1 - p)))
        pull = scaled @ (seen.outcomes - p) - _STIFFNESS * (at - prior)
        step = np.linalg.solve(scaled @ slopes.T + np.diag(_STIFFNESS), pull)
        step /= max(np.abs(step * [2, 2, 2, 0.5, 1]).max(), 1)
        for length in (1, 0.3, 0.1):
            moved = np.clip(
                at + length * step,
                [0, 0, 0.2, -99, np.log(_DISPERSIONS[0])],
                [9, 9, 1.5, 99, np.log(_DISPERSIONS[1])],
            )
            if (gain := value - loss(moved, reached := predicted(moved))) > 0:
                at, p = moved, reached
                break
        if gain < 0.01 + 1e-4 * value:
            break
    return calibration(at)


def level_for(total: float, log_hazards: Floats, dispersions: Floats, weights: Floats) -> float:
    """Return what must be added to the log hazards for the probabilities to add up to `total`."""
    level, total = 0.0, min(total, 0.9999 * weights.sum())
    for _ in range(60 if total > 0 else 0):
        p = probabilities(log_hazards + level, dispersions).clip(max=1 - 1e-12)
        rise = weights @ ((1 - p) * -np.expm1(dispersions * np.log1p(-p)) / dispersions)
        gap = np.log(total / (weights @ p))
        level += float(np.clip(gap * (weights @ p) / (rise + 1e-300), -2, 2))
        if abs(gap) < 1e-7:
            break
    return level
