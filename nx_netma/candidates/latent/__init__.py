"""Latent space models: logit P_ij = α_i + α_j + β·X_ij + z_i·z_j, or − ‖z_i − z_j‖."""

from .candidate import ESTIMATORS, LatentSpace
from .latent_fit import LatentFit

__all__ = ["ESTIMATORS", "LatentFit", "LatentSpace"]
