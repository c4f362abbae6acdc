"""The model behind the intervals of the coefficients, with its log-likelihood and gradient.

For the slots i and j in layer t,

    logit P_ij = μ_t + β·X_ij + α_i + α_j + Σ_k λ_tk·z_ik·z_jk,    λ_tk = s_tk·|s_tk|

with α ~ N(0, σ²) and standard normal z and s (Hoff, 2008). The scales s are learned, so the
positions take only as much of the variation as the links support. As in a mixed model, μ and β are
called the *fixed effects*.
"""

from typing import NamedTuple

import numpy as np

from nx_netma.compiled import kernel
from nx_netma.network import Network
from nx_netma.runtime.arrays import Floats

from .observed_pairs import ObservedPairs

_MAX_LOGIT = 50
"""Logits are clipped to ±50, since the exponential of a float32 number overflows past 88."""


class PosteriorPoint(NamedTuple):
    """A number for each parameter, such as its value or gradient. The rest are views of `flat`."""

    flat: Floats
    fixed: Floats
    """The intercept μ of each layer, and then the coefficient β of each covariate."""
    popularity: Floats
    """α, for each slot."""
    positions: Floats
    """z, of the shape (slots, dimension)."""
    scales: Floats
    """s, of the shape (layers, dimension)."""

    @classmethod
    def zeros(cls, network: Network, dimension: int) -> "PosteriorPoint":
        n_slots = network.space.n_slots
        n_layers = len(network.layers)
        n_fixed = n_layers + len(network.covariates)
        sizes = [n_fixed, n_slots, n_slots * dimension, n_layers * dimension]
        flat = np.zeros(sum(sizes))
        fixed, popularity, positions, scales = np.split(flat, np.cumsum(sizes)[:-1])
        return cls(
            flat, fixed, popularity, positions.reshape(n_slots, -1), scales.reshape(n_layers, -1)
        )

    @property
    def intercepts(self) -> Floats:
        return self.fixed[: len(self.scales)]

    @property
    def coefficients(self) -> Floats:
        return self.fixed[len(self.scales) :]


def log_likelihood(
    pairs: ObservedPairs,
    point: PosteriorPoint,
    gradient: PosteriorPoint,
    probabilities: Floats,
    *,
    with_value: bool,
) -> float:
    """Add the log-likelihood's gradient to `gradient`, and write each pair's probability.

    Return the log-likelihood if `with_value` is set, and otherwise 0, which spares the logarithms.
    """
    eigenvalues = point.scales * np.abs(point.scales)
    logits = pairs.covariates @ point.coefficients.astype(np.float32)
    _add_logits(pairs, point, eigenvalues, logits)
    logits.clip(-_MAX_LOGIT, _MAX_LOGIT, out=logits)
    odds = np.exp(logits)
    predicted = odds / (odds + 1)
    probabilities[:] = predicted

    residuals = pairs.linked - predicted
    gradient.coefficients[:] += residuals @ pairs.covariates
    _add_gradient(pairs, point, eigenvalues, residuals, gradient)
    if not with_value:
        return 0.0
    return float(np.sum(pairs.linked * logits - np.log1p(odds), dtype=np.float64))


@kernel
def _add_logits(
    pairs: ObservedPairs, point: PosteriorPoint, eigenvalues: Floats, logits: Floats
) -> None:
    """Add to `logits` each pair's offset, and every term of the formula except β·X."""
    z = point.positions
    for pair in range(len(logits)):
        # An unsigned index spares numba's test for a negative one.
        i = np.uint32(pairs.first[pair])
        j = np.uint32(pairs.second[pair])
        layer = np.uint32(pairs.layers[pair])
        logit = point.fixed[layer] + point.popularity[i] + point.popularity[j] + pairs.offsets[pair]
        for axis in range(z.shape[1]):
            logit += eigenvalues[layer, axis] * z[i, axis] * z[j, axis]
        logits[pair] += logit


@kernel
def _add_gradient(
    pairs: ObservedPairs,
    point: PosteriorPoint,
    eigenvalues: Floats,
    residuals: Floats,
    gradient: PosteriorPoint,
) -> None:
    """Add the gradient in μ, α, z and s, given the residual r = a − p of each pair (i, j).

    The pairs come in runs with the same i and layer, whose sums can stay in registers.
    """
    z = point.positions
    start = 0
    while start < len(residuals):
        i = np.uint32(pairs.first[start])
        layer = np.uint32(pairs.layers[start])

        # Find the end of the run. Each residual goes to μ, α_i and α_j.
        stop = start
        residual_sum = 0.0
        while stop < len(residuals) and pairs.first[stop] == i and pairs.layers[stop] == layer:
            residual_sum += residuals[stop]
            gradient.popularity[np.uint32(pairs.second[stop])] += residuals[stop]
            stop += 1
        gradient.fixed[layer] += residual_sum
        gradient.popularity[i] += residual_sum

        # z_j gets r·λ·z_i, z_i gets r·λ·z_j, and s gets r·z_i·z_j times dλ/ds = 2|s|.
        for axis in range(z.shape[1]):
            scaled_z_i = eigenvalues[layer, axis] * z[i, axis]
            partner_sum = 0.0
            for pair in range(np.uint64(start), np.uint64(stop)):
                j = np.uint32(pairs.second[pair])
                partner_sum += residuals[pair] * z[j, axis]
                gradient.positions[j, axis] += residuals[pair] * scaled_z_i
            gradient.positions[i, axis] += eigenvalues[layer, axis] * partner_sum
            scale = point.scales[layer, axis]
            gradient.scales[layer, axis] += z[i, axis] * partner_sum * 2 * abs(scale)
        start = stop
