"""Training a `Perceptron`, by Adam on small batches of examples.

The objective is the weighted log-likelihood of σ(logit + offset), less ridge·‖weights‖²/2. Each
member starts from random weights of its own, and sees the examples in an order of its own.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nx_netma.compiled import helper, kernel
from nx_netma.compiled.adam import adam_step
from nx_netma.compiled.lanes import WIDTH, Lanes, aligned_zeros, if_above, load, pick, store, total
from nx_netma.compiled.logistic import to_residuals
from nx_netma.runtime.arrays import Flags, Floats, Indices
from nx_netma.runtime.parallel import checkpoint

from .perceptron import (
    CONSTANT_ROW,
    FEATURE_ROWS,
    HIDDEN_UNITS,
    LINEAR_UNIT,
    OUTPUT_ROW,
    RANGE_ROWS,
    UNITS,
    Perceptron,
    forward,
    standardized_tiles,
)

_TILES_PER_STEP = 8
"""A batch has 128 examples. Smaller ones would spend more of the time on Adam's own update."""

# Few examples need fewer steps than the schedule allows, so the passes over them are limited. But
# Adam moves a weight by only about the learning rate in a step, so it always takes some.
_MAX_EPOCHS = 50
_MIN_STEPS = 100

_SQUARE_DECAY = 0.99
"""Adam's β₂. The mean square of the gradient spans about 100 steps, as suits so short a run."""

_EXAMPLES_FOR_SCALING = 10_000
"""So many examples are plenty for the mean and the standard deviation of a feature."""

_MIN_SPREAD = 0.1
"""Added to a feature's standard deviation, so that one that hardly varies is not blown up."""

# The standard deviations of the hidden units at the start: of a unit's input from standardized
# features, of its constant, and of its weight v. So the units bend within the range of the data,
# each in another place, and at first add little to the linear term.
_START_INPUT_SPREAD = 0.5
_START_CONSTANT_SPREAD = 0.3
_START_OUTPUT_SPREAD = 0.1

_DEAD_WEIGHT = 1e-12
"""The weights of a dead unit would decay into subnormal numbers, which are slow to compute with.
Below this they decay no further, and in the end they are set to 0."""


class TrainingData(NamedTuple):
    """Examples as the descent takes them. Each array has a row for each."""

    features: Floats
    outcomes: Floats
    """An example's weight if it is a link, and minus its weight otherwise."""
    offsets: Floats
    """What is added to an example's logit in training, and not in prediction."""

    @classmethod
    def concatenate(cls, parts: Sequence["TrainingData"]) -> "TrainingData":
        return cls(
            features=np.concatenate([part.features for part in parts]),
            outcomes=np.concatenate([part.outcomes for part in parts]),
            offsets=np.concatenate([part.offsets for part in parts]),
        )

    def take(self, indices: Indices) -> "TrainingData":
        return TrainingData(
            features=self.features.take(indices, axis=0),
            outcomes=self.outcomes.take(indices),
            offsets=self.offsets.take(indices),
        )

    def reweighted(self, factors: float | Floats) -> "TrainingData":
        """Return the examples with their weights multiplied by positive `factors`."""
        return self._replace(outcomes=self.outcomes * factors)

    def is_link(self) -> Flags:
        return self.outcomes > 0


class Schedule(NamedTuple):
    members: int
    steps: int
    """The most steps that each member takes."""
    learning_rate: float
    """That of the first step. It falls in a straight line to 0."""


def train(
    data: TrainingData, ridge: float, schedule: Schedule, rng: np.random.Generator
) -> Perceptron:
    """Maximize the penalized likelihood of σ(logit + offset). With no examples, logits are 0."""
    n_examples, n_features = data.features.shape
    if not n_examples:
        return Perceptron(
            ranges=np.zeros((RANGE_ROWS, n_features), np.float32),
            weights=_zero_weights(schedule.members, n_features),
        )
    ranges = _feature_ranges(data.features)
    weights = _starting_weights(data, schedule.members, rng)
    # Each batch bears its share of the penalty. The constants bear none.
    penalties = np.full_like(weights[0], ridge * _TILES_PER_STEP * WIDTH / n_examples)
    penalties[CONSTANT_ROW] = 0

    order = rng.permutation(n_examples).astype(np.int64)
    tiles = standardized_tiles(data.features, ranges, order)
    outcomes = _padded_to_tiles(data.outcomes[order], len(tiles))
    offsets = _padded_to_tiles(data.offsets[order], len(tiles))
    for member_weights in weights.reshape(schedule.members, -1):
        checkpoint()
        _descend(
            member_weights,
            penalties.ravel(),
            tiles,
            outcomes,
            offsets,
            batches=_draw_batches(len(tiles), schedule.steps, rng),
            learning_rate=schedule.learning_rate,
            moments=np.zeros((2, len(member_weights)), np.float32),
            gradient=aligned_zeros(len(member_weights)),
            by_unit=aligned_zeros(UNITS * WIDTH),
            by_lane=aligned_zeros(WIDTH * UNITS),
            residuals=aligned_zeros(WIDTH),
        )
    weights[np.abs(weights) < _DEAD_WEIGHT] = 0
    return Perceptron(ranges, weights)


def _feature_ranges(features: Floats) -> Floats:
    """Return `Perceptron.ranges` for these examples."""
    stride = len(features) // _EXAMPLES_FOR_SCALING + 1
    sampled = features[::stride]
    scale = 1 / (sampled.std(axis=0) + _MIN_SPREAD)
    return np.array([features.min(axis=0), features.max(axis=0), sampled.mean(axis=0), scale])


