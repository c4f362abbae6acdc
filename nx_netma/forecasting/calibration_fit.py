"""Learning a `Calibration` from the outcomes of backtests.

The fit is the mode of a posterior. The likelihood is Bernoulli, with fractional outcomes. A
Gaussian prior settles what the backtests cannot tell, such as the effect of the length where all
backtests had the same one. The letters are those of `calibration`.
"""

from typing import NamedTuple

import numpy as np

from nx_netma.runtime.arrays import Floats

from .calibration import Calibration, cumulative_hazards_of, hazards_of, implied_log_hazards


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

_TOLERANCE = 0.03
"""The search ends once the loss falls by less than this per standard error, in every coordinate
that is free to move. At 0.1 it can stop early in a long, flat valley."""

_CENTERING_FLOOR = 1e-3
"""The regressors are centered on the pairs with an event, which carry most of the information.
Every pair counts this much more, so that there is a center even if none had an event."""

_PSEUDO_EVENTS = 0.25
"""Added to the events from which the prior's level comes, so that its log is finite. The events
that are expected get 1 more, so that they are no tiny divisor."""


class _CalibrationPosterior:
    """The loss to minimize, as a function of a vector of `_Coordinates`."""

    def __init__(self, examples: BacktestOutcomes) -> None:
        self._outcomes = np.ascontiguousarray(examples.outcomes)
        self._weights = np.ascontiguousarray(examples.weights)
        self._candidate_hazards = cumulative_hazards_of(examples.predictions)
        x = implied_log_hazards(examples.predictions, _PRIOR_DISPERSION)
        regressors = np.array([x, examples.log_shares, examples.log_lengths])
        importance = examples.weights * (examples.outcomes + _CENTERING_FLOOR)
        self._centers = regressors @ importance / importance.sum()
        centered = regressors - self._centers[:, None]
        self.prior_mean = self._prior_mean(centered)
        # The first regressor, x, changes with the dispersion, and these two do not.
        _, self._log_shares, self._log_lengths = centered

    def _prior_mean(self, centered_regressors: Floats) -> Floats:
        """The level is that at which the prior's slopes expect about the events that came."""
        weights = self._weights
        observed = weights @ self._outcomes + _PSEUDO_EVENTS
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

    def loss_and_gradient(self, point: Floats) -> tuple[float, Floats]:
        """Return the negative log posterior, and its gradient.

        With S = −log(1 − p), an outcome o has the log-likelihood o·log p − (1 − o)·S, whose
        derivative by S is o/p − 1.
        """
        outcomes = self._outcomes
        cumulative_hazards, derivatives = self._cumulative_hazards(point)
        probabilities = -np.expm1(-cumulative_hazards)
        log_likelihoods = outcomes * np.log(probabilities) - (1 - outcomes) * cumulative_hazards
        residuals = self._weights * (outcomes / probabilities - 1)
        likelihood_gradient = np.array([derivative @ residuals for derivative in derivatives])
        deviations = point - self.prior_mean
        penalty = _PRIOR_PRECISIONS @ deviations**2 / 2
        loss = penalty - self._weights @ log_likelihoods
        return loss, _PRIOR_PRECISIONS * deviations - likelihood_gradient

    def standard_errors(self, point: Floats) -> Floats:
        """Return each coordinate's standard error if the others were known."""
        cumulative_hazards, derivatives = self._cumulative_hazards(point)
        odds_against = np.exp(-cumulative_hazards) / -np.expm1(-cumulative_hazards)
        # One example's Fisher information about S is (1 − p)/p.
        fisher_information = np.square(derivatives) @ (self._weights * odds_against)
        return 1 / np.sqrt(fisher_information + _PRIOR_PRECISIONS)

    def _cumulative_hazards(self, point: Floats) -> tuple[Floats, list[Floats]]:
        """Return each example's S = log(1 + d·h)/d, and its derivatives by each coordinate."""
        coordinates = _Coordinates(*point)
        dispersion = np.exp(coordinates.log_dispersion)
        # x = log(y/d), where y = e^(d·L) − 1 and L is the candidate's own S.
        exponents = dispersion * self._candidate_hazards
        y = np.expm1(exponents)
        center_of_x, _, _ = self._centers
        x = np.log(y / dispersion) - center_of_x
        hazards = hazards_of(
            coordinates.slope * x
            + coordinates.share_slope * self._log_shares
            + coordinates.length_slope * self._log_lengths
            + coordinates.level
        )
        cumulative_hazards = np.log1p(dispersion * hazards) / dispersion

        by_level = hazards / (1 + dispersion * hazards)
        by_slopes = [by_level * x, by_level * self._log_shares, by_level * self._log_lengths]
        # d moves S directly, and through x, for which ∂x/∂log d = (1 + 1/y)·d·L − 1.
        directly = by_level - cumulative_hazards
        through_x = by_level * coordinates.slope * ((1 + 1 / y) * exponents - 1)
        return cumulative_hazards, [*by_slopes, by_level, directly + through_x]


def fit_calibration(examples: BacktestOutcomes) -> Calibration:
    """Return the calibration that is most probable given the examples."""
    from scipy.optimize import Bounds, minimize  # It is slow to import, and only fits need it.

    if not len(examples.predictions):
        return _WITHOUT_EXAMPLES
    posterior = _CalibrationPosterior(examples)
    start = posterior.prior_mean
    # In units of standard errors the loss is about equally curved in each coordinate.
    units = posterior.standard_errors(start)

    def scaled_loss(scaled_point: Floats) -> tuple[float, Floats]:
        loss, gradient = posterior.loss_and_gradient(scaled_point * units)
        return loss, gradient * units

    bounds = Bounds(_LOWER_BOUNDS / units, _UPPER_BOUNDS / units)
    mode = minimize(
        scaled_loss,
        start / units,
        method="L-BFGS-B",
        jac=True,
        bounds=bounds,
        options={"gtol": _TOLERANCE},
    )
    return posterior.calibration(mode.x * units)
