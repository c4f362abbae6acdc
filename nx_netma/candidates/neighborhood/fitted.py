"""A fitted neighborhood model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import expit

from ...network import Network, csr
from ...network.growth import Growth
from ...network.guesses import Guess
from ...runtime.arrays import Flags, Floats, Indices
from ...signals import Features, Pair, canonical, ends
from ..fit import Fit, Reasons
from .perceptron import Perceptron

_CAP = 1.2
_FEW_LONE = 3
_PROBES = 16
_PARTNERS = 2000


def no_shifts(network: Network) -> Floats:
    return np.zeros((len(network.layers), len(network.space.groups())))


@dataclass(frozen=True)
class NeighborhoodFit(Fit):
    """A network's features, and a regression on them for each layer."""

    features: Features
    regressions: tuple[Perceptron, ...]
    lone_shifts: Floats
    """For each layer and group of slots, what is added to the logits of a slot without links."""

    forecasts = True

    def __call__(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        return expit(self.logits(rows, cols, layer))

    def logits(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        features = self.features.of(self.features.batch(rows, cols, layer))
        return self.regressions[layer].logits(features) + self.shifts(rows, cols, layer)

    def updated(self, growth: Growth) -> "NeighborhoodFit":
        return replace(
            self, features=Features(growth.after, self.features.signals)
        ).with_lone_nodes_capped()

    def reasons(self, pairs: Sequence[Pair]) -> list[Reasons]:
        features, layer, (rows, cols) = self.features, pairs[0].layer, canonical(pairs)
        described, found = features.of(features.batch(rows, cols, layer)), []
        for pair, own, shift in zip(pairs, described, self.shifts(rows, cols, layer), strict=True):
            shares = self.regressions[layer].shares(own, features.ordinary(layer))
            reasons = [(ends.in_words(pair), float(shift))] if shift else []
            for signal, columns in zip(features.signals, features.columns, strict=True):
                if change := float(shares[columns].sum()):
                    reasons.append((signal.in_words(replace(pair, favorable=change > 0)), change))
            found.append(reasons)
        return found

    def guesses(self, slots: Indices, allowed: Flags, layer: int) -> Iterator[Guess]:
        for signal in self.features.signals:
            yield from signal.guesses(self.features.prepared, slots, allowed, layer)

    def shifts(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        """A node is known to be alone only as far as its pairs were observed."""
        network, shifts = self.features.network, np.zeros(len(rows))
        if self.lone_shifts[layer].any():
            for slots in network.space.slots(rows, cols):
                shifts += (self._degrees[layer][slots] == 0) * self.lone_shifts[
                    layer, network.space.slot_groups[slots]
                ]
            some = np.flatnonzero(shifts)
            shifts[some] *= network.observed(rows[some], cols[some], layer)
        return shifts

    def with_lone_nodes_capped(self) -> "NeighborhoodFit":
        """Return the fit in which a node without links expects about as many as the median node.

        Without its link a leaf looks lone, so the regression shares the links of all leaves among
        the nodes that really are, however few those may be. The more there are, the more that
        estimate deserves trust.
        """
        network = self.features.network
        groups, shifts = network.space.groups(), no_shifts(network)
        plain = replace(self, lone_shifts=no_shifts(network))
        for layer, degrees in enumerate(self._degrees):
            for place, (group, partners) in enumerate(zip(groups, groups[::-1], strict=True)):
                lone = group.start + np.flatnonzero(degrees[group] == 0)
                if 0 < len(lone) < len(degrees[group]):
                    cap = _CAP * max(float(np.median(degrees[group])), 1)
                    cap *= max(len(lone) / _FEW_LONE, 1) ** 2
                    probes = lone[:: -(-len(lone) // _PROBES)]
                    shifts[layer, place] = plain._shift_to(cap, probes, partners, layer)
        return replace(self, lone_shifts=shifts)

    @cached_property
    def _degrees(self) -> list[Indices]:
        return [csr.degrees(cover) for cover in self.features.network.covers]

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
        logits = self.logits(rows[rows != cols], cols[rows != cols], layer)
        weights = weights[rows != cols]
        shift = 0.0
        for _ in range(30):
            excess = weights @ expit(logits + shift) / len(probes) / cap
            if excess < 1.01:
                break
            shift -= float(np.log(excess))
        return shift
