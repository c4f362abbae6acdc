"""Adam (Kingma and Ba, 2015), for gradients that come from samples."""

import numpy as np

from nx_netma.runtime.arrays import Floats

from . import kernel


@kernel
def adam_step(
    values: Floats, slope: Floats, moments: Floats, step: int, rate: float, memory: float
) -> None:
    """Move `values` up `slope`. `moments` has two rows of zeros at step 0.

    The running mean square forgets at the rate `memory`.
    """
    inertia, keep, one = np.float32(0.8), np.float32(memory), np.float32(1)
    length = np.float32(rate * np.sqrt(1 - memory ** (step + 1.0)) / (1 - 0.8 ** (step + 1.0)))
    # The floors keep both moments clear of subnormal numbers, which are slow.
    floor = np.float32(1e-16)
    for k in range(len(values)):
        mean = inertia * moments[0, k] + (one - inertia) * slope[k] + floor
        square = keep * moments[1, k] + (one - keep) * slope[k] * slope[k] + floor
        moments[0, k], moments[1, k] = mean, square
        values[k] += length * mean / np.sqrt(square)
