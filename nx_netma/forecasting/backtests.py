"""The folds of a network with times: windows of events, predicted from those before them.

Backtests serve twice. Each candidate's calibrations are learned from them, and then the calibrated
predictions go to the averaging, so that the weights are chosen for the forecasts as served.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from nx_netma.averaging.criterion import HeldOut
from nx_netma.averaging.folds import scored_pairs
from nx_netma.candidates.protocol import Predictor
from nx_netma.network import Network, csr
from nx_netma.network.history import Window
from nx_netma.network.sampling import Sample
from nx_netma.network.windows import occupancy, window_from, windows
from nx_netma.runtime.arrays import Floats
from nx_netma.specification import Specification

from .calibration import Calibration, calibrated_probabilities, log_shares_of
from .calibration_fit import BacktestOutcomes, fit_calibration
from .forecast import Forecast, Outlook
from .leveling import PredictedPairs, leveled
from .rarefaction import PairTotals

_IMPORTANCE_BY_MULTIPLE = {1: 1.0, 4: 0.5, 0.25: 0.25}
"""The multiples of the horizon that each backtest tries, and how much each counts in a calibration.
The horizon itself comes first and counts most. The others show how the length matters. Without
them, the task `streams` of `benchmarks.ablation` loses 10% of AP on all pairs in one forecast."""

_EXAMPLES = 6000
"""A calibration learns from about this many pairs with an event, and from up to twice as many
without. It has only five parameters, and its time grows in proportion."""

_PSEUDO_PAIRS = 0.1
"""Added to the pairs that a backtest observed, since no level gives a total of 0."""

_TINY = 1e-300
"""Keeps a divisor from being 0."""

_Records: TypeAlias = NDArray[np.void]
"""A structured array with the fields that `_examples` lists, so that one index selects them all."""


class LengthOutcomes(NamedTuple):
    """What happened in a backtest, with its events cut into blocks of one length."""

    length: float
    """The mean number of events in a block."""
    outcomes: Floats
    """For each pair, the share of the blocks in which it has an event."""
    importance: float


@dataclass(frozen=True)
class Backtest:
    """One window. Its arrays have a value for each held-out pair, of all layers in turn."""

    window: Window
    held_out: tuple[Sample, ...]
    """For each layer the pairs to predict. A pair is `linked` if it has an event at any length."""
    shares: Floats
    """Each pair's share of the recent events before the window."""
    by_length: tuple[LengthOutcomes, ...]
    """The outcomes at each multiple of the horizon."""
    expected_totals: PairTotals | None
    """What its own past suggests, as in `Outlook`; None if that past has one time only."""

    def training(self, network: Network) -> Network:
        past, _ = network.backtest(self.window)
        return past

    @property
    def at_horizon(self) -> LengthOutcomes:
        return self.by_length[0]

    @property
    def weights(self) -> Floats:
        """How many pairs each held-out pair stands for."""
        return np.concatenate([sample.weights for sample in self.held_out])


