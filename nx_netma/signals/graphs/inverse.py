"""The inverse of a positive definite matrix, in products, which unlike LAPACK free the GIL."""

import numpy as np

from nx_netma.runtime.arrays import Floats
from nx_netma.runtime.parallel import checkpoint

_PANEL = 256


def inverted(matrix: Floats) -> Floats:
    """Overwrite `matrix` with its inverse, and return it."""
    root = np.zeros_like(matrix)
    _invert_factor(matrix, root)
    for start in range(0, len(root), _PANEL):
        checkpoint()
        stop = start + _PANEL
        panel = _flushed(root[start:, start:stop].T @ root[start:, :stop])
        panel[:, start:] = np.tril(panel[:, start:]) + np.tril(panel[:, start:], -1).T
        matrix[start:stop, :stop], matrix[:start, start:stop] = panel, panel[:, :start].T
    return matrix


def _invert_factor(matrix: Floats, root: Floats) -> None:
    """Write the inverse of the Cholesky factor to `root`, by halves.

    Inverting the halves themselves would square the condition, which float32 cannot bear.
    """
    if len(matrix) <= 64:
        root[:] = _flushed(np.tril(np.linalg.inv(np.linalg.cholesky(matrix))))
        return
    checkpoint()
    half = len(matrix) // 2
    upper, lower = root[:half, :half], root[half:, half:]
    _invert_factor(matrix[:half, :half], upper)
    side = _lower_times(upper, matrix[:half, half:])
    _invert_factor(matrix[half:, half:] - side.T @ side, lower)
    root[half:, :half] = _flushed(-_lower_times(lower, side.T) @ upper)


def _lower_times(lower: Floats, matrix: Floats) -> Floats:
    """Multiply by a lower triangular matrix, and skip most of its zeros."""
    stops = range(_PANEL, len(lower) + _PANEL, _PANEL)
    return _flushed(
        np.vstack([lower[stop - _PANEL : stop, :stop] @ matrix[:stop] for stop in stops])
    )


def _flushed(matrix: Floats) -> Floats:
    """Far entries decay into subnormal numbers, which would slow every later product."""
    matrix *= np.abs(matrix) > 1e-12
    return matrix
