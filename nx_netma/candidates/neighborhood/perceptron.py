"""Logistic regression with one small hidden layer: logit = w·x + v·relu(Wx), with a 1 in x.

The hidden units learn the products of features that a plain regression would need by hand.
scikit-learn's perceptron takes no offsets, which a biased sample needs. `descent` trains this one.

Kernels work on *tiles* of WIDTH examples, with one example in each lane of a vector. The layout of
a `Perceptron`'s arrays is that of saved models, so it can never change.
"""

import math
from typing import NamedTuple

import numpy as np

from nx_netma.compiled import helper, kernel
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
)
from nx_netma.runtime.arrays import Floats, Indices

UNITS = 2 * WIDTH
"""Unit 0 is the linear term w·x, and the others are hidden. Together they fill two vectors."""

LINEAR_UNIT = 0
HIDDEN_UNITS = slice(1, None)

# The rows of a member's weights: those of the features, that of the constant 1, and v.
FEATURE_ROWS = slice(None, -2)
CONSTANT_ROW = -2
OUTPUT_ROW = -1

# The rows of `Perceptron.ranges`.
RANGE_ROWS = 4
_LEAST, _GREATEST, _MEAN, _SCALE = range(RANGE_ROWS)

_UNITS_PER_PASS = 4
"""`forward` sums for so many units at once, so that each input is loaded once for all of them."""


class Perceptron(NamedTuple):
    """Several members that differ by their random start. Their logits are averaged."""

    ranges: Floats
    """A column for each feature, with its least and greatest value, its mean and its scale. A value
    is clipped to that range, and then standardized as (value − mean)·scale."""
    weights: Floats
    """For each member, rows for the features, the constant and v, and a column for each unit."""

    def logits(self, features: Floats) -> Floats:
        """Return the members' mean logit for each row of `features`."""
        n_examples = len(features)
        n_members = len(self.weights)
        tiles = standardized_tiles(features, self.ranges, np.arange(n_examples, dtype=np.int64))
        unit_inputs = aligned_zeros(UNITS * WIDTH)
        sums = aligned_zeros(len(tiles) * WIDTH)
        _add_logits(self.weights.reshape(n_members, -1), tiles, unit_inputs, sums)
        return sums[:n_examples].astype(np.float64) / n_members

    def shares(self, features: Floats, reference: Floats) -> Floats:
        """Split each row's change of the logit from `reference` among the features.

        These are integrated gradients (Sundararajan et al., 2017): each feature's change, times
        the logit's mean derivative by it along the straight line from `reference` to the row. On
        that line a unit is active for one stretch, so the integral is exact.
        """
        start = self._standardized(reference[None])
        stop = self._standardized(features)
        # The axes of what follows are the members, the examples or the features, and the units.
        feature_weights = self.weights[:, FEATURE_ROWS].astype(np.float64)
        constants = self.weights[:, [CONSTANT_ROW]]
        output_weights = self.weights[:, [OUTPUT_ROW]]
        start_inputs = start @ feature_weights + constants
        stop_inputs = stop @ feature_weights + constants
        # The share of the line on which each unit's input is positive.
        positive_parts = start_inputs.clip(0) + stop_inputs.clip(0)
        active_shares = positive_parts / (np.abs(start_inputs) + np.abs(stop_inputs) + 1e-30)

        unit_derivatives = active_shares * output_weights
        unit_derivatives[..., LINEAR_UNIT] = 1
        gradients = unit_derivatives @ feature_weights.swapaxes(1, 2)
        return (stop - start) * gradients.mean(axis=0)

    def _standardized(self, features: Floats) -> Floats:
        least, greatest, mean, scale = self.ranges.astype(np.float64)
        return (features.clip(least, greatest) - mean) * scale


def standardized_tiles(features: Floats, ranges: Floats, order: Indices) -> Floats:
    """Return ``tiles[tile, input, lane]`` for the example ``order[tile·WIDTH + lane]``.

    The inputs are the standardized features, and then the constant 1.
    """
    n_tiles = math.ceil(len(order) / WIDTH)
    shape = (n_tiles, features.shape[1] + 1, WIDTH)
    tiles = aligned_zeros(math.prod(shape)).reshape(shape)
    _fill_tiles(features, ranges, order, tiles)
    return tiles


@kernel
def _fill_tiles(features: Floats, ranges: Floats, order: Indices, tiles: Floats) -> None:
    n_features = features.shape[1]
    for tile in range(len(tiles)):
        for lane in range(min(WIDTH, len(order) - tile * WIDTH)):
            for feature in range(n_features):
                tiles[tile, feature, lane] = features[order[tile * WIDTH + lane], feature]
        for feature in range(n_features):
            start = (tile * (n_features + 1) + feature) * WIDTH
            least = ranges[_LEAST, feature]
            greatest = ranges[_GREATEST, feature]
            # Past the range that training saw, the units' straight lines are guesses.
            values = load(tiles, start)
            values = if_above(values, least, values, least)
            values = if_above(values, greatest, greatest, values)
            store(tiles, start, (values - ranges[_MEAN, feature]) * ranges[_SCALE, feature])
        constant_start = (tile * (n_features + 1) + n_features) * WIDTH
        store(tiles, constant_start, repeat(1))


@helper
def forward(weights: Floats, tiles: Floats, tile: int, unit_inputs: Floats) -> Lanes:
    """Return one member's logits for a tile, and leave Wx in ``unit_inputs[unit·WIDTH + lane]``.

    `weights` is the member's matrix, flattened row by row.
    """
    n_inputs = tiles.shape[1]
    for unit in range(0, UNITS, _UNITS_PER_PASS):
        sum_0 = sum_1 = sum_2 = sum_3 = repeat(0)
        for row in range(n_inputs):
            inputs = load(tiles, (tile * n_inputs + row) * WIDTH)
            first_weight = row * UNITS + unit
            sum_0 = sum_0 + inputs * pick(weights, first_weight)
            sum_1 = sum_1 + inputs * pick(weights, first_weight + 1)
            sum_2 = sum_2 + inputs * pick(weights, first_weight + 2)
            sum_3 = sum_3 + inputs * pick(weights, first_weight + 3)
        store(unit_inputs, unit * WIDTH, sum_0)
        store(unit_inputs, (unit + 1) * WIDTH, sum_1)
        store(unit_inputs, (unit + 2) * WIDTH, sum_2)
        store(unit_inputs, (unit + 3) * WIDTH, sum_3)
    logits = load(unit_inputs, LINEAR_UNIT * WIDTH)
    for unit in range(1, UNITS):
        unit_input = load(unit_inputs, unit * WIDTH)
        rectified = if_above(unit_input, 0, unit_input, 0)
        logits = logits + rectified * pick(weights, n_inputs * UNITS + unit)
    return logits


@kernel
def _add_logits(members: Floats, tiles: Floats, unit_inputs: Floats, sums: Floats) -> None:
    """Add every member's logits to `sums`. `unit_inputs` is scratch space for `forward`."""
    for tile in range(len(tiles)):
        for member in range(len(members)):
            add_to(sums, tile * WIDTH, forward(members[member], tiles, tile, unit_inputs))
