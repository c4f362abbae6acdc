"""A fitted latent space model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from ...compiled import kernel
from ...network import Covariates, PairSpace
from ...network.growth import Growth
from ...network.guesses import Guess
from ...network.sampling import ordinary_pairs
from ...runtime.arrays import Flags, Floats, Indices
from ...signals import Pair, canonical, covariates, ends
from ..fit import NEAR, Fit, Reasons
from . import projection
from .forms import SOFTENING
from .parameters import DISTANCE, PROJECTION, Parameters

_POOL = 5000
"""How many slots, the most promising, a guess looks at."""


@dataclass(frozen=True)
class LatentFit(Fit):
    """Predicts min(1, scale · σ(θ)). Only the paper's estimator has `scales` other than 1."""

    space: PairSpace
    covariates: Covariates
    parameters: Parameters
    form: int
    scales: Floats
    effects: Floats
    """The β to report, per standardized unit."""

    def __call__(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        at = self.parameters.layers[layer]
        first, second = self.space.slots(rows, cols)
        logits = self.closeness(first, second, layer) + at.intercept[0]
        logits += at.popularity[first]
        logits += at.popularity[second]
        for coefficient, values in zip(
            at.coefficients, self.covariates.of(rows, cols), strict=True
        ):
            logits += coefficient * values
        return np.minimum(expit(logits) * self.scales[layer], 1)

    def updated(self, growth: Growth) -> "LatentFit":
        old, network = self.parameters, growth.after
        at = Parameters.zeros(network, old.dimensions)
        at.popularity[:] = growth.popularity(old.popularity)
        at.intercepts[:], at.coefficients[:] = old.intercepts, old.coefficients
        for layer, positions in enumerate(at.positions):
            positions[:] = growth.positions(old.positions[layer], layer)
        return replace(self, space=network.space, covariates=network.covariates, parameters=at)

    def reasons(self, pairs: Sequence[Pair]) -> list[Reasons]:
        layer, found = pairs[0].layer, []
        ordinary = self._terms(*ordinary_pairs(self.space), layer).mean(axis=0)
        changes = self._terms(*canonical(pairs), layer) - ordinary
        for pair, (popularity, closeness, described) in zip(pairs, changes.tolist(), strict=True):
            found.append([(ends.in_words(pair), popularity), (NEAR, closeness)])
            if self.covariates:
                found[-1].append((covariates.in_words(pair), described))
        return found

    def _terms(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        """Return for each pair what popularity, positions and covariates add to the intercept."""
        at, (first, second) = self.parameters, self.space.slots(rows, cols)
        popularity = at.popularity[first].astype(np.float64) + at.popularity[second]
        described = at.coefficients @ self.covariates.of(rows, cols)
        return np.column_stack([popularity, self.closeness(first, second, layer), described])

    def promise(self, layer: int) -> Floats:
        """Return a bound on each slot's share of any logit."""
        at = self.parameters.layers[layer]
        return at.popularity + (self.form != DISTANCE) * np.square(at.positions).sum(axis=1) / 2

    def guesses(self, slots: Indices, allowed: Flags, layer: int) -> Iterator[Guess]:
        at, partners = self.parameters.layers[layer], np.flatnonzero(allowed)
        if len(partners) > _POOL:
            partners = partners[np.argpartition(self.promise(layer)[partners], -_POOL)[-_POOL:]]
        mine, theirs = at.positions[slots], at.positions[partners]
        scores = mine @ theirs.T
        if self.form == DISTANCE:
            scores *= -2
            scores += np.square(mine).sum(axis=1)[:, None]
            scores += np.square(theirs).sum(axis=1)
            np.negative(np.sqrt(np.abs(scores, out=scores), out=scores), out=scores)
        elif self.form == PROJECTION:
            shares = self._shares(layer)
            scores *= shares[slots, None] + shares[partners]
        scores += at.popularity[partners]
        yield Guess(scores, partners, 20)

    def _shares(self, layer: int) -> Floats:
        squares = np.square(self.parameters.positions[layer]).sum(axis=1) + projection.SOFTENING
        return projection.shares_of(self.space) / np.sqrt(squares)

    def closeness(self, first: Indices, second: Indices, layer: int) -> Floats:
        """Return the form's value for pairs of slots."""
        positions, sums = self.parameters.positions[layer], np.empty(len(first))
        _sum_over_axes(positions, first, second, self.form == DISTANCE, sums)
        if self.form == DISTANCE:
            return -np.sqrt(sums + SOFTENING)
        if self.form == PROJECTION:
            shares = self._shares(layer)
            sums *= shares[first] + shares[second]
        return sums


@kernel
def _sum_over_axes(
    positions: Floats, first: Indices, second: Indices, gaps: bool, sums: Floats
) -> None:
    """Write z_i·z_j, or with `gaps` ‖z_i − z_j‖²."""
    for pair in range(len(first)):
        i, j, total = first[pair], second[pair], 0.0
        for k in range(positions.shape[1]):
            mine, theirs = positions[i, k], positions[j, k]
            total += (mine - theirs) * (mine - theirs) if gaps else mine * theirs
        sums[pair] = total
