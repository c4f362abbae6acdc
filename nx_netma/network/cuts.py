"""Random sets of pairs that take no memory: folds, and the pairs that an evaluation hides.

A hash gives each pair a place on a circle, and a cut is an arc of that circle. Consecutive pairs
are spread evenly around it in runs, so K equal arcs hold near-equal numbers of pairs.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..compiled import helper, kernel
from ..runtime.arrays import Flags, Indices

_CIRCLE = 2**32


class Cut(NamedTuple):
    """The pairs whose place lies in [start, stop)."""

    seed: int
    run: int
    spacing: int
    start: int
    stop: int

    @property
    def share(self) -> float:
        return (self.stop - self.start) / _CIRCLE


def partition(parts: int, rng: np.random.Generator) -> list[Cut]:
    """Split all pairs at random into `parts` near-equal cuts."""
    seed = int(rng.integers(2**62))
    bounds = [_CIRCLE * part // parts for part in range(parts + 1)]
    return [Cut(seed, parts, _CIRCLE // parts, *arc) for arc in pairwise(bounds)]


def random_cut(share: float, rng: np.random.Generator) -> Cut:
    """Return a cut that holds each pair with probability `share`."""
    run = min(round(1 / share), _CIRCLE)
    return Cut(int(rng.integers(2**62)), run, _CIRCLE // run, 0, round(share * _CIRCLE))


def as_table(cuts: Sequence[Cut]) -> Indices:
    """Return the cuts as kernels take them, one a row."""
    return np.array(cuts, np.int64).reshape(len(cuts), len(Cut._fields))


@helper
def _scrambled(number: int) -> int:
    """The top 32 bits of the SplitMix64 hash."""
    bits = np.uint64(number) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits >> np.uint64(32))  # type: ignore[return-value]


@helper
def is_cut(cuts: Indices, first: int, second: int, n_slots: int) -> bool:
    """Whether any of the cuts holds the pair of slots `first` < `second`."""
    key, found = first * n_slots + second, False
    for c in range(len(cuts)):
        run = np.int64(np.uint64(key) // np.uint64(cuts[c, 1]))
        place = (_scrambled(run + cuts[c, 0]) + (key - run * cuts[c, 1]) * cuts[c, 2]) % _CIRCLE
        found |= (cuts[c, 3] <= place) & (place < cuts[c, 4])
    return found


def are_cut(cuts: Sequence[Cut], first: Indices, second: Indices, n_slots: int) -> Flags:
    found = np.zeros(len(first), bool)
    if cuts:
        _mark(as_table(cuts), first, second, n_slots, found)
    return found


@kernel
def _mark(cuts: Indices, first: Indices, second: Indices, n_slots: int, found: Flags) -> None:
    for k in range(len(first)):
        found[k] = is_cut(cuts, first[k], second[k], n_slots)
