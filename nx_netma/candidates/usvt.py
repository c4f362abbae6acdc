"""Universal singular value thresholding (Chatterjee, 2015).

The adjacency matrix is taken as the matrix of probabilities plus noise. Its singular values above
those of the noise are kept, and give a low-rank estimate of the probabilities.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from nx_netma.network import Network, PairSpace
from nx_netma.runtime.arrays import Floats, Indices

from .extension import Extension
from .naming import call_name
from .predictors import Fit
from .spectrum import Eigenpairs, leading_eigenpairs

_THRESHOLD_OVER_NOISE = 1.005
"""The threshold lies just above the noise. For a square matrix it is 2.01·σ·√N."""

_RANKS = (8, 64)
"""The numbers of singular values that are computed in turn, until one is below the threshold. The
first is a cheap try, and the last bounds the time and the size of the fit."""

_SUBSPACE_PASSES = 20
"""More passes sharpen the vectors near the threshold, at the cost of a sparse product each."""

_MIN_PROBABILITY = 1e-9
"""A low-rank estimate can be 0 or negative, but even alone the model should rule out no pair."""

_EIGENVALUE_RIDGE = 1e-6
"""λ/(λ² + ridge) is 1/λ, except that it stays finite for an eigenvalue of 0."""


@dataclass(frozen=True)
class SpectralFit(Fit):
    """P = Σ_k λ_k · v_k[s] · v_k[t] for slots s and t, clipped to be a probability."""

    space: PairSpace
    values: tuple[Floats, ...]
    """For each layer, the eigenvalues λ, divided by the observed share of the pairs."""
    vectors: tuple[Floats, ...]
    """For each layer, the eigenvectors v, with a row for each value and a column for each slot."""

    def __call__(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        first, second = self.space.slots(rows, cols)
        estimate = np.zeros(len(rows))
        for value, vector in zip(self.values[layer], self.vectors[layer], strict=True):
            estimate += value * vector[first] * vector[second]
        return estimate.clip(_MIN_PROBABILITY, 1)

    def updated(self, extension: Extension) -> "SpectralFit":
        """Keep the old slots' entries. Those of a new slot follow from v = A·v / λ."""
        vectors = []
        for layer, values in enumerate(self.values):
            entries = extension.carried(self.vectors[layer].T)
            new_slots = np.flatnonzero(extension.unplaced(layer))
            neighbor_sums = extension.after.double_covers[layer][new_slots] @ entries
            inverse_values = values / (values**2 + _EIGENVALUE_RIDGE)
            entries[new_slots] = neighbor_sums * inverse_values
            vectors.append(np.ascontiguousarray(entries.T))
        return SpectralFit(extension.after.space, self.values, tuple(vectors))


@dataclass(frozen=True)
class USVT:
    """The adjacency matrix without the singular values that noise alone could give.

    It keeps those above 2.01·√(N·p·(1 − p)) at density p, at least one and at most 64, in each
    layer apart, and divides by the observed share of the pairs. Covariates are not used.

    Examples
    --------
    >>> nm.USVT().name
    'USVT()'
    """

    @property
    def name(self) -> str:
        return call_name(self)

    def fit(self, network: Network, rng: np.random.Generator) -> SpectralFit:
        """Find the singular values of each layer that stand out from noise, and their vectors.

        Parameters
        ----------
        network : Network
            The training links, as described in `Candidate.fit`. It is not changed.
        rng : numpy.random.Generator
            Draws the start of the search for the singular vectors.

        Returns
        -------
        predict : callable
            A function from ``(rows, cols, layer)`` to an array with a probability for each pair.
        """
        values = []
        vectors = []
        for cover, share in zip(network.double_covers, network.observed_share, strict=True):
            strong = _strong_eigenpairs(network.space, cover.astype(np.float32), rng)
            # Unobserved pairs count as non-links, which shrinks the matrix by the observed share.
            values.append(strong.values.astype(np.float64) / max(share, 1e-12))
            vectors.append(np.ascontiguousarray(strong.vectors.T, np.float32))
        return SpectralFit(network.space, tuple(values), tuple(vectors))


def _strong_eigenpairs(space: PairSpace, cover: csr_array, rng: np.random.Generator) -> Eigenpairs:
    """Return the eigenpairs of a layer's graph on the slots that exceed the threshold.

    Those of the largest singular value are kept in any case.
    """
    if not cover.nnz:
        return Eigenpairs(np.empty(0), np.empty((space.n_slots, 0)))
    threshold = _noise_threshold(space, cover)
    # Across two groups, each singular value is a pair of eigenvalues ±λ.
    per_singular_value = 1 if len(space.groups()) == 1 else 2
    for rank in _RANKS:
        values, vectors = leading_eigenpairs(
            cover.dot, space.n_slots, rank * per_singular_value, _SUBSPACE_PASSES, rng
        )
        if abs(values[-1]) <= threshold:
            break
    n_strong = int(np.sum(np.abs(values) > threshold))
    n_kept = max(n_strong, per_singular_value)
    return Eigenpairs(values[:n_kept], vectors[:, :n_kept])


def _noise_threshold(space: PairSpace, cover: csr_array) -> float:
    """Return a little more than σ·(√m + √n), the largest singular value of m×n entries of noise."""
    density = cover.nnz / 2 / space.count
    noise_deviation = np.sqrt(density * (1 - density))
    # The first group of slots pairs with the last, which may be itself.
    root_sizes = np.sqrt(np.diff(space.bounds))
    return _THRESHOLD_OVER_NOISE * (root_sizes[0] + root_sizes[-1]) * noise_deviation
