"""L-BFGS with a diagonal scaling.

SciPy's L-BFGS-B works in float64, holds the GIL, and spends longer on its own bookkeeping than
the likelihood kernel spends on a small network.
"""

from collections.abc import Callable

import numpy as np

from nx_netma.compiled import helper, kernel
from nx_netma.compiled.lanes import WIDTH, add_to, load, repeat, store, total
from nx_netma.runtime.arrays import Floats
from nx_netma.runtime.parallel import checkpoint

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
    point, size = start.copy(), len(start)
    padded, scaling = np.zeros((2, size + -size % WIDTH), np.float32)
    move, scaling[:size], shares = padded[:size], 1 / curvature, np.empty((2, _MEMORY))
    value, gradient = objective(point)
    moves, changes = np.zeros((2, _MEMORY, len(padded)), np.float32)
    values, remembered = [value], 0
    for _ in range(_MAX_ITERATIONS):
        checkpoint()
        np.negative(gradient, out=move)
        _turn(padded, scaling, moves, changes, remembered, shares)
        for _ in range(20):
            reached, new_gradient = objective(point + move)
            if reached <= value + 1e-4 * float(move @ gradient):
                break
            move *= np.float32(0.3)
        else:  # No step helps any more at the precision of float32.
            break
        change = new_gradient - gradient
        if move @ change > 1e-10:
            moves[remembered % _MEMORY], changes[remembered % _MEMORY, :size] = padded, change
            remembered += 1
        point += move
        value, gradient = reached, new_gradient
        values.append(value)
        if len(values) > _WINDOW and values[-_WINDOW - 1] - value < _WINDOW * tolerance:
            break
    return point


@helper
def _dot(first: Floats, second: Floats) -> float:
    """Both have a length that WIDTH divides."""
    sums = repeat(0)
    for k in range(0, len(first), WIDTH):
        sums = sums + load(first, k) * load(second, k)
    return total(sums)


@helper
def _add(target: Floats, factor: float, source: Floats) -> None:
    for k in range(0, len(target), WIDTH):
        add_to(target, k, factor * load(source, k))


@kernel
def _turn(
    move: Floats, scaling: Floats, moves: Floats, changes: Floats, remembered: int, shares: Floats
) -> None:
    """Turn minus the gradient into a step (Nocedal and Wright, Numerical Optimization, 7.4)."""
    oldest, length = max(remembered - _MEMORY, 0), 1.0
    for age in range(remembered - 1, oldest - 1, -1):
        m = age % _MEMORY
        shares[0, m] = _dot(moves[m], changes[m])
        shares[1, m] = _dot(moves[m], move) / shares[0, m]
        _add(move, -shares[1, m], changes[m])
    if remembered:
        m, square = (remembered - 1) % _MEMORY, repeat(0)
        for k in range(0, len(move), WIDTH):
            square = square + load(scaling, k) * load(changes[m], k) * load(changes[m], k)
        length = shares[0, m] / total(square)
    for k in range(0, len(move), WIDTH):
        store(move, k, load(move, k) * load(scaling, k) * length)
    for age in range(oldest, remembered):
        m = age % _MEMORY
        _add(move, shares[1, m] - _dot(changes[m], move) / shares[0, m], moves[m])
