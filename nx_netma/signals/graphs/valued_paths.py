"""Sums over the paths of two steps, in an undirected graph whose links have values."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from nx_netma.compiled import kernel
from nx_netma.network import csr
from nx_netma.runtime.arrays import Floats, Indices

_MIN_STRENGTH = 1e-30
"""Prevents a division by zero at an isolated node."""


class PathSums(NamedTuple):
    """For each pair (u, v), sums over the paths u–z–v, whose links have the values a and b."""

    n_paths: Floats
    first: Floats
    """Σ a"""
    second: Floats
    """Σ b"""
    product: Floats
    """Σ a·b"""
    mismatch: Floats
    """Σ |a − b|"""
    allocation: Floats
    """Σ a·b / s, where the strength s adds up the magnitudes of the values at z."""
    strong_allocation: Floats
    """The same for the cubes of the values, in which the strongest links count for most."""
    best: Floats
    """The largest min(a, b), and at least 0."""

    def per_path(self, total: Floats) -> Floats:
        """Turn one of the sums into a mean over the paths, which is 0 where there are none."""
        return total / self.n_paths.clip(1)


# The columns in which the kernel adds up the fields of `PathSums`.
_N_SUMS = len(PathSums._fields)
_N_PATHS, _FIRST, _SECOND, _PRODUCT, _MISMATCH, _ALLOCATION, _STRONG, _BEST = range(_N_SUMS)

# The columns of the inverse strengths, and the power of the values that each adds up.
_OF_VALUES, _OF_CUBES = range(2)
_STRENGTH_POWERS = (1, 3)


class ValuedGraph:
    """An undirected graph with a value for each entry of `adjacency`. No value may be zero."""

    def __init__(self, adjacency: csr_array, values: Floats) -> None:
        self.matrix = csr.with_values(adjacency, values.astype(np.float64))
        strengths = [
            csr.with_values(adjacency, np.abs(values) ** power).sum(axis=1)
            for power in _STRENGTH_POWERS
        ]
        self._inverse_strengths = 1 / np.column_stack(strengths).clip(_MIN_STRENGTH)

    def two_steps(self, u: Indices, v: Indices) -> PathSums:
        """Return the sums over the paths of two steps from each u to its v."""
        degrees = csr.degrees(self.matrix)
        # The busier end's row is read once for all its pairs, and the other's once for each.
        from_v = degrees[v] > degrees[u]
        sources = np.where(from_v, v, u)
        targets = np.where(from_v, u, v)
        table = np.zeros((len(u), _N_SUMS))
        _sum_paths(
            csr.pattern_of(self.matrix),
            self.matrix.data,
            self._inverse_strengths,
            sources,
            targets,
            order=csr.stable_order(sources),
            source_row=np.zeros(len(degrees)),
            sums=table,
        )
        sums = PathSums(*table.T)
        return sums._replace(
            first=np.where(from_v, sums.second, sums.first),
            second=np.where(from_v, sums.first, sums.second),
        )


@kernel
def _sum_paths(
    graph: csr.Pattern,
    values: Floats,
    inverse_strengths: Floats,
    sources: Indices,
    targets: Indices,
    order: Indices,
    source_row: Floats,
    sums: Floats,
) -> None:
    """Fill a row of `sums` for each pair, with a the value at the source and b at the target.

    `order` brings the pairs of each source together. `source_row` starts as zeros, and holds the
    current source's row of the matrix in dense form.
    """
    source = -1
    start = stop = 0
    for pair in order:
        if sources[pair] != source:
            for entry in range(start, stop):
                source_row[graph.indices[entry]] = 0
            source = sources[pair]
            start = graph.indptr[source]
            stop = graph.indptr[source + 1]
            for entry in range(start, stop):
                source_row[graph.indices[entry]] = values[entry]
        target = targets[pair]
        for entry in range(graph.indptr[target], graph.indptr[target + 1]):
            middle = np.uint32(graph.indices[entry])
            a = source_row[middle]
            b = values[entry]
            if a != 0:
                sums[pair, _N_PATHS] += 1
                sums[pair, _FIRST] += a
                sums[pair, _SECOND] += b
                sums[pair, _PRODUCT] += a * b
                sums[pair, _MISMATCH] += abs(a - b)
                sums[pair, _ALLOCATION] += a * b * inverse_strengths[middle, _OF_VALUES]
                sums[pair, _STRONG] += a * b * a * b * a * b * inverse_strengths[middle, _OF_CUBES]
                sums[pair, _BEST] = max(sums[pair, _BEST], min(a, b))
