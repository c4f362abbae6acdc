"""The out-of-fold predictions, and the losses that a weighted average of them has."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..network.sampling import Sample
from ..runtime.arrays import Floats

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


@dataclass(frozen=True)
class OutOfFold:
    """Samples of held-out pairs, each with its predictions: a row for each candidate."""

    parts: list[tuple[Sample, Floats]]
    prior: float = 0
    """The share of the log loss that goes to an imagined pair for each candidate, which it alone
    predicts. It settles the weights where the real pairs cannot tell candidates apart."""

    @property
    def n_candidates(self) -> int:
        return len(self.parts[0][1])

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
        pairs = sum(np.sum(1 / sample.chance, dtype=np.float64) for sample, _ in self.parts)
        for sample, predictions in self.parts:
            for start in range(0, len(sample), _BLOCK):
                block = slice(start, start + _BLOCK)
                yield (
                    predictions[:, block].astype(np.float64),
                    sample.linked[block].astype(np.float64),
                    1 / sample.chance[block].astype(np.float64) / pairs,
                )
