"""The folds of a network with times: windows of events, predicted from those before them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from nx_netma.averaging.criterion import HeldOut
from nx_netma.averaging.folds import scored_pairs
from nx_netma.candidates.protocol import Predictor
from nx_netma.network import Network, csr
from nx_netma.network.history import Window
from nx_netma.network.sampling import Sample
from nx_netma.network.windows import occupancy, window_from, windows
from nx_netma.runtime.arrays import Floats
from nx_netma.specification import Specification

from .calibration import Calibration, Observations, fit_calibration, probabilities
from .forecast import Forecast, Outlook, leveled, log_hazards

_LENGTHS = {1: 1.0, 4: 0.5, 0.25: 0.25}
"""Multiples of the horizon that each backtest also tries, and how much each counts."""

_EXAMPLES = 6000
"""About how many pairs with an event, and how many without, a calibration learns from."""


@dataclass(frozen=True)
class Backtest:
    window: Window
    held_out: tuple[Sample, ...]
    """For each layer the pairs to predict. A pair is `linked` if it has an event at any length."""
    shares: Floats
    """Of the recent events before the window, for the pairs of all layers in turn."""
    lengths: Floats
    outcomes: Floats
    """For each length, the share of the blocks of that many events in which each pair occurs."""
    known_length: tuple[float, tuple[float, float]] | None
    """What its own past suggests, as in `Outlook`; None if that past has one time only."""

    def training(self, network: Network) -> Network:
        return network.backtest(self.window)[0]

    @property
    def weights(self) -> Floats:
        return 1 / np.concatenate([sample.inclusion for sample in self.held_out]).astype(np.float64)


class Backtests:
    """Validation by time. It has the protocol `averaging.folds.Validation`."""

    def __init__(
        self, network: Network, spec: Specification, count: int, rng: np.random.Generator
    ) -> None:
        history = network.history
        assert history is not None
        self._spec = spec
        self._network, self._rng = network, np.random.default_rng(rng.integers(2**63))
        chosen = windows(history, count, least_times=1 + history.has_backtests)
        self.folds = [_backtest(network, spec, window, rng) for window in chosen]

    def calibrated(
        self, names: Sequence[str], fits: Sequence[Predictor], predictions: list[list[Floats]]
    ) -> tuple[list[Predictor], list[HeldOut]]:
        """Turn each candidate into a forecast, and its predictions into that forecast's."""
        own = [np.concatenate(layers, axis=1).astype(np.float64) for layers in predictions]
        curves, outlook = self._calibrations(own), Outlook(self._network, self._spec)
        forecasts = [
            Forecast(name, fit, outlook, calibrations).leveled()
            for name, fit, calibrations in zip(names, fits, curves, strict=True)
        ]
        held_out = [_forecasts(*each, curves) for each in zip(self.folds, own, strict=True)]
        return [*forecasts], held_out

    def _calibrations(self, predictions: Sequence[Floats]) -> list[tuple[Calibration, ...]]:
        parts = [
            np.vstack(
                [fold.shares, np.full(len(outcomes), length), outcomes, fold.weights * weight, own]
            )
            for fold, own in zip(self.folds, predictions, strict=True)
            for length, outcomes, weight in zip(
                fold.lengths, fold.outcomes, _LENGTHS.values(), strict=True
            )
        ]
        table, strata = np.hstack(parts), []
        for met in (False, True):
            shares, lengths, outcomes, weights, *own = self._thinned(
                table[:, (table[0] > 0) == met]
            )
            logs = np.log(shares if met else shares + 1), np.log(lengths)
            strata.append([fit_calibration(Observations(x, *logs, outcomes, weights)) for x in own])
        return list(zip(*strata, strict=True))

    def _thinned(self, table: Floats) -> Floats:
        """Keep a weighted sample of the columns, which favors the pairs that matter."""
        occurs, guess = table[2] > 0, table[4:].mean(axis=0) * table[3]
        size = guess / (guess.sum() + 1e-300) + table[3] / (table[3].sum() + 1e-300)
        inclusion = np.minimum(_EXAMPLES * np.where(occurs, 1 / (occurs.sum() + 1), size), 1)
        table[3] /= inclusion
        return table[:, self._rng.random(len(inclusion)) < inclusion]


def _backtest(
    network: Network, spec: Specification, window: Window, rng: np.random.Generator
) -> Backtest:
    history = network.history
    assert history is not None
    wanted = [min(history.expected, window.size) * multiple for multiple in _LENGTHS]
    spans = [window_from(history, window.start, max(length, window.size)) for length in wanted]
    past, future = network.backtest(max(spans))
    # A node yet unseen is in the network only because it has a later event.
    seen, outlook, samples = past.active(), Outlook(past, spec), []
    for layer in range(len(network.layers)):
        sample = scored_pairs(future, spec, layer, False, 1, rng, guide=past)
        samples.append(sample.where(seen[sample.rows] & seen[sample.cols]))
    shares = [outlook.shares(own.rows, own.cols, layer) for layer, own in enumerate(samples)]
    lengths, outcomes = [], []
    for span, length in zip(spans, wanted, strict=True):
        met, reached = occupancy(network, span, length)
        found = [csr.values_at(own, s.rows, s.cols) for own, s in zip(met, samples, strict=True)]
        lengths.append(reached)
        outcomes.append(np.concatenate(found).clip(max=1))
    assert past.history is not None
    known = Outlook(replace(past, history=replace(past.history, expected=lengths[0])), spec)
    parts = np.concatenate(shares), np.array(lengths), np.array(outcomes)
    told = known.known_length if len(past.history.boundaries) else None
    return Backtest(window, tuple(samples), *parts, told)


def _forecasts(fold: Backtest, own: Floats, curves: list[tuple[Calibration, ...]]) -> HeldOut:
    """Return the forecasts for the horizon's own length, each leveled as a served one is."""
    found, weights, outcomes = np.empty(own.shape, np.float32), fold.weights, fold.outcomes[0]
    totals = (np.bincount(fold.shares > 0, weights * outcomes, 2) + 0.1).tolist()
    for row, calibrations in enumerate(curves):
        pairs = np.array([own[row], fold.shares, weights])
        served = leveled(calibrations, pairs, *(fold.known_length or (fold.lengths[0], totals)))
        found[row] = probabilities(*log_hazards(served, own[row], fold.shares, fold.lengths[0]))
    # A pair that occurs in some blocks counts in part as a link, and in part as none.
    places = np.append(np.flatnonzero(outcomes > 0), np.flatnonzero(outcomes < 1))
    linked = np.arange(len(places)) < np.count_nonzero(outcomes)
    parts = np.where(linked, outcomes[places], 1 - outcomes[places])
    return HeldOut(found[:, places], linked, weights[places] * parts)
