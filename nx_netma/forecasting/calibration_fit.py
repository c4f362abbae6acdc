"""Learning a `Calibration` from the outcomes of backtests.

The fit is the mode of a posterior, found by Fisher scoring. The likelihood is Bernoulli, with
fractional outcomes. A Gaussian prior settles what the backtests cannot tell, such as the effect of
the length where all backtests had the same one. The letters are those of `calibration`.
"""

from typing import NamedTuple

import numpy as np

from nx_netma.runtime.arrays import Floats

from .calibration import (
    Calibration,
    event_probabilities,
    implied_log_hazards,
    probability_derivatives,
)


class BacktestOutcomes(NamedTuple):
    """What a calibration learns from. Each array has a value for each example of a pair."""

    predictions: Floats
    """The candidate's probability."""
    log_shares: Floats
    log_lengths: Floats
    outcomes: Floats
    """The share of the blocks of that length in which the pair had an event."""
    weights: Floats
    """How many pairs the example stands for."""


class _Coordinates(NamedTuple):
    """The entries of the vectors that the search works on."""

    slope: float
    share_slope: float
    length_slope: float
    level: float
    """The log hazard where the three regressors are at their centers. Unlike the intercept b, it
    hardly has to move when a slope does."""
    log_dispersion: float


_SLOPES = slice(3)
"""The entries of such a vector that multiply a regressor."""

# Before any data, the candidate and the recent share count half each, and the hazard is in
# proportion to the number of events to come. The prior's level is taken from the data.
_PRIOR_SLOPES = np.array([0.5, 0.5, 1.0])
_PRIOR_DISPERSION = 0.5

_PRIOR_PRECISIONS = np.array(
    _Coordinates(slope=2, share_slope=2, length_slope=20, level=0.01, log_dispersion=1)
)
"""One over each variance. The prior is firm about the length's slope (± 0.22), which is 1 in
a steady stream, looser about the other slopes (± 0.7), and nearly flat in the level (± 10)."""

_WITHOUT_EXAMPLES = Calibration(
    slope=0.5, share_slope=0.5, length_slope=1, intercept=0, dispersion=1
)
"""The prior's slopes. With a dispersion of 1, the log hazard is the log-odds."""

# No slope may be negative, which would reverse the order of the pairs, and a longer horizon must
# bring more events. The dispersion runs from nearly known rates to very uncertain ones. The bounds
# of 9 and 99 only stop a search that runs away.
_LOWER_BOUNDS = np.array(
    _Coordinates(slope=0, share_slope=0, length_slope=0.2, level=-99, log_dispersion=np.log(0.02))
)
_UPPER_BOUNDS = np.array(
    _Coordinates(slope=9, share_slope=9, length_slope=1.5, level=99, log_dispersion=np.log(4))
)

_LONGEST_STEP = np.array(
    _Coordinates(slope=0.5, share_slope=0.5, length_slope=0.5, level=2, log_dispersion=1)
)
"""Far from the mode a full step overshoots, so it is shortened until no entry moves more."""

_STEP_FRACTIONS = (1, 0.3, 0.1)
"""The parts of a step that are tried in turn, until one lowers the loss."""

# The search ends when a step gains less than the absolute tolerance, in units of log-likelihood,
# plus the relative one times the loss. Moving by one standard error is worth 0.5 such units.
_ABSOLUTE_TOLERANCE = 0.01
_RELATIVE_TOLERANCE = 1e-4
_MAX_STEPS = 20

_DIFFERENCE = 1e-3
"""The change in log d by which its derivative is taken numerically."""

# Predictions stay within these, since the loss takes log p and log(1 − p), and the Fisher
# information divides by p·(1 − p).
_MIN_PROBABILITY = 1e-12
_MAX_PROBABILITY = 1 - 1e-7

_CENTERING_FLOOR = 1e-3
"""The regressors are centered on the pairs with an event, which carry most of the information.
Every pair counts this much more, so that there is a center even if none had an event."""

_PSEUDO_EVENTS = 0.25
"""Added to the events from which the prior's level comes, so that its log is finite."""


