"""The likelihood over all pairs, in one fused pass that holds no N×N array of floats.

For each band of slots in turn, a buffer takes the logits of their later partners, turns them
into residuals r = a − σ(θ), and spreads those over the gradient.
"""

import numpy as np

from ...compiled import kernel
from ...compiled.lanes import WIDTH, add_to, aligned_zeros, load, repeat, total
from ...compiled.logistic import to_residuals
from ...network import Network
from ...network.covariates import CovariateTable, covariate
from ...runtime.arrays import Indices
from . import forms
from .outcomes import HEIGHT, PATCH, Outcomes, outcomes, place
from .parameters import LayerParameters, Parameters


class ExactLikelihood:
    """The log-likelihood of a network's observed pairs.

    With `zero_filled`, unobserved pairs count as non-links, as they do in the paper.
    """

    def __init__(self, network: Network, *, zero_filled: bool = False) -> None:
        self._nodes, self._covariates = network.space.slot_nodes, network.covariates.table
        self._layers = [outcomes(network, t, zero_filled) for t in range(len(network.layers))]

    def gradient(
        self, at: Parameters, distance: bool, slope: Parameters, with_loss: bool = True
    ) -> float:
        """Write the log-likelihood's gradient to `slope`, and return minus the log-likelihood."""
        slope.flat.fill(0)
        return sum(
            _sweep(layer, self._nodes, self._covariates, values, slopes, distance, with_loss)
            for layer, values, slopes in zip(self._layers, at.layers, slope.layers, strict=True)
        )


@kernel
def _sweep(
    layer: Outcomes,
    nodes: Indices,
    covariates: CovariateTable,
    at: LayerParameters,
    slope: LayerParameters,
    distance: bool,
    with_loss: bool,
) -> float:
    """Add one layer's gradient to `slope`, and return its loss."""
    n_slots, dimension = at.positions.shape
    n_tiles, n_covariates = (n_slots + WIDTH - 1) // WIDTH, len(at.coefficients)
    shape, room = (n_tiles, dimension + 1, WIDTH), n_tiles * PATCH
    tiles = aligned_zeros(n_tiles * (dimension + 1) * WIDTH).reshape(shape)
    slopes = aligned_zeros(tiles.size).reshape(shape)
    buffer, inverses = aligned_zeros(room), aligned_zeros(room * distance)
    values, value_slopes = aligned_zeros(room * n_covariates), np.zeros(n_covariates)
    for i in range(n_slots):
        tiles[i // WIDTH, 0, i % WIDTH] = at.popularity[i]
        for k in range(dimension):
            tiles[i // WIDTH, k + 1, i % WIDTH] = at.positions[i, k]

    loss = 0.0
    for b in range(len(layer.firsts)):
        size = layer.offsets[b + 1] - layer.offsets[b]
        band = forms.Band(b * HEIGHT, layer.firsts[b], size // PATCH)
        if distance:
            forms.distance_logits(tiles, band, at.intercept[0], buffer, inverses)
        else:
            forms.product_logits(tiles, band, at.intercept[0], buffer)
        for c in range(n_covariates):
            for i in range(band.slot, min(band.slot + HEIGHT, n_slots)):
                for j in range(
                    band.first * WIDTH, min((band.first + band.n_tiles) * WIDTH, n_slots)
                ):
                    value = covariate(covariates, c, nodes[i], nodes[j])
                    values[c * room + place(band.first, i, j)] = value
            for j in range(0, size, WIDTH):
                add_to(buffer, j, at.coefficients[c] * load(values, c * room + j))

        loss += to_residuals(buffer, size, layer.states, layer.offsets[b], with_loss)

        forms.popularity_slopes(band, buffer, slopes)
        if distance:
            forms.distance_slopes(tiles, band, buffer, inverses, slopes)
        else:
            forms.product_slopes(tiles, band, buffer, slopes)
        for c in range(n_covariates):
            pull = repeat(0)
            for j in range(0, size, WIDTH):
                pull = pull + load(buffer, j) * load(values, c * room + j)
            value_slopes[c] += total(pull)

    for c in range(n_covariates):
        slope.coefficients[c] += value_slopes[c]
    residual_sum = 0.0
    for i in range(n_slots):
        residual_sum += slopes[i // WIDTH, 0, i % WIDTH] / 2
        slope.popularity[i] += slopes[i // WIDTH, 0, i % WIDTH]
        for k in range(dimension):
            slope.positions[i, k] += slopes[i // WIDTH, k + 1, i % WIDTH]
    slope.intercept[0] += residual_sum
    return loss
