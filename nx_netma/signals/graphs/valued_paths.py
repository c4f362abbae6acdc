"""Sums over the paths of two steps, in an undirected graph whose links have values."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from nx_netma.compiled import kernel
from nx_netma.network import csr
from nx_netma.runtime.arrays import Floats, Indices


class PathSums(NamedTuple):
    """Over the paths u–z–v whose links have the values a and b, for each pair."""

    paths: Floats
    first: Floats
    """Σ a"""
    second: Floats
    """Σ b"""
    product: Floats
    mismatch: Floats
    """Σ |a − b|"""
    allocation: Floats
    """Σ a·b / s, where s adds up the magnitudes at z."""
    strong_allocation: Floats
    """The same for the cubes of the values."""
    best: Floats
    """The largest min(a, b)."""


class ValuedGraph:
    """No value may be zero."""

    def __init__(self, adjacency: csr_array, values: Floats) -> None:
        self.matrix = csr.valued(adjacency, values.astype(np.float64))
        powers = (csr.valued(adjacency, np.abs(values) ** power) for power in (1, 3))
        self._inverses = np.column_stack([1 / own.sum(axis=1).clip(1e-30) for own in powers])

    def two_steps(self, u: Indices, v: Indices) -> PathSums:
        degrees = csr.degrees(self.matrix)
        swapped = degrees[v] > degrees[u]
        busier, quieter = np.where(swapped, v, u), np.where(swapped, u, v)
        sums, marks = np.zeros((len(u), len(PathSums._fields))), np.zeros(len(degrees))
        graph = csr.pattern_of(self.matrix), self.matrix.data, self._inverses
        _sum_paths(*graph, busier, quieter, csr.grouping(busier), marks, sums)
        sums[swapped, 1:3] = sums[swapped, 2:0:-1]
        return PathSums(*sums.T)


@kernel
def _sum_paths(
    graph: csr.Pattern,
    values: Floats,
    inverses: Floats,
    sources: Indices,
    targets: Indices,
    order: Indices,
    marks: Floats,
    sums: Floats,
) -> None:
    start = stop = 0
    marked = -1
    for k in order:
        if sources[k] != marked:
            for at in range(start, stop):
                marks[graph.indices[at]] = 0
            marked = sources[k]
            start, stop = graph.indptr[marked], graph.indptr[marked + 1]
            for at in range(start, stop):
                marks[graph.indices[at]] = values[at]
        for at in range(graph.indptr[targets[k]], graph.indptr[targets[k] + 1]):
            middle = np.uint32(graph.indices[at])
            a, b = marks[middle], values[at]
            if a != 0:
                sums[k, 0] += 1
                sums[k, 1] += a
                sums[k, 2] += b
                sums[k, 3] += a * b
                sums[k, 4] += abs(a - b)
                sums[k, 5] += a * b * inverses[middle, 0]
                sums[k, 6] += a * b * a * b * a * b * inverses[middle, 1]
                sums[k, 7] = max(sums[k, 7], min(a, b))
