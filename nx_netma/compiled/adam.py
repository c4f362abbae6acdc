"""Adam (Kingma and Ba, 2015), for gradients that come from samples."""

import numpy as np

from nx_netma.runtime.arrays import Floats

from . import kernel

_MEAN_DECAY = 0.8
"""Adam's β₁: the running mean of the gradient spans about 1 / (1 − β₁) = 5 steps. A longer span
averages away more noise but lags further behind, and a descent may have only a few dozen steps."""

_MOMENT_FLOOR = 1e-16
"""Added to both moments to keep them clear of subnormal numbers, which are slow. It also takes the
place of Adam's ε, which prevents a division by zero."""

# The rows of `moments`.
_MEAN, _MEAN_SQUARE = range(2)


@kernel
def adam_step(
    values: Floats, gradients: Floats, moments: Floats, step: int, rate: float, beta_2: float
) -> None:
    """Move `values` in place by one step *up* their `gradients`, at the learning rate `rate`.

    `moments` has the shape (2, len(values)). It holds the running mean of the gradient and of its
    square, and must be zero at `step` 0. `beta_2` is Adam's β₂, the share of the running mean
    square that each step keeps.
    """
    # Any float64 number would turn the whole loop into float64 arithmetic.
    mean_decay = np.float32(_MEAN_DECAY)
    square_decay = np.float32(beta_2)
    one = np.float32(1)
    floor = np.float32(_MOMENT_FLOOR)

    # The moments start at zero, so early ones are too small by these factors.
    mean_bias = 1 - _MEAN_DECAY ** (step + 1.0)
    square_bias = 1 - beta_2 ** (step + 1.0)
    step_size = np.float32(rate * np.sqrt(square_bias) / mean_bias)

    for k in range(len(values)):
        gradient = gradients[k]
        mean = mean_decay * moments[_MEAN, k] + (one - mean_decay) * gradient + floor
        mean_square = (
            square_decay * moments[_MEAN_SQUARE, k]
            + (one - square_decay) * gradient * gradient
            + floor
        )
        moments[_MEAN, k] = mean
        moments[_MEAN_SQUARE, k] = mean_square
        values[k] += step_size * mean / np.sqrt(mean_square)
