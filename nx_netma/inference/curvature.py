"""The curvature of the posterior in μ, β and α, with the positions held fixed."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from nx_netma.runtime.arrays import Floats

from .likelihood import Observations

PRIOR_PRECISION = 1 / 25
"""Of a standardized β. It keeps finite an effect that separates links from non-links."""

_ITERATIONS = 20


@dataclass(frozen=True)
class Curvature:
    information: Floats
    """On μ and β, when α follows them."""
    shear: Floats
    """By how much each α falls as each of μ and β rises by 1."""
    exposure: Floats
    """For each slot, Σ p(1 − p) over its pairs."""

    @classmethod
    def of(
        cls, pairs: Observations, weights: Floats, precisions: Floats, layers: int
    ) -> "Curvature":
        """`weights` holds p(1 − p) for each pair, and `precisions` those of the priors on α."""
        ends, design = incidence(pairs, len(precisions)), design_of(pairs, layers)
        weighted = csr_array(design.multiply(weights[:, None]))
        between, exposure = (ends.T @ weighted).toarray(), ends.T @ weights
        shear, diagonal = np.zeros_like(between), (exposure + precisions)[:, None]
        ties = csr_array((weights, (pairs.first, pairs.second)), shape=(len(precisions),) * 2)
        # Conjugate gradients, for all columns at once.
        residual, direction, before = (
            between.copy(),
            np.zeros_like(between),
            np.ones(between.shape[1]),
        )
        for _ in range(_ITERATIONS):
            now = np.sum(residual * residual / diagonal, axis=0) + 1e-200
            direction, before = residual / diagonal + direction * (now / before), now
            image = diagonal * direction + ties @ direction + ties.T @ direction
            length = now / (np.sum(direction * image, axis=0) + 1e-100)
            shear += length * direction
            residual -= length * image
        left = csr_array(design.T @ weighted).toarray() - shear.T @ (between + residual)
        return cls((left + left.T) / 2, shear, exposure)

    @property
    def covariance(self) -> Floats:
        values, axes = np.linalg.eigh(self.information)
        return axes / (values.clip(0) + PRIOR_PRECISION) @ axes.T


def incidence(pairs: Observations, slots: int) -> csr_array:
    """Return a row for each pair, with ones at its slots."""
    indices, count = np.column_stack([pairs.first, pairs.second]).ravel(), len(pairs.first)
    return csr_array((np.ones(2 * count), indices, 2 * np.arange(count + 1)), (count, slots))


def design_of(pairs: Observations, layers: int) -> csr_array:
    count = len(pairs.first)
    intercepts = csr_array((np.ones(count), pairs.layers, np.arange(count + 1)), (count, layers))
    return csr_array(sparse.hstack([intercepts, csr_array(pairs.covariates)], "csr"))
