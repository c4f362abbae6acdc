"""One set of positions from several latent space models.

Each model's positions Z are defined only up to a rotation, so they cannot be averaged. Their inner
products ZZᵀ can, and the embedding is the best low-dimensional factor of that average.
"""

from collections.abc import Sequence

import numpy as np

from nx_netma.runtime.arrays import Floats

from .latent_fit import LatentFit


def leading_axes(fits: Sequence[tuple[LatentFit, float]], layer: int, dimension: int) -> Floats:
    """Return the leading eigenvectors of Σ weight·ZZᵀ, each scaled by its eigenvalue's root.

    `fits` holds each model with its weight. The result has the shape (nodes, dimension), and axes
    that the models lack are zero. A fit of a single layer stands for any `layer`.
    """
    # With S the positions side by side, the sum is SSᵀ. The small SᵀS has the same eigenvalues,
    # and S times its eigenvectors gives the scaled eigenvectors of SSᵀ.
    stacked = _side_by_side(fits, layer)
    _, ascending = np.linalg.eigh(stacked.T @ stacked)
    descending = ascending[:, ::-1]
    axes = stacked @ descending[:, :dimension]

    # An eigenvector's sign is arbitrary; fixing it keeps pictures from flipping between machines.
    skewness = np.sum(axes**3, axis=0)
    axes *= np.where(skewness < 0, -1, 1)

    n_lacking = dimension - axes.shape[1]
    return np.pad(axes, ((0, 0), (0, n_lacking)))


def _side_by_side(fits: Sequence[tuple[LatentFit, float]], layer: int) -> Floats:
    """Return a row for each node, with √weight·z from each fit, as a sender and as a receiver."""
    blocks = []
    for fit, weight in fits:
        by_layer = fit.parameters.positions
        positions = by_layer[0] if len(by_layer) == 1 else by_layer[layer]
        blocks.append(np.sqrt(weight) * positions[fit.space.senders].astype(np.float64))
        if fit.space.directed:
            blocks.append(np.sqrt(weight) * positions[fit.space.receivers].astype(np.float64))
    return np.hstack(blocks)
