"""Pairs with their probabilities, and how the best of them are chosen."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nx_netma.runtime.arrays import Flags, Floats, Indices

_SORTED_WHOLE_UP_TO = 4
"""A row with up to this many times k pairs is sorted whole. In a longer one it pays to find the
k best by partition first. The result is the same either way."""


class Scored(NamedTuple):
    """Pair i joins ``rows[i]`` to ``cols[i]`` with the probability ``probabilities[i]``."""

    rows: Indices
    cols: Indices
    probabilities: Floats

    @classmethod
    def empty(cls) -> "Scored":
        return cls(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))

    @classmethod
    def joined(cls, parts: Sequence["Scored"]) -> "Scored":
        """Return the pairs of one or more parts, one part after the other."""
        return cls(
            np.concatenate([part.rows for part in parts]),
            np.concatenate([part.cols for part in parts]),
            np.concatenate([part.probabilities for part in parts]),
        )

    def subset(self, selection: Indices | Flags) -> "Scored":
        return Scored(self.rows[selection], self.cols[selection], self.probabilities[selection])


def best_of_both(so_far: Scored, more: Scored, k: int) -> Scored:
    """Return the `k` best pairs of both, the best first. Of equals, the earlier comes first."""
    if 0 < k < len(more.rows):
        kth_best = np.partition(more.probabilities, -k)[-k]
        more = more.subset(more.probabilities >= kth_best)
    both = Scored.joined([so_far, more])
    return both.subset(np.argsort(-both.probabilities, kind="stable")[:k])


def best_of_each_row(scored: Scored, k: int) -> Scored:
    """Return the `k` best pairs of each row, the best first. Of equals, the earlier comes first.

    The pairs of a row must lie together, and `k` must be at least 1.
    """
    row_bounds = np.flatnonzero(np.diff(scored.rows, prepend=-1, append=-1)).tolist()
    sort_keys = -scored.probabilities
    best = [np.empty(0, np.int64)]
    for start, stop in pairwise(row_bounds):
        best.append(start + _indices_of_least(sort_keys[start:stop], k))
    return scored.subset(np.concatenate(best))


def _indices_of_least(keys: Floats, k: int) -> Indices:
    """Return the first `k` indices of a stable sort of `keys`."""
    if len(keys) <= _SORTED_WHOLE_UP_TO * k:
        return np.argsort(keys, kind="stable")[:k]
    kth_least = np.partition(keys, k - 1)[k - 1]
    contenders = np.flatnonzero(keys <= kth_least)
    return contenders[np.argsort(keys[contenders], kind="stable")[:k]]
