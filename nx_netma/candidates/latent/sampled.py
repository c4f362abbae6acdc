"""The likelihood's gradient from every link and a sample of the non-links, in O(links)."""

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
from .forms import SOFTENING
from .parameters import DISTANCE, PROJECTION, LayerParameters, Parameters
from .projection import as_products


class _Room(NamedTuple):
    table: Floats
    slopes: Floats
    signs: Floats
    buffer: Floats
    forms: Floats
    values: Floats


class SampledLikelihood:
    """An unbiased estimate of the gradient of `ExactLikelihood`, new after each `resample`."""

    def __init__(self, network: Network, rng: np.random.Generator) -> None:
        self._network = network
        self._layers = [LayerSampler(network, t, rng) for t in range(len(network.layers))]
        self._rooms: dict[int, _Room] = {}

    def resample(self, rng: np.random.Generator) -> None:
        for layer in self._layers:
            layer.resample(rng)

    def gradient(self, at: Parameters, form: int, slope: Parameters) -> None:
        """Write the estimate to `slope`."""
        nodes, covariates = self._network.space.slot_nodes, self._network.covariates.table
        with as_products(self._network, at, form, slope) as (values, slopes):
            slopes.flat[: slopes.head] = 0
            for layer, own, out in zip(self._layers, values.layers, slopes.layers, strict=True):
                room = self._room(own.positions.shape[1])
                room.signs[1::2] = -1 if form == PROJECTION else 1
                _sweep(layer.pairs, layer.size, nodes, covariates, own, out, form == DISTANCE, room)

    def _room(self, dimension: int) -> _Room:
        # Padded to whole lanes, a position is one cache line.
        width, slots = -(-dimension // WIDTH) * WIDTH, self._network.space.n_slots
        if width not in self._rooms:
            table, slopes = (aligned_zeros(slots * width).reshape(slots, width) for _ in range(2))
            buffers = [
                aligned_zeros(BATCH * count) for count in (1, 1, len(self._network.covariates))
            ]
            self._rooms[width] = _Room(table, slopes, np.ones(width, np.float32), *buffers)
        return self._rooms[width]


@helper
def _terms(room: _Room, pairs: DrawnPairs, pair: int, k: int, distance: bool) -> Lanes:
    """The terms of z_i·z_j or of ‖z_i − z_j‖², from dimension k on."""
    mine = load(room.table, pairs.first[pair] * room.table.shape[1] + k)
    theirs = load(room.table, pairs.second[pair] * room.table.shape[1] + k)
    return (mine - theirs) * (mine - theirs) if distance else mine * theirs * load(room.signs, k)


@helper
def _forms(room: _Room, pairs: DrawnPairs, start: int, distance: bool) -> None:
    """Write z_i·z_j, or −‖z_i − z_j‖, for a batch of pairs."""
    forms = room.forms
    for b in range(0, BATCH, WIDTH):
        store(forms, b, repeat(SOFTENING * distance))
    for k in range(0, room.table.shape[1], WIDTH):
        for pair in range(start, start + BATCH, 4):
            add_totals(
                forms,
                pair - start,
                _terms(room, pairs, pair, k, distance),
                _terms(room, pairs, pair + 1, k, distance),
                _terms(room, pairs, pair + 2, k, distance),
                _terms(room, pairs, pair + 3, k, distance),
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
    room: _Room,
) -> None:
    """Add the gradient over the first `size` pairs to `slope`, whose positions it overwrites."""
    n_slots, dimension = at.positions.shape
    table, slopes, _, buffer, forms, values = room
    n_covariates, residual_sum = len(at.coefficients), 0.0
    for slot in range(n_slots):
        for k in range(0, table.shape[1], WIDTH):
            store(table, slot * table.shape[1] + k, repeat(0))
            store(slopes, slot * table.shape[1] + k, repeat(0))
        for k in range(dimension):
            table[slot, k] = at.positions[slot, k]

    for start in range(0, size, BATCH):
        _forms(room, pairs, start, distance)
        for b in range(BATCH):
            i, j = np.uint32(pairs.first[start + b]), np.uint32(pairs.second[start + b])
            buffer[b] = forms[b] + at.intercept[0] + at.popularity[i] + at.popularity[j]
            prefetch(slopes, j * table.shape[1])
            prefetch(slope.popularity, j)
        for c in range(n_covariates):
            for b in range(BATCH):
                s, t = pairs.first[start + b], pairs.second[start + b]
                values[c * BATCH + b] = covariate(covariates, c, nodes[min(s, t)], nodes[max(s, t)])
                buffer[b] += at.coefficients[c] * values[c * BATCH + b]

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
                slope.coefficients[c] += total(residuals * load(values, c * BATCH + b))
            store(forms, b, residuals / load(forms, b) if distance else residuals)
        _spread(table, pairs, start, forms, distance, slopes)

    slope.intercept[0] += residual_sum
    for slot in range(n_slots):
        for k in range(dimension):
            slope.positions[slot, k] = slopes[slot, k]