class _CalibrationPosterior:
    """The loss to minimize, as a function of a vector of `_Coordinates`."""

    def __init__(self, examples: BacktestOutcomes) -> None:
        self._examples = examples
        regressors = self._regressors(_PRIOR_DISPERSION)
        importance = examples.weights * (examples.outcomes + _CENTERING_FLOOR)
        self._centers = regressors @ importance / importance.sum()
        self.prior_mean = self._prior_mean(regressors - self._centers[:, None])

    def _regressors(self, dispersion: float) -> Floats:
        """Return a row for each of the three slopes."""
        examples = self._examples
        implied = implied_log_hazards(examples.predictions, dispersion)
        return np.array([implied, examples.log_shares, examples.log_lengths])

    def _prior_mean(self, centered_regressors: Floats) -> Floats:
        """The level is that at which the prior's slopes expect about the events that came."""
        weights = self._examples.weights
        observed = weights @ self._examples.outcomes + _PSEUDO_EVENTS
        expected = weights @ np.exp(_PRIOR_SLOPES @ centered_regressors) + 1
        return np.append(_PRIOR_SLOPES, [np.log(observed / expected), np.log(_PRIOR_DISPERSION)])

    def calibration(self, point: Floats) -> Calibration:
        coordinates = _Coordinates(*point.tolist())
        return Calibration(
            slope=coordinates.slope,
            share_slope=coordinates.share_slope,
            length_slope=coordinates.length_slope,
            intercept=float(coordinates.level - point[_SLOPES] @ self._centers),
            dispersion=float(np.exp(coordinates.log_dispersion)),
        )

    def probabilities(self, point: Floats) -> Floats:
        """Return the probability of an event for each example."""
        examples = self._examples
        calibration = self.calibration(point)
        log_hazards = calibration.log_hazards(
            examples.predictions, examples.log_shares, examples.log_lengths
        )
        probabilities = event_probabilities(log_hazards, calibration.dispersion)
        return probabilities.clip(_MIN_PROBABILITY, _MAX_PROBABILITY)

    def loss(self, point: Floats, probabilities: Floats) -> float:
        """Return the negative log posterior, given the `probabilities` at `point`."""
        outcomes = self._examples.outcomes
        terms = outcomes * np.log(probabilities) + (1 - outcomes) * np.log1p(-probabilities)
        penalty = _PRIOR_PRECISIONS @ (point - self.prior_mean) ** 2 / 2
        return float(penalty - self._examples.weights @ terms)

    def scoring_step(self, point: Floats, probabilities: Floats) -> Floats:
        """Return Newton's step, with the expected information in the place of the Hessian."""
        examples = self._examples
        jacobian = self._jacobian(point, probabilities)
        weighted = jacobian * (examples.weights / (probabilities * (1 - probabilities)))
        likelihood_gradient = weighted @ (examples.outcomes - probabilities)
        gradient = likelihood_gradient - _PRIOR_PRECISIONS * (point - self.prior_mean)
        information = weighted @ jacobian.T + np.diag(_PRIOR_PRECISIONS)
        step = np.linalg.solve(information, gradient)
        return step / max(np.abs(step / _LONGEST_STEP).max(), 1)

    def _jacobian(self, point: Floats, probabilities: Floats) -> Floats:
        """Return the derivatives of the probabilities, a row for each coordinate."""
        coordinates = _Coordinates(*point)
        dispersion = np.exp(coordinates.log_dispersion)
        by_level = probability_derivatives(probabilities, dispersion)
        by_slopes = (self._regressors(dispersion) - self._centers[:, None]) * by_level
        nudged = coordinates._replace(log_dispersion=coordinates.log_dispersion + _DIFFERENCE)
        by_dispersion = (self.probabilities(np.array(nudged)) - probabilities) / _DIFFERENCE
        return np.vstack([by_slopes, by_level, by_dispersion])


def fit_calibration(examples: BacktestOutcomes) -> Calibration:
    """Return the calibration that is most probable given the examples."""
    if not len(examples.predictions):
        return _WITHOUT_EXAMPLES
    posterior = _CalibrationPosterior(examples)
    point = posterior.prior_mean
    probabilities = posterior.probabilities(point)
    for _ in range(_MAX_STEPS):
        loss = posterior.loss(point, probabilities)
        step = posterior.scoring_step(point, probabilities)
        for fraction in _STEP_FRACTIONS:
            trial = np.clip(point + fraction * step, _LOWER_BOUNDS, _UPPER_BOUNDS)
            trial_probabilities = posterior.probabilities(trial)
            gain = loss - posterior.loss(trial, trial_probabilities)
            if gain > 0:
                point = trial
                probabilities = trial_probabilities
                break
        if gain < _ABSOLUTE_TOLERANCE + _RELATIVE_TOLERANCE * loss:
            break
    return posterior.calibration(point)
