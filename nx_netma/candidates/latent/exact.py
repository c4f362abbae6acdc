"""The likelihood over all pairs, in one fused pass that holds no N×N array of floats.

For each band of slots in turn, a buffer takes the logits of their later partners, turns them
into residuals r = a − σ(θ), and spreads those over the gradient.
"""

import math
from typing import NamedTuple

import numpy as np

from nx_netma.compiled import helper, kernel
from nx_netma.compiled.lanes import WIDTH, add_to, aligned_zeros, load, repeat, store, total
from nx_netma.compiled.logistic import to_residuals
from nx_netma.network import Network
from nx_netma.network.covariates import CovariateTable, covariate
from nx_netma.runtime.arrays import Floats, Indices

from . import forms
from .outcomes import HEIGHT, PATCH, Outcomes, outcomes, place
from .parameters import DISTANCE, PROJECTION, Parameters
from .projection import as_products


class Room(NamedTuple):
    """What `sweep` works in, for positions of these dimensions."""

    dimensions: Indices
    tiles: Floats
    signed: Floats
    """The tiles, with the signs that the projection form needs."""
    slopes: Floats
    buffer: Floats
    inverses: Floats
    values: Floats
    """The covariates of a band's pairs."""


class ExactLikelihood:
    """The log-likelihood of a network's observed pairs, for one thread.

    With `zero_filled`, unobserved pairs count as non-links, as they do in the paper.
    """

    def __init__(self, network: Network, *, zero_filled: bool = False) -> None:
        self.network, self.outcomes = network, outcomes(network, zero_filled)
        self._rooms: dict[tuple[int, ...], Room] = {}

    def room(self, at: Parameters) -> Room:
        if (key := tuple(at.dimensions)) not in self._rooms:
            n_tiles = -(-self.network.space.n_slots // WIDTH)
            shape, band = (n_tiles, max(key) + 1, WIDTH), n_tiles * PATCH
            tiles = [aligned_zeros(math.prod(shape)).reshape(shape) for _ in range(3)]
            buffers = [aligned_zeros(band * count) for count in (1, 1, len(at.coefficients))]
            self._rooms[key] = Room(np.array(key, np.int64), *tiles, *buffers)
        return self._rooms[key]

    def gradient(self, at: Parameters, form: int, slope: Parameters) -> float:
        """Write the log-likelihood's gradient to `slope`, and return minus the log-likelihood."""
        with as_products(self.network, at, form, slope) as (values, slopes):
            covariates, room = self.network.covariates.table, self.room(values)
            return sweep(self.outcomes, covariates, room, values.flat, slopes.flat, form, True)


@kernel
def sweep(
    pairs: Outcomes,
    covariates: CovariateTable,
    room: Room,
    at: Floats,
    slope: Floats,
    form: int,
    with_loss: bool,
) -> float:
    """Write the gradient to `slope`, and return the loss. Both are flat, as in `Parameters`."""
    n_slots, n_layers, n_covariates = (
        len(pairs.nodes),
        len(room.dimensions),
        len(covariates.formulas),
    )
    tiles, slopes, buffer, values = room.tiles, room.slopes, room.buffer, room.values
    coefficients = n_slots + n_layers
    start, loss = coefficients + n_covariates, 0.0
    for k in range(start):
        slope[k] = 0
    for layer in range(n_layers):
        dimension, intercept = room.dimensions[layer], at[n_slots + layer]
        _load(room, at, n_slots, start, dimension, form)
        for b in range(len(pairs.firsts)):
            size = pairs.offsets[b + 1] - pairs.offsets[b]
            band = forms.Band(b * HEIGHT, pairs.firsts[b], size // PATCH)
            if form == DISTANCE:
                forms.distance_logits(tiles, band, intercept, buffer, room.inverses)
            else:
                forms.product_logits(tiles, room.signed, band, intercept, buffer)
            for c in range(n_covariates):
                for i in range(band.slot, min(band.slot + HEIGHT, n_slots)):
                    for j in range(
                        band.first * WIDTH, min((band.first + band.n_tiles) * WIDTH, n_slots)
                    ):
                        value = covariate(covariates, c, pairs.nodes[i], pairs.nodes[j])
                        values[c * len(buffer) + place(band.first, i, j)] = value
                for j in range(0, size, WIDTH):
                    add_to(buffer, j, at[coefficients + c] * load(values, c * len(buffer) + j))

            first = layer * pairs.offsets[-1] + pairs.offsets[b]
            loss += to_residuals(buffer, size, pairs.states, first, with_loss)

            forms.popularity_slopes(band, buffer, slopes)
            if form == DISTANCE:
                forms.distance_slopes(tiles, band, buffer, room.inverses, slopes)
            else:
                forms.product_slopes(tiles, band, buffer, slopes)
            for c in range(n_covariates):
                pull = repeat(0)
                for j in range(0, size, WIDTH):
                    pull = pull + load(buffer, j) * load(values, c * len(buffer) + j)
                slope[coefficients + c] += total(pull)

        residual_sum = 0.0
        for i in range(n_slots):
            residual_sum += slopes[i // WIDTH, 0, i % WIDTH] / 2
            slope[i] += slopes[i // WIDTH, 0, i % WIDTH]
            for k in range(dimension):
                slope[start + i * dimension + k] = slopes[i // WIDTH, k + 1, i % WIDTH]
        slope[n_slots + layer] = residual_sum
        start += n_slots * dimension
    return loss


@helper
def _load(room: Room, at: Floats, n_slots: int, start: int, dimension: int, form: int) -> None:
    """Bring α and one layer's positions into the tiles, and clear the slopes."""
    for k in range(0, room.tiles.size, WIDTH):
        store(room.tiles, k, repeat(0))
        store(room.slopes, k, repeat(0))
    for i in range(n_slots):
        room.tiles[i // WIDTH, 0, i % WIDTH] = at[i]
        for k in range(dimension):
            room.tiles[i // WIDTH, k + 1, i % WIDTH] = at[start + i * dimension + k]
    for t in range(len(room.tiles)):
        for k in range(room.tiles.shape[1]):
            sign = 1 - 2 * ((form == PROJECTION) & (k % 2 == 0))
            first = (t * room.tiles.shape[1] + k) * WIDTH
            store(room.signed, first, load(room.tiles, first) * sign)
