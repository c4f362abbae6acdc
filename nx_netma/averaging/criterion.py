"""The out-of-fold predictions, and the losses that a weighted average of them has.

The paper's criterion is the squared error. The default candidates are weighted by the log loss
instead, because the squared error hardly sees the tiny probabilities of a sparse network.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nx_netma.network import Network
from nx_netma.runtime.arrays import Flags, Floats

_PAIRS_PER_BLOCK = 2**16
"""Predictions are kept as float32 and summed as float64. Blocks bound the memory of the copies."""

_MIN_LIKELIHOOD = 1e-9
"""Added to every likelihood, so that the log loss is finite if a candidate is certain and wrong."""

MAX_LOG_LOSS = 21
"""A bound on the log loss of one pair, in nats: −log(_MIN_LIKELIHOOD) is 20.7."""

_PRIOR_PAIRS = 0.5
"""Each imagined pair counts as half an observed one, so that any real evidence outweighs it."""


@dataclass(frozen=True)
class Quadratic:
    """The function wᵀ·gram·w − linear·w + constant."""

    gram: Floats
    linear: Floats
    constant: float

    def at_corners(self) -> Floats:
        """Return the value at each corner of the simplex, where one candidate has all weight."""
        return np.diag(self.gram) - self.linear + self.constant


class HeldOut(NamedTuple):
    """Held-out pairs, with what the candidates predicted for them."""

    predictions: Floats
    """A row for each candidate, and a column for each pair."""
    linked: Flags
    weights: Floats
    """How many pairs each one stands for: more than one if the pairs are a sample."""


class _HeldOutBlock(NamedTuple):
    """A part of the held-out pairs, in float64."""

    predictions: Floats
    states: Floats
    """1 for a link, and 0 for a non-link."""
    shares: Floats
    """The share of all held-out pairs that each pair stands for."""


@dataclass(frozen=True)
class OutOfFold:
    """The held-out pairs of all folds and layers, on which weights are judged."""

    held_out: HeldOut
    prior_share: float = 0
    """The log loss includes an imagined pair for each candidate, which that candidate alone
    predicts. This is the share of each. They settle the weights where the real pairs cannot tell
    candidates apart."""

    @classmethod
    def of(cls, network: Network, parts: Sequence[HeldOut]) -> "OutOfFold":
        """Join the held-out pairs of several folds and layers of `network`."""
        held_out = HeldOut(
            predictions=np.concatenate([part.predictions for part in parts], axis=1),
            linked=np.concatenate([part.linked for part in parts]),
            weights=np.concatenate([part.weights for part in parts]),
        )
        observed_pairs = float(np.dot(network.pair_counts, network.observed_share))
        return cls(held_out, prior_share=_PRIOR_PAIRS / max(observed_pairs, 1))

    @property
    def n_candidates(self) -> int:
        return len(self.held_out.predictions)

    def losses(self) -> Floats:
        """Return each candidate's mean squared error."""
        return self.squared_error().at_corners()

    def squared_error(self) -> Quadratic:
        """Return the mean squared error of an average: the paper's criterion, per pair.

        With x a pair's predictions and a its state, (w·x − a)² = wᵀ(xxᵀ)w − 2a·x·w + a.
        """
        gram = np.zeros((self.n_candidates, self.n_candidates))
        linear = np.zeros(self.n_candidates)
        constant = 0.0
        for predictions, states, shares in self._blocks():
            weighted = predictions * shares
            gram += weighted @ predictions.T
            linear += 2 * weighted @ states
            constant += float(shares @ states)
        return Quadratic(gram, linear, constant)

    def log_loss(self, weights: Floats) -> float:
        """Return the mean negative log-likelihood of the average with these weights."""
        return -sum(
            float(shares @ np.log(weights @ likelihoods))
            for likelihoods, shares in self._likelihoods()
        )

    def log_loss_near(self, weights: Floats) -> Quadratic:
        """Return the second-order expansion of `log_loss` at `weights`, less its constant.

        Let r be a pair's likelihoods, divided by that of the current average. Then w·r is near 1,
        where −log(w·r) is about (w·r)²/2 − 2·w·r + 3/2.
        """
        gram = np.zeros((self.n_candidates, self.n_candidates))
        linear = np.zeros(self.n_candidates)
        for likelihoods, shares in self._likelihoods():
            ratios = likelihoods / (weights @ likelihoods)
            gram += (ratios * shares) @ ratios.T / 2
            linear += 2 * ratios @ shares
        return Quadratic(gram, linear, 0.0)

    def _likelihoods(self) -> Iterator[tuple[Floats, Floats]]:
        """Yield each candidate's probability of each pair's true state, and the pairs' shares.

        The real pairs come in blocks, and the imagined ones last.
        """
        for predictions, states, shares in self._blocks():
            # |1 − a − p| is p for a link, and 1 − p for a non-link.
            yield np.abs(1 - states - predictions) + _MIN_LIKELIHOOD, shares
        if self.prior_share:
            imagined = np.eye(self.n_candidates) + _MIN_LIKELIHOOD
            yield imagined, np.full(self.n_candidates, self.prior_share)

    def _blocks(self) -> Iterator[_HeldOutBlock]:
        held_out = self.held_out
        total_weight = held_out.weights.sum(dtype=np.float64)
        for start in range(0, len(held_out.linked), _PAIRS_PER_BLOCK):
            block = slice(start, start + _PAIRS_PER_BLOCK)
            yield _HeldOutBlock(
                predictions=held_out.predictions[:, block].astype(np.float64),
                states=held_out.linked[block].astype(np.float64),
                shares=held_out.weights[block].astype(np.float64) / total_weight,
            )
