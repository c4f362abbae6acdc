"""Leading eigenvectors of large sparse matrices, in a bounded number of passes."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from nx_netma.network import csr
from nx_netma.runtime.arrays import Floats
from nx_netma.runtime.parallel import checkpoint


def leading_eigenpairs(
    multiply: Callable[[Floats], Floats],
    size: int,
    count: int,
    passes: int,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """Return up to `count` eigenpairs of a symmetric operator, the largest magnitudes first.

    This is subspace iteration. ARPACK has no bound on its work, and fails to converge where
    eigenvalues crowd, as on paths and grids, although any vectors of the crowd would do.
    """
    basis: Floats = rng.standard_normal((size, min(count + 4, size)), np.float32)
    for _ in range(passes):
        checkpoint()
        basis = _orthonormal(multiply(basis))
    values, rotation = np.linalg.eigh(basis.T @ multiply(basis))
    order = np.argsort(-np.abs(values), kind="stable")[:count]
    # Columns are picked afterward: with a single one, OpenBLAS can raise a false "invalid value".
    return values[order], (basis @ rotation)[:, order]


def _orthonormal(vectors: Floats) -> Floats:
    """Orthonormalize through the Gram matrix, zeroing the directions that `vectors` lack."""
    precise = vectors.astype(np.float64)
    squares, rotation = np.linalg.eigh(precise.T @ precise)
    present = squares > 1e-12 * squares.max(initial=1e-12)
    return vectors @ (rotation * present / np.sqrt(np.where(present, squares, 1))).astype(
        np.float32
    )


def normalized(adjacency: csr_array) -> tuple[csr_array, Floats]:
    """Return S·A·S and the diagonal of S = (degree + mean degree)^(−½).

    The mean degree keeps eigenvectors from settling on small, loosely attached parts.
    """
    degrees = csr.degrees(adjacency)
    scale = (degrees + max(adjacency.nnz / max(len(degrees), 1), 1.0)) ** -0.5
    values = (np.repeat(scale, degrees) * scale[adjacency.indices]).astype(np.float32)
    return csr_array((values, adjacency.indices, adjacency.indptr), shape=adjacency.shape), scale
