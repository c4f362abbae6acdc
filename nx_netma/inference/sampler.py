"""Hamiltonian Monte Carlo (Neal, 2011) for the model of `likelihood`.

The momentum is standard normal. It moves each parameter on the scale of its posterior standard
deviation, as far as the curvature tells that, so that one step size suits all. The fixed effects μ
and β move along the axes of their covariance, and α follows them (see `curvature`).
"""

import numpy as np
from scipy.special import expit, logit

from nx_netma.candidates.latent.parameters import INNER, Shape
from nx_netma.candidates.latent.start import DegreeEstimates, spectral_starts
from nx_netma.network import Network
from nx_netma.runtime.arrays import Floats
from nx_netma.runtime.parallel import checkpoint
from nx_netma.specification import Specification

from .curvature import PRIOR_PRECISION, Curvature, design_matrix
from .likelihood import PosteriorPoint, log_likelihood
from .observed_pairs import ObservedPairs

# The model

# Layers share the positions, so more layers get more dimensions, up to a maximum. One that the
# links do not need shrinks away, but costs time in every gradient.
_DIMENSIONS_PER_LAYER = 4
_MAX_DIMENSIONS = 12

# The prior on the variance σ² of α is worth two imagined α with a small sum of squares. It keeps
# the variance away from 0.
_PRIOR_POPULARITIES = 2
_PRIOR_SUM_OF_SQUARES = 0.1

# The start. These do not change the posterior, only how soon the chain reaches it.

_START_MIXTURE = 0.7
"""The weight of the spectrum and of the noise in a position. 0.7² + 0.7² is about 1, which is the
variance under the prior."""

_START_SCALE = 0.6
"""Every s, which gives λ = 0.36. At s = 0 the links would not move the positions or s at all."""

_START_SHRINKAGE = 0.7
"""The share of its centered log degree that α starts with, since part of a degree is chance."""

_START_PRECISION = 2.0
"""1/σ², until it is first drawn."""

_START_NEWTON_STEPS = 6
"""Steps of the fixed effects toward their mode, of at most one logit each. A chain that starts far
off would take tiny steps."""

# The moves

LEAPFROG_STEPS = 12
"""The steps, and so the gradients, in each draw. More make successive draws less alike."""

_FIRST_STEP_SIZE = 0.15
"""In posterior standard deviations, so the first trajectory spans about two. It is then tuned."""

_STEP_JITTER = (0.7, 1.1)
"""Each draw multiplies the step size by a uniform factor in this range, so that trajectories do
not keep returning to where they began."""

_TARGET_ACCEPTANCE = 0.75
"""The step size is tuned to this. Long steps are rejected more often, and short ones move less."""

# The change of the log step size for each unit by which a draw's acceptance misses the target. It
# is fast during the warm-up, and after that slow, so that it hardly disturbs the draws.
_WARM_UP_TUNING_RATE = 0.4
_LATER_TUNING_RATE = 0.05

# These are added to λ² and to s² in the curvature. An axis that is near 0 when the moves are scaled
# may grow afterward, and its moves would then be too long.
_EIGENVALUE_FLOOR = 0.02
_SCALE_FLOOR = 0.1

_MAX_MOVE = 1e3
"""Keeps the numbers finite on a trajectory that diverges, which is then rejected."""

_REFIT_NEWTON_STEPS = 3
"""The steps, of at most one logit each, that fit the fixed effects to a fresh sample. They start
from the chain's, which are near."""

_TINY = 1e-9
"""Added to a divisor that can be 0, such as the spread of a constant axis of the start."""


