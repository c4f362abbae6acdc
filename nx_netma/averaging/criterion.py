"""The out-of-fold predictions, and the losses that a weighted average of them has."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nx_netma.network import Network
from nx_netma.runtime.arrays import Flags, Floats

_BLOCK = 2**16
_MARGIN = 1e-9
"""Keeps the log loss finite where a candidate is certain and wrong."""


@dataclass(frozen=True)
class Quadratic:
    """The function wᵀ·gram·w − linear·w + constant."""

    gram: Floats
    linear: Floats
    constant: float

    def at_corners(self) -> Floats:
        """Return the value for each candidate alone."""
        return np.diag(self.gram) - self.linear + self.constant


class HeldOut(NamedTuple):
    """Held-out pairs, each of which stands for `weights` pairs."""

    predictions: Floats
    """A row for each candidate."""
    linked: Flags
    weights: Floats


@dataclass(frozen=True)
class OutOfFold:
    held_out: HeldOut
    prior: float = 0
    """The share of the log loss that goes to an imagined pair for each candidate, which it alone
    predicts. It settles the weights where the real pairs cannot tell candidates apart."""

    @classmethod
    def of(cls, network: Network, parts: Sequence[HeldOut]) -> "OutOfFold":
        held_out = HeldOut._make(np.concatenate(own, axis=-1) for own in zip(*parts, strict=True))
        observed = np.dot(network.pair_counts, network.observed_share)
        return cls(held_out, 0.5 / max(float(observed), 1))

    @property
    def n_candidates(self) -> int:
        return len(self.held_out.predictions)

    def losses(self) -> Floats:
        """Return each candidate's mean squared error."""
        return self.squared_error().at_corners()

    def squared_error(self) -> Quadratic:
        """Return the mean squared error of an average: the paper's criterion, per pair."""
        gram = np.zeros((self.n_candidates,) * 2)
        linear = np.zeros(self.n_candidates)
        constant = 0.0
        for predictions, linked, shares in self._blocks():
            weighted = predictions * shares
            gram += weighted @ predictions.T
            linear += 2 * weighted @ linked
            constant += float(shares @ linked)
        return Quadratic(gram, linear, constant)

    def log_loss(self, weights: Floats) -> float:
        """Return the mean negative log-likelihood of an average."""
        return -sum(float(shares @ np.log(weights @ fits)) for fits, shares in self._likelihoods())

    def log_loss_near(self, weights: Floats) -> Quadratic:
        """Return the second-order expansion of `log_loss` at `weights`, less its constant."""
        gram, linear = np.zeros((self.n_candidates,) * 2), np.zeros(self.n_candidates)
        for fits, shares in self._likelihoods():
            ratios = fits / (weights @ fits)
            gram += (ratios * shares) @ ratios.T / 2
            linear += 2 * ratios @ shares
        return Quadratic(gram, linear, 0.0)

    def _likelihoods(self) -> Iterator[tuple[Floats, Floats]]:
        for predictions, linked, shares in self._blocks():
            yield np.abs(1 - linked - predictions) + _MARGIN, shares
        if self.prior:
            yield np.eye(self.n_candidates) + _MARGIN, np.full(self.n_candidates, self.prior)

    def _blocks(self) -> Iterator[tuple[Floats, Floats, Floats]]:
        """Yield predictions, 0/1 values and the share of all pairs that each pair stands for."""
        predictions, linked, weights = self.held_out
        pairs = weights.sum(dtype=np.float64)
        for start in range(0, len(linked), _BLOCK):
            block = slice(start, start + _BLOCK)
            yield (
                predictions[:, block].astype(np.float64),
                linked[block].astype(np.float64),
                weights[block].astype(np.float64) / pairs,
            )
