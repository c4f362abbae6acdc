"""L-BFGS with a diagonal scaling, after Nocedal and Wright, *Numerical Optimization*.

SciPy's L-BFGS-B works in float64, holds the GIL, and spends longer on its own bookkeeping than
the likelihood kernel spends on a small network.
"""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from nx_netma.compiled import helper, kernel
from nx_netma.compiled.lanes import WIDTH, add_to, load, repeat, store, total
from nx_netma.runtime.arrays import Floats
from nx_netma.runtime.parallel import checkpoint

_Objective: TypeAlias = Callable[[Floats], tuple[float, Floats]]

_MEMORY = 6
"""The past steps that estimate the Hessian. More estimate it better, but each takes two vectors of
memory and several passes over them in every iteration."""

_MAX_ITERATIONS = 200
"""Bounds the time of a fit whose gains never fall below the tolerance."""

_WINDOW = 3
"""The iterations over which the gain is averaged, so that one short step does not end a descent."""

_SUFFICIENT_DECREASE = 1e-4
"""Armijo's condition, at its customary value: a step must achieve this share of the decrease that
the gradient predicts for it."""

_BACKTRACKING = 0.3
"""The factor that shortens a failed step. One near 1 takes more trials; a tiny one gains less."""

_MAX_BACKTRACKS = 20
"""After so many trials a step is 3e-11 of its first length, far below the precision of float32."""

_MIN_CURVATURE = 1e-10
"""A step is remembered only if the objective curves upward along it by more than this. Any other
would make the estimate of the Hessian indefinite."""


def minimize(objective: _Objective, start: Floats, curvature: Floats, tolerance: float) -> Floats:
    """Descend until the last few iterations gain less than `tolerance` each, and return the point.

    `objective` returns the value and a new array with the gradient. `curvature` guesses the
    diagonal of its Hessian. All arrays are float32.
    """
    point = start.copy()
    inverse_hessian = _InverseHessian(curvature)
    value, gradient = objective(point)
    values = [value]
    for _ in range(_MAX_ITERATIONS):
        checkpoint()
        step = inverse_hessian.newton_step(gradient)
        reached = _backtrack(objective, point, value, gradient, step)
        if reached is None:  # No step helps any more at the precision of float32.
            break
        value, new_gradient = reached
        inverse_hessian.remember(step, new_gradient - gradient)
        point += step
        gradient = new_gradient
        values.append(value)
        if len(values) > _WINDOW and values[-_WINDOW - 1] - value < _WINDOW * tolerance:
            break
    return point


def _backtrack(
    objective: _Objective, point: Floats, value: float, gradient: Floats, step: Floats
) -> tuple[float, Floats] | None:
    """Shorten `step` in place until it lowers the objective enough.

    Return the value and the gradient at the end of the step, or None if no length will do.
    """
    for _ in range(_MAX_BACKTRACKS):
        new_value, new_gradient = objective(point + step)
        if new_value <= value + _SUFFICIENT_DECREASE * float(step @ gradient):
            return new_value, new_gradient
        step *= np.float32(_BACKTRACKING)
    return None


class _InverseHessian:
    """An estimate of the inverse Hessian, from a guess at the diagonal and the latest steps."""

    def __init__(self, curvature: Floats) -> None:
        self._size = len(curvature)
        # The kernel takes whole vectors, so the arrays are padded with zeros.
        padded_size = math.ceil(self._size / WIDTH) * WIDTH
        self._diagonal = np.zeros(padded_size, np.float32)
        self._diagonal[: self._size] = 1 / curvature
        self._step = np.zeros(padded_size, np.float32)

        # These are ring buffers: the n-th step that is remembered goes to row n % _MEMORY.
        self._past_steps = np.zeros((_MEMORY, padded_size), np.float32)
        self._gradient_changes = np.zeros((_MEMORY, padded_size), np.float32)
        self._n_remembered = 0

        # Scratch space for the kernel.
        self._curvatures = np.empty(_MEMORY)
        self._weights = np.empty(_MEMORY)

    def newton_step(self, gradient: Floats) -> Floats:
        """Return −H⁻¹·gradient, in an array that the next call overwrites."""
        step = self._step[: self._size]
        np.negative(gradient, out=step)
        _two_loop_recursion(
            self._step,
            self._diagonal,
            self._past_steps,
            self._gradient_changes,
            self._n_remembered,
            self._curvatures,
            self._weights,
        )
        return step

    def remember(self, step: Floats, gradient_change: Floats) -> None:
        if step @ gradient_change > _MIN_CURVATURE:
            row = self._n_remembered % _MEMORY
            self._past_steps[row, : self._size] = step
            self._gradient_changes[row, : self._size] = gradient_change
            self._n_remembered += 1


@helper
def _dot(first: Floats, second: Floats) -> float:
    """Return the inner product of two arrays whose length is a multiple of WIDTH."""
    sums = repeat(0)
    for k in range(0, len(first), WIDTH):
        sums = sums + load(first, k) * load(second, k)
    return total(sums)


@helper
def _add_multiple(target: Floats, factor: float, source: Floats) -> None:
    for k in range(0, len(target), WIDTH):
        add_to(target, k, factor * load(source, k))


@kernel
def _two_loop_recursion(
    vector: Floats,
    diagonal: Floats,
    steps: Floats,
    changes: Floats,
    n_remembered: int,
    curvatures: Floats,
    weights: Floats,
) -> None:
    """Multiply `vector` in place by the inverse Hessian (Nocedal and Wright, Algorithm 7.4).

    In their notation `steps` holds s, `changes` y, `curvatures` s·y, and `weights` α. The
    initial estimate is the diagonal matrix D, scaled by s·y / yᵀDy of the newest step.
    """
    oldest = max(n_remembered - _MEMORY, 0)
    for number in range(n_remembered - 1, oldest - 1, -1):
        row = number % _MEMORY
        curvatures[row] = _dot(steps[row], changes[row])
        weights[row] = _dot(steps[row], vector) / curvatures[row]
        _add_multiple(vector, -weights[row], changes[row])

    scale = 1.0
    if n_remembered:
        newest = (n_remembered - 1) % _MEMORY
        squares = repeat(0)
        for k in range(0, len(vector), WIDTH):
            change = load(changes[newest], k)
            squares = squares + load(diagonal, k) * change * change
        scale = curvatures[newest] / total(squares)
    for k in range(0, len(vector), WIDTH):
        store(vector, k, load(vector, k) * load(diagonal, k) * scale)

    for number in range(oldest, n_remembered):
        row = number % _MEMORY
        correction = weights[row] - _dot(changes[row], vector) / curvatures[row]
        _add_multiple(vector, correction, steps[row])