class Chain:
    """A Markov chain over the posterior, given `pairs`.

    `point` is the current draw, and `probabilities` holds each pair's probability under it.
    `curvature` is the one that the moves were last scaled to.
    """

    def __init__(
        self, network: Network, spec: Specification, pairs: ObservedPairs, rng: np.random.Generator
    ) -> None:
        self._network = network
        self._pairs = pairs
        self._rng = rng
        self._n_layers = len(network.layers)
        dimension = min(_DIMENSIONS_PER_LAYER * self._n_layers, _MAX_DIMENSIONS)

        estimates = DegreeEstimates.of(network)
        self.point = _starting_point(network, estimates, dimension, spec, rng)
        self.probabilities = np.empty(len(pairs.first))
        self._prior_intercepts = estimates.intercepts
        self._popularity_precisions = np.full(network.space.n_slots, _START_PRECISION)

        self._step_size = _FIRST_STEP_SIZE
        self._gradient = PosteriorPoint.zeros(network, dimension)
        self._velocity = PosteriorPoint.zeros(network, dimension)
        # Rough posterior standard deviations. Those of the fixed effects stay 0, since
        # `_covariance_root` moves them instead.
        self._spreads = PosteriorPoint.zeros(network, dimension)

        self._approach_mode()
        self.adapt()

    def _approach_mode(self) -> None:
        """Take Newton steps in the fixed effects, with α following them."""
        for _ in range(_START_NEWTON_STEPS):
            self.adapt()
            step = self.newton_step()
            step /= max(np.abs(step).max(), 1)
            self.point.fixed[:] += step
            self.point.popularity[:] -= self.curvature.popularity_response @ step

    def adapt(self) -> None:
        """Scale the moves to the curvature at the current point."""
        self._evaluate(with_value=False)
        weights = self.probabilities * (1 - self.probabilities)
        self.curvature = Curvature.of(
            self._pairs, weights, self._popularity_precisions, self._n_layers
        )
        self._covariance = self.curvature.covariance
        self._covariance_root = np.linalg.cholesky(self._covariance)

        # A spread is (1 + information)^(−½), where 1 is the prior's precision. With z² ≈ 1, a pair
        # adds p(1 − p)·λ² to the information on a coordinate z, and p(1 − p)·4s² to that on s.
        layer_weights = np.bincount(self._pairs.layers, weights, minlength=self._n_layers)[:, None]
        squared_scales = np.square(self.point.scales)
        # Layers share z, so its λ² = s⁴ is the mean over the layers, weighted by their Σ p(1 − p).
        weighted_sums = (layer_weights * squared_scales**2).sum(axis=0)
        squared_eigenvalues = weighted_sums / (layer_weights.sum() + _TINY) + _EIGENVALUE_FLOOR
        position_information = np.outer(self.curvature.slot_information, squared_eigenvalues)
        scale_information = 4 * layer_weights * (squared_scales + _SCALE_FLOOR)
        self._spreads.positions[:] = (1 + position_information) ** -0.5
        self._spreads.scales[:] = (1 + scale_information) ** -0.5

    def newton_step(self) -> Floats:
        """Return the step from the fixed effects to their mean given the positions.

        Over the draws its own mean is 0, so adding it to a draw removes noise and adds no bias.
        """
        return self._covariance @ self._fixed_gradient()

    def refitting_step(self, sample: ObservedPairs) -> Floats:
        """Return the step to the fixed effects that suit all pairs, estimated from `sample`.

        This is a logistic regression with the other parameters held at the current draw. It uses
        weights in the place of the offsets: a non-link stands for exp(offset) pairs.
        """
        logits = self._logits_without_offsets(sample)
        design = design_matrix(sample, self._n_layers)
        weights = np.where(sample.linked, 1, np.exp(sample.offsets))
        step = np.zeros(design.shape[1])
        prior_information = PRIOR_PRECISION * np.eye(len(step))
        for _ in range(_REFIT_NEWTON_STEPS):
            predicted = expit(logits + design @ step)
            variances = weights * predicted * (1 - predicted)
            information = (design.T @ design.multiply(variances[:, None])).toarray()
            gradient = (weights * (sample.linked - predicted)) @ design - PRIOR_PRECISION * step
            step += np.linalg.solve(information + prior_information, gradient).clip(-1, 1)
        return step

    def _logits_without_offsets(self, sample: ObservedPairs) -> Floats:
        probabilities = np.empty(len(sample.first))
        without_offsets = sample._replace(offsets=np.zeros_like(sample.offsets))
        unused_gradient = self._velocity  # It is free between drifts, which overwrite it.
        log_likelihood(
            without_offsets, self.point, unused_gradient, probabilities, with_value=False
        )
        return logit(probabilities)

    def advance(self, *, warming_up: bool) -> None:
        """Move to the next draw, and tune the step size."""
        checkpoint()
        self._redraw_popularity_precisions()
        self._rescale_axes()
        popularity_information = self.curvature.slot_information + self._popularity_precisions
        self._spreads.popularity[:] = popularity_information**-0.5

        acceptance = self._hamiltonian_move()
        tuning_rate = _WARM_UP_TUNING_RATE if warming_up else _LATER_TUNING_RATE
        self._step_size *= np.exp(tuning_rate * (acceptance - _TARGET_ACCEPTANCE))

    def _hamiltonian_move(self) -> float:
        """Follow one trajectory, accept or reject its end, and return the chance of acceptance."""
        start = self.point.flat.copy()
        momentum = self._rng.standard_normal(len(start))
        start_energy = momentum @ momentum / 2 - self._evaluate(with_value=True)
        log_posterior = self._leapfrog(momentum, self._step_size * self._rng.uniform(*_STEP_JITTER))
        end_energy = momentum @ momentum / 2 - log_posterior

        log_ratio = start_energy - end_energy
        acceptance = float(np.exp(np.minimum(log_ratio, 0))) if np.isfinite(log_ratio) else 0.0
        if self._rng.random() >= acceptance:
            self.point.flat[:] = start
            self._evaluate(with_value=False)
        return acceptance

    def _leapfrog(self, momentum: Floats, step_size: float) -> float:
        """Move the point and `momentum` along a trajectory, and return the log posterior there."""
        self._kick(momentum, step_size / 2)
        for _ in range(LEAPFROG_STEPS - 1):
            self._drift(momentum, step_size)
            self._evaluate(with_value=False)
            self._kick(momentum, step_size)
        self._drift(momentum, step_size)
        log_posterior = self._evaluate(with_value=True)
        self._kick(momentum, step_size / 2)
        return log_posterior

    def _kick(self, momentum: Floats, step_size: float) -> None:
        """Change `momentum` in place by the gradient."""
        n_fixed = len(self.point.fixed)
        momentum += step_size * self._spreads.flat * self._gradient.flat
        momentum[:n_fixed] += (step_size * self._fixed_gradient()) @ self._covariance_root

    def _drift(self, momentum: Floats, step_size: float) -> None:
        """Move the point by `momentum`."""
        n_fixed = len(self.point.fixed)
        velocity = self._velocity
        np.multiply(self._spreads.flat, momentum, out=velocity.flat)
        velocity.fixed[:] = self._covariance_root @ momentum[:n_fixed]
        velocity.popularity[:] -= self.curvature.popularity_response @ velocity.fixed
        self.point.flat[:] += (step_size * velocity.flat).clip(-_MAX_MOVE, _MAX_MOVE)

    def _fixed_gradient(self) -> Floats:
        """Return the gradient in the fixed effects, when α follows them."""
        gradient = self._gradient
        return gradient.fixed - gradient.popularity @ self.curvature.popularity_response

    def _evaluate(self, *, with_value: bool) -> float:
        """Update `probabilities` and the gradient of the log posterior to the current point.

        Return the log posterior, up to a constant. It is meaningful only if `with_value` is set.
        """
        log_prior = self._start_gradient_with_prior(with_value=with_value)
        return log_prior + log_likelihood(
            self._pairs, self.point, self._gradient, self.probabilities, with_value=with_value
        )

    def _start_gradient_with_prior(self, *, with_value: bool) -> float:
        """Overwrite the gradient with that of the log prior, and return the log prior.

        Every prior is normal, so its gradient is precision·(mean − value). The means are 0 except
        for the intercepts, and the precisions of z and s are 1. The log prior is
        −½·Σ precision·(mean − value)², and is complete only if `with_value` is set.
        """
        # The gradient first holds mean − value, and is then multiplied by the precisions in place.
        gradient = self._gradient
        np.negative(self.point.flat, out=gradient.flat)
        gradient.intercepts[:] += self._prior_intercepts
        weighted_squares = float((PRIOR_PRECISION * gradient.fixed) @ gradient.fixed)
        gradient.fixed[:] *= PRIOR_PRECISION
        gradient.popularity[:] *= self._popularity_precisions
        if with_value:
            # Where the mean is 0, precision·value² is −gradient·value.
            n_fixed = len(gradient.fixed)
            weighted_squares -= float(gradient.flat[n_fixed:] @ self.point.flat[n_fixed:])
        return -weighted_squares / 2

    def _redraw_popularity_precisions(self) -> None:
        """Draw 1/σ² given α, for each group of slots. This is a Gibbs step."""
        for group in self._network.space.groups():
            popularity = self.point.popularity[group]
            chi_square = self._rng.chisquare(len(popularity) + _PRIOR_POPULARITIES)
            sum_of_squares = popularity @ popularity + _PRIOR_SUM_OF_SQUARES
            self._popularity_precisions[group] = chi_square / sum_of_squares

    def _rescale_axes(self) -> None:
        """Divide each axis of z by a random factor f, and multiply its scales s by f.

        That changes no logit, so only the priors bear on f. This is a Metropolis step: f is
        proposed from the prior of z, and accepted by the ratio of the priors of s. The degrees of
        freedom come from the Jacobian, f^(layers − slots).
        """
        positions = self.point.positions
        scales = self.point.scales
        n_slots, dimension = positions.shape
        chi_squares = self._rng.chisquare(max(n_slots - self._n_layers, 1), dimension)
        squared_factors = np.square(positions).sum(axis=0) / chi_squares
        log_ratios = (1 - squared_factors) * np.square(scales).sum(axis=0) / 2
        accepted = self._rng.random(dimension) < np.exp(log_ratios.clip(max=0))
        factors = np.where(accepted, np.sqrt(squared_factors), 1)
        positions /= factors
        scales *= factors


def _starting_point(
    network: Network,
    estimates: DegreeEstimates,
    dimension: int,
    spec: Specification,
    rng: np.random.Generator,
) -> PosteriorPoint:
    """Return a start from the degrees, and from the spectrum of the layer with the most links."""
    busiest = network.single_layer(int(np.argmax(network.link_counts)))
    shape = Shape(dimensions=(dimension,), form=INNER, ridge=1)  # Only the dimensions matter here.
    [spectral] = spectral_starts(busiest, DegreeEstimates.of(busiest), [shape], spec, rng)
    [axes] = spectral.positions

    point = PosteriorPoint.zeros(network, dimension)
    point.positions[:] = _START_MIXTURE * axes / (axes.std(axis=0) + _TINY)
    point.positions[:] += _START_MIXTURE * rng.standard_normal(axes.shape)
    point.scales[:] = _START_SCALE
    point.intercepts[:] = estimates.intercepts
    point.popularity[:] = _START_SHRINKAGE * estimates.popularity
    return point
