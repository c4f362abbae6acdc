"""The default estimator: the likelihood of the observed pairs alone, with a ridge.

It minimizes

    −log-likelihood + Σ_t λ_t ‖Z_t‖²/2 + ‖α‖²/(2s²),    λ_t = c·√(mean degree of layer t)

over centered positions. Each layer has an intercept, so the ridge pulls α to its mean.
s² is the variance of the log degrees, kept between 1/4 and 2.
"""

from collections.abc import Sequence
from dataclasses import dataclass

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
from .start import Start, thoroughness

_FAINT_RIDGE = 0.1
"""Keeps the intercepts and β finite on empty, complete and perfectly separated graphs."""

_FORM_FACTORS = {INNER: 1, DISTANCE: 0.1, PROJECTION: 0.1}
"""Distances and projections must spread further than inner products to move a logit as much."""

_TOLERANCE = 2e-3
"""The gain per slot, in nats, below which L-BFGS stops."""

_MOST_STEPS, _FEWEST_STEPS = 80, 28
_ADAM_RATE = 0.2
_WARM_EFFORT = 0.6
"""The share of the steps, and of their length, that a start from a fold's fit needs."""

_CHEAP_STEP = 5000
"""Past so many links and slots, Adam takes fewer and longer steps. That hardly moves an average."""

_COSTLY_STEP = 1e6
"""Past so many, it takes fewer still."""


def fit_ridge(
    network: Network,
    spec: Specification,
    shapes: Sequence[Shape],
    rng: np.random.Generator,
    starts: Sequence[LatentFit] = (),
) -> list[LatentFit]:
    """Fit a model of each shape, from the spectrum or from `starts`.

    All share the layout or the samples of pairs.
    """
    start = Start(network)
    points = [fit.parameters.copy() for fit in starts] or start.spectral(shapes, spec, rng)
    problems = [_Problem.of(network, *own, start) for own in zip(shapes, points, strict=True)]
    if sampling_is_cheaper(network, spec.budget):
        _fit_on_samples(network, problems, _WARM_EFFORT if starts else 1, rng)
    else:
        likelihood = ExactLikelihood(network)
        for problem in problems:
            _fit_exactly(network, spec, problem, likelihood, start)
    scales = np.ones(len(network.layers))
    return [LatentFit(network.space, network.covariates, p.at, p.form, scales) for p in problems]


def sampling_is_cheaper(network: Network, budget: Budget) -> bool:
    """A sampled link with its non-links costs about 30 exact pairs.

    Across two sides there are no triangles, so latent models weigh more and are worth more time.
    """
    pairs_per_link = 30 if network.space.side is None else 80
    return bool(network.space.count > max(pairs_per_link * _size(network), budget.pairs))


def _size(network: Network) -> float:
    return float(np.mean(network.link_counts) + network.space.n_slots)


def _size_of_loss(network: Network) -> float:
    """Very many links make a large loss, of which a nat is a smaller part."""
    links = sum(network.link_counts)
    return network.space.n_slots + links * min(links / 1e6, 0.5)


@dataclass(frozen=True)
class _Problem:
    """Parameters, room for their gradient, and the penalty Σ strength·(at − anchor)²/2."""

    at: Parameters
    slope: Parameters
    strength: Parameters
    anchor: Floats
    form: int

    @classmethod
    def of(cls, network: Network, shape: Shape, at: Parameters, start: Start) -> "_Problem":
        slope, strength, anchor = (Parameters.zeros(network, shape.dimensions) for _ in range(3))
        ridge = shape.ridge * _FORM_FACTORS[shape.form]
        strength.flat[:] = _FAINT_RIDGE
        strength.popularity[:] = 1 / np.clip(start.spread, 0.25, 2)
        for positions, degrees in zip(strength.positions, start.degrees, strict=True):
            positions[:] = ridge * np.sqrt(max(degrees.sum() / max(len(degrees), 1), 1))
        anchor.intercepts[:] = start.intercepts
        return cls(at, slope, strength, anchor.flat, shape.form)

    def penalize(self) -> float:
        """Take the penalty's gradient from `slope`, and return the penalty."""
        offset = self.at.flat - self.anchor
        pull = self.strength.flat * offset
        np.subtract(self.slope.flat, pull, out=self.slope.flat)
        return float(pull @ offset) / 2


def _fit_exactly(
    network: Network,
    spec: Specification,
    problem: _Problem,
    likelihood: ExactLikelihood,
    start: Start,
) -> None:
    at, slope, bounds = problem.at, problem.slope, network.space.bounds

    def objective(point: Floats) -> tuple[float, Floats]:
        at.flat[:] = point
        at.center(bounds)
        value = likelihood.gradient(at, problem.form, slope) + problem.penalize()
        slope.center(bounds)
        return value, -slope.flat

    curvature = Parameters.zeros(network, at.dimensions)
    curvature.popularity[:] = 0.6 * sum(start.degrees)
    curvature.intercepts[:] = network.link_counts
    curvature.coefficients[:] = 0.5 * sum(network.link_counts)
    for positions, degrees in zip(curvature.positions, start.degrees, strict=True):
        positions[:] = 0.2 * degrees[:, None]
    tolerance = _TOLERANCE * _size_of_loss(network) / 30 ** thoroughness(network, spec)
    at.flat[:] = minimize(objective, at.flat, curvature.flat + problem.strength.flat, tolerance)
    at.center(bounds)


def _fit_on_samples(
    network: Network, problems: list[_Problem], effort: float, rng: np.random.Generator
) -> None:
    """Run Adam with a fresh sample at every step, since the positions would overfit a fixed one."""
    likelihood = SampledLikelihood(network, rng)
    moments = [np.zeros((2, len(problem.at.flat)), np.float32) for problem in problems]
    steps = int(_MOST_STEPS * (_CHEAP_STEP / _size(network)) ** (1 / 3))
    fewest = round(_FEWEST_STEPS * np.clip(_COSTLY_STEP / _size(network), 0.2, 1) ** 0.4)
    steps = min(max(steps, fewest), _MOST_STEPS)
    first_rate = effort * _ADAM_RATE * (_MOST_STEPS / max(steps, _FEWEST_STEPS)) ** 0.6
    steps = round(effort * steps)
    for step in range(steps):
        likelihood.resample(rng)
        rate = first_rate * (1 - step / steps)
        for problem, own_moments in zip(problems, moments, strict=True):
            checkpoint()
            likelihood.gradient(problem.at, problem.form, problem.slope)
            problem.penalize()
            adam_step(problem.at.flat, problem.slope.flat, own_moments, step, rate, 0.9)
            problem.at.center(network.space.bounds)
    # All the α swing together under Adam, which leaves the expected links a few percent off.
    likelihood.resample(rng)
    for problem in problems:
        likelihood.gradient(problem.at, problem.form, problem.slope)
        surplus = problem.slope.intercepts / (np.array(network.link_counts) + 1)
        problem.at.intercepts[:] += surplus.clip(-0.5, 0.5)
