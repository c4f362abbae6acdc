"""A fitted neighborhood model.

A pair's logit is the regression on its features, plus its layer's intercept, plus corrections if
it has an isolated end or is missing.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import expit

from nx_netma.candidates.extension import Extension
from nx_netma.candidates.predictors import Attribution, Fit
from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Floats, Indices, Pairs
from nx_netma.search.proposals import Request
from nx_netma.signals import Extractor
from nx_netma.signals.structure.self_regression import outgrown
from nx_netma.specification import Specification

from .corrections import isolated_shifts, missing_shift
from .learning import learn
from .perceptron import Perceptron
from .simulated_missingness import crowded_shares

# The columns of `NeighborhoodFit.corrections`, which saved models hold in this order.
_ISOLATED_COLUMNS = slice(None, -1)
_MISSING_COLUMN = -1


def zero_corrections(network: Network) -> Floats:
    """Return corrections of zero, in the shape that this network needs."""
    return np.zeros((len(network.layers), len(network.space.groups()) + 1))


@dataclass(frozen=True, eq=False)
class NeighborhoodFit(Fit):
    """A network's features, and a regression on them."""

    features: Extractor
    regressions: tuple[Perceptron, ...]
    """One for all layers. A saved model may instead have one for each."""
    intercepts: Floats
    """One for each layer."""
    corrections: Floats
    """A row for each layer. A column for each group of slots holds what an isolated end in that
    group adds to a pair's logit, and the last column what a missing pair adds."""

    inductive = True

    @classmethod
    def of(
        cls, network: Network, spec: Specification, rng: np.random.Generator
    ) -> "NeighborhoodFit":
        """Fit the model. A fit on a fold may be rough, and goes without corrections."""
        features, regression, intercepts = learn(network, spec, rng)
        fit = cls(features, (regression,), intercepts, zero_corrections(network))
        return fit if spec.in_fold else fit.corrected()

    def __call__(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        return expit(self.logits(rows, cols, layer))

    def regression(self, layer: int) -> Perceptron:
        """Return the regression that serves a layer."""
        if len(self.regressions) == 1:
            return self.regressions[0]
        return self.regressions[layer]

    def logits(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        """Return the log-odds of possible pairs in canonical orientation."""
        logits = self._uncorrected_logits(rows, cols, layer)
        if self.corrections[layer].any():
            for_isolated = self._isolated_corrections(rows, cols, layer)
            for_missing = self._missing_corrections(rows, cols, layer)
            logits += for_isolated + for_missing
        return logits

    def updated(self, extension: Extension) -> "NeighborhoodFit":
        """Keep the regression, and compute the features and corrections on the new network.

        If that has outgrown the self-regression's core, the model is fitted again instead.
        """
        if outgrown(self.features.prepared, extension.after):
            return self.of(extension.after, extension.spec, np.random.default_rng(0))
        return replace(self, features=self.features.on(extension.after)).corrected()

    def attribution(self, rows: Indices, cols: Indices, layer: int) -> Attribution:
        """Split the pairs' logits among the signals' topics, starting from an ordinary pair."""
        regression = self.regression(layer)
        ordinary = self.features.ordinary_features(layer)
        [ordinary_logit] = regression.logits(ordinary[None])
        shares = regression.shares(self._features_of(rows, cols, layer), ordinary)
        parts: dict[Hashable, Floats] = {
            "ends": self._isolated_corrections(rows, cols, layer),
            "missing": self._missing_corrections(rows, cols, layer),
        }
        for topic, feature_shares in zip(self.features.topics, shares.T, strict=True):
            parts[topic] = parts.get(topic, 0) + feature_shares
        return Attribution(float(ordinary_logit + self.intercepts[layer]), parts)

    def propose(self, request: Request) -> Iterator[Pairs]:
        for signal in self.features.signals:
            yield from signal.propose(self.features.prepared, request)

    def corrected(self) -> "NeighborhoodFit":
        """Return the fit with corrections for the pairs of which it had no true examples.

        Only separable layers get any.
        """
        network = self.features.network
        spec = self.features.spec
        corrections = zero_corrections(network)
        if spec.separable:
            logits_of = self._uncorrected_logits
            # With times the model predicts events, of which the degrees imply no number.
            corrects_missing = network.history is None and crowded_shares(network) is not None
            for layer, row in enumerate(corrections):
                row[_ISOLATED_COLUMNS] = isolated_shifts(network, layer, logits_of)
                if corrects_missing:
                    row[_MISSING_COLUMN] = missing_shift(network, layer, logits_of, spec.budget)
        return replace(self, corrections=corrections)

    def _features_of(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        return self.features.of(self.features.batch(rows, cols, layer))

    def _uncorrected_logits(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        features = self._features_of(rows, cols, layer)
        return self.regression(layer).logits(features) + self.intercepts[layer]

    def _isolated_corrections(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        """Return what each pair's ends without links add to its logit."""
        network = self.features.network
        shift_by_group = self.corrections[layer, _ISOLATED_COLUMNS]
        shifts = np.zeros(len(rows))
        if not shift_by_group.any():
            return shifts
        for slots in network.space.slots(rows, cols):
            is_isolated = self._degrees[layer][slots] == 0
            shifts += is_isolated * shift_by_group[network.space.slot_groups[slots]]
        # A node is known to be alone only as far as its pairs were observed.
        shifted = np.flatnonzero(shifts)
        shifts[shifted] *= network.observed(rows[shifted], cols[shifted], layer)
        return shifts

    def _missing_corrections(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        """Return what being missing adds to each pair's logit."""
        is_missing = csr.contains(self.features.network.missing[layer], rows, cols)
        return self.corrections[layer, _MISSING_COLUMN] * is_missing

    @cached_property
    def _degrees(self) -> list[Indices]:
        """For each layer, the degrees of the slots."""
        return [csr.degrees(cover) for cover in self.features.network.double_covers]
