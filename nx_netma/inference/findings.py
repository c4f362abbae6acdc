"""What a summary needs, computed when it is first asked for."""

from dataclasses import dataclass, field

import numpy as np

from nx_netma.averaging.average import Average
from nx_netma.averaging.criterion import HeldOut
from nx_netma.averaging.weights import WEIGHTINGS
from nx_netma.network import Network
from nx_netma.runtime.parallel import Workers
from nx_netma.specification import Specification

from .coefficients import Effects, effects_of
from .metrics import ranking

SCORES = ("auroc", "aupr", "expected_over_found", "density", "links")
"""The last two are the share of the held-out pairs that are links, and their number."""

_MOST_KEPT = 2_000_000


@dataclass(eq=False)
class Findings:
    """It belongs to the fit, so an updated model shares it."""

    network: Network | None
    """The fitted one, if it has covariates."""
    spec: Specification
    held_out: HeldOut | None = None
    """With a row of predictions for each weighting."""
    saved_scores: dict[str, dict[str, float]] = field(default_factory=dict)
    """By weighting. A saved model has these in the place of `held_out`."""
    known_effects: Effects | None = None

    @classmethod
    def of(
        cls, network: Network, spec: Specification, held_out: HeldOut, average: Average
    ) -> "Findings":
        """Only the averages are kept, and of very many pairs only their scores."""
        weights = np.array([average.weights(own) for own in WEIGHTINGS], np.float32)
        network_if_needed = network if network.covariates else None
        found = cls(
            network_if_needed, spec, held_out._replace(predictions=weights @ held_out.predictions)
        )
        return (
            cls(network_if_needed, spec, None, found.scores())
            if len(held_out.linked) > _MOST_KEPT
            else found
        )

    def scores(self) -> dict[str, dict[str, float]]:
        if self.held_out is not None and not self.saved_scores:
            self.saved_scores = {
                own: _scores(self.held_out, at) for at, own in enumerate(WEIGHTINGS)
            }
        return self.saved_scores

    def effects(self, workers: Workers) -> Effects:
        if self.network is None:
            return Effects(np.empty(0), np.empty(0), np.empty(0, np.int64))
        if self.known_effects is None:
            [self.known_effects] = workers.run(
                effects_of, [(self.network, self.spec)], "Sampling", local=True
            )
        return self.known_effects


def _scores(held_out: HeldOut, row: int) -> dict[str, float]:
    predictions, linked, counts = held_out.predictions[row], held_out.linked, held_out.weights
    if linked.all() or not linked.any():
        return {}
    counts = counts.astype(np.float64)
    ranked, found = ranking(linked, predictions, counts), counts @ linked
    values = ranked["auroc"], ranked["aupr"], counts @ predictions / found, found / counts.sum()
    return dict(zip(SCORES, map(float, [*values, linked.sum()]), strict=True))
