"""The model behind the intervals, on all observed pairs or on a case-control sample of them.

    logit P_ij = μ_t + β·X_ij + α_i + α_j + Σ_k s_tk·|s_tk|·z_ik·z_jk

in layer t, with α ~ N(0, σ²) and standard normal z and s (Hoff, 2008). The scales s are learned, so
the positions take only as much of the variation as the links support.
"""

from typing import NamedTuple

import numpy as np

from ..compiled import kernel
from ..network import Network
from ..network.sampling import all_pairs, apportioned
from ..runtime.arrays import Floats, Indices

_NON_LINKS = 3
"""For each link of a sample."""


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
    kept = min(room / (1 + _NON_LINKS) / max(links.shape[1], 1), 1)
    draws = min(room - kept * links.shape[1], 4 * _NON_LINKS * links.shape[1] + 1000)
    open_slots = network.open_slots(layer)
    ends = [np.flatnonzero(open_slots[own]) for own in (space.senders, space.receivers)]
    rate = min(draws / max(network.pair_counts[layer], 1), 5) / (2 - space.directed)
    count = rng.poisson(rate * len(ends[0]) * len(ends[1]))
    drawn = np.array(space.distinct(rng.choice(ends[0], count), rng.choice(ends[1], count)))
    drawn = drawn[:, ~network.linked(drawn[0], drawn[1], layer)]
    rows, cols = space.distinct(*np.hstack([drawn, links[:, rng.random(links.shape[1]) < kept]]))
    return rows, cols, float(np.log(kept / -np.expm1(-rate * (2 - space.directed))))


@kernel
def log_likelihood(
    pairs: Observations, at: Point, slope: Point, probabilities: Floats, with_value: bool
) -> float:
    """Add the gradient to `slope`, and write each pair's probability."""
    n_layers, dimension = at.scales.shape
    eigenvalues, value = at.scales * np.abs(at.scales), 0.0
    for pair in range(len(pairs.first)):
        i, j, t = (
            np.uint32(pairs.first[pair]),
            np.uint32(pairs.second[pair]),
            np.uint32(pairs.layers[pair]),
        )
        logit = at.fixed[t] + at.popularity[i] + at.popularity[j] + pairs.offsets[pair]
        for c in range(pairs.covariates.shape[1]):
            logit += at.fixed[n_layers + c] * pairs.covariates[pair, c]
        for k in range(dimension):
            logit += eigenvalues[t, k] * at.positions[i, k] * at.positions[j, k]
        odds = np.exp(min(logit, 50.0))
        probabilities[pair] = odds / (1 + odds)
        residual = pairs.linked[pair] - probabilities[pair]
        if with_value:
            value += pairs.linked[pair] * logit - max(np.log1p(odds), logit)
        slope.fixed[t] += residual
        slope.popularity[i] += residual
        slope.popularity[j] += residual
        for c in range(pairs.covariates.shape[1]):
            slope.fixed[n_layers + c] += residual * pairs.covariates[pair, c]
        for k in range(dimension):
            mine, theirs = at.positions[i, k], at.positions[j, k]
            slope.positions[i, k] += residual * eigenvalues[t, k] * theirs
            slope.positions[j, k] += residual * eigenvalues[t, k] * mine
            slope.scales[t, k] += residual * mine * theirs * 2 * abs(at.scales[t, k])
    return value
