"""The curvature of the posterior in μ, β and α, with the positions held fixed.

Let W be the diagonal matrix of each pair's p(1 − p), D the design matrix of the fixed effects μ and
β, and E the incidence matrix of pairs and slots. Minus the Hessian then has the blocks

    DᵀWD    Bᵀ        where  B = EᵀWD
    B       C                C = EᵀWE + the precisions of the priors on α

The fixed effects are confounded with α: raising μ is much like raising every α. So what the links
say about them is the Schur complement DᵀWD − BᵀC⁻¹B, in which α follows them.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from nx_netma.runtime.arrays import Floats

from .observed_pairs import ObservedPairs

PRIOR_PRECISION = 1 / 25
"""The precision of the prior on μ and on a standardized β, whose standard deviation is thus 5. That
is weak, but it keeps finite an effect that separates links from non-links."""

_ITERATIONS = 20
"""The steps of conjugate gradients, each a pass over the pairs. Few are needed, since the error of
the information is only of the second order in the error of the solution."""


@dataclass(frozen=True)
class Curvature:
    information: Floats
    """The Schur complement: the information on the fixed effects, when α follows them."""
    popularity_response: Floats
    """C⁻¹B, of the shape (slots, fixed effects): how far each α falls as each effect rises by 1."""
    slot_information: Floats
    """For each slot, Σ p(1 − p) over its pairs."""

    @classmethod
    def of(
        cls, pairs: ObservedPairs, weights: Floats, precisions: Floats, n_layers: int
    ) -> "Curvature":
        """`weights` holds p(1 − p) for each pair, and `precisions` those of the priors on α."""
        n_slots = len(precisions)
        incidence = _incidence_matrix(pairs, n_slots)
        design = design_matrix(pairs, n_layers)
        weighted_design = csr_array(design.multiply(weights[:, None]))
        cross_block = (incidence.T @ weighted_design).toarray()
        slot_information = incidence.T @ weights

        response, residual = _conjugate_gradients(
            diagonal=slot_information + precisions,
            upper=csr_array((weights, (pairs.first, pairs.second)), shape=(n_slots, n_slots)),
            targets=cross_block,
        )
        # Adding the residual cancels the first-order error of an inexact solution.
        explained = response.T @ (cross_block + residual)
        information = csr_array(design.T @ weighted_design).toarray() - explained
        return cls((information + information.T) / 2, response, slot_information)

    @property
    def covariance(self) -> Floats:
        """The covariance of the fixed effects given the positions, with their prior."""
        values, axes = np.linalg.eigh(self.information)
        precisions = values.clip(0) + PRIOR_PRECISION
        return (axes / precisions) @ axes.T


def _conjugate_gradients(
    diagonal: Floats, upper: csr_array, targets: Floats
) -> tuple[Floats, Floats]:
    """Solve C·X = targets for all columns at once, where C = diag(diagonal) + upper + upperᵀ.

    Return X and the residual, targets − C·X. The diagonal serves as the preconditioner. The tiny
    constants prevent 0/0 in a column that is solved already.
    """
    diagonal = diagonal[:, None]
    solution = np.zeros_like(targets)
    residual = targets.copy()
    direction = np.zeros_like(targets)
    previous_squares = np.ones(targets.shape[1])
    for _ in range(_ITERATIONS):
        squares = np.sum(residual * residual / diagonal, axis=0) + 1e-200
        direction = residual / diagonal + direction * (squares / previous_squares)
        product = diagonal * direction + upper @ direction + upper.T @ direction
        step_sizes = squares / (np.sum(direction * product, axis=0) + 1e-100)
        solution += step_sizes * direction
        residual -= step_sizes * product
        previous_squares = squares
    return solution, residual


def _incidence_matrix(pairs: ObservedPairs, n_slots: int) -> csr_array:
    """Return E: a row for each pair, with ones at its two slots."""
    n_pairs = len(pairs.first)
    indices = np.column_stack([pairs.first, pairs.second]).ravel()
    indptr = 2 * np.arange(n_pairs + 1)
    return csr_array((np.ones(2 * n_pairs), indices, indptr), shape=(n_pairs, n_slots))


def design_matrix(pairs: ObservedPairs, n_layers: int) -> csr_array:
    """Return D: a row for each pair, with a one at its layer, and then its covariates."""
    n_pairs = len(pairs.first)
    indptr = np.arange(n_pairs + 1)
    indicators = csr_array((np.ones(n_pairs), pairs.layers, indptr), shape=(n_pairs, n_layers))
    return csr_array(sparse.hstack([indicators, csr_array(pairs.covariates)], format="csr"))
