"""Leading eigenvectors of large sparse matrices, in a bounded number of passes."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from nx_netma.network import csr
from nx_netma.runtime.arrays import Floats
from nx_netma.runtime.parallel import checkpoint

_EXTRA_VECTORS = 4
"""The iteration converges by the gap between the last eigenvalue wanted and the first one outside
its subspace. A few extra vectors widen that gap at little cost."""

_RANK_TOLERANCE = 1e-12
"""A direction with a squared length below this share of the greatest is float32 rounding error."""


class Eigenpairs(NamedTuple):
    values: Floats
    vectors: Floats
    """A column for each value."""


def leading_eigenpairs(
    multiply: Callable[[Floats], Floats],
    size: int,
    count: int,
    passes: int,
    rng: np.random.Generator,
) -> Eigenpairs:
    """Return up to `count` eigenpairs of a symmetric operator, the largest magnitudes first.

    `multiply` applies the size × size operator to the columns of a matrix.

    This is subspace iteration. ARPACK has no bound on its work, and fails to converge where
    eigenvalues crowd, as on paths and grids, although any vectors of the crowd would do.
    """
    n_vectors = min(count + _EXTRA_VECTORS, size)
    basis: Floats = rng.standard_normal((size, n_vectors), np.float32)
    for _ in range(passes):
        checkpoint()
        basis = _orthonormal(multiply(basis))
    values, rotation = np.linalg.eigh(basis.T @ multiply(basis))
    leading = np.argsort(-np.abs(values), kind="stable")[:count]
    # Columns are picked afterward: with a single one, OpenBLAS can raise a false "invalid value".
    vectors = basis @ rotation
    return Eigenpairs(values[leading], vectors[:, leading])


def _orthonormal(vectors: Floats) -> Floats:
    """Orthonormalize the columns through their Gram matrix. Directions that they lack become 0."""
    precise = vectors.astype(np.float64)
    squared_lengths, rotation = np.linalg.eigh(precise.T @ precise)
    present = squared_lengths > _RANK_TOLERANCE * squared_lengths.max(initial=_RANK_TOLERANCE)
    lengths = np.sqrt(np.where(present, squared_lengths, 1))
    whitening = rotation * present / lengths
    return vectors @ whitening.astype(np.float32)


def normalized_adjacency(adjacency: csr_array) -> tuple[csr_array, Floats]:
    """Return S·A·S and the diagonal of S = (degree + mean degree)^(−½).

    The mean degree, taken as at least 1, keeps eigenvectors from settling on small, loosely
    attached parts.
    """
    degrees = csr.degrees(adjacency)
    mean_degree = adjacency.nnz / max(len(degrees), 1)
    scale = (degrees + max(mean_degree, 1.0)) ** -0.5
    values = (np.repeat(scale, degrees) * scale[adjacency.indices]).astype(np.float32)
    return csr.with_values(adjacency, values), scale
