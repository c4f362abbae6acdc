"""Random sets of pairs that take no memory: folds, and the pairs that an evaluation hides.

A hash gives each pair a place on a circle, and a mask is an arc of that circle. Pairs are numbered,
and consecutive numbers form *runs* of K. The hash places the first pair of a run, and the others
follow at equal distances around the circle. So each of K equal arcs holds one pair of every run,
and the arcs hold near-equal numbers of pairs.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nx_netma.compiled import helper, kernel
from nx_netma.runtime.arrays import Flags, Indices

_CIRCLE = 2**32
"""The number of places, which is that of the values of `_hash`."""

_SEEDS = 2**62
"""Seeds lie below this, so that a seed plus the number of a run fits in an int64."""


class FoldMask(NamedTuple):
    """The pairs whose place lies in [start, stop)."""

    seed: int
    run_length: int
    spacing: int
    """The distance between the places of two consecutive pairs of a run."""
    start: int
    stop: int
    either_way: int = 0
    """1 if a pair and its reverse share their place, as an undirected layer's must."""

    @property
    def share(self) -> float:
        """The probability that the mask holds any one pair."""
        return (self.stop - self.start) / _CIRCLE


# The columns of a table of masks, in the order of the fields of `FoldMask`.
_SEED, _RUN_LENGTH, _SPACING, _START, _STOP, _EITHER_WAY = range(len(FoldMask._fields))


class Exclusions(NamedTuple):
    """The pairs of slots that a layer's likelihood leaves out, besides the missing ones."""

    masks: Indices
    """The layer's masks, from `as_table`."""
    kinds: Indices
    """The kind of each slot."""
    joins: Flags
    """Which kinds the layer joins, or a 1×1 array if kinds rule out no pair."""


def partition(parts: int, rng: np.random.Generator) -> list[FoldMask]:
    """Split all pairs at random into `parts` near-equal masks."""
    seed = int(rng.integers(_SEEDS))
    bounds = [_CIRCLE * part // parts for part in range(parts + 1)]
    return [
        FoldMask(seed, run_length=parts, spacing=_CIRCLE // parts, start=start, stop=stop)
        for start, stop in pairwise(bounds)
    ]


def random_mask(share: float, rng: np.random.Generator) -> FoldMask:
    """Return a mask that holds each pair with probability `share`: about one of each run."""
    run_length = min(round(1 / share), _CIRCLE)
    return FoldMask(
        seed=int(rng.integers(_SEEDS)),
        run_length=run_length,
        spacing=_CIRCLE // run_length,
        start=0,
        stop=round(share * _CIRCLE),
    )


def as_table(masks: Sequence[FoldMask]) -> Indices:
    """Return the masks as kernels take them, a row for each."""
    return np.array(masks, np.int64).reshape(len(masks), len(FoldMask._fields))


def are_masked(masks: Sequence[FoldMask], first: Indices, second: Indices, n_slots: int) -> Flags:
    """Mark the pairs of slots `first` < `second` that any of the masks holds."""
    masked = np.zeros(len(first), bool)
    if masks:
        _fill_masked(as_table(masks), first, second, n_slots, masked)
    return masked


@helper
def _hash(number: int) -> int:
    """The top 32 bits of the SplitMix64 hash, whose multipliers and shifts these are."""
    bits = np.uint64(number) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits >> np.uint64(32))  # type: ignore[return-value]


@helper
def is_masked(masks: Indices, first: int, second: int, n_slots: int) -> bool:
    """Whether any mask of the table holds the pair of slots `first` < `second`."""
    masked = False
    # With directions, `second` is a receiver, and its node's other slot is half the slots earlier.
    second_as_sender = second - n_slots // 2
    for mask in range(len(masks)):
        pair_number = first * n_slots + second
        if masks[mask, _EITHER_WAY]:
            pair_number = min(first, second_as_sender) * n_slots + max(first, second_as_sender)
        run_length = masks[mask, _RUN_LENGTH]
        # Unsigned division spares the correction for negative numbers.
        run = np.int64(np.uint64(pair_number) // np.uint64(run_length))
        rank_in_run = pair_number - run * run_length
        place = (_hash(run + masks[mask, _SEED]) + rank_in_run * masks[mask, _SPACING]) % _CIRCLE
        masked |= (masks[mask, _START] <= place) & (place < masks[mask, _STOP])
    return masked


@helper
def is_excluded(exclusions: Exclusions, first: int, second: int) -> bool:
    """Whether the kinds or a mask rule out the pair of slots `first` < `second`."""
    masks, kinds, joins = exclusions
    if len(joins) > 1 and not joins[kinds[first], kinds[second]]:
        return True
    return is_masked(masks, first, second, len(kinds))


@kernel
def _fill_masked(
    masks: Indices, first: Indices, second: Indices, n_slots: int, masked: Flags
) -> None:
    for pair in range(len(first)):
        masked[pair] = is_masked(masks, first[pair], second[pair], n_slots)
