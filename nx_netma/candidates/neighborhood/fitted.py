"""A fitted neighborhood model."""

from dataclasses import dataclass

from scipy.special import expit

from ...runtime.arrays import Floats, Indices
from ...signals import Features
from .perceptron import Perceptron


@dataclass(frozen=True)
class NeighborhoodFit:
    """A network's features, and a regression on them for each layer."""

    features: Features
    regressions: tuple[Perceptron, ...]

    def __call__(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        features = self.features.of(self.features.batch(rows, cols, layer))
        return expit(self.regressions[layer].logits(features))
