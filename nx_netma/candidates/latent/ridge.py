"""The default estimator: the likelihood of the observed pairs alone, with a ridge.

It minimizes

    −log-likelihood + Σ_t λ_t ‖Z_t‖²/2 + ‖α‖²/(2s²),    λ_t = c·√(mean degree of layer t)

over centered positions. Each layer has an intercept, so the ridge shrinks α toward its mean.
s² is the variance of the log degrees, within bounds.

Where all pairs are affordable, L-BFGS runs on the exact likelihood. On a large sparse network, Adam
runs on every link and a sample of the non-links.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nx_netma.budget import Budget
from nx_netma.compiled.adam import adam_step
from nx_netma.network import Network
from nx_netma.runtime.arrays import Floats
from nx_netma.runtime.parallel import checkpoint
from nx_netma.specification import Specification

from .exact import ExactLikelihood
from .latent_fit import LatentFit
from .lbfgs import minimize
from .parameters import DISTANCE, INNER, PROJECTION, Parameters, Shape
from .sampled import SampledLikelihood
from .start import DegreeEstimates, spectral_starts, thoroughness

_PAIRS_PER_SAMPLED_LINK = 30
"""A sampled link with its non-links costs about as much as this many exact pairs."""

_PAIRS_PER_BIPARTITE_LINK = 80
"""Across two sides there are no triangles, so latent models get more weight in the average. They
are then worth an exact fit even where it takes longer."""


def fit_ridge(
    network: Network,
    spec: Specification,
    shapes: Sequence[Shape],
    rng: np.random.Generator,
    starts: Sequence[LatentFit] = (),
) -> list[LatentFit]:
    """Fit a model of each shape, from `starts` if there are any, and otherwise from the spectrum.

    All share the layout of the pairs, or the samples of them.
    """
    estimates = DegreeEstimates.of(network)
    if starts:
        initial_values = [fit.parameters.copy() for fit in starts]
    else:
        initial_values = spectral_starts(network, estimates, shapes, spec, rng)
    problems = [
        _RidgeProblem.of(network, shape, parameters, estimates)
        for shape, parameters in zip(shapes, initial_values, strict=True)
    ]

    if sampling_is_cheaper(network, spec.budget):
        _fit_on_samples(network, problems, rng, warm=bool(starts))
    else:
        likelihood = ExactLikelihood(network)
        tolerance = _tolerance(network, spec)
        for problem in problems:
            _fit_exactly(problem, likelihood, estimates, tolerance)

    scales = np.ones(len(network.layers))
    return [
        LatentFit(network.space, network.covariates, problem.parameters, problem.form, scales)
        for problem in problems
    ]


def sampling_is_cheaper(network: Network, budget: Budget) -> bool:
    """Return whether the pairs exceed the budget, and cost more than samples of them would."""
    bipartite = network.space.side is not None
    pairs_per_link = _PAIRS_PER_BIPARTITE_LINK if bipartite else _PAIRS_PER_SAMPLED_LINK
    cost_of_sampling = pairs_per_link * _links_and_slots(network)
    return bool(network.space.count > max(cost_of_sampling, budget.pairs))


def _links_and_slots(network: Network) -> float:
    """Return the size of a mean layer, to which the cost of a sampled step is proportional."""
    return float(np.mean(network.link_counts) + network.space.n_slots)


# The penalty

_FAINT_RIDGE = 0.1
"""Keeps the intercepts and β finite on empty, complete and perfectly separated graphs. As a prior
it has a standard deviation of about 3 logits, which a few links outweigh."""

_FORM_FACTORS = {INNER: 1, DISTANCE: 0.1, PROJECTION: 0.1}
"""Distances and projections must spread further than inner products to move a logit as much, so
they get a weaker ridge."""

# The bounds of s². The lower one leaves α free to move where all degrees are equal. The upper one
# keeps up the shrinkage of slots with few links where the degrees vary widely.
_MIN_POPULARITY_VARIANCE = 0.25
_MAX_POPULARITY_VARIANCE = 2


@dataclass(frozen=True)
class _RidgeProblem:
    """One model while it is fitted. Its penalty is Σ strength·(parameter − anchor)²/2."""

    parameters: Parameters
    gradient: Parameters
    """The latest gradient. It points uphill in the log-likelihood."""
    strengths: Floats
    anchors: Floats
    """Both are laid out as `Parameters.flat`."""
    form: int

    @classmethod
    def of(
        cls, network: Network, shape: Shape, parameters: Parameters, estimates: DegreeEstimates
    ) -> "_RidgeProblem":
        strengths = Parameters.zeros(network, shape.dimensions)
        strengths.intercepts[:] = _FAINT_RIDGE
        strengths.coefficients[:] = _FAINT_RIDGE
        strengths.popularity[:] = 1 / np.clip(
            estimates.popularity_variance, _MIN_POPULARITY_VARIANCE, _MAX_POPULARITY_VARIANCE
        )
        ridge = shape.ridge * _FORM_FACTORS[shape.form]
        for layer, degrees in enumerate(estimates.degrees):
            mean_degree = degrees.sum() / max(len(degrees), 1)
            strengths.positions[layer][:] = ridge * np.sqrt(max(mean_degree, 1))

        anchors = Parameters.zeros(network, shape.dimensions)
        anchors.intercepts[:] = estimates.intercepts
        gradient = Parameters.zeros(network, shape.dimensions)
        return cls(parameters, gradient, strengths.flat, anchors.flat, shape.form)

    def penalize(self) -> float:
        """Subtract the penalty's gradient from `gradient`, and return the penalty."""
        deviations = self.parameters.flat - self.anchors
        penalty_gradient = self.strengths * deviations
        np.subtract(self.gradient.flat, penalty_gradient, out=self.gradient.flat)
        return float(penalty_gradient @ deviations) / 2


