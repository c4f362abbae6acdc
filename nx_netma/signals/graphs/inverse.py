"""The inverse of a positive definite matrix, in matrix products, which unlike LAPACK free the GIL.

With the Cholesky factorization M = LLᵀ and W = L⁻¹, the inverse is WᵀW.
"""

import numpy as np

from nx_netma.runtime.arrays import Floats
from nx_netma.runtime.parallel import checkpoint

_PANEL = 256
"""The rows in one product with a triangular matrix. Narrower panels skip more of its zeros, and
wider ones make better use of BLAS."""

_MAX_DIRECT_SIZE = 64
"""LAPACK takes blocks of up to this size, on which it holds the GIL only briefly."""

_NEGLIGIBLE = 1e-12
"""Smaller entries become zero. Beside entries near 1 they are far below float32's precision, and a
product of three larger ones is still above its least normal number, about 10⁻³⁸."""


def inverted(matrix: Floats) -> Floats:
    """Overwrite `matrix` with its inverse, and return it."""
    inverse_factor = np.zeros_like(matrix)
    _invert_cholesky_factor(matrix, out=inverse_factor)
    for start in range(0, len(matrix), _PANEL):
        checkpoint()
        stop = start + _PANEL
        # These rows of WᵀW, as far as the diagonal. Above `start`, their columns of W are zero.
        panel = _flushed(inverse_factor[start:, start:stop].T @ inverse_factor[start:, :stop])
        panel[:, start:] = _mirrored(panel[:, start:])
        matrix[start:stop, :stop] = panel
        matrix[:start, start:stop] = panel[:, :start].T
    return matrix


def _invert_cholesky_factor(matrix: Floats, out: Floats) -> None:
    """Write W = L⁻¹ to `out`, which holds zeros, by halves.

        M = | M₁₁ M₁₂ |     L = | L₁₁  0  |     W = |      W₁₁       0  |
            | M₂₁ M₂₂ |         | L₂₁ L₂₂ |         | −W₂₂·L₂₁·W₁₁  W₂₂ |

    Here L₂₁ᵀ = W₁₁·M₁₂, and L₂₂ is the factor of M₂₂ − L₂₁·L₂₁ᵀ. Inverting the halves of M
    themselves would square the condition number, which float32 cannot bear.
    """
    if len(matrix) <= _MAX_DIRECT_SIZE:
        factor = np.linalg.cholesky(matrix)
        out[:] = _flushed(np.tril(np.linalg.inv(factor)))
        return
    checkpoint()
    half = len(matrix) // 2
    top_left = out[:half, :half]
    bottom_right = out[half:, half:]
    _invert_cholesky_factor(matrix[:half, :half], out=top_left)
    coupling = _triangular_product(top_left, matrix[:half, half:])  # L₂₁ᵀ
    _invert_cholesky_factor(matrix[half:, half:] - coupling.T @ coupling, out=bottom_right)
    out[half:, :half] = _flushed(-_triangular_product(bottom_right, coupling.T) @ top_left)


def _triangular_product(lower: Floats, matrix: Floats) -> Floats:
    """Return ``lower @ matrix`` for a lower triangular `lower`, and skip most of its zeros."""

    def panel(start: int) -> Floats:
        stop = start + _PANEL
        return lower[start:stop, :stop] @ matrix[:stop]

    return _flushed(np.vstack([panel(start) for start in range(0, len(lower), _PANEL)]))


def _mirrored(square: Floats) -> Floats:
    """Return the symmetric matrix that has this one's lower triangle."""
    return np.tril(square) + np.tril(square, -1).T


def _flushed(matrix: Floats) -> Floats:
    """Set the negligible entries to zero in place, and return the matrix.

    The entries of far nodes decay into subnormal numbers, which would slow every later product.
    """
    matrix *= np.abs(matrix) > _NEGLIGIBLE
    return matrix
