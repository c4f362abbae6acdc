"""NetMA itself (Zhang et al., arXiv:2505.22289): split, fit, weight, average."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from nx_netma.candidates.extension import Extension
from nx_netma.candidates.predictors import unwrapped, updated
from nx_netma.candidates.protocol import Candidate, Predictor, checked_predictions
from nx_netma.network import Network
from nx_netma.runtime.arrays import Floats, Indices
from nx_netma.runtime.parallel import Workers
from nx_netma.specification import Specification

from .criterion import OutOfFold
from .folds import Validation
from .tasks import fit_candidates
from .weights import best_weights


def average(
    network: Network,
    spec: Specification,
    candidates: Sequence[Candidate],
    validation: Validation,
    *,
    log_loss: bool,
    rng: np.random.Generator,
    workers: Workers,
) -> tuple["Average", OutOfFold]:
    """Fit the candidates and weight them by their out-of-fold error.

    The paper's first step, the split of the observed pairs into folds, gave `validation`.
    """
    names = tuple(candidate.name for candidate in candidates)
    # Fit every candidate on all observed pairs, and without each fold to predict that fold.
    fits, predictions = fit_candidates(network, spec, candidates, validation.folds, rng, workers)
    fits, held_out = validation.calibrated(names, fits, predictions)
    # Choose the weights on the simplex that predict the held-out pairs best.
    out_of_fold = OutOfFold.of(network, held_out)
    weights = best_weights(out_of_fold, log_loss)
    # Average the fits on all observed pairs.
    return Average(names, tuple(fits), out_of_fold.losses(), weights), out_of_fold


@dataclass(frozen=True)
class Average:
    """Fitted candidates, with their out-of-fold squared errors and NetMA's weights."""

    names: tuple[str, ...]
    predictors: tuple[Predictor, ...]
    losses: Floats
    netma_weights: Floats

    def weights(self, weighting: str) -> Floats:
        """Return NetMA's weights, or those of one of the paper's two baselines.

        "ecv" gives all weight to the candidate of lowest error, and "equal" spreads it evenly.
        """
        n_candidates = len(self.names)
        by_weighting = {
            "netma": self.netma_weights,
            "ecv": np.eye(n_candidates)[np.argmin(self.losses)],
            "equal": np.full(n_candidates, 1 / n_candidates),
        }
        return by_weighting[weighting]

    def predict(self, weights: Floats, rows: Indices, cols: Indices, layer: int) -> Floats:
        """Return the averaged probabilities of possible pairs in canonical orientation.

        `weights` is a vector, or a matrix with a row for each weighting. The result then has a row
        for each as well. A candidate without any weight is not evaluated.
        """
        averages = np.zeros((*weights.shape[:-1], len(rows)))
        for candidate, weight in enumerate(weights.T):
            if weight.any():
                averages += np.multiply.outer(
                    weight, self.predict_alone(candidate, rows, cols, layer)
                )
        return np.minimum(averages, 1)  # Rounding can push the sum past 1.

    def predict_alone(self, candidate: int, rows: Indices, cols: Indices, layer: int) -> Floats:
        """Return the probabilities of the one candidate with this index."""
        predictor = self.predictors[candidate]
        return checked_predictions(self.names[candidate], predictor, rows, cols, layer)

    def updated(self, extension: Extension) -> "Average":
        """Return the average for a changed network, without training or weighting again.

        If every node is new, no fitted position is of any use. The candidates that generalize to
        unseen nodes, if there are any, then share the weight equally.
        """
        fits = tuple(
            updated(name, predictor, extension)
            for name, predictor in zip(self.names, self.predictors, strict=True)
        )
        inductive = np.array([getattr(unwrapped(fit), "inductive", False) for fit in fits])
        all_nodes_are_new = (extension.old_nodes < 0).all()
        if all_nodes_are_new and inductive.any():
            return replace(self, predictors=fits, netma_weights=inductive / inductive.sum())
        return replace(self, predictors=fits)
