"""The projection form, written as an inner product in twice the dimensions.

The form is z_i·z_j·(q_i/‖z_i‖ + q_j/‖z_j‖), where a slot's *share* q says how much of a pair's
value is the projection onto that slot's position. From a sender to a receiver, or from the first
side to the second, q_i = 0 and q_j = 1. Otherwise both are ½. Each position z is *lifted* to

    a = (1 − q + q/‖z‖)·z        b = r·(1 − 1/‖z‖)·z,  with r = 2q(1 − q)

so that r is ½ where q = ½, and 0 elsewhere. The form then equals a_i·a_j − b_i·b_j. So the
likelihoods need no code of their own for it: they take a and b interleaved, and alternate the signs
of an inner product's terms.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from nx_netma.compiled import helper, kernel
from nx_netma.network import Network, PairSpace
from nx_netma.runtime.arrays import Floats, Indices

from .parameters import PROJECTION, Parameters

LENGTH_SOFTENING = 0.01
"""Added under the root of ‖z‖, so that no length is below 0.1. A shorter position's direction would
swing at the least step. Saved models predict with this value, so it can never change."""


class LiftLayout(NamedTuple):
    """What the kernels need in order to find and lift the positions in a flat vector."""

    shares: Floats
    """Each slot's q."""
    dimensions: Indices
    """The dimension of each layer, before lifting."""
    positions_start: int

    @classmethod
    def of(cls, space: PairSpace, parameters: Parameters) -> "LiftLayout":
        dimensions = np.array(parameters.dimensions, np.int64)
        return cls(shares_of(space), dimensions, parameters.positions_start)


def shares_of(space: PairSpace) -> Floats:
    """Return each slot's q."""
    n_groups = len(space.groups())
    if n_groups == 1:
        return np.full(space.n_slots, 0.5)
    # The later half of the groups holds the receivers, or the second side.
    return np.where(space.slot_groups >= n_groups // 2, 1.0, 0.0)


def lifted_zeros(network: Network, parameters: Parameters) -> Parameters:
    """Return zeros in the shape that `parameters` have once they are lifted."""
    return Parameters.zeros(network, [2 * dimension for dimension in parameters.dimensions])


@contextmanager
def as_products(
    network: Network, parameters: Parameters, form: int, gradient: Parameters
) -> Iterator[tuple[Parameters, Parameters]]:
    """Yield the parameters as a likelihood takes them, and the place for their gradient.

    For the projection form both are lifted, and `gradient` is filled when the block ends. For the
    other forms they are `parameters` and `gradient` themselves.
    """
    if form != PROJECTION:
        yield parameters, gradient
        return
    layout = LiftLayout.of(network.space, parameters)
    lifted = lifted_zeros(network, parameters)
    lifted_gradient = lifted_zeros(network, parameters)
    lift(layout, parameters.flat, lifted.flat)
    yield lifted, lifted_gradient
    unlift_gradient(layout, parameters.flat, lifted_gradient.flat, gradient.flat)


@helper
def _inverse_length(flat: Floats, start: int, dimension: int) -> float:
    """Return 1/‖z‖, softened, for the position z that begins at ``flat[start]``."""
    square = LENGTH_SOFTENING
    for k in range(start, start + dimension):
        square += flat[k] * flat[k]
    return 1 / np.sqrt(square)


@kernel
def lift(layout: LiftLayout, flat: Floats, lifted: Floats) -> None:
    """Copy the parameters to `lifted`, with each coordinate of z replaced by those of a and b."""
    for k in range(layout.positions_start):
        lifted[k] = flat[k]
    start = layout.positions_start
    for dimension in layout.dimensions:
        for q in layout.shares:
            inverse = _inverse_length(flat, start, dimension)
            r = 2 * q * (1 - q)
            for k in range(start, start + dimension):
                a_index = 2 * k - layout.positions_start
                lifted[a_index] = (1 - q + q * inverse) * flat[k]
                lifted[a_index + 1] = r * (1 - inverse) * flat[k]
            start += dimension


@kernel
def unlift_gradient(
    layout: LiftLayout, flat: Floats, lifted_gradient: Floats, gradient: Floats
) -> None:
    """Turn the gradient in a and b into the gradient in z, by the chain rule:

        ∇z = (1 − q + q/‖z‖)·∇a + r·(1 − 1/‖z‖)·∇b − z·(q·∇a − r·∇b)·z/‖z‖³

    The last term comes from the change in ‖z‖. `lifted_gradient` holds ∇a and *minus* ∇b, since the
    likelihoods alternate the signs only in the logits.
    """
    for k in range(layout.positions_start):
        gradient[k] = lifted_gradient[k]
    start = layout.positions_start
    for dimension in layout.dimensions:
        for q in layout.shares:
            inverse = _inverse_length(flat, start, dimension)
            r = 2 * q * (1 - q)
            radial = 0.0  # z·(q·∇a − r·∇b)
            for k in range(start, start + dimension):
                a_index = 2 * k - layout.positions_start
                radial += flat[k] * (
                    q * lifted_gradient[a_index] + r * lifted_gradient[a_index + 1]
                )
            for k in range(start, start + dimension):
                a_index = 2 * k - layout.positions_start
                a_gradient = lifted_gradient[a_index]
                b_gradient = -lifted_gradient[a_index + 1]
                at_same_length = (1 - q + q * inverse) * a_gradient + r * (1 - inverse) * b_gradient
                gradient[k] = at_same_length - radial * inverse * inverse * inverse * flat[k]
            start += dimension
