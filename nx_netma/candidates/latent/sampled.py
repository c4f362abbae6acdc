"""The likelihood's gradient from every link and a sample of the non-links, in O(links).

The pairs (i, j) come from `draws` and are worked through in batches. As in `exact`, a buffer takes
a batch's logits θ, turns them into weighted residuals, and adds those to the gradient. Here the
lanes of a vector are the axes of one position, where in `exact` they are different slots.
"""

import math
from typing import NamedTuple

import numpy as np

from nx_netma.compiled import helper, kernel
from nx_netma.compiled.lanes import (
    WIDTH,
    Lanes,
    add_to,
    add_totals,
    aligned_zeros,
    load,
    pick,
    prefetch,
    repeat,
    sqrt,
    store,
    total,
)
from nx_netma.compiled.logistic import to_residuals
from nx_netma.network import Network
from nx_netma.network.covariates import CovariateTable, covariate
from nx_netma.runtime.arrays import Floats, Indices

from .draws import BATCH, DrawnPairs, LayerSampler
from .forms import DISTANCE_SOFTENING
from .parameters import DISTANCE, PROJECTION, LayerParameters, Parameters
from .projection import as_products


class _SampledWorkspace(NamedTuple):
    """The arrays that `_sweep` works in."""

    positions: Floats
    """A row for each slot, padded with zeros to whole vectors, each of which is one cache line."""
    position_gradient: Floats
    signs: Floats
    """The sign of each axis in an inner product. The projection form alternates them."""
    batch_buffer: Floats
    """The logits of a batch, and then its residuals."""
    closeness: Floats
    """The value of the form for each pair of a batch."""
    factors: Floats
    """For each pair of a batch, its residual, divided by its closeness in the distance form."""
    batch_covariates: Floats
    """BATCH values of each covariate in turn."""

    @classmethod
    def of(cls, network: Network, width: int) -> "_SampledWorkspace":
        n_slots = network.space.n_slots
        return cls(
            positions=aligned_zeros(n_slots * width).reshape(n_slots, width),
            position_gradient=aligned_zeros(n_slots * width).reshape(n_slots, width),
            signs=np.ones(width, np.float32),
            batch_buffer=aligned_zeros(BATCH),
            closeness=aligned_zeros(BATCH),
            factors=aligned_zeros(BATCH),
            batch_covariates=aligned_zeros(BATCH * len(network.covariates)),
        )


class SampledLikelihood:
    """An unbiased estimate of the gradient of `ExactLikelihood`, new after each `resample`."""

    def __init__(self, network: Network, rng: np.random.Generator) -> None:
        self._network = network
        self._samplers = [LayerSampler(network, layer, rng) for layer in range(len(network.layers))]
        self._workspaces: dict[int, _SampledWorkspace] = {}

    def resample(self, rng: np.random.Generator) -> None:
        for sampler in self._samplers:
            sampler.resample(rng)

    def gradient(self, parameters: Parameters, form: int, out: Parameters) -> None:
        """Write the estimate of the log-likelihood's gradient to `out`."""
        network = self._network
        with as_products(network, parameters, form, out) as (point, gradient):
            gradient.flat[: gradient.positions_start] = 0
            for layer, sampler in enumerate(self._samplers):
                work = self._workspace(point.positions[layer].shape[1])
                work.signs[1::2] = -1 if form == PROJECTION else 1
                _sweep(
                    sampler.pairs,
                    sampler.size,
                    network.space.slot_nodes,
                    network.covariates.table,
                    point.layers[layer],
                    gradient.layers[layer],
                    work,
                    is_distance=form == DISTANCE,
                )

    def _workspace(self, dimension: int) -> _SampledWorkspace:
        """Return the arrays for positions of this dimension, which are allocated only once."""
        width = math.ceil(dimension / WIDTH) * WIDTH
        if width not in self._workspaces:
            self._workspaces[width] = _SampledWorkspace.of(self._network, width)
        return self._workspaces[width]