# L-BFGS on all pairs

_TOLERANCE = 2e-3
"""The gain of an iteration, in nats per slot, below which a rough fit stops."""

_THOROUGH_TOLERANCE_FACTOR = 30
"""A thorough fit runs on to a gain this many times smaller, so that its start hardly shows."""

# Very many links make a large loss, of which a nat is a smaller part. So in the tolerance each link
# counts as a share of a slot. The share is links/_MANY_LINKS, up to a maximum.
_MANY_LINKS = 1e6
_MAX_SLOTS_PER_LINK = 0.5

# Guesses at the diagonal of the log-likelihood's Hessian, per link that bears on the parameter.
# The diagonal is Σ p(1 − p)·x², where x is what the parameter multiplies, and Σ p is about the
# number of links. The guesses only scale the steps: poor ones cost iterations.
_POPULARITY_CURVATURE = 0.6
_COEFFICIENT_CURVATURE = 0.5
_POSITION_CURVATURE = 0.2


def _tolerance(network: Network, spec: Specification) -> float:
    """Return the gain of an iteration, in nats, below which L-BFGS stops."""
    n_links = sum(network.link_counts)
    slots_per_link = min(n_links / _MANY_LINKS, _MAX_SLOTS_PER_LINK)
    rough_tolerance = _TOLERANCE * (network.space.n_slots + n_links * slots_per_link)
    return rough_tolerance / _THOROUGH_TOLERANCE_FACTOR ** thoroughness(network, spec)


def _fit_exactly(
    problem: _RidgeProblem,
    likelihood: ExactLikelihood,
    estimates: DegreeEstimates,
    tolerance: float,
) -> None:
    """Move the problem's parameters to the minimum of the penalized loss over all pairs."""
    parameters = problem.parameters
    gradient = problem.gradient
    bounds = likelihood.network.space.bounds

    def objective(point: Floats) -> tuple[float, Floats]:
        parameters.flat[:] = point
        parameters.center(bounds)
        loss = likelihood.gradient(parameters, problem.form, gradient)
        penalty = problem.penalize()
        gradient.center(bounds)  # The chain rule, for the centering above.
        return loss + penalty, -gradient.flat

    curvature = _guessed_curvature(likelihood.network, parameters.dimensions, estimates)
    curvature += problem.strengths
    parameters.flat[:] = minimize(objective, parameters.flat, curvature, tolerance)
    parameters.center(bounds)


def _guessed_curvature(
    network: Network, dimensions: Sequence[int], estimates: DegreeEstimates
) -> Floats:
    """Return a guess at the diagonal of the loss's Hessian, laid out as `Parameters.flat`."""
    curvature = Parameters.zeros(network, dimensions)
    curvature.popularity[:] = _POPULARITY_CURVATURE * sum(estimates.degrees)
    curvature.intercepts[:] = network.link_counts
    curvature.coefficients[:] = _COEFFICIENT_CURVATURE * sum(network.link_counts)
    for layer, degrees in enumerate(estimates.degrees):
        curvature.positions[layer][:] = _POSITION_CURVATURE * degrees[:, None]
    return curvature.flat


