"""The likelihood over all pairs, in one fused pass that holds no N×N array of floats.

For each band of slots in turn, a buffer takes the logits θ of their pairs with later slots, turns
them into residuals r = a − σ(θ), and adds those to the gradient. `pair_states` describes the bands,
and `forms` the tiles in which the parameters are kept meanwhile.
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
from .forms import POPULARITY, Band
from .pair_states import HEIGHT, PATCH, PairStates, index_in_band, pair_states
from .parameters import DISTANCE, PROJECTION, Parameters
from .projection import as_products


class ExactWorkspace(NamedTuple):
    """The arrays that `sweep` works in, for a model with the given dimension in each layer."""

    dimensions: Indices
    tiles: Floats
    """α and one layer's positions, of the shape (tiles, 1 + largest dimension, WIDTH)."""
    signed_tiles: Floats
    """The same, with the signs that the projection form needs."""
    gradient_tiles: Floats
    band_buffer: Floats
    """The logits of a band's pairs, and then their residuals."""
    inverse_distances: Floats
    band_covariates: Floats
    """The covariates of a band's pairs. Each takes a stretch as long as `band_buffer`."""

    @classmethod
    def of(cls, parameters: Parameters) -> "ExactWorkspace":
        n_tiles = math.ceil(len(parameters.popularity) / WIDTH)
        shape = (n_tiles, 1 + max(parameters.dimensions), WIDTH)
        max_band_size = n_tiles * PATCH
        return cls(
            dimensions=np.array(parameters.dimensions, np.int64),
            tiles=aligned_zeros(math.prod(shape)).reshape(shape),
            signed_tiles=aligned_zeros(math.prod(shape)).reshape(shape),
            gradient_tiles=aligned_zeros(math.prod(shape)).reshape(shape),
            band_buffer=aligned_zeros(max_band_size),
            inverse_distances=aligned_zeros(max_band_size),
            band_covariates=aligned_zeros(max_band_size * len(parameters.coefficients)),
        )


class ExactLikelihood:
    """The log-likelihood of a network's observed pairs. Only one thread may use it at a time.

    With `zero_filled`, unobserved pairs count as non-links, as they do in the paper.
    """

    def __init__(self, network: Network, *, zero_filled: bool = False) -> None:
        self.network = network
        self.pairs = pair_states(network, zero_filled=zero_filled)
        self._workspaces: dict[tuple[int, ...], ExactWorkspace] = {}

    def workspace(self, parameters: Parameters) -> ExactWorkspace:
        """Return the arrays for a model of these dimensions, which are allocated only once."""
        dimensions = tuple(parameters.dimensions)
        if dimensions not in self._workspaces:
            self._workspaces[dimensions] = ExactWorkspace.of(parameters)
        return self._workspaces[dimensions]

    def gradient(self, parameters: Parameters, form: int, out: Parameters) -> float:
        """Write the log-likelihood's gradient to `out`, and return *minus* the log-likelihood."""
        covariates = self.network.covariates.table
        with as_products(self.network, parameters, form, out) as (point, gradient):
            work = self.workspace(point)
            return sweep(
                self.pairs, covariates, work, point.flat, gradient.flat, form, with_loss=True
            )


