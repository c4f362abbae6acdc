"""Logistic regression with one small hidden layer: logit = w·x + v·relu(Wx), with a 1 in x.

The hidden units learn the products of features that a plain regression would need by hand.
scikit-learn's perceptron takes no offsets, which a biased sample needs.
"""

from typing import NamedTuple

import numpy as np

from ...compiled import helper, kernel
from ...compiled.adam import adam_step
from ...compiled.lanes import (
    WIDTH,
    Lanes,
    aligned_zeros,
    if_above,
    load,
    pick,
    repeat,
    store,
    total,
)
from ...compiled.logistic import to_residuals
from ...runtime.arrays import Floats, Indices

UNITS = 2 * WIDTH
"""Unit 0 is the linear term, and the others are hidden."""

_TILES_PER_STEP = 8
_STEPS = 1500
_MAX_EPOCHS = 50
_RATE = 0.02


class Perceptron(NamedTuple):
    ranges: Floats
    """Rows with each feature's least and greatest value, its mean, and 1/scale."""
    weights: Floats
    """A row for each feature, one for the constant, and last v; a column for each unit."""

    def logits(self, features: Floats) -> Floats:
        tiles = _tiles(features, self.ranges, np.arange(len(features)))
        return _logits(self.weights.ravel(), tiles)[: len(features)].astype(np.float64)

    def shifted(self, by: float) -> "Perceptron":
        weights = self.weights.copy()
        weights[-2, 0] += by
        return Perceptron(self.ranges, weights)


def train(
    features: Floats, outcomes: Floats, offsets: Floats, ridge: float, rng: np.random.Generator
) -> Perceptron:
    """Maximize the penalized likelihood of σ(logit + offset).

    `outcomes` is an example's weight if it is a link, and minus its weight otherwise.
    """
    count, n_features = features.shape
    weights = np.zeros((n_features + 2, UNITS), np.float32)
    if not count:
        return Perceptron(np.zeros((4, n_features), np.float32), weights)
    # The 0.1 keeps a feature that hardly varies from being blown up.
    spread = features.std(axis=0) + 0.1
    ranges = np.array(
        [features.min(axis=0), features.max(axis=0), features.mean(axis=0), 1 / spread]
    )
    weights[:-2, 1:] = rng.normal(scale=0.5 / np.sqrt(n_features), size=(n_features, UNITS - 1))
    weights[-2:, 1:] = rng.normal(scale=[[0.3], [0.1]], size=(2, UNITS - 1))
    links = np.count_nonzero(outcomes > 0)
    weights[-2, 0] = np.log((links + 0.5) / (count - links + 0.5)) - offsets.mean()
    strengths = np.full_like(weights, ridge * _TILES_PER_STEP * WIDTH / count)
    strengths[-2] = 0

    order = rng.permutation(count)
    tiles = _tiles(features, ranges, order)
    targets = np.pad(
        np.array([outcomes, offsets], np.float32)[:, order], ((0, 0), (0, -count % WIDTH))
    )
    steps = min(_STEPS, max(_MAX_EPOCHS * len(tiles) // _TILES_PER_STEP, 100))
    epochs = np.tile(np.arange(len(tiles)), (steps * _TILES_PER_STEP // len(tiles) + 1, 1))
    batches = rng.permuted(epochs, axis=1).ravel()[: steps * _TILES_PER_STEP].reshape(steps, -1)
    _descend(
        weights.ravel(), strengths.ravel(), tiles, targets[0].copy(), targets[1].copy(), batches
    )
    return Perceptron(ranges, weights)


@kernel
def _tiles(features: Floats, ranges: Floats, order: Indices) -> Floats:
    """Return ``tiles[t, feature, lane]`` for the example t·WIDTH + lane, standardized."""
    n_tiles, n_features = (len(order) + WIDTH - 1) // WIDTH, features.shape[1]
    tiles = aligned_zeros(n_tiles * (n_features + 1) * WIDTH).reshape(
        (n_tiles, n_features + 1, WIDTH)
    )
    for t in range(n_tiles):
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
    return tiles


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
def _logits(weights: Floats, tiles: Floats) -> Floats:
    logits, units = aligned_zeros(len(tiles) * WIDTH), aligned_zeros(UNITS * WIDTH)
    for tile in range(len(tiles)):
        store(logits, tile * WIDTH, _forward(weights, tiles, tile, units))
    return logits


@kernel
def _descend(
    weights: Floats,
    strengths: Floats,
    tiles: Floats,
    outcomes: Floats,
    offsets: Floats,
    batches: Indices,
) -> None:
    units, errors = aligned_zeros(UNITS * WIDTH), aligned_zeros(UNITS * WIDTH)
    residuals, slope = aligned_zeros(WIDTH), aligned_zeros(len(weights))
    moments = np.zeros((2, len(weights)), np.float32)
    for step in range(len(batches)):
        for k in range(len(weights)):
            slope[k] = -strengths[k] * weights[k]
        for tile in batches[step]:
            store(residuals, 0, _forward(weights, tiles, tile, units) + load(offsets, tile * WIDTH))
            to_residuals(residuals, WIDTH, outcomes, tile * WIDTH, False)
            _backward(weights, tiles, tile, units, load(residuals, 0), errors, slope)
        adam_step(weights, slope, moments, step, _RATE * (1 - step / len(batches)), 0.99)
    # The weights of a dead unit decay into subnormal numbers, which would slow every prediction.
    for k in range(len(weights)):
        weights[k] *= abs(weights[k]) > 1e-12
