"""Hamiltonian Monte Carlo (Neal, 2011) for the model of `likelihood`."""

import numpy as np
from scipy.special import expit, logit

from nx_netma.candidates.latent.parameters import INNER, Shape
from nx_netma.candidates.latent.start import Start
from nx_netma.network import Network
from nx_netma.runtime.arrays import Floats
from nx_netma.runtime.parallel import checkpoint
from nx_netma.specification import Specification

from .curvature import PRIOR_PRECISION, Curvature, design_of
from .likelihood import Observations, Point, log_likelihood

LEAPS = 12
_DIMENSIONS, _MOST_DIMENSIONS = 4, 12
_SPREAD_PRIOR = 0.1
"""The sum of squares of two imagined α, which keeps their variance away from 0."""


class Chain:
    def __init__(
        self, network: Network, spec: Specification, pairs: Observations, rng: np.random.Generator
    ) -> None:
        self._network, self._pairs, self._rng = network, pairs, rng
        self._layers = layers = len(network.layers)
        dimension = min(_DIMENSIONS * layers, _MOST_DIMENSIONS)
        self.at, self._slope, self._speeds, self._move = (
            Point.zeros(network, dimension) for _ in range(4)
        )
        self.probabilities, self._step = np.empty(len(pairs.first)), 0.15
        busiest = network.only(int(np.argmax(network.link_counts)))
        [spectral] = Start(busiest).spectral([Shape((dimension,), INNER, 1)], spec, rng)
        start, positions = Start(network), spectral.positions[0]
        self.at.positions[:] = 0.7 * positions / (positions.std(axis=0) + 1e-9)
        self.at.positions[:] += 0.7 * rng.standard_normal(positions.shape)
        self.at.scales[:], self.at.fixed[:layers] = 0.6, start.intercepts
        self.at.popularity[:] = 0.7 * start.popularity
        self._centers, self._precisions = start.intercepts, np.full(network.space.n_slots, 2.0)
        for _ in range(6):  # Newton's steps, since a chain that starts far off takes tiny ones.
            self.adapt()
            step = self.fixed_step()
            step /= max(np.abs(step).max(), 1)
            self.at.fixed[:] += step
            self.at.popularity[:] -= self.curvature.shear @ step
        self.adapt()

    def adapt(self) -> None:
        """Scale the moves to the curvature here."""
        self._gradient(with_value=False)
        weights = self.probabilities * (1 - self.probabilities)
        self.curvature = Curvature.of(self._pairs, weights, self._precisions, self._layers)
        self._covariance = self.curvature.covariance
        self._root = np.linalg.cholesky(self._covariance)
        totals = np.bincount(self._pairs.layers, weights, self._layers)[:, None]
        squares = np.square(self.at.scales)
        strengths = (totals * squares**2).sum(axis=0) / (totals.sum() + 1e-9) + 0.02
        self._speeds.positions[:] = (1 + np.outer(self.curvature.exposure, strengths)) ** -0.5
        self._speeds.scales[:] = (1 + 4 * totals * (squares + 0.1)) ** -0.5

    def fixed_step(self) -> Floats:
        """Return the step from μ and β to their mean given the positions. Its own mean is 0."""
        return self._covariance @ self._fixed_slope()

    def step_on(self, sample: Observations) -> Floats:
        """Return the step to the μ and β that suit all pairs, estimated from a sample of them."""
        probabilities, design = np.empty(len(sample.first)), design_of(sample, self._layers)
        plain = sample._replace(offsets=np.zeros_like(sample.offsets))
        log_likelihood(plain, self.at, self._move, probabilities, False)
        counts, logits = np.where(sample.linked, 1, np.exp(sample.offsets)), logit(probabilities)
        step = np.zeros(design.shape[1])
        for _ in range(3):
            moved = expit(logits + design @ step)
            information = design.T @ design.multiply((counts * moved * (1 - moved))[:, None])
            slope = counts * (sample.linked - moved) @ design - PRIOR_PRECISION * step
            prior = PRIOR_PRECISION * np.eye(len(step))
            step += np.linalg.solve(information.toarray() + prior, slope).clip(-1, 1)
        return step

    def advance(self, *, tuning: bool) -> None:
        checkpoint()
        self._redraw_scales()
        self._speeds.popularity[:] = (self.curvature.exposure + self._precisions) ** -0.5
        start, momentum = self.at.flat.copy(), self._rng.standard_normal(len(self.at.flat))
        energy, step = momentum @ momentum / 2 - self._gradient(with_value=True), self._step
        step *= self._rng.uniform(0.7, 1.1)
        for leap in range(LEAPS):
            self._push(momentum, step if leap else step / 2)
            self._drift(momentum, step)
            value = self._gradient(with_value=leap == LEAPS - 1)
        self._push(momentum, step / 2)
        gain = energy - (momentum @ momentum / 2 - value)
        acceptance = float(np.exp(np.minimum(gain, 0))) if np.isfinite(gain) else 0.0
        if self._rng.random() >= acceptance:
            self.at.flat[:] = start
            self._gradient(with_value=False)
        self._step *= np.exp((0.4 if tuning else 0.05) * (acceptance - 0.75))

    def _fixed_slope(self) -> Floats:
        return self._slope.fixed - self._slope.popularity @ self.curvature.shear

    def _push(self, momentum: Floats, step: float) -> None:
        momentum += step * self._speeds.flat * self._slope.flat
        momentum[: len(self._root)] += step * self._fixed_slope() @ self._root

    def _drift(self, momentum: Floats, step: float) -> None:
        move = self._move
        np.multiply(self._speeds.flat, momentum, out=move.flat)
        move.fixed[:] = self._root @ momentum[: len(self._root)]
        move.popularity[:] -= self.curvature.shear @ move.fixed
        self.at.flat[:] += (step * move.flat).clip(-1e3, 1e3)

    def _gradient(self, *, with_value: bool) -> float:
        """Write the slope of the log posterior, and return its value if asked."""
        at, slope = self.at, self._slope
        np.negative(at.flat, out=slope.flat)
        slope.fixed[: self._layers] += self._centers
        penalty = float(PRIOR_PRECISION * slope.fixed @ slope.fixed)
        slope.fixed[:] *= PRIOR_PRECISION
        slope.popularity[:] *= self._precisions
        if with_value:
            penalty -= float(slope.flat[len(at.fixed) :] @ at.flat[len(at.fixed) :])
        return log_likelihood(self._pairs, at, slope, self.probabilities, with_value) - penalty / 2

    def _redraw_scales(self) -> None:
        """Draw σ given α, and rescale each axis against its s, which changes no logit."""
        at, rng = self.at, self._rng
        for group in self._network.space.groups():
            own = at.popularity[group]
            self._precisions[group] = rng.chisquare(len(own) + 2) / (own @ own + _SPREAD_PRIOR)
        freedom = max(len(at.positions) - self._layers, 1)
        squares = np.square(at.positions).sum(axis=0) / rng.chisquare(freedom, at.scales.shape[1])
        odds = np.exp(((1 - squares) * np.square(at.scales).sum(axis=0) / 2).clip(max=0))
        factors = np.where(rng.random(len(odds)) < odds, np.sqrt(squares), 1)
        at.positions[:] /= factors
        at.scales[:] *= factors
