"""The projection form z_i·z_j·(q_i/‖z_i‖ + q_j/‖z_j‖), as an inner product in twice the dimensions.

From a sender to a receiver, or from the first side to the second, q_i = 0 and q_j = 1. Otherwise
both are ½. With a = (1 − q + q/‖z‖)·z, and b = (1 − 1/‖z‖)·z/2 where q = ½ and 0 elsewhere, the
form is a_i·a_j − b_i·b_j. The likelihoods take a and b interleaved, and alternate the signs.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from nx_netma.compiled import helper, kernel
from nx_netma.network import Network, PairSpace
from nx_netma.runtime.arrays import Floats, Indices

from .parameters import PROJECTION, Parameters

SOFTENING = 0.01
"""Added under the root of ‖z‖, since a short position's direction would swing at the least step."""


class Lift(NamedTuple):
    shares: Floats
    """Each slot's q."""
    dimensions: Indices
    head: int


def shares_of(space: PairSpace) -> Floats:
    groups = len(space.groups())
    return np.full(space.n_slots, 0.5) if groups == 1 else 1.0 * (space.slot_groups >= groups // 2)


def lift_of(space: PairSpace, at: Parameters) -> Lift:
    return Lift(shares_of(space), np.array(at.dimensions, np.int64), at.head)


def room_for(network: Network, at: Parameters) -> Parameters:
    return Parameters.zeros(network, [2 * dimension for dimension in at.dimensions])


@contextmanager
def as_products(
    network: Network, at: Parameters, form: int, slope: Parameters
) -> Iterator[tuple[Parameters, Parameters]]:
    """Yield the parameters as a likelihood takes them, and the place for their slope."""
    if form != PROJECTION:
        yield at, slope
        return
    how, values, slopes = lift_of(network.space, at), room_for(network, at), room_for(network, at)
    lift(how, at.flat, values.flat)
    yield values, slopes
    pull_back(how, at.flat, slopes.flat, slope.flat)


@helper
def _inverse_length(flat: Floats, start: int, dimension: int) -> float:
    square = SOFTENING
    for k in range(start, start + dimension):
        square += flat[k] * flat[k]
    return 1 / np.sqrt(square)


@kernel
def lift(how: Lift, flat: Floats, lifted: Floats) -> None:
    for k in range(how.head):
        lifted[k] = flat[k]
    start = how.head
    for dimension in how.dimensions:
        for q in how.shares:
            inverse, r = _inverse_length(flat, start, dimension), 2 * q * (1 - q)
            for k in range(start, start + dimension):
                lifted[2 * k - how.head] = (1 - q + q * inverse) * flat[k]
                lifted[2 * k - how.head + 1] = r * (1 - inverse) * flat[k]
            start += dimension


@kernel
def pull_back(how: Lift, flat: Floats, lifted: Floats, slope: Floats) -> None:
    """The chain rule. `lifted` holds the slopes of a, and minus those of b."""
    for k in range(how.head):
        slope[k] = lifted[k]
    start = how.head
    for dimension in how.dimensions:
        for q in how.shares:
            inverse, r, along = _inverse_length(flat, start, dimension), 2 * q * (1 - q), 0.0
            for k in range(start, start + dimension):
                along += flat[k] * (q * lifted[2 * k - how.head] + r * lifted[2 * k - how.head + 1])
            for k in range(start, start + dimension):
                of_a, of_b = lifted[2 * k - how.head], -lifted[2 * k - how.head + 1]
                straight = (1 - q + q * inverse) * of_a + r * (1 - inverse) * of_b
                slope[k] = straight - along * inverse * inverse * inverse * flat[k]
            start += dimension
