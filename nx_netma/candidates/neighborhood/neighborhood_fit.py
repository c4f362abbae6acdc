"""A fitted neighborhood model."""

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

from .learning import learn
from .perceptron import Perceptron
from .simulated_missingness import crowded_shares, links_among_missing

_MOST_FOR_MISSING = 0.6
_CAP = 1.2
_FEW_ISOLATED = 3
_PROBES = 16
_PARTNERS = 2000


def no_shifts(network: Network) -> Floats:
    return np.zeros((len(network.layers), len(network.space.groups()) + 1))


@dataclass(frozen=True, eq=False)
class NeighborhoodFit(Fit):
    """A network's features, and a regression on them."""

    features: Extractor
    regressions: tuple[Perceptron, ...]
    """One for all layers, or one for each."""
    intercepts: Floats
    corrections: Floats
    """For each layer, what is added to the logits of a slot without links, by its group, and
    last to those of a missing pair."""

    inductive = True

    @classmethod
    def of(
        cls, network: Network, spec: Specification, rng: np.random.Generator
    ) -> "NeighborhoodFit":
        features, regression, intercepts = learn(network, spec, rng)
        fit = cls(features, (regression,), intercepts, no_shifts(network))
        return fit if spec.in_fold else fit.corrected()

    def __call__(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        return expit(self.logits(rows, cols, layer))

    def regression(self, layer: int) -> Perceptron:
        return self.regressions[layer % len(self.regressions)]

    def logits(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        features = self.features.of(self.features.batch(rows, cols, layer))
        logits = self.regression(layer).logits(features) + self.intercepts[layer]
        if self.corrections[layer].any():
            logits += sum(self._shifts(rows, cols, layer))
        return logits

    def updated(self, extension: Extension) -> "NeighborhoodFit":
        if outgrown(self.features.prepared, extension.after):
            return self.of(extension.after, extension.spec, np.random.default_rng(0))
        return replace(self, features=self.features.on(extension.after)).corrected()

    def attribution(self, rows: Indices, cols: Indices, layer: int) -> Attribution:
        features, regression = self.features, self.regression(layer)
        ordinary = features.ordinary(layer)
        shares = regression.shares(features.of(features.batch(rows, cols, layer)), ordinary)
        parts: dict[Hashable, Floats] = dict(
            zip(["ends", "missing"], self._shifts(rows, cols, layer), strict=True)
        )
        for topic, column in zip(features.topics, shares.T, strict=True):
            parts[topic] = parts.get(topic, 0) + column
        return Attribution(
            float(regression.logits(ordinary[None])[0] + self.intercepts[layer]), parts
        )

    def propose(self, request: Request) -> Iterator[Pairs]:
        for signal in self.features.signals:
            yield from signal.propose(self.features.prepared, request)

    def _shifts(self, rows: Indices, cols: Indices, layer: int) -> tuple[Floats, Floats]:
        """Return the corrections for isolated ends, and for missing pairs."""
        network, shifts = self.features.network, np.zeros(len(rows))
        if self.corrections[layer, :-1].any():
            for slots in network.space.slots(rows, cols):
                own = self.corrections[layer, network.space.slot_groups[slots]]
                shifts += (self._degrees[layer][slots] == 0) * own
            some = np.flatnonzero(shifts)
            # A node is known to be alone only as far as its pairs were observed.
            shifts[some] *= network.observed(rows[some], cols[some], layer)
        return shifts, self.corrections[layer, -1] * csr.contains(
            network.missing[layer], rows, cols
        )

    def corrected(self) -> "NeighborhoodFit":
        """Return the fit with corrections for the pairs of which it had no true examples."""
        network = self.features.network
        plain, shifts = replace(self, corrections=no_shifts(network)), no_shifts(network)
        crowded = network.history is None and crowded_shares(network) is not None
        for layer in range(len(network.layers) * self.features.spec.separable):
            shifts[layer, :-1] = plain._for_isolated(layer)
            shifts[layer, -1] = plain._for_missing(layer) if crowded else 0
        return replace(self, corrections=shifts)

    def _for_missing(self, layer: int) -> float:
        """Bring the links expected in a block of missing pairs toward what the degrees imply."""
        network = self.features.network
        rows, cols = network.space.marked(network.missing[layer])
        if not len(rows):
            return 0
        some = np.random.default_rng(0).permutation(len(rows))[
            : self.features.spec.budget.pairs // 4
        ]
        logits, shift = self.logits(rows[some], cols[some], layer), 0.0
        wanted = links_among_missing(network, layer) / len(rows) + 1e-12
        for _ in range(20):
            shift += float(np.log(wanted / (expit(logits + shift).mean() + 1e-12)))
        return float(np.clip(shift, -_MOST_FOR_MISSING, _MOST_FOR_MISSING))

    def _for_isolated(self, layer: int) -> Floats:
        """Let a node without links expect about as many as the median node.

        Without its link a leaf looks isolated, so the regression shares the links of all leaves
        among the nodes that really are, however few those may be. The more there are, the more
        that estimate deserves trust.
        """
        groups, degrees = self.features.network.space.groups(), self._degrees[layer]
        shifts, open_slots = np.zeros(len(groups)), self.features.network.open_slots(layer)
        for place, (group, partners) in enumerate(zip(groups, groups[::-1], strict=True)):
            members = group.start + np.flatnonzero(open_slots[group])
            isolated = members[degrees[members] == 0]
            if 0 < len(isolated) < len(members):
                cap = _CAP * max(float(np.median(degrees[members])), 1)
                cap *= max(len(isolated) / _FEW_ISOLATED, 1) ** 2
                if cap < partners.stop - partners.start:
                    probes = isolated[:: -(-len(isolated) // _PROBES)]
                    shifts[place] = self._shift_to(cap, probes, partners, layer)
        return shifts

    @cached_property
    def _degrees(self) -> list[Indices]:
        return [csr.degrees(cover) for cover in self.features.network.double_covers]

    def _shift_to(self, cap: float, probes: Indices, group: slice, layer: int) -> float:
        """Return the shift, at most 0, with which the probes expect `cap` links each."""
        space = self.features.network.space
        ranked = group.start + np.argsort(-self._degrees[layer][group], kind="stable")
        # All the busiest partners, and an even sample of the rest.
        stride = max(len(ranked) // _PARTNERS, 1)
        partners = np.append(ranked[:_PARTNERS], ranked[_PARTNERS::stride])
        weights = np.tile(np.where(np.arange(len(partners)) < _PARTNERS, 1, stride), len(probes))
        slots = np.sort([np.repeat(probes, len(partners)), np.tile(partners, len(probes))], axis=0)
        rows, cols = space.nodes(*slots)
        possible = self.features.network.possible(rows, cols, layer)
        logits, weights = self.logits(rows[possible], cols[possible], layer), weights[possible]
        shift = 0.0
        for _ in range(30):
            excess = weights @ expit(logits + shift) / len(probes) / cap
            if excess < 1.01:
                break
            shift -= float(np.log(excess))
        return shift
