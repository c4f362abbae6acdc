"""Universal singular value thresholding (Chatterjee, 2015)."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from nx_netma.network import Network, PairSpace
from nx_netma.runtime.arrays import Floats, Indices

from .extension import Extension
from .naming import call_name
from .predictors import Fit
from .spectrum import leading_eigenpairs

_MAX_RANK = 64


@dataclass(frozen=True)
class SpectralFit(Fit):
    """P = Σ_k λ_k · v_k[s] · v_k[t] for slots s and t, clipped, with λ and v for each layer."""

    space: PairSpace
    values: tuple[Floats, ...]
    vectors: tuple[Floats, ...]

    def __call__(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        first, second = self.space.slots(rows, cols)
        estimate = np.zeros(len(rows))
        for value, vector in zip(self.values[layer], self.vectors[layer], strict=True):
            estimate += value * vector[first] * vector[second]
        return estimate.clip(1e-9, 1)  # Even alone, it rules out no pair.

    def updated(self, extension: Extension) -> "SpectralFit":
        """A new slot's entry follows from A·v = λ·v."""
        vectors = []
        for layer, (values, old) in enumerate(zip(self.values, self.vectors, strict=True)):
            entries, new = extension.carried(old.T), np.flatnonzero(extension.unplaced(layer))
            entries[new] = (
                extension.after.double_covers[layer][new] @ entries * (values / (values**2 + 1e-6))
            )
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
        """Fit the model; see `Candidate.fit`."""
        space, values, vectors = network.space, [], []
        for cover, share in zip(network.double_covers, network.observed_share, strict=True):
            kept, axes = _strong_eigenpairs(space, cover.astype(np.float32), rng)
            values.append(kept.astype(np.float64) / max(share, 1e-12))
            vectors.append(np.ascontiguousarray(axes.T, np.float32))
        return SpectralFit(space, tuple(values), tuple(vectors))


def _strong_eigenpairs(
    space: PairSpace, cover: csr_array, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    if not cover.nnz:
        return np.empty(0), np.empty((space.n_slots, 0))
    density, sizes = cover.nnz / 2 / space.count, np.sqrt(np.diff(space.bounds))
    # The largest singular value of an m×n matrix of noise is near σ·(√m + √n).
    threshold = 1.005 * (sizes[0] + sizes[-1]) * np.sqrt(density * (1 - density))
    # Across two groups, each singular value is a pair of eigenvalues ±λ.
    copies = min(len(sizes), 2)
    for rank in (8, _MAX_RANK):
        values, vectors = leading_eigenpairs(cover.dot, space.n_slots, rank * copies, 20, rng)
        if abs(values[-1]) <= threshold:
            break
    kept = max(int(np.sum(np.abs(values) > threshold)), copies)
    return values[:kept], vectors[:, :kept]