# Adam on samples

# The larger the network, the fewer and longer the steps. That saves time, and hardly moves the
# average of the candidates. With the size of `_links_and_slots`:
#
#     size                   steps
#     up to 5,000            80
#     up to about 120,000    80·(5,000/size)^(1/3)
#     up to a million        28
#     up to five million     28·(1,000,000/size)^0.4
#     beyond                 15
_MAX_STEPS = 80
_SMALL_SIZE = 5000
_USUAL_STEPS = 28
_HUGE_SIZE = 1e6
_HUGE_EXPONENT = 0.4
_MIN_HUGE_RATIO = 0.2

_LEARNING_RATE = 0.2
"""The first learning rate of a descent with _MAX_STEPS steps. Adam moves a parameter by about the
rate in a step, and the rate falls to zero, so a parameter can travel about 80·0.2/2 = 8 in all."""

_RATE_EXPONENT = 0.6
"""Fewer steps raise the rate, by this power of the ratio, until they are down to _USUAL_STEPS. A
power of 1 would keep the distance that a parameter can travel, but with more noise."""

_WARM_EFFORT = 0.6
"""The share of the steps, and of their length, that a start from a fold's fit needs."""

_SQUARE_DECAY = 0.9
"""Adam's β₂. It spans about ten steps, since the customary 0.999 would outlast the descent."""

_MAX_INTERCEPT_CORRECTION = 0.5
"""Bounds the last correction of an intercept, in logits. The correction is linear and rests on one
sample, so a large one could not be trusted."""


class _AdamSchedule(NamedTuple):
    n_steps: int
    first_rate: float
    """The learning rate falls in a straight line from this to zero."""

    @classmethod
    def of(cls, network: Network, *, warm: bool) -> "_AdamSchedule":
        size = _links_and_slots(network)
        steps_by_size = int(_MAX_STEPS * (_SMALL_SIZE / size) ** (1 / 3))
        huge_ratio = np.clip(_HUGE_SIZE / size, _MIN_HUGE_RATIO, 1)
        min_steps = round(_USUAL_STEPS * huge_ratio**_HUGE_EXPONENT)
        n_steps = min(max(steps_by_size, min_steps), _MAX_STEPS)

        lengthening = (_MAX_STEPS / max(n_steps, _USUAL_STEPS)) ** _RATE_EXPONENT
        effort = _WARM_EFFORT if warm else 1
        return cls(round(effort * n_steps), effort * _LEARNING_RATE * lengthening)


def _fit_on_samples(
    network: Network, problems: list[_RidgeProblem], rng: np.random.Generator, *, warm: bool
) -> None:
    """Run Adam with a fresh sample at every step, since the positions would overfit a fixed one."""
    likelihood = SampledLikelihood(network, rng)
    all_moments = [np.zeros((2, len(problem.parameters.flat)), np.float32) for problem in problems]
    schedule = _AdamSchedule.of(network, warm=warm)
    for step in range(schedule.n_steps):
        likelihood.resample(rng)
        rate = schedule.first_rate * (1 - step / schedule.n_steps)
        for problem, moments in zip(problems, all_moments, strict=True):
            checkpoint()
            parameters = problem.parameters
            likelihood.gradient(parameters, problem.form, out=problem.gradient)
            problem.penalize()
            adam_step(parameters.flat, problem.gradient.flat, moments, step, rate, _SQUARE_DECAY)
            parameters.center(network.space.bounds)

    likelihood.resample(rng)
    for problem in problems:
        _correct_intercepts(network, problem, likelihood)


def _correct_intercepts(
    network: Network, problem: _RidgeProblem, likelihood: SampledLikelihood
) -> None:
    """Take one Newton step in each intercept, so that its layer expects as many links as it has.

    All the α swing together under Adam, which leaves the expected links a few percent off. An
    intercept's gradient is the links less the expected links, and its curvature is about the links.
    Without this step, the task `latent` of `benchmarks.ablation` misses the number of links by 7%
    on average and not by 3.5%, mostly because of one network.
    """
    likelihood.gradient(problem.parameters, problem.form, out=problem.gradient)
    steps = problem.gradient.intercepts / (np.array(network.link_counts) + 1)
    limit = _MAX_INTERCEPT_CORRECTION
    problem.parameters.intercepts[:] += steps.clip(-limit, limit)
