"""The likelihood's gradient from every link and a sample of the non-links, in O(links).

Each slot holds tickets in an urn, more the higher its degree, and draws as many partners as it
has tickets. A non-link is weighted by the inverse of its expected number of draws, so the sums
are unbiased. Unlike `network.sampling`, this is cheap enough to repeat at every step.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Flags, Floats, Indices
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
from ...network import Network, csr
from ...network.covariates import CovariateTable, covariate
from ...network.cuts import as_table, is_cut
from .forms import SOFTENING
from .parameters import LayerParameters, Parameters

_SPARE_TICKETS = 2
"""A slot has a ticket for each link, and these."""

_BATCH = 64


class _Urn(NamedTuple):
    """Tickets, shuffled within each group of slots, so that consecutive ones are a random draw."""

    owners: Indices
    owner_tickets: Indices
    """How many tickets each ticket's owner has, kept alongside to spare a cache miss."""
    tickets: Indices
    ranges: Indices
    """For each group, where its tickets begin and end."""
    slot_groups: Indices


class _Pairs(NamedTuple):
    """Pairs of slots, with the weight of each link and minus the weight of each non-link."""

    first: Indices
    second: Indices
    outcomes: Floats


class _LayerSampler:
    def __init__(self, network: Network, layer: int, rng: np.random.Generator) -> None:
        space = network.space
        # The slot in which a node would meet itself: its other one, if it has two.
        self._twins = (np.arange(space.n_slots) + space.n_nodes) % space.n_slots
        self._links = csr.rows_of(space.cover(network.layers[layer]))
        self._missing = csr.rows_of(space.cover(network.missing[layer]))
        self._cuts = as_table(network.cuts[layer])
        tickets = np.diff(self._links.indptr) + np.int32(_SPARE_TICKETS)
        owners = np.repeat(np.arange(space.n_slots, dtype=np.int32), tickets)
        ends = np.concatenate([[0], np.cumsum(tickets)])[space.bounds]
        for part in np.split(owners, ends[1:-1]):
            rng.shuffle(part)
        self._urn = _Urn(owners, tickets[owners], tickets, ends, space.slot_groups)
        room = len(self._links.indices) // 2 + len(owners) + 2 * _BATCH
        self.pairs = _Pairs(np.zeros(room, "i4"), np.zeros(room, "i4"), np.zeros(room, "f4"))
        self.size = 0

    def resample(self, rng: np.random.Generator) -> None:
        places = rng.random(len(self._twins))
        self.size = _draw(
            self._urn, places, self._links, self._missing, self._cuts, self._twins, self.pairs
        )
        self.pairs.outcomes[self.size : self.size + _BATCH] = 0  # The rest of the last batch.


class SampledLikelihood:
    """An unbiased estimate of the gradient of `ExactLikelihood`, new after each `resample`."""

    def __init__(self, network: Network, rng: np.random.Generator) -> None:
        self._nodes, self._covariates = network.space.slot_nodes, network.covariates.table
        self._layers = [_LayerSampler(network, t, rng) for t in range(len(network.layers))]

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


@kernel
def _draw(
    urn: _Urn,
    places: Floats,
    links: csr.Rows,
    missing: csr.Rows,
    cuts: Indices,
    twins: Indices,
    pairs: _Pairs,
) -> int:
    """Fill `pairs` and return their number. Slot i reads the urn from ``places[i]`` onward."""
    n_slots, last_group = len(twins), len(urn.ranges) - 2
    barred, size = np.zeros(n_slots, np.bool_), 0
    for i in range(n_slots):
        group = urn.slot_groups[i]
        low, high = urn.ranges[last_group - group], urn.ranges[last_group - group + 1]
        # A pair can be drawn from either end.
        reach = 1 / (high - low) + 1 / (urn.ranges[group + 1] - urn.ranges[group])
        weight = -1 / (urn.tickets[i] * reach)
        for at in range(links.indptr[i], links.indptr[i + 1]):
            pairs.first[size], pairs.second[size], pairs.outcomes[size] = i, links.indices[at], 1
            size += links.indices[at] > i
        _bar(barred, links, missing, i, twins[i], True)
        ticket = low + int(places[i] * (high - low))
        for _ in range(urn.tickets[i]):
            ticket = ticket + 1 if ticket + 1 < high else low
            j = int(urn.owners[ticket])
            pairs.first[size], pairs.second[size] = i, j
            pairs.outcomes[size] = weight / urn.owner_tickets[ticket]
            size += not (barred[j] | is_cut(cuts, min(i, j), max(i, j), n_slots))
        _bar(barred, links, missing, i, twins[i], False)
    return size


