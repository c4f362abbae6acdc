"""Random sets of pairs that take no memory: folds, and the pairs that an evaluation hides.

A hash gives each pair a place on a circle, and a mask is an arc of that circle. Consecutive pairs
are spread evenly around it in runs, so K equal arcs hold near-equal numbers of pairs.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nx_netma.compiled import helper, kernel
from nx_netma.runtime.arrays import Flags, Indices

_CIRCLE = 2**32


class FoldMask(NamedTuple):
    """The pairs whose place lies in [start, stop)."""

    seed: int
    run: int
    spacing: int
    start: int
    stop: int
    either_way: int = 0
    """1 if an arc and its reverse share their place, as an undirected layer's must."""

    @property
    def share(self) -> float:
        return (self.stop - self.start) / _CIRCLE


def partition(parts: int, rng: np.random.Generator) -> list[FoldMask]:
    """Split all pairs at random into `parts` near-equal masks."""
    seed = int(rng.integers(2**62))
    bounds = [_CIRCLE * part // parts for part in range(parts + 1)]
    return [FoldMask(seed, parts, _CIRCLE // parts, *arc) for arc in pairwise(bounds)]


def random_mask(share: float, rng: np.random.Generator) -> FoldMask:
    """Return a mask that holds each pair with probability `share`."""
    run = min(round(1 / share), _CIRCLE)
    return FoldMask(int(rng.integers(2**62)), run, _CIRCLE // run, 0, round(share * _CIRCLE))


def as_table(masks: Sequence[FoldMask]) -> Indices:
    """Return the masks as kernels take them, one a row."""
    return np.array(masks, np.int64).reshape(len(masks), len(FoldMask._fields))


@helper
def _scrambled(number: int) -> int:
    """The top 32 bits of the SplitMix64 hash."""
    bits = np.uint64(number) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits >> np.uint64(32))  # type: ignore[return-value]


@helper
def is_masked(masks: Indices, first: int, second: int, n_slots: int) -> bool:
    """Whether any of the masks holds the pair of slots `first` < `second`."""
    found, sender = False, second - n_slots // 2
    for c in range(len(masks)):
        key = first * n_slots + second
        if masks[c, 5]:
            key = min(first, sender) * n_slots + max(first, sender)
        run = np.int64(np.uint64(key) // np.uint64(masks[c, 1]))
        place = (_scrambled(run + masks[c, 0]) + (key - run * masks[c, 1]) * masks[c, 2]) % _CIRCLE
        found |= (masks[c, 3] <= place) & (place < masks[c, 4])
    return found


class Exclusions(NamedTuple):
    """The pairs of slots that a layer's likelihood leaves out, besides the missing ones."""

    masks: Indices
    kinds: Indices
    """The kind of each slot."""
    joins: Flags


@helper
def is_excluded(exclusions: Exclusions, first: int, second: int) -> bool:
    masks, kinds, joins = exclusions
    if len(joins) > 1 and not joins[kinds[first], kinds[second]]:
        return True
    return is_masked(masks, first, second, len(kinds))


def are_masked(masks: Sequence[FoldMask], first: Indices, second: Indices, n_slots: int) -> Flags:
    found = np.zeros(len(first), bool)
    if masks:
        _mark(as_table(masks), first, second, n_slots, found)
    return found


@kernel
def _mark(masks: Indices, first: Indices, second: Indices, n_slots: int, found: Flags) -> None:
    for k in range(len(first)):
        found[k] = is_masked(masks, first[k], second[k], n_slots)
