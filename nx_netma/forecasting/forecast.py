"""A candidate as a forecast: the probability that a pair has an event within the horizon."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.special import logit

from nx_netma.candidates.extension import Extension
from nx_netma.candidates.predictors import Attribution, Fit, attribution, proposals, updated
from nx_netma.candidates.protocol import Predictor, checked_predictions
from nx_netma.network import Network, csr
from nx_netma.network.sampling import Sample, Sampler, all_pairs
from nx_netma.runtime.arrays import Floats, Indices, Pairs
from nx_netma.search.proposals import Request
from nx_netma.specification import Specification

from .calibration import Calibration, level_for, probabilities
from .rarefaction import expected_pairs

_LONGEST = 0.4
"""The share of the history up to which its blocks tell how many pairs to expect."""

_LINKS, _DRAWS = 8000, 24_000


@dataclass(eq=False)
class Outlook:
    """What the forecasts from one network share."""

    network: Network
    spec: Specification

    @cached_property
    def _shares(self) -> list[csr_array]:
        history = self.network.history
        assert history is not None
        met = self.network.of_events(history.events._replace(weights=history.faded), True)
        return [csr.valued(*own) for own in zip(met.layers, met.weights, strict=True)]

    def shares(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        """Return each pair's share of the recent events, which is 0 only if it never had one."""
        return csr.values_at(self._shares[layer], rows, cols)

    @cached_property
    def samples(self) -> list[Sample]:
        """For each layer, pairs that stand for all those of the nodes seen so far."""
        network, found, rng = self.network, [], np.random.default_rng(0)
        count, seen = len(network.layers), network.active()
        for layer in range(count):
            if network.space.count * count <= min(2 * _DRAWS, self.spec.budget.pairs):
                sample = all_pairs(network, layer)
            else:
                sample = Sampler(
                    network,
                    layer,
                    _LINKS // count + 1,
                    _DRAWS // count + 1,
                    separable=self.spec.separable,
                ).draw(rng)
            rows, cols = sample.rows, sample.cols
            found.append(
                sample.where(seen[rows] & seen[cols] & network.listable(rows, cols, layer))
            )
        return found

    @cached_property
    def known_length(self) -> tuple[float, tuple[float, float]]:
        """The most events, up to the horizon's, that history tells of; their new and old pairs."""
        history = self.network.history
        assert history is not None
        length = max(min(history.expected, _LONGEST * len(history)), 1)
        return length, expected_pairs(self.network, length)


def log_hazards(
    calibrations: Sequence[Calibration], own: Floats, shares: Floats, length: float
) -> tuple[Floats, Floats]:
    """Return the pairs' log hazards and dispersions. Pairs with a past have the second curve."""
    found, met = np.empty(len(own)), shares > 0
    logs = np.log(np.where(met, shares, 1))
    for calibration, which in zip(calibrations, (~met, met), strict=True):
        found[which] = calibration.log_hazards(own[which], logs[which], np.log(length))
    return found, np.where(met, calibrations[1].dispersion, calibrations[0].dispersion)


def leveled(
    calibrations: Sequence[Calibration], pairs: Floats, length: float, totals: Sequence[float]
) -> tuple[Calibration, ...]:
    """Shift each curve so that its pairs add up to its total.

    `pairs` has rows with the candidate's probabilities, the recent shares and the weights.
    """
    (own, shares, weights), found = pairs, []
    hazards, dispersions = log_hazards(calibrations, own, shares, length)
    for curve, which, total in zip(calibrations, (shares == 0, shares > 0), totals, strict=True):
        level = level_for(total, hazards[which], dispersions[which], weights[which])
        found.append(curve._replace(intercept=curve.intercept + level))
    return tuple(found)


@dataclass(frozen=True, eq=False)
class Forecast(Fit):
    name: str
    candidate: Predictor
    outlook: Outlook
    calibrations: tuple[Calibration, ...]
    """For pairs without an event so far, and for those with one."""

    def __call__(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        own = checked_predictions(self.name, self.candidate, rows, cols, layer)
        return self._forecast(own, self.outlook.shares(rows, cols, layer))

    def _forecast(self, own: Floats, shares: Floats) -> Floats:
        history = self.outlook.network.history
        assert history is not None
        found, dispersions = log_hazards(self.calibrations, own, shares, history.expected)
        return probabilities(found, dispersions)

    def leveled(self) -> "Forecast":
        """Return the forecast whose pairs expected are those that history suggests."""
        curves = leveled(self.calibrations, self._sampled(), *self.outlook.known_length)
        return replace(self, calibrations=curves)

    @cached_property
    def pairs_expected(self) -> float:
        own, shares, weights = self._sampled()
        return float(self._forecast(own, shares) @ weights)

    def _sampled(self) -> Floats:
        """Return for the outlook's sample the candidate's p, the recent shares and the weights."""
        parts = [
            (
                checked_predictions(self.name, self.candidate, pairs.rows, pairs.cols, layer),
                self.outlook.shares(pairs.rows, pairs.cols, layer),
                1 / pairs.inclusion,
            )
            for layer, pairs in enumerate(self.outlook.samples)
        ]
        return np.concatenate(parts, axis=1)

    @property
    def base(self) -> Predictor:
        return self.candidate

    def updated(self, extension: Extension) -> "Forecast":
        candidate = updated(self.name, self.candidate, extension)
        return replace(self, candidate=candidate, outlook=extension.once(_outlook)).leveled()

    def propose(self, request: Request) -> Iterator[Pairs]:
        return proposals(self.candidate, request)

    def attribution(self, rows: Indices, cols: Indices, layer: int) -> Attribution:
        """The candidate's parts are scaled to what they add here. A pair's past adds the rest."""
        network, nothing = self.outlook.network, np.zeros(len(rows))
        baseline, parts = attribution(self.name, self.candidate, network, rows, cols, layer)
        own = checked_predictions(self.name, self.candidate, rows, cols, layer)
        shares, usual = self.outlook.shares(rows, cols, layer), 1 / (1 + np.exp([-baseline]))
        start, as_new, whole = (
            logit(self._forecast(*each).clip(1e-12, 1 - 1e-12))
            for each in [(usual, np.zeros(1)), (own, nothing), (own, shares)]
        )
        changes = sum(parts.values(), nothing)
        flat = np.abs(changes) < 1e-6
        scale = np.where(flat, self.calibrations[0].slope, (as_new - start) / (changes + flat))
        parts = {topic: scale * values for topic, values in parts.items()}
        parts["pair_events"] = parts.get("pair_events", 0) + whole - as_new
        return Attribution(float(start[0]), parts)


def _outlook(extension: Extension) -> Outlook:
    return Outlook(extension.after, extension.spec)
