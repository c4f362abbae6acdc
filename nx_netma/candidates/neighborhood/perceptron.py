"""Logistic regression with one small hidden layer: logit = w·x + v·relu(Wx), with a 1 in x.

The hidden units learn the products of features that a plain regression would need by hand.
scikit-learn's perceptron takes no offsets, which a biased sample needs.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nx_netma.compiled import helper, kernel
from nx_netma.compiled.adam import adam_step
from nx_netma.compiled.lanes import (
    WIDTH,
    Lanes,
    add_to,
    aligned_zeros,
    if_above,
    load,
    pick,
    repeat,
    store,
    total,
)
from nx_netma.compiled.logistic import to_residuals
from nx_netma.runtime.arrays import Floats, Indices
from nx_netma.runtime.parallel import checkpoint

UNITS = 2 * WIDTH
"""Unit 0 is the linear term, and the others are hidden."""

_TILES_PER_STEP = 8
_MAX_EPOCHS = 50


class Perceptron(NamedTuple):
    """Several members that differ by their random start. Their logits are averaged."""

    ranges: Floats
    """Rows with each feature's least and greatest value, its mean, and 1/scale."""
    weights: Floats
    """For each member, rows for the features, the constant and v, and a column for each unit."""

    def logits(self, features: Floats) -> Floats:
        tiles = _tiles(features, self.ranges, np.arange(len(features), dtype=np.int64))
        logits = aligned_zeros(len(tiles) * WIDTH)
        _add_logits(
            self.weights.reshape(len(self.weights), -1), tiles, aligned_zeros(UNITS * WIDTH), logits
        )
        return logits[: len(features)].astype(np.float64) / len(self.weights)

    def shares(self, features: Floats, reference: Floats) -> Floats:
        """Split each row's change of the logit from `reference` among the features.

        These are integrated gradients (Sundararajan et al., 2017). Along a straight line a unit is
        active for one stretch, so the integral is exact.
        """
        least, greatest, mean, scale = self.ranges.astype(np.float64)
        start, stop = (
            (x.clip(least, greatest) - mean) * scale for x in (reference[None], features)
        )
        inner, outer = self.weights[:, :-2].astype(np.float64), self.weights[:, -1:].copy()
        low, high = (x @ inner + self.weights[:, -2:-1] for x in (start, stop))
        active = (low.clip(0) + high.clip(0)) / (np.abs(low) + np.abs(high) + 1e-30)
        active[..., 0] = outer[..., 0] = 1
        return (stop - start) * (active * outer @ inner.swapaxes(1, 2)).mean(axis=0)


class Training(NamedTuple):
    features: Floats
    outcomes: Floats
    """An example's weight if it is a link, and minus its weight otherwise."""
    offsets: Floats

    @classmethod
    def of(cls, parts: Sequence["Training"]) -> "Training":
        return cls._make(map(np.concatenate, zip(*parts, strict=True)))

    def at(self, places: Indices) -> "Training":
        return Training(*(part.take(places, axis=0) for part in self))


class Schedule(NamedTuple):
    members: int
    steps: int
    rate: float


