"""The likelihood's gradient from every link and a sample of the non-links, in O(links)."""

import numpy as np

from ...compiled import helper, kernel
from ...compiled.lanes import (
    WIDTH,
    Lanes,
    add_to,
    add_totals,
    aligned,
    aligned_zeros,
    load,
    pick,
    prefetch,
    repeat,
    sqrt,
    store,
    total,
)
from ...compiled.logistic import to_residuals
from ...network import Network
from ...network.covariates import CovariateTable, covariate
from ...runtime.arrays import Floats, Indices
from .draws import BATCH, DrawnPairs, LayerSampler
from .forms import SOFTENING
from .parameters import LayerParameters, Parameters


class SampledLikelihood:
    """An unbiased estimate of the gradient of `ExactLikelihood`, new after each `resample`."""

    def __init__(self, network: Network, rng: np.random.Generator) -> None:
        self._nodes, self._covariates = network.space.slot_nodes, network.covariates.table
        self._layers = [LayerSampler(network, t, rng) for t in range(len(network.layers))]

    def resample(self, rng: np.random.Generator) -> None:
        for layer in self._layers:
            layer.resample(rng)

    def gradient(self, at: Parameters, distance: bool, slope: Parameters) -> None:
        """Write the estimate to `slope`."""
        slope.flat.fill(0)
        for layer, values, slopes in zip(self._layers, at.layers, slope.layers, strict=True):
            # Padded to whole lanes, a position is one cache line. NumPy, unlike numba, asks for
            # huge pages, which makes the scattered reads much quicker.
            shape = 2, len(self._nodes), -(-values.positions.shape[1] // WIDTH) * WIDTH
            scratch = aligned(np.zeros(np.prod(shape) + WIDTH, np.float32)).reshape(shape)
            _sweep(
                layer.pairs,
                layer.size,
                self._nodes,
                self._covariates,
                values,
                slopes,
                distance,
                scratch,
            )


@helper
def _terms(table: Floats, pairs: DrawnPairs, pair: int, k: int, distance: bool) -> Lanes:
    """The terms of z_i·z_j or of ‖z_i − z_j‖², from dimension k on."""
    mine = load(table, pairs.first[pair] * table.shape[1] + k)
    theirs = load(table, pairs.second[pair] * table.shape[1] + k)
    return (mine - theirs) * (mine - theirs) if distance else mine * theirs


@helper
def _forms(table: Floats, pairs: DrawnPairs, start: int, distance: bool, forms: Floats) -> None:
    """Write z_i·z_j, or −‖z_i − z_j‖, for a batch of pairs."""
    for b in range(0, BATCH, WIDTH):
        store(forms, b, repeat(SOFTENING * distance))
    for k in range(0, table.shape[1], WIDTH):
        for pair in range(start, start + BATCH, 4):
            add_totals(
                forms,
                pair - start,
                _terms(table, pairs, pair, k, distance),
                _terms(table, pairs, pair + 1, k, distance),
                _terms(table, pairs, pair + 2, k, distance),
                _terms(table, pairs, pair + 3, k, distance),
            )
    for b in range(0, BATCH * distance, WIDTH):
        store(forms, b, 0 - sqrt(load(forms, b)))


@helper
def _spread(
    table: Floats, pairs: DrawnPairs, start: int, forces: Floats, distance: bool, slopes: Floats
) -> None:
    """Add each pair's force times the slope of its form, for a batch of pairs."""
    width = table.shape[1]
    for k in range(0, width, WIDTH):
        # Pairs come in runs with one first slot, whose sum can stay in a register.
        i, pull = pairs.first[start], repeat(0)
        for b in range(BATCH):
            if pairs.first[start + b] != i:
                add_to(slopes, i * width + k, pull)
                i, pull = pairs.first[start + b], repeat(0)
            prefetch(table, pairs.second[start + b + BATCH] * width + k)
            at, force = pairs.second[start + b] * width + k, pick(forces, b)
            mine, theirs = load(table, i * width + k), load(table, at)
            pull = pull + force * (mine - theirs if distance else theirs)
            add_to(slopes, at, force * (theirs - mine if distance else mine))
        add_to(slopes, i * width + k, pull)


@kernel
def _sweep(
    pairs: DrawnPairs,
    size: int,
    nodes: Indices,
    covariates: CovariateTable,
    at: LayerParameters,
    slope: LayerParameters,
    distance: bool,
    scratch: Floats,
) -> None:
    """Add the gradient over the first `size` pairs to `slope`."""
    n_slots, dimension = at.positions.shape
    table, slopes, n_covariates = scratch[0], scratch[1], len(at.coefficients)
    for slot in range(n_slots):
        for k in range(dimension):
            table[slot, k] = at.positions[slot, k]
    buffer, forms = aligned_zeros(BATCH), aligned_zeros(BATCH)
    values = aligned_zeros(BATCH * n_covariates).reshape((n_covariates, BATCH))
    residual_sum, value_slopes = 0.0, np.zeros(n_covariates)

    for start in range(0, size, BATCH):
        _forms(table, pairs, start, distance, forms)
        for b in range(BATCH):
            i, j = np.uint32(pairs.first[start + b]), np.uint32(pairs.second[start + b])
            buffer[b] = forms[b] + at.intercept[0] + at.popularity[i] + at.popularity[j]
            prefetch(slopes, j * table.shape[1])
            prefetch(slope.popularity, j)
        for c in range(n_covariates):
            for b in range(BATCH):
                s, t = pairs.first[start + b], pairs.second[start + b]
                values[c, b] = covariate(covariates, c, nodes[min(s, t)], nodes[max(s, t)])
                buffer[b] += at.coefficients[c] * values[c, b]

        to_residuals(buffer, BATCH, pairs.outcomes, start, False)

        i, pull = np.uint32(pairs.first[start]), np.float32(0)
        for b in range(BATCH):
            if pairs.first[start + b] != i:
                slope.popularity[i] += pull
                i, pull = np.uint32(pairs.first[start + b]), np.float32(0)
            pull += buffer[b]
            slope.popularity[np.uint32(pairs.second[start + b])] += buffer[b]
        slope.popularity[i] += pull
        for b in range(0, BATCH, WIDTH):
            residuals = load(buffer, b)
            residual_sum += total(residuals)
            for c in range(n_covariates):
                value_slopes[c] += total(residuals * load(values, c * BATCH + b))
            store(forms, b, residuals / load(forms, b) if distance else residuals)
        _spread(table, pairs, start, forms, distance, slopes)

    slope.intercept[0] += residual_sum
    for c in range(n_covariates):
        slope.coefficients[c] += value_slopes[c]
    for slot in range(n_slots):
        for k in range(dimension):
            slope.positions[slot, k] += slopes[slot, k]
