"""One set of positions from several latent space models."""

from collections.abc import Sequence

import numpy as np

from nx_netma.runtime.arrays import Floats

from .latent_fit import LatentFit


def leading_axes(fits: Sequence[tuple[LatentFit, float]], layer: int, dimension: int) -> Floats:
    """Return the leading eigenvectors of Σ weight·ZZᵀ, each scaled by its eigenvalue's root.

    A node's sender and receiver positions count side by side. Axes that the models lack are zero.
    A fit of a single layer stands for any `layer`.
    """
    space = fits[0][0].space
    roles = [space.senders, space.receivers] if space.directed else [space.senders]
    stacked = np.hstack(
        [
            np.sqrt(weight)
            * fit.parameters.positions[layer % len(fit.scales)][slots].astype(np.float64)
            for fit, weight in fits
            for slots in roles
        ]
    )
    axes = stacked @ np.linalg.eigh(stacked.T @ stacked)[1][:, ::-1][:, :dimension]
    # An eigenvector's sign is arbitrary; fixing it keeps pictures from flipping between machines.
    axes *= np.where(np.sum(axes**3, axis=0) < 0, -1, 1)
    return np.pad(axes, ((0, 0), (0, dimension - axes.shape[1])))