@kernel
def sweep(
    pairs: PairStates,
    covariates: CovariateTable,
    work: ExactWorkspace,
    parameters: Floats,
    gradient: Floats,
    form: int,
    with_loss: bool,
) -> float:
    """Write the log-likelihood's gradient, and return minus the log-likelihood if `with_loss`.

    `parameters` and `gradient` are laid out as `Parameters.flat`, and lifted for a projection.
    """
    n_slots = len(pairs.slot_nodes)
    n_layers = len(work.dimensions)
    n_covariates = len(covariates.formulas)
    tiles = work.tiles
    gradient_tiles = work.gradient_tiles
    buffer = work.band_buffer
    band_covariates = work.band_covariates
    intercepts_start = n_slots
    coefficients_start = intercepts_start + n_layers
    positions_start = coefficients_start + n_covariates  # Of the current layer.

    loss = 0.0
    for k in range(positions_start):
        gradient[k] = 0
    for layer in range(n_layers):
        dimension = work.dimensions[layer]
        intercept = parameters[intercepts_start + layer]
        _fill_tiles(work, parameters, n_slots, positions_start, dimension, form)
        for band_index in range(len(pairs.first_tiles)):
            band_offset = pairs.band_offsets[band_index]
            size = pairs.band_offsets[band_index + 1] - band_offset
            band = Band(band_index * HEIGHT, pairs.first_tiles[band_index], size // PATCH)

            # The logits of the band's pairs.
            if form == DISTANCE:
                forms.distance_logits(tiles, band, intercept, buffer, work.inverse_distances)
            else:
                forms.product_logits(tiles, work.signed_tiles, band, intercept, buffer)
            for column in range(n_covariates):
                start = column * len(buffer)
                _fill_covariate(covariates, column, pairs.slot_nodes, band, band_covariates, start)
                coefficient = parameters[coefficients_start + column]
                for k in range(0, size, WIDTH):
                    add_to(buffer, k, coefficient * load(band_covariates, start + k))

            first_state = layer * pairs.states.shape[1] + band_offset
            loss += to_residuals(buffer, size, pairs.states, first_state, with_loss)

            # What their residuals add to the gradient.
            forms.add_popularity_gradient(band, buffer, gradient_tiles)
            if form == DISTANCE:
                forms.add_distance_gradient(
                    tiles, band, buffer, work.inverse_distances, gradient_tiles
                )
            else:
                forms.add_product_gradient(tiles, band, buffer, gradient_tiles)
            for column in range(n_covariates):
                start = column * len(buffer)
                sums = repeat(0)
                for k in range(0, size, WIDTH):
                    sums = sums + load(buffer, k) * load(band_covariates, start + k)
                gradient[coefficients_start + column] += total(sums)

        residual_sum = _read_gradient(gradient_tiles, n_slots, positions_start, dimension, gradient)
        gradient[intercepts_start + layer] = residual_sum
        positions_start += n_slots * dimension
    return loss


@helper
def _fill_tiles(
    work: ExactWorkspace,
    parameters: Floats,
    n_slots: int,
    positions_start: int,
    dimension: int,
    form: int,
) -> None:
    """Copy α and one layer's positions into the tiles, and clear the tiles of the gradient."""
    for k in range(0, work.tiles.size, WIDTH):
        store(work.tiles, k, repeat(0))
        store(work.gradient_tiles, k, repeat(0))
    for slot in range(n_slots):
        tile = slot // WIDTH
        lane = slot % WIDTH
        work.tiles[tile, POPULARITY, lane] = parameters[slot]
        for axis in range(dimension):
            work.tiles[tile, 1 + axis, lane] = parameters[positions_start + slot * dimension + axis]
    for tile in range(len(work.tiles)):
        for k in range(work.tiles.shape[1]):
            # A lifted position (see `projection`) has a at the odd k and b at the even k, and
            # b_i·b_j is subtracted. The sign at k = 0 is idle, since α is read from `tiles`.
            sign = -1 if form == PROJECTION and k % 2 == 0 else 1
            start = (tile * work.tiles.shape[1] + k) * WIDTH
            store(work.signed_tiles, start, load(work.tiles, start) * sign)


@helper
def _fill_covariate(
    covariates: CovariateTable,
    column: int,
    slot_nodes: Indices,
    band: Band,
    values: Floats,
    start: int,
) -> None:
    """Write one covariate of the band's pairs of slots (i, j) as patches, to ``values[start:]``."""
    n_slots = len(slot_nodes)
    stop_tile = band.first_tile + band.n_tiles
    for i in range(band.first_slot, min(band.first_slot + HEIGHT, n_slots)):
        for j in range(band.first_tile * WIDTH, min(stop_tile * WIDTH, n_slots)):
            value = covariate(covariates, column, slot_nodes[i], slot_nodes[j])
            values[start + index_in_band(band.first_tile, i, j)] = value


@helper
def _read_gradient(
    gradient_tiles: Floats, n_slots: int, positions_start: int, dimension: int, gradient: Floats
) -> float:
    """Move one layer's gradient from the tiles to `gradient`, and return the sum of its residuals.

    Layers share α, so its gradient is added to what is there.
    """
    residual_sum = 0.0
    for slot in range(n_slots):
        tile = slot // WIDTH
        lane = slot % WIDTH
        slot_residuals = gradient_tiles[tile, POPULARITY, lane]
        residual_sum += slot_residuals / 2  # Each pair is counted at both of its ends.
        gradient[slot] += slot_residuals
        position = positions_start + slot * dimension
        for axis in range(dimension):
            gradient[position + axis] = gradient_tiles[tile, 1 + axis, lane]
    return residual_sum
