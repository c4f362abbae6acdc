"""A candidate as a forecast: the probability that a pair has an event within the horizon."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from nx_netma.candidates.extension import Extension
from nx_netma.candidates.log_odds import finite_logit
from nx_netma.candidates.predictors import Attribution, Fit, attribution, proposals, updated
from nx_netma.candidates.protocol import Predictor, checked_predictions
from nx_netma.network import Network, csr
from nx_netma.network.sampling import Sample, Sampler, all_pairs
from nx_netma.runtime.arrays import Floats, Indices, Pairs
from nx_netma.search.proposals import Request
from nx_netma.specification import Specification

from .calibration import Calibration, calibrated_probabilities
from .leveling import PredictedPairs, leveled
from .rarefaction import PairTotals, expected_pairs

_LONGEST_BLOCK = 0.4
"""The share of the history up to which its blocks tell how many pairs to expect. Two such blocks
still leave a past before them. A longer horizon is leveled at this length, and then extended."""

# The sample over which probabilities are added up, for all layers together. Every candidate
# predicts it at each fit and update, so a larger one buys a more exact sum with time.
_SAMPLED_LINKS = 8000
_SAMPLED_NON_LINKS = 24_000

_MAX_LISTED_PAIRS = 2 * _SAMPLED_NON_LINKS
"""Up to this many pairs a sample would save little, so all are added up."""

_NEGLIGIBLE_LOG_ODDS = 1e-6
"""A sum of reasons that is smaller than this is mostly rounding, and nothing is divided by it."""


@dataclass(eq=False)
class Outlook:
    """What the forecasts from one network share, whichever candidate they come from."""

    network: Network
    spec: Specification

    def shares(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        """Return each pair's share of the recent events, which is 0 only if it never had one."""
        return csr.values_at(self._shares_by_layer[layer], rows, cols)

    @cached_property
    def _shares_by_layer(self) -> list[csr_array]:
        history = self.network.history
        assert history is not None
        return self.network.sum_by_pair(history.events, history.faded)

    @cached_property
    def samples(self) -> list[Sample]:
        """For each layer, pairs that stand for all those of the nodes seen so far."""
        network = self.network
        seen = network.active()
        rng = np.random.default_rng(0)  # A loaded model must draw the same pairs again.
        samples = []
        for layer in range(len(network.layers)):
            sample = self._sample_of_all_nodes(layer, rng)
            both_seen = seen[sample.rows] & seen[sample.cols]
            listed = network.listable(sample.rows, sample.cols, layer)
            samples.append(sample.where(both_seen & listed))
        return samples

    def _sample_of_all_nodes(self, layer: int, rng: np.random.Generator) -> Sample:
        network = self.network
        n_layers = len(network.layers)
        if network.space.count * n_layers <= min(_MAX_LISTED_PAIRS, self.spec.budget.pairs):
            return all_pairs(network, layer)
        sampler = Sampler(
            network,
            layer,
            links=_SAMPLED_LINKS // n_layers + 1,
            draws=_SAMPLED_NON_LINKS // n_layers + 1,
            separable=self.spec.separable,
        )
        return sampler.draw(rng)

    @cached_property
    def totals(self) -> PairTotals:
        """The pairs to expect in the horizon, or in as much of it as the history can tell of."""
        history = self.network.history
        assert history is not None
        length = max(min(history.expected, _LONGEST_BLOCK * len(history)), 1)
        return expected_pairs(self.network, length)


@dataclass(frozen=True, eq=False)
class Forecast(Fit):
    """A fitted candidate, whose probabilities are calibrated for the horizon."""

    name: str
    candidate: Predictor
    outlook: Outlook
    calibrations: tuple[Calibration, ...]
    """For pairs without an event so far, and for those with one."""

    def __call__(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        predictions = self._predictions(rows, cols, layer)
        return self._calibrated(predictions, self.outlook.shares(rows, cols, layer))

    def _predictions(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        """Return the candidate's own probabilities."""
        return checked_predictions(self.name, self.candidate, rows, cols, layer)

    def _calibrated(self, predictions: Floats, shares: Floats) -> Floats:
        history = self.outlook.network.history
        assert history is not None
        return calibrated_probabilities(self.calibrations, predictions, shares, history.expected)

    def leveled(self) -> "Forecast":
        """Return the forecast whose probabilities add up to what the history suggests."""
        calibrations = leveled(self.calibrations, self._sampled_pairs(), self.outlook.totals)
        return replace(self, calibrations=calibrations)

    @cached_property
    def pairs_expected(self) -> float:
        """The sum of the probabilities over all pairs of the nodes seen so far."""
        pairs = self._sampled_pairs()
        return float(self._calibrated(pairs.predictions, pairs.shares) @ pairs.weights)

    def _sampled_pairs(self) -> PredictedPairs:
        """Return the outlook's samples of all layers as one, with the candidate's predictions."""
        predictions = []
        shares = []
        weights = []
        for layer, sample in enumerate(self.outlook.samples):
            predictions.append(self._predictions(sample.rows, sample.cols, layer))
            shares.append(self.outlook.shares(sample.rows, sample.cols, layer))
            weights.append(sample.weights)
        return PredictedPairs(
            np.concatenate(predictions), np.concatenate(shares), np.concatenate(weights)
        )

    @property
    def unwrapped(self) -> Predictor:
        return self.candidate

    def updated(self, extension: Extension) -> "Forecast":
        candidate = updated(self.name, self.candidate, extension)
        outlook = extension.once(_outlook_after)
        return replace(self, candidate=candidate, outlook=outlook).leveled()

    def propose(self, request: Request) -> Iterator[Pairs]:
        return proposals(self.candidate, request)

    def attribution(self, rows: Indices, cols: Indices, layer: int) -> Attribution:
        """Split the forecast's log-odds into reasons, in two steps from an ordinary new pair.

        The first step leads to the asked pair as if it were new, and the candidate's reasons are
        scaled to add up to it. The second step adds the pair's own events, as one more reason.
        """
        network = self.outlook.network
        baseline, parts = attribution(self.name, self.candidate, network, rows, cols, layer)
        predictions = self._predictions(rows, cols, layer)
        ordinary_prediction = 1 / (1 + np.exp([-baseline]))
        ordinary = self._log_odds(ordinary_prediction, shares=np.zeros(1))
        as_if_new = self._log_odds(predictions, shares=np.zeros(len(rows)))
        actual = self._log_odds(predictions, shares=self.outlook.shares(rows, cols, layer))

        candidate_change = sum(parts.values(), np.zeros(len(rows)))
        scale = self._scale_of_reasons(candidate_change, forecast_change=as_if_new - ordinary)
        parts = {topic: scale * values for topic, values in parts.items()}
        parts["pair_events"] = parts.get("pair_events", 0) + actual - as_if_new
        return Attribution(float(ordinary[0]), parts)

    def _log_odds(self, predictions: Floats, shares: Floats) -> Floats:
        return finite_logit(self._calibrated(predictions, shares))

    def _scale_of_reasons(self, candidate_change: Floats, forecast_change: Floats) -> Floats:
        """Return the ratio of the two changes in log-odds, or the slope a where it is 0/0."""
        for_new, _ = self.calibrations
        negligible = np.abs(candidate_change) < _NEGLIGIBLE_LOG_ODDS
        ratio = forecast_change / np.where(negligible, 1, candidate_change)
        return np.where(negligible, for_new.slope, ratio)


def _outlook_after(extension: Extension) -> Outlook:
    return Outlook(extension.after, extension.spec)
