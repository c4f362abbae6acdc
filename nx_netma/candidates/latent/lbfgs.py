"""L-BFGS with a diagonal scaling.

SciPy's L-BFGS-B works in float64, holds the GIL, and spends longer on its own bookkeeping than
the likelihood kernel spends on a small network.
"""

from collections.abc import Callable

import numpy as np

from ...compiled import kernel
from ...runtime.arrays import Floats
from ...runtime.parallel import checkpoint

_MEMORY = 6
_MAX_ITERATIONS = 200
_WINDOW = 3


def minimize(
    objective: Callable[[Floats], tuple[float, Floats]],
    start: Floats,
    curvature: Floats,
    tolerance: float,
) -> Floats:
    """Minimize until an iteration gains less than `tolerance`, on average over the last few.

    `objective` returns the value and a new array with the gradient. `curvature` guesses the
    diagonal of its Hessian.
    """
    point, scaling = start.copy(), 1 / curvature
    value, gradient = objective(point)
    moves, changes = np.zeros((2, _MEMORY, len(point)), np.float32)
    values, remembered = [value], 0
    for _ in range(_MAX_ITERATIONS):
        checkpoint()
        move = _direction(gradient, scaling, moves, changes, remembered)
        for _ in range(20):
            reached, new_gradient = objective(point + move)
            if reached <= value + 1e-4 * float(move @ gradient):
                break
            move *= np.float32(0.3)
        else:  # No step helps any more at the precision of float32.
            break
        change = new_gradient - gradient
        if move @ change > 1e-10:
            moves[remembered % _MEMORY], changes[remembered % _MEMORY] = move, change
            remembered += 1
        point += move
        value, gradient = reached, new_gradient
        values.append(value)
        if len(values) > _WINDOW and values[-_WINDOW - 1] - value < _WINDOW * tolerance:
            break
    return point


@kernel
def _direction(
    gradient: Floats, scaling: Floats, moves: Floats, changes: Floats, remembered: int
) -> Floats:
    """The two-loop recursion (Nocedal and Wright, Numerical Optimization, Algorithm 7.4)."""
    move, scaled = np.empty_like(gradient), np.empty_like(gradient)
    for k in range(len(move)):
        move[k] = -gradient[k]
    shares, overlaps = np.empty(_MEMORY, np.float32), np.empty(_MEMORY, np.float32)
    oldest, length = max(remembered - _MEMORY, 0), np.float32(1)
    for age in range(remembered - 1, oldest - 1, -1):
        m = age % _MEMORY
        overlaps[m] = np.dot(moves[m], changes[m])
        share = shares[m] = np.dot(moves[m], move) / overlaps[m]
        for k in range(len(move)):
            move[k] -= share * changes[m, k]
    if remembered:
        m = (remembered - 1) % _MEMORY
        for k in range(len(move)):
            scaled[k] = scaling[k] * changes[m, k]
        length = overlaps[m] / np.dot(changes[m], scaled)
    for k in range(len(move)):
        move[k] *= length * scaling[k]
    for age in range(oldest, remembered):
        m = age % _MEMORY
        share = shares[m] - np.dot(changes[m], move) / overlaps[m]
        for k in range(len(move)):
            move[k] += share * moves[m, k]
    return move