def _zero_weights(n_members: int, n_features: int) -> Floats:
    """Return zeros for `Perceptron.weights`, whose last two rows are the constant's and v."""
    return np.zeros((n_members, n_features + 2, UNITS), np.float32)


def _starting_weights(data: TrainingData, n_members: int, rng: np.random.Generator) -> Floats:
    """Return random hidden units, and a linear term that gives every example the overall odds."""
    n_features = data.features.shape[1]
    n_hidden = UNITS - 1
    weights = _zero_weights(n_members, n_features)
    weights[:, FEATURE_ROWS, HIDDEN_UNITS] = rng.normal(
        scale=_START_INPUT_SPREAD / np.sqrt(n_features), size=(n_members, n_features, n_hidden)
    )
    weights[:, [CONSTANT_ROW, OUTPUT_ROW], HIDDEN_UNITS] = rng.normal(
        scale=[[_START_CONSTANT_SPREAD], [_START_OUTPUT_SPREAD]], size=(n_members, 2, n_hidden)
    )
    # Half an example on either side keeps the odds finite.
    links = np.maximum(data.outcomes, 0).sum() + 0.5
    non_links = np.maximum(-data.outcomes, 0).sum() + 0.5
    weights[:, CONSTANT_ROW, LINEAR_UNIT] = np.log(links / non_links) - data.offsets.mean()
    return weights


def _padded_to_tiles(values: Floats, n_tiles: int) -> Floats:
    """Return the values as float32, with zeros to fill the last tile. An outcome 0 is ignored."""
    padded = np.zeros(n_tiles * WIDTH, np.float32)
    padded[: len(values)] = values
    return padded


def _draw_batches(n_tiles: int, max_steps: int, rng: np.random.Generator) -> Indices:
    """Return a row of tiles for each step. Each epoch takes all tiles in a new random order."""
    useful_steps = max(_MAX_EPOCHS * n_tiles // _TILES_PER_STEP, _MIN_STEPS)
    n_steps = min(max_steps, useful_steps)
    n_visits = n_steps * _TILES_PER_STEP
    n_epochs = n_visits // n_tiles + 1
    epochs = np.tile(np.arange(n_tiles, dtype=np.int64), (n_epochs, 1))
    visits = rng.permuted(epochs, axis=1).ravel()
    return visits[:n_visits].reshape(n_steps, -1)


@kernel
def _descend(
    weights: Floats,
    penalties: Floats,
    tiles: Floats,
    outcomes: Floats,
    offsets: Floats,
    batches: Indices,
    learning_rate: float,
    moments: Floats,
    gradient: Floats,
    by_unit: Floats,
    by_lane: Floats,
    residuals: Floats,
) -> None:
    """Take a step of Adam for each batch, changing one member's flattened `weights` in place.

    `moments` is Adam's state, and the arrays after it are scratch space.
    """
    with_loss = False
    for step in range(len(batches)):
        for index in range(len(weights)):
            is_alive = abs(weights[index]) > _DEAD_WEIGHT  # A mask, so that the loop has no branch.
            gradient[index] = -penalties[index] * weights[index] * is_alive
        for position in range(batches.shape[1]):
            tile = batches[step, position]
            logits = forward(weights, tiles, tile, by_unit) + load(offsets, tile * WIDTH)
            store(residuals, 0, logits)
            to_residuals(residuals, WIDTH, outcomes, tile * WIDTH, with_loss)
            _backward(weights, tiles, tile, load(residuals, 0), by_unit, by_lane, gradient)
        step_rate = learning_rate * (1 - step / len(batches))
        adam_step(weights, gradient, moments, step, step_rate, _SQUARE_DECAY)


@helper
def _backward(
    weights: Floats,
    tiles: Floats,
    tile: int,
    residuals: Lanes,
    by_unit: Floats,
    by_lane: Floats,
    gradient: Floats,
) -> None:
    """Add a tile's gradient to `gradient`, given the derivatives by its logits: the `residuals`.

    ``by_unit[unit·WIDTH + lane]`` holds the units' inputs, as `forward` left them. They are
    replaced by the derivatives by those inputs, of which `by_lane` gets the transpose.
    """
    n_inputs = tiles.shape[1]
    store(by_unit, LINEAR_UNIT * WIDTH, residuals)
    for unit in range(1, UNITS):
        unit_input = load(by_unit, unit * WIDTH)
        output_weight = n_inputs * UNITS + unit
        gradient[output_weight] += total(if_above(unit_input, 0, unit_input * residuals, 0))
        derivative = if_above(unit_input, 0, residuals * pick(weights, output_weight), 0)
        store(by_unit, unit * WIDTH, derivative)
    # With the units along the vectors, the gradient of a whole row of weights is two running sums.
    for unit in range(UNITS):
        for lane in range(WIDTH):
            by_lane[lane * UNITS + unit] = by_unit[unit * WIDTH + lane]
    for row in range(n_inputs):
        first_half = load(gradient, row * UNITS)
        second_half = load(gradient, row * UNITS + WIDTH)
        for lane in range(WIDTH):
            value = pick(tiles, (tile * n_inputs + row) * WIDTH + lane)
            first_half = first_half + value * load(by_lane, lane * UNITS)
            second_half = second_half + value * load(by_lane, lane * UNITS + WIDTH)
        store(gradient, row * UNITS, first_half)
        store(gradient, row * UNITS + WIDTH, second_half)