@helper
def _bar(barred: Flags, links: csr.Rows, missing: csr.Rows, i: int, twin: int, bar: bool) -> None:
    barred[twin] = bar
    for at in range(links.indptr[i], links.indptr[i + 1]):
        barred[links.indices[at]] = bar
    for at in range(missing.indptr[i], missing.indptr[i + 1]):
        barred[missing.indices[at]] = bar


@helper
def _terms(table: Floats, pairs: _Pairs, pair: int, k: int, distance: bool) -> Lanes:
    """The terms of z_i·z_j or of ‖z_i − z_j‖², from dimension k on."""
    mine = load(table, pairs.first[pair] * table.shape[1] + k)
    theirs = load(table, pairs.second[pair] * table.shape[1] + k)
    return (mine - theirs) * (mine - theirs) if distance else mine * theirs


@helper
def _forms(table: Floats, pairs: _Pairs, start: int, distance: bool, forms: Floats) -> None:
    """Write z_i·z_j, or −‖z_i − z_j‖, for a batch of pairs."""
    for b in range(0, _BATCH, WIDTH):
        store(forms, b, repeat(SOFTENING * distance))
    for k in range(0, table.shape[1], WIDTH):
        for pair in range(start, start + _BATCH, 4):
            add_totals(
                forms,
                pair - start,
                _terms(table, pairs, pair, k, distance),
                _terms(table, pairs, pair + 1, k, distance),
                _terms(table, pairs, pair + 2, k, distance),
                _terms(table, pairs, pair + 3, k, distance),
            )
    for b in range(0, _BATCH * distance, WIDTH):
        store(forms, b, 0 - sqrt(load(forms, b)))


@helper
def _spread(
    table: Floats, pairs: _Pairs, start: int, forces: Floats, distance: bool, slopes: Floats
) -> None:
    """Add each pair's force times the slope of its form, for a batch of pairs."""
    width = table.shape[1]
    for k in range(0, width, WIDTH):
        # Pairs come in runs with one first slot, whose sum can stay in a register.
        i, pull = pairs.first[start], repeat(0)
        for b in range(_BATCH):
            if pairs.first[start + b] != i:
                add_to(slopes, i * width + k, pull)
                i, pull = pairs.first[start + b], repeat(0)
            prefetch(table, pairs.second[start + b + _BATCH] * width + k)
            at, force = pairs.second[start + b] * width + k, pick(forces, b)
            mine, theirs = load(table, i * width + k), load(table, at)
            pull = pull + force * (mine - theirs if distance else theirs)
            add_to(slopes, at, force * (theirs - mine if distance else mine))
        add_to(slopes, i * width + k, pull)


@kernel
def _sweep(
    pairs: _Pairs,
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
    buffer, forms = aligned_zeros(_BATCH), aligned_zeros(_BATCH)
    values = aligned_zeros(_BATCH * n_covariates).reshape((n_covariates, _BATCH))
    residual_sum, value_slopes = 0.0, np.zeros(n_covariates)

    for start in range(0, size, _BATCH):
        _forms(table, pairs, start, distance, forms)
        for b in range(_BATCH):
            i, j = np.uint32(pairs.first[start + b]), np.uint32(pairs.second[start + b])
            buffer[b] = forms[b] + at.intercept[0] + at.popularity[i] + at.popularity[j]
            prefetch(slopes, j * table.shape[1])
            prefetch(slope.popularity, j)
        for c in range(n_covariates):
            for b in range(_BATCH):
                s, t = pairs.first[start + b], pairs.second[start + b]
                values[c, b] = covariate(covariates, c, nodes[min(s, t)], nodes[max(s, t)])
                buffer[b] += at.coefficients[c] * values[c, b]

        to_residuals(buffer, _BATCH, pairs.outcomes, start, False)

        i, pull = np.uint32(pairs.first[start]), np.float32(0)
        for b in range(_BATCH):
            if pairs.first[start + b] != i:
                slope.popularity[i] += pull
                i, pull = np.uint32(pairs.first[start + b]), np.float32(0)
            pull += buffer[b]
            slope.popularity[np.uint32(pairs.second[start + b])] += buffer[b]
        slope.popularity[i] += pull
        for b in range(0, _BATCH, WIDTH):
            residuals = load(buffer, b)
            residual_sum += total(residuals)
            for c in range(n_covariates):
                value_slopes[c] += total(residuals * load(values, c * _BATCH + b))
            store(forms, b, residuals / load(forms, b) if distance else residuals)
        _spread(table, pairs, start, forms, distance, slopes)

    slope.intercept[0] += residual_sum
    for c in range(n_covariates):
        slope.coefficients[c] += value_slopes[c]
    for slot in range(n_slots):
        for k in range(dimension):
            slope.positions[slot, k] += slopes[slot, k]
