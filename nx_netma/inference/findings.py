"""The held-out scores and the effects that a summary needs, computed when first asked for."""

from dataclasses import dataclass, field

import numpy as np

from nx_netma.averaging.average import Average
from nx_netma.averaging.criterion import HeldOut
from nx_netma.averaging.weights import WEIGHTINGS
from nx_netma.network import Network
from nx_netma.runtime.arrays import Floats
from nx_netma.runtime.parallel import Workers
from nx_netma.specification import Specification

from .coefficients import Effects, effects_of
from .metrics import ranking

SCORES = ("auroc", "aupr", "expected_over_found", "density", "links")
"""The last two are the share of the held-out pairs that are links, and their number."""

_MAX_KEPT_PAIRS = 2_000_000
"""Keeping the held-out pairs spares a fit the sorting that their scores take, but costs memory for
the life of the model: some tens of MB at this number. Past it, the fit computes the scores itself
and drops the pairs."""


@dataclass(eq=False)
class Findings:
    """What a fit can say of itself. It belongs to the fit, so an updated model shares it."""

    network: Network | None
    """The network of the fit, or None if it has no covariates and so no effects."""
    spec: Specification
    held_out: HeldOut | None = None
    """The held-out pairs, with a row of predictions for each of WEIGHTINGS."""
    known_scores: dict[str, dict[str, float]] = field(default_factory=dict)
    """The result of `scores`, once known. A saved model has this in the place of `held_out`."""
    known_effects: Effects | None = None
    """The result of `effects`, once known."""

    @classmethod
    def of(
        cls, network: Network, spec: Specification, held_out: HeldOut, average: Average
    ) -> "Findings":
        """Average the held-out predictions by each weighting, and keep them or their scores."""
        weights = np.array([average.weights(weighting) for weighting in WEIGHTINGS], np.float32)
        averaged = held_out._replace(predictions=weights @ held_out.predictions)
        network_if_needed = network if network.covariates else None
        if len(held_out.linked) > _MAX_KEPT_PAIRS:
            return cls(network_if_needed, spec, known_scores=_scores_by_weighting(averaged))
        return cls(network_if_needed, spec, held_out=averaged)

    def scores(self) -> dict[str, dict[str, float]]:
        """Return for each weighting its SCORES by name."""
        if self.held_out is not None and not self.known_scores:
            self.known_scores = _scores_by_weighting(self.held_out)
        return self.known_scores

    def effects(self, workers: Workers) -> Effects:
        """Return the covariates' effects. The first call samples their posterior."""
        if self.network is None:
            return Effects(np.empty(0), np.empty(0), np.empty(0, np.int64))
        if self.known_effects is None:
            [self.known_effects] = workers.run(
                effects_of, [(self.network, self.spec)], "Sampling", local=True
            )
        return self.known_effects


def _scores_by_weighting(held_out: HeldOut) -> dict[str, dict[str, float]]:
    return {
        weighting: _scores(held_out, predictions)
        for weighting, predictions in zip(WEIGHTINGS, held_out.predictions, strict=True)
    }


def _scores(held_out: HeldOut, predictions: Floats) -> dict[str, float]:
    """Return the SCORES of one row of predictions, or none unless there are links and non-links."""
    linked = held_out.linked
    if linked.all() or not linked.any():
        return {}
    weights = held_out.weights.astype(np.float64)
    ranking_scores = ranking(linked, predictions, weights)
    expected_links = weights @ predictions
    observed_links = weights @ linked
    return {
        "auroc": ranking_scores["auroc"],
        "aupr": ranking_scores["aupr"],
        "expected_over_found": float(expected_links / observed_links),
        "density": float(observed_links / weights.sum()),
        "links": float(linked.sum()),
    }
