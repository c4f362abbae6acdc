"""Latent space models: logit P_ij = α_i + α_j + β·X_ij + z_i·z_j, or another form of z_i and z_j.

`candidate` is the public class, `parameters` holds α, β and Z, and `latent_fit` predicts from them.
There are two estimators: `paper`, and `ridge` with its `start` and its optimizer `lbfgs`. They get
the gradient of the likelihood from `exact` (with `pair_states` and `forms`), or on a large sparse
network from `sampled` (with `draws`). `projection` reduces the third form to an inner product.

The models work on *slots*: a node has one, or in a directed graph two. See `PairSpace`.
"""

from .candidate import ESTIMATORS, EstimatorName, LatentSpace
from .latent_fit import LatentFit

__all__ = ["ESTIMATORS", "EstimatorName", "LatentFit", "LatentSpace"]
