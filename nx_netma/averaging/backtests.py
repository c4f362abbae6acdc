"""The folds of a network with times, and what they teach candidates that know nothing of time."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from ..network import Network, csr
from ..network.history import Window
from ..network.sampling import Sample
from ..runtime.arrays import Floats, Indices
from .folds import scored_pairs

_MARGIN = 1e-9
_PRIOR = np.array([0.5, 0])
"""The slope and the intercept that a ridge pulls to."""


@dataclass(frozen=True)
class Backtest:
    """A window of events, and for each layer the pairs to predict, with their states in it."""

    window: Window
    held_out: tuple[Sample, ...]

    def training(self, network: Network) -> Network:
        return network.backtest(self.window)[0]


def backtests(network: Network, count: int, rng: np.random.Generator) -> list[Backtest]:
    assert network.history is not None
    found = []
    for window in network.history.backtests(count):
        past, future = network.backtest(window)
        # A node yet unseen is in the network only because it has a later event.
        seen, held_out = past.active(), []
        for layer in range(len(network.layers)):
            sample = scored_pairs(future, layer, False, 1, rng, guide=past)
            held_out.append(sample.where(seen[sample.rows] & seen[sample.cols]))
        found.append(Backtest(window, tuple(held_out)))
    return found


@dataclass(frozen=True, eq=False)
class Forecast:
    """Turns a candidate's probability of a link into that of an event within the horizon."""

    network: Network
    lines: Floats
    """For each candidate, and for pairs without and with an event so far, a slope and an intercept
    on the scale of log-odds."""

    def line(self, candidate: int, rows: Indices, cols: Indices, layer: int) -> Floats:
        had = csr.contains(self.network.layers[layer], rows, cols)
        return self.lines[candidate, had.astype(np.int64)].T

    def __call__(
        self, candidate: int, own: Floats, rows: Indices, cols: Indices, layer: int
    ) -> Floats:
        slope, intercept = self.line(candidate, rows, cols, layer)
        return expit(slope * _log_odds(own) + intercept)


def calibrated(
    network: Network, tests: list[Backtest], predictions: list[Floats]
) -> tuple[Floats, list[Floats]]:
    """Return the lines of a `Forecast`, and the predictions for each test and layer after them."""
    assert network.history is not None
    samples, had, offsets = [], [], []
    for test in tests:
        past = test.training(network)
        for links, sample in zip(past.layers, test.held_out, strict=True):
            samples.append(sample)
            had.append(csr.contains(links, sample.rows, sample.cols))
            # Where rates vary much between pairs, the odds grow in proportion to the time.
            offsets.append(
                np.full(len(sample), np.log(test.window.size / network.history.expected))
            )
    linked, chance = (
        np.concatenate([getattr(s, name) for s in samples]) for name in ("linked", "chance")
    )
    logits = _log_odds(np.concatenate(predictions, axis=1).astype(np.float64))
    offset, lines = np.concatenate(offsets), np.empty((len(logits), 2, 2))
    for stratum in (0, 1):
        own = np.flatnonzero(np.concatenate(had) == stratum)
        for candidate, x in enumerate(logits):
            lines[candidate, stratum] = line = _line(
                x[own], offset[own], linked[own], 1 / chance[own]
            )
            x[own] = line[0] * x[own] + line[1] + offset[own]
    return lines, np.split(expit(logits), np.cumsum(list(map(len, samples)))[:-1], axis=1)


def _log_odds(probabilities: Floats) -> Floats:
    return logit(probabilities.clip(_MARGIN, 1 - _MARGIN))


def _line(x: Floats, offsets: Floats, linked: Floats, weights: Floats) -> Floats:
    """Logistic regression with one feature, by Newton steps of bounded length."""
    if not len(x):
        return _PRIOR
    center = np.average(x, weights=weights * (linked + 1e-3))
    design = np.array([x - center, np.ones(len(x))])
    rate = (weights @ linked + 0.5) / (weights.sum() + 1)
    start = np.array([_PRIOR[0], logit(rate) - offsets.mean()])
    line, stiffness = start.copy(), np.array([1.0, 0.1])
    for _ in range(40):
        fitted = expit(line @ design + offsets)
        slope = design @ (weights * (linked - fitted)) - stiffness * (line - start)
        curvature = (design * (weights * fitted * (1 - fitted))) @ design.T + np.diag(stiffness)
        step = np.linalg.solve(curvature, slope)
        line += step / max(np.abs(step * [2, 1]).max(), 1)
        if np.abs(step).max() < 1e-4:
            break
    return np.array([line[0], line[1] - line[0] * center])
