"""The model behind the intervals, on all observed pairs or on a case-control sample of them.

    logit P_ij = μ_t + β·X_ij + α_i + α_j + Σ_k s_tk·|s_tk|·z_ik·z_jk

in layer t, with α ~ N(0, σ²) and standard normal z and s (Hoff, 2008). The scales s are learned, so
the positions take only as much of the variation as the links support.
"""

from typing import NamedTuple

import numpy as np

from nx_netma.compiled import kernel
from nx_netma.network import Network
from nx_netma.network.sampling import all_pairs, apportioned
from nx_netma.runtime.arrays import Floats, Indices

_EXCESS_LINKS = 1 / 60
"""By how much the share of links in a sample may exceed the density.

Pairs that were taken because they are links make the positions look more telling than they are,
which inflates β. Fewer links give a wider interval, and one that holds.
"""


class Observations(NamedTuple):
    first: Indices
    second: Indices
    """The slots."""
    layers: Indices
    linked: Floats
    offsets: Floats
    """What the sampling adds to the log-odds."""
    covariates: Floats


class Point(NamedTuple):
    """The parameters, or their slopes, as views of `flat`."""

    flat: Floats
    fixed: Floats
    """The intercepts μ, and then β."""
    popularity: Floats
    positions: Floats
    scales: Floats

    @classmethod
    def zeros(cls, network: Network, dimension: int) -> "Point":
        slots, layers = network.space.n_slots, len(network.layers)
        sizes = [layers + len(network.covariates), slots, slots * dimension, layers * dimension]
        flat = np.zeros(sum(sizes))
        fixed, popularity, positions, scales = np.split(flat, np.cumsum(sizes)[:-1])
        return cls(
            flat, fixed, popularity, positions.reshape(slots, -1), scales.reshape(layers, -1)
        )


def observations(network: Network, most: int, rng: np.random.Generator) -> Observations:
    """Return about `most` pairs at most."""
    parts, space = [], network.space
    for layer, count in enumerate(network.pair_counts):
        room = apportioned(network, layer, most)
        if count <= room and space.count <= 20 * most:
            pairs = all_pairs(network, layer)
            rows, cols, offset = pairs.rows, pairs.cols, 0.0
        else:
            rows, cols, offset = _case_control(network, layer, room, rng)
        once = network.listable(rows, cols, layer) & network.observed(rows, cols, layer)
        rows, cols = rows[once], cols[once]
        parts.append(
            (
                *(slots.astype(np.int32) for slots in space.slots(rows, cols)),
                np.full(len(rows), layer, np.int32),
                network.linked(rows, cols, layer).astype(np.float32),
                np.full(len(rows), offset, np.float32),
                network.covariates.at(rows, cols).T,
            )
        )
    return Observations._make(
        np.ascontiguousarray(np.concatenate(own)) for own in zip(*parts, strict=True)
    )


def _case_control(
    network: Network, layer: int, room: int, rng: np.random.Generator
) -> tuple[Indices, Indices, float]:
    """Links and non-links are kept at two rates, whose ratio only moves the intercept."""
    space, links = network.space, np.array(network.space.marked(network.layers[layer]))
    share = min(room / max(network.pair_counts[layer], 1), 1)
    kept = min(share + _EXCESS_LINKS * room / max(links.shape[1], 1), 1)
    open_slots = network.open_slots(layer)
    ends = [np.flatnonzero(open_slots[own]) for own in (space.senders, space.receivers)]
    rate = -np.log1p(-min(share, 0.99)) / (2 - space.directed)
    count = rng.poisson(rate * len(ends[0]) * len(ends[1]))
    drawn = np.array(space.distinct(rng.choice(ends[0], count), rng.choice(ends[1], count)))
    drawn = drawn[:, ~network.linked(drawn[0], drawn[1], layer)]
    rows, cols = space.distinct(*np.hstack([drawn, links[:, rng.random(links.shape[1]) < kept]]))
    return rows, cols, float(np.log(kept / -np.expm1(-rate * (2 - space.directed))))


def log_likelihood(
    pairs: Observations, at: Point, slope: Point, probabilities: Floats, with_value: bool
) -> float:
    """Add the gradient to `slope`, and write each pair's probability."""
    layers, eigenvalues = len(at.scales), at.scales * np.abs(at.scales)
    logits = pairs.covariates @ at.fixed[layers:].astype(np.float32)
    _add_logits(pairs, at, eigenvalues, logits)
    odds = np.exp(logits.clip(-50, 50, out=logits))
    probabilities[:] = own = odds / (odds + 1)
    residuals = pairs.linked - own
    slope.fixed[layers:] += residuals @ pairs.covariates
    _add_slopes(pairs, at, eigenvalues, residuals, slope)
    if not with_value:
        return 0.0
    return float(np.sum(pairs.linked * logits - np.log1p(odds), dtype=np.float64))


@kernel
def _add_logits(pairs: Observations, at: Point, eigenvalues: Floats, logits: Floats) -> None:
    z = at.positions
    for pair in range(len(logits)):
        i, j = np.uint32(pairs.first[pair]), np.uint32(pairs.second[pair])
        t = np.uint32(pairs.layers[pair])
        logit = at.fixed[t] + at.popularity[i] + at.popularity[j] + pairs.offsets[pair]
        for axis in range(z.shape[1]):
            logit += eigenvalues[t, axis] * z[i, axis] * z[j, axis]
        logits[pair] += logit


@kernel
def _add_slopes(
    pairs: Observations, at: Point, eigenvalues: Floats, residuals: Floats, slope: Point
) -> None:
    """The pairs of one first slot and layer lie together, so their sums stay in registers."""
    z, start = at.positions, 0
    while start < len(residuals):
        i, t = np.uint32(pairs.first[start]), np.uint32(pairs.layers[start])
        stop, total = start, 0.0
        while stop < len(residuals) and pairs.first[stop] == i and pairs.layers[stop] == t:
            total += residuals[stop]
            slope.popularity[np.uint32(pairs.second[stop])] += residuals[stop]
            stop += 1
        slope.fixed[t] += total
        slope.popularity[i] += total
        for axis in range(z.shape[1]):
            pull, total = eigenvalues[t, axis] * z[i, axis], 0.0
            for pair in range(np.uint64(start), np.uint64(stop)):
                j = np.uint32(pairs.second[pair])
                total += residuals[pair] * z[j, axis]
                slope.positions[j, axis] += residuals[pair] * pull
            slope.positions[i, axis] += eigenvalues[t, axis] * total
            slope.scales[t, axis] += z[i, axis] * total * 2 * abs(at.scales[t, axis])
        start = stop