class Backtests:
    """Validation by time. It has the protocol `averaging.folds.Validation`."""

    def __init__(
        self, network: Network, spec: Specification, count: int, rng: np.random.Generator
    ) -> None:
        """Choose up to `count` windows, and the pairs to predict in each."""
        history = network.history
        assert history is not None
        self._network = network
        self._spec = spec
        self._rng = np.random.default_rng(rng.integers(2**63))
        # A candidate that learns from backtests of its own needs two times before the window.
        least_times = 2 if history.has_backtests else 1
        self.folds = [
            _backtest(network, spec, window, rng)
            for window in windows(history, count, least_times=least_times)
        ]

    def calibrated(
        self, names: Sequence[str], fits: Sequence[Predictor], predictions: list[list[Floats]]
    ) -> tuple[list[Predictor], list[HeldOut]]:
        """Turn each candidate into a forecast, and its predictions into that forecast's.

        `predictions` has, for each fold and layer, an array of candidates by held-out pairs.
        """
        by_fold = [np.concatenate(layers, axis=1).astype(np.float64) for layers in predictions]
        by_candidate = self._fit_calibrations(by_fold)
        outlook = Outlook(self._network, self._spec)
        forecasts: list[Predictor] = [
            Forecast(name, fit, outlook, calibrations).leveled()
            for name, fit, calibrations in zip(names, fits, by_candidate, strict=True)
        ]
        held_out = [
            _held_out_forecasts(fold, fold_predictions, by_candidate)
            for fold, fold_predictions in zip(self.folds, by_fold, strict=True)
        ]
        return forecasts, held_out

    def _fit_calibrations(self, by_fold: Sequence[Floats]) -> list[tuple[Calibration, Calibration]]:
        """Return for each candidate its calibration for new pairs, and that for old ones."""
        examples = np.concatenate(
            [
                _examples(fold, at_length, predictions)
                for fold, predictions in zip(self.folds, by_fold, strict=True)
                for at_length in fold.by_length
            ]
        )
        old = examples["share"] > 0
        for_new = _fit_each_candidate(_subsample(examples[~old], self._rng))
        for_old = _fit_each_candidate(_subsample(examples[old], self._rng))
        return list(zip(for_new, for_old, strict=True))


def _backtest(
    network: Network, spec: Specification, window: Window, rng: np.random.Generator
) -> Backtest:
    """Choose the pairs to predict from the events before `window`, and find their outcomes."""
    history = network.history
    assert history is not None
    horizon_length = min(history.expected, window.size)
    lengths = [horizon_length * multiple for multiple in _IMPORTANCE_BY_MULTIPLE]
    # A length that exceeds the window reads on past its end, as far as there are events.
    spans = [window_from(history, window.start, max(length, window.size)) for length in lengths]
    past, future = network.backtest(max(spans, key=lambda span: span.stop))
    held_out = _pairs_to_predict(past, future, spec, rng)

    outlook = Outlook(past, spec)
    shares = [outlook.shares(pairs.rows, pairs.cols, layer) for layer, pairs in enumerate(held_out)]
    importances = _IMPORTANCE_BY_MULTIPLE.values()
    by_length = tuple(
        _outcomes(network, held_out, span, length, importance)
        for span, length, importance in zip(spans, lengths, importances, strict=True)
    )
    at_horizon = by_length[0]
    totals = _expected_totals(past, spec, at_horizon.length)
    return Backtest(window, held_out, np.concatenate(shares), by_length, totals)


def _pairs_to_predict(
    past: Network, future: Network, spec: Specification, rng: np.random.Generator
) -> tuple[Sample, ...]:
    """Return for each layer a sample of the pairs of the nodes that the past has seen."""
    # A node yet unseen is in the network only because it has a later event.
    seen = past.active()
    samples = []
    for layer in range(len(past.layers)):
        sample = scored_pairs(
            future, spec, layer, exhaustive=False, share_used=1, rng=rng, guide=past
        )
        samples.append(sample.where(seen[sample.rows] & seen[sample.cols]))
    return tuple(samples)


def _outcomes(
    network: Network, held_out: Sequence[Sample], span: Window, length: float, importance: float
) -> LengthOutcomes:
    occupied = occupancy(network, span, length)
    outcomes = [
        csr.values_at(shares, pairs.rows, pairs.cols)
        for shares, pairs in zip(occupied.shares, held_out, strict=True)
    ]
    # Rounding can take the sum of n times 1/n past 1.
    return LengthOutcomes(occupied.length, np.concatenate(outcomes).clip(max=1), importance)


def _expected_totals(past: Network, spec: Specification, length: float) -> PairTotals | None:
    """Return the pairs that a forecast from `past` expects, if told that `length` events come."""
    assert past.history is not None
    if not len(past.history.boundaries):
        return None
    history = replace(past.history, expected=length)
    return Outlook(replace(past, history=history), spec).totals


