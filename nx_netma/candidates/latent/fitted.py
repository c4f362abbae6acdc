"""A fitted latent space model."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from ...compiled import kernel
from ...network import Covariates, PairSpace
from ...runtime.arrays import Floats, Indices
from .forms import SOFTENING
from .parameters import LayerParameters, Parameters


@dataclass(frozen=True)
class LatentFit:
    """Predicts min(1, scale · σ(θ)). Only the paper's estimator has `scales` other than 1."""

    space: PairSpace
    covariates: Covariates
    parameters: Parameters
    distance: bool
    scales: Floats
    effects: Floats
    """The β to report, per standardized unit."""

    def __call__(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        at = self.parameters.layers[layer]
        logits = _logits(at, *self.space.slots(rows, cols), self.distance)
        for coefficient, values in zip(
            at.coefficients, self.covariates.of(rows, cols), strict=True
        ):
            logits += coefficient * values
        return np.minimum(expit(logits) * self.scales[layer], 1)


@kernel
def _logits(at: LayerParameters, first: Indices, second: Indices, distance: bool) -> Floats:
    logits = np.empty(len(first))
    for pair in range(len(first)):
        i, j, form = first[pair], second[pair], 0.0
        if distance:
            for k in range(at.positions.shape[1]):
                gap = at.positions[i, k] - at.positions[j, k]
                form += gap * gap
            form = -np.sqrt(form + SOFTENING)
        else:
            for k in range(at.positions.shape[1]):
                form += at.positions[i, k] * at.positions[j, k]
        logits[pair] = form + at.intercept[0] + at.popularity[i] + at.popularity[j]
    return logits