def train(
    training: Training, ridge: float, schedule: Schedule, rng: np.random.Generator
) -> Perceptron:
    """Maximize the penalized likelihood of σ(logit + offset)."""
    (features, outcomes, offsets), (members, steps, rate) = training, schedule
    count, n_features = features.shape
    if not count:
        return Perceptron(
            np.zeros((4, n_features), np.float32),
            np.zeros((members, n_features + 2, UNITS), np.float32),
        )
    # The 0.1 keeps a feature that hardly varies from being blown up.
    some = features[:: count // 10_000 + 1]
    spread = some.std(axis=0) + 0.1
    ranges = np.array([features.min(axis=0), features.max(axis=0), some.mean(axis=0), 1 / spread])
    weights = np.zeros((members, n_features + 2, UNITS), np.float32)
    weights[:, :-2, 1:] = rng.normal(
        scale=0.5 / np.sqrt(n_features), size=(members, n_features, UNITS - 1)
    )
    weights[:, -2:, 1:] = rng.normal(scale=[[0.3], [0.1]], size=(members, 2, UNITS - 1))
    links, others = (np.maximum(sign * outcomes, 0).sum() + 0.5 for sign in (1, -1))
    weights[:, -2, 0] = np.log(links / others) - offsets.mean()
    strengths = np.full_like(weights[0], ridge * _TILES_PER_STEP * WIDTH / count)
    strengths[-2] = 0

    order = rng.permutation(count).astype(np.int64)
    tiles = _tiles(features, ranges, order)
    targets = np.zeros((2, len(tiles) * WIDTH), np.float32)
    targets[:, :count] = outcomes[order], offsets[order]
    steps = min(steps, max(_MAX_EPOCHS * len(tiles) // _TILES_PER_STEP, 100))
    epochs = np.tile(
        np.arange(len(tiles), dtype=np.int64), (steps * _TILES_PER_STEP // len(tiles) + 1, 1)
    )
    for member in weights.reshape(members, -1):
        checkpoint()
        batches = rng.permuted(epochs, axis=1).ravel()[: steps * _TILES_PER_STEP].reshape(steps, -1)
        room = aligned_zeros(3 * UNITS * WIDTH).reshape(3, -1)
        moments, slope = np.zeros((2, len(member)), np.float32), aligned_zeros(len(member))
        _descend(member, strengths.ravel(), tiles, targets, batches, room, slope, moments, rate)
    # The weights of a dead unit decay into subnormal numbers, which would slow every prediction.
    weights[np.abs(weights) < 1e-12] = 0
    return Perceptron(ranges, weights)


def _tiles(features: Floats, ranges: Floats, order: Indices) -> Floats:
    """Return ``tiles[t, feature, lane]`` for the example t·WIDTH + lane, standardized."""
    shape = -(-len(order) // WIDTH), features.shape[1] + 1, WIDTH
    tiles = aligned_zeros(math.prod(shape)).reshape(shape)
    _fill(features, ranges, order, tiles)
    return tiles


@kernel
def _fill(features: Floats, ranges: Floats, order: Indices, tiles: Floats) -> None:
    n_features = features.shape[1]
    for t in range(len(tiles)):
        for lane in range(min(WIDTH, len(order) - t * WIDTH)):
            for f in range(n_features):
                tiles[t, f, lane] = features[order[t * WIDTH + lane], f]
        for f in range(n_features):
            at = (t * (n_features + 1) + f) * WIDTH
            # Past the range that training saw, the units' straight lines are guesses.
            value = load(tiles, at)
            value = if_above(value, ranges[0, f], value, ranges[0, f])
            value = if_above(value, ranges[1, f], ranges[1, f], value)
            store(tiles, at, (value - ranges[2, f]) * ranges[3, f])
        store(tiles, (t * (n_features + 1) + n_features) * WIDTH, repeat(1))


@helper
def _forward(weights: Floats, tiles: Floats, tile: int, units: Floats) -> Lanes:
    """Return a tile's logits, and leave each unit's input in `units`."""
    inputs = tiles.shape[1]
    for unit in range(0, UNITS, 4):
        a = b = c = d = repeat(0)
        for f in range(inputs):
            x, at = load(tiles, (tile * inputs + f) * WIDTH), f * UNITS + unit
            a, b = a + x * pick(weights, at), b + x * pick(weights, at + 1)
            c, d = c + x * pick(weights, at + 2), d + x * pick(weights, at + 3)
        store(units, unit * WIDTH, a)
        store(units, (unit + 1) * WIDTH, b)
        store(units, (unit + 2) * WIDTH, c)
        store(units, (unit + 3) * WIDTH, d)
    logit = load(units, 0)
    for unit in range(1, UNITS):
        value = load(units, unit * WIDTH)
        logit = logit + if_above(value, 0, value, 0) * pick(weights, inputs * UNITS + unit)
    return logit


@helper
def _backward(
    weights: Floats,
    tiles: Floats,
    tile: int,
    units: Floats,
    residuals: Lanes,
    errors: Floats,
    slope: Floats,
) -> None:
    """Add a tile's gradient to `slope`."""
    inputs = tiles.shape[1]
    store(units, 0, residuals)
    for unit in range(1, UNITS):
        value, at = load(units, unit * WIDTH), inputs * UNITS + unit
        slope[at] += total(if_above(value, 0, value * residuals, 0))
        store(units, unit * WIDTH, if_above(value, 0, residuals * pick(weights, at), 0))
    for unit in range(UNITS):
        for lane in range(WIDTH):
            errors[lane * UNITS + unit] = units[unit * WIDTH + lane]
    for f in range(inputs):
        a, b = load(slope, f * UNITS), load(slope, f * UNITS + WIDTH)
        for lane in range(WIDTH):
            x = pick(tiles, (tile * inputs + f) * WIDTH + lane)
            a, b = a + x * load(errors, lane * UNITS), b + x * load(errors, lane * UNITS + WIDTH)
        store(slope, f * UNITS, a)
        store(slope, f * UNITS + WIDTH, b)


@kernel
def _add_logits(members: Floats, tiles: Floats, units: Floats, logits: Floats) -> None:
    for tile in range(len(tiles)):
        for member in range(len(members)):
            add_to(logits, tile * WIDTH, _forward(members[member], tiles, tile, units))


@kernel
def _descend(
    weights: Floats,
    strengths: Floats,
    tiles: Floats,
    targets: Floats,
    batches: Indices,
    room: Floats,
    slope: Floats,
    moments: Floats,
    rate: float,
) -> None:
    outcomes, offsets = targets[0], targets[1]
    units, errors, residuals = room[0], room[1], room[2]
    for step in range(len(batches)):
        for k in range(len(weights)):
            slope[k] = -strengths[k] * weights[k] * (abs(weights[k]) > 1e-12)
        for at in range(batches.shape[1]):
            tile = batches[step, at]
            store(residuals, 0, _forward(weights, tiles, tile, units) + load(offsets, tile * WIDTH))
            to_residuals(residuals, WIDTH, outcomes, tile * WIDTH, False)
            _backward(weights, tiles, tile, units, load(residuals, 0), errors, slope)
        adam_step(weights, slope, moments, step, rate * (1 - step / len(batches)), 0.99)