@kernel
def _sweep(
    pairs: DrawnPairs,
    size: int,
    slot_nodes: Indices,
    covariates: CovariateTable,
    parameters: LayerParameters,
    gradient: LayerParameters,
    work: _SampledWorkspace,
    is_distance: bool,
) -> None:
    """Add the gradient over the first `size` pairs to `gradient`, whose positions it overwrites."""
    n_slots, dimension = parameters.positions.shape
    n_covariates = len(parameters.coefficients)
    width = work.positions.shape[1]
    popularity = parameters.popularity
    buffer = work.batch_buffer

    for slot in range(n_slots):
        for axis in range(0, width, WIDTH):
            store(work.positions, slot * width + axis, repeat(0))
            store(work.position_gradient, slot * width + axis, repeat(0))
        for axis in range(dimension):
            work.positions[slot, axis] = parameters.positions[slot, axis]

    residual_sum = 0.0
    for start in range(0, size, BATCH):
        # The logits of the batch.
        _fill_closeness(work, pairs, start, is_distance)
        for k in range(BATCH):
            # An unsigned index spares numba's test for a negative one.
            i = np.uint32(pairs.first[start + k])
            j = np.uint32(pairs.second[start + k])
            buffer[k] = work.closeness[k] + parameters.intercept[0] + popularity[i] + popularity[j]
            prefetch(work.position_gradient, j * width)
            prefetch(gradient.popularity, j)
        for column in range(n_covariates):
            for k in range(BATCH):
                u = slot_nodes[min(pairs.first[start + k], pairs.second[start + k])]
                v = slot_nodes[max(pairs.first[start + k], pairs.second[start + k])]
                index = column * BATCH + k
                work.batch_covariates[index] = covariate(covariates, column, u, v)
                buffer[k] += parameters.coefficients[column] * work.batch_covariates[index]

        to_residuals(buffer, BATCH, pairs.outcomes, start, with_loss=False)

        # What its residuals add to the gradient.
        _add_popularity_gradient(pairs, start, buffer, gradient.popularity)
        for k in range(0, BATCH, WIDTH):
            residuals = load(buffer, k)
            residual_sum += total(residuals)
            for column in range(n_covariates):
                values = load(work.batch_covariates, column * BATCH + k)
                gradient.coefficients[column] += total(residuals * values)
            factors = residuals / load(work.closeness, k) if is_distance else residuals
            store(work.factors, k, factors)
        _add_position_gradient(work, pairs, start, is_distance)

    gradient.intercept[0] += residual_sum
    for slot in range(n_slots):
        for axis in range(dimension):
            gradient.positions[slot, axis] = work.position_gradient[slot, axis]


@helper
def _terms(
    work: _SampledWorkspace, pairs: DrawnPairs, pair: int, axis: int, is_distance: bool
) -> Lanes:
    """Return one pair's terms of z_i·z_j or of ‖z_i − z_j‖², for WIDTH axes from `axis` on."""
    width = work.positions.shape[1]
    z_i = load(work.positions, pairs.first[pair] * width + axis)
    z_j = load(work.positions, pairs.second[pair] * width + axis)
    if is_distance:
        return (z_i - z_j) * (z_i - z_j)
    return z_i * z_j * load(work.signs, axis)


@helper
def _fill_closeness(
    work: _SampledWorkspace, pairs: DrawnPairs, start: int, is_distance: bool
) -> None:
    """Write z_i·z_j, or −‖z_i − z_j‖, for the batch of pairs that begins at `start`."""
    closeness = work.closeness
    initial = DISTANCE_SOFTENING if is_distance else 0.0
    for k in range(0, BATCH, WIDTH):
        store(closeness, k, repeat(initial))
    for axis in range(0, work.positions.shape[1], WIDTH):
        for pair in range(start, start + BATCH, 4):  # `add_totals` takes four pairs at once.
            add_totals(
                closeness,
                pair - start,
                _terms(work, pairs, pair, axis, is_distance),
                _terms(work, pairs, pair + 1, axis, is_distance),
                _terms(work, pairs, pair + 2, axis, is_distance),
                _terms(work, pairs, pair + 3, axis, is_distance),
            )
    if is_distance:
        for k in range(0, BATCH, WIDTH):
            store(closeness, k, 0 - sqrt(load(closeness, k)))  # `Lanes` has no unary minus.


@helper
def _add_popularity_gradient(
    pairs: DrawnPairs, start: int, residuals: Floats, gradient: Floats
) -> None:
    """Add each residual of a batch to the gradients of α_i and α_j."""
    # Pairs come in runs with the same i, whose sum can stay in a register.
    i = np.uint32(pairs.first[start])
    run_sum = np.float32(0)
    for k in range(BATCH):
        if pairs.first[start + k] != i:
            gradient[i] += run_sum
            i = np.uint32(pairs.first[start + k])
            run_sum = np.float32(0)
        run_sum += residuals[k]
        gradient[np.uint32(pairs.second[start + k])] += residuals[k]
    gradient[i] += run_sum


@helper
def _add_position_gradient(
    work: _SampledWorkspace, pairs: DrawnPairs, start: int, is_distance: bool
) -> None:
    """Add each pair of a batch to the gradients of z_i and z_j.

    With f the pair's entry in `work.factors`, z_i gets f·z_j from an inner product and
    f·(z_i − z_j) from a distance. z_j gets the same with i and j exchanged.
    """
    positions = work.positions
    gradient = work.position_gradient
    width = positions.shape[1]
    for axis in range(0, width, WIDTH):
        # Pairs come in runs with the same i, whose sum can stay in a register.
        i = pairs.first[start]
        run_sum = repeat(0)
        for k in range(BATCH):
            if pairs.first[start + k] != i:
                add_to(gradient, i * width + axis, run_sum)
                i = pairs.first[start + k]
                run_sum = repeat(0)
            prefetch(positions, pairs.second[start + k + BATCH] * width + axis)  # The next batch.
            j_index = pairs.second[start + k] * width + axis
            factor = pick(work.factors, k)
            z_i = load(positions, i * width + axis)
            z_j = load(positions, j_index)
            run_sum = run_sum + factor * (z_i - z_j if is_distance else z_j)
            add_to(gradient, j_index, factor * (z_j - z_i if is_distance else z_i))
        add_to(gradient, i * width + axis, run_sum)