def _examples(fold: Backtest, at_length: LengthOutcomes, predictions: Floats) -> _Records:
    """Return a record for each held-out pair. `predictions` has a row for each candidate."""
    n_candidates, n_pairs = predictions.shape
    fields = [
        ("share", np.float64),
        ("length", np.float64),
        ("outcome", np.float64),
        ("weight", np.float64),
        ("predictions", np.float64, (n_candidates,)),
    ]
    examples: _Records = np.empty(n_pairs, fields)
    examples["share"] = fold.shares
    examples["length"] = at_length.length
    examples["outcome"] = at_length.outcomes
    examples["weight"] = fold.weights * at_length.importance
    examples["predictions"] = predictions.T
    return examples


def _subsample(examples: _Records, rng: np.random.Generator) -> _Records:
    """Return a sample of the examples, with weights that keep every sum unbiased.

    Pairs with an event are drawn uniformly. The others are drawn half by their weight, and half by
    the events that the candidates expect of them, since a likely pair that has none tells most.
    """
    has_event = examples["outcome"] > 0
    weights = examples["weight"]
    expected = examples["predictions"].mean(axis=1) * weights
    chance_with_event = 1 / (has_event.sum() + 1)
    chance_without = expected / (expected.sum() + _TINY) + weights / (weights.sum() + _TINY)
    inclusion = np.minimum(_EXAMPLES * np.where(has_event, chance_with_event, chance_without), 1)
    kept = rng.random(len(inclusion)) < inclusion
    sample = examples[kept]
    sample["weight"] /= inclusion[kept]
    return sample


def _fit_each_candidate(examples: _Records) -> list[Calibration]:
    log_shares = log_shares_of(examples["share"])
    log_lengths = np.log(examples["length"])
    outcomes = examples["outcome"]
    weights = examples["weight"]
    return [
        fit_calibration(BacktestOutcomes(predictions, log_shares, log_lengths, outcomes, weights))
        for predictions in examples["predictions"].T
    ]


def _held_out_forecasts(
    fold: Backtest, predictions: Floats, by_candidate: Sequence[Sequence[Calibration]]
) -> HeldOut:
    """Return the forecasts for the horizon's own length, each leveled as a served one is."""
    weights = fold.weights
    totals = fold.expected_totals or _observed_totals(fold)
    forecasts = np.empty(predictions.shape, np.float32)
    for candidate, calibrations in enumerate(by_candidate):
        pairs = PredictedPairs(predictions[candidate], fold.shares, weights)
        served = leveled(calibrations, pairs, totals)
        forecasts[candidate] = calibrated_probabilities(
            served, pairs.predictions, pairs.shares, fold.at_horizon.length
        )
    return _as_links_and_non_links(forecasts, fold.at_horizon.outcomes, weights)


def _observed_totals(fold: Backtest) -> PairTotals:
    """Return the pairs that a block of the window did fall on, on average."""
    old = fold.shares > 0
    # The first bin adds up the new pairs, and the second the old ones.
    observed = np.bincount(old, weights=fold.weights * fold.at_horizon.outcomes, minlength=2)
    new_pairs, old_pairs = (observed + _PSEUDO_PAIRS).tolist()
    return PairTotals(fold.at_horizon.length, new=new_pairs, old=old_pairs)


def _as_links_and_non_links(forecasts: Floats, outcomes: Floats, weights: Floats) -> HeldOut:
    """List a pair that occurs in only some blocks twice: in part as a link, and in part as none."""
    links = np.flatnonzero(outcomes > 0)
    non_links = np.flatnonzero(outcomes < 1)
    listed = np.append(links, non_links)
    linked = np.arange(len(listed)) < len(links)
    parts = np.append(outcomes[links], 1 - outcomes[non_links])
    return HeldOut(forecasts[:, listed], linked, weights[listed] * parts)
