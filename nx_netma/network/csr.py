"""Sets of ordered pairs as CSR arrays of ones, with sorted int32 indices."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from nx_netma.compiled import helper, kernel
from nx_netma.runtime.arrays import Flags, Floats, Indices, Pairs


class Pattern(NamedTuple):
    """A CSR pattern as kernels take it: row i is ``indices[indptr[i] : indptr[i + 1]]``."""

    indptr: Indices
    indices: Indices


class Triples(NamedTuple):
    """Entries of several layers."""

    rows: Indices
    cols: Indices
    layers: Indices

    @classmethod
    def empty(cls) -> "Triples":
        return cls(*np.empty((3, 0), np.int64))

    def at(self, places: Indices | Flags) -> "Triples":
        return Triples(self.rows[places], self.cols[places], self.layers[places])


class Derived(Sequence[csr_array]):
    """An array for each of `sources`, made when it is first asked for."""

    def __init__(
        self, make: Callable[[csr_array], csr_array], sources: Sequence[csr_array]
    ) -> None:
        self._make, self._sources = make, sources
        self._made: dict[int, csr_array] = {}

    def __len__(self) -> int:
        return len(self._sources)

    def __getitem__(self, place: Any) -> Any:
        if place not in self._made:
            self._made[place] = self._make(self._sources[place])
        return self._made[place]


def as_pairs(rows: Indices, cols: Indices) -> Pairs:
    """Return pairs in the one type for which kernels are compiled."""
    return np.require(rows, np.int64, ["C", "W"]), np.require(cols, np.int64, ["C", "W"])


def pattern_of(matrix: csr_array) -> Pattern:
    return Pattern(matrix.indptr, matrix.indices)


def pattern(matrix: csr_array) -> csr_array:
    """Return ones where `matrix` has entries. Sorts `matrix` in place."""
    matrix.sum_duplicates()
    indices, indptr = (np.asarray(part, np.int32) for part in (matrix.indices, matrix.indptr))
    return csr_array((np.ones(len(indices)), indices, indptr), shape=matrix.shape)


def from_pairs(rows: Indices, cols: Indices, size: int) -> csr_array:
    """Return the size × size array with a one at each pair, however often it is listed."""
    return pattern(csr_array((np.ones(len(rows), bool), (rows, cols)), shape=(size, size)))


def degrees(matrix: csr_array) -> Indices:
    return np.diff(matrix.indptr).astype(np.int64)


def row(matrix: csr_array, index: int) -> Indices:
    return matrix.indices[matrix.indptr[index] : matrix.indptr[index + 1]]


def grouping(keys: Indices) -> Indices:
    """Return a stable order that sorts `keys`. NumPy sorts 16-bit keys in linear time."""
    order = np.argsort(keys.astype(np.uint16), kind="stable")
    if keys.max(initial=0) >> 16:
        order = order[np.argsort((keys[order] >> 16).astype(np.uint16), kind="stable")]
    return order


def entries(matrix: csr_array) -> Pairs:
    return np.repeat(
        np.arange(matrix.shape[0], dtype=np.int64), degrees(matrix)
    ), matrix.indices.astype(np.int64)


def keeping(matrix: csr_array, keep: Flags) -> csr_array:
    """Return `matrix` with only the entries that `keep` marks."""
    indptr = np.concatenate([[0], np.cumsum(keep)]).astype(np.int32)[matrix.indptr]
    return csr_array((np.ones(indptr[-1]), matrix.indices[keep], indptr), shape=matrix.shape)


def contains(matrix: csr_array, rows: Indices, cols: Indices) -> Flags:
    return places(matrix, rows, cols) >= 0


def each_contains(
    layers: Sequence[csr_array], rows: Indices, cols: Indices, places: Indices
) -> Flags:
    """The same where each pair has a layer of its own."""
    found = np.zeros(len(rows), bool)
    bounds = np.cumsum(np.bincount(places, minlength=len(layers)))
    for links, own in zip(layers, np.split(grouping(places), bounds[:-1]), strict=True):
        found[own] = contains(links, rows[own], cols[own])
    return found


def either(first: csr_array, second: csr_array) -> csr_array:
    return pattern(first + second) if second.nnz else first


def triples(layers: Sequence[csr_array]) -> Triples:
    """Return the rows, the columns and the layers of all entries."""
    rows, cols = np.concatenate([entries(links) for links in layers], axis=1)
    return Triples(rows, cols, np.repeat(np.arange(len(layers)), [links.nnz for links in layers]))


def sums_by(groups: Indices, values: Any, count: int) -> Floats:
    """Add up the rows of `values` that have the same one of `count` groups."""
    members = np.ones(len(groups)), (groups, np.arange(len(groups)))
    return csr_array(members, shape=(count, len(groups))) @ values


def places(matrix: csr_array, rows: Indices, cols: Indices) -> Indices:
    """Return where each pair is stored, or −1. SciPy's own indexing scans whole rows."""
    found = np.full(len(rows), -1, np.int64)
    if matrix.nnz:
        _find(pattern_of(matrix), *as_pairs(rows, cols), found)
    return found


def values_at(matrix: csr_array, rows: Indices, cols: Indices) -> Floats:
    """Return each pair's value, and 0 for those that are not entries."""
    found = places(matrix, rows, cols)
    return matrix.data[found] * (found >= 0) if matrix.nnz else np.zeros(len(rows))


def valued(matrix: csr_array, values: Floats) -> csr_array:
    """Return the pattern of `matrix` with these values, zeros included."""
    return csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape)


def totals(matrix: csr_array, pairs: Pairs, values: Floats, symmetric: bool) -> Floats:
    """Return for each entry the sum of `values` over its pairs, which must all be entries."""
    ways = [pairs, pairs[::-1]][: 1 + symmetric]
    found = np.concatenate([places(matrix, *way) for way in ways])
    return np.bincount(found, np.tile(values, len(ways)), matrix.nnz).astype(np.float64)


def shared(left: csr_array, right: csr_array, pairs: Pairs, weights: Floats) -> Floats:
    """For each pair (i, j), sum `weights` over what row i of `left` and row j of `right` share."""
    rows, cols = as_pairs(*pairs)
    sums, weights = np.empty(len(rows)), np.asarray(weights, np.float64)
    longer = degrees(left)[rows] >= degrees(right)[cols]
    for chosen, long, short, i, j in [
        (longer, left, right, rows, cols),
        (~longer, right, left, cols, rows),
    ]:
        order = np.flatnonzero(chosen)[grouping(i[chosen])]
        _shared(
            pattern_of(long), pattern_of(short), i, j, order, weights, np.zeros(len(weights)), sums
        )
    return sums


def row_products(matrix: csr_array, rows: Indices, cols: Indices) -> Floats:
    """Return the inner product of two rows of any sparse matrix, for each pair."""
    rows, cols = as_pairs(rows, cols)
    sums, marks = np.empty(len(rows)), np.zeros(matrix.shape[1], matrix.dtype)
    _multiply_rows(pattern_of(matrix), matrix.data, rows, cols, grouping(rows), marks, sums)
    return sums


@kernel
def _multiply_rows(
    matrix: Pattern,
    data: Floats,
    rows: Indices,
    cols: Indices,
    order: Indices,
    marks: Floats,
    sums: Floats,
) -> None:
    marked = -1
    for k in order:
        if rows[k] != marked:
            if marked >= 0:
                for at in range(matrix.indptr[marked], matrix.indptr[marked + 1]):
                    marks[matrix.indices[at]] = 0
            marked = rows[k]
            for at in range(matrix.indptr[marked], matrix.indptr[marked + 1]):
                marks[matrix.indices[at]] = data[at]
        product = 0.0
        for at in range(matrix.indptr[cols[k]], matrix.indptr[cols[k] + 1]):
            product += marks[np.uint32(matrix.indices[at])] * data[at]
        sums[k] = product


@helper
def place_of(matrix: Pattern, row: int, col: int) -> int:
    low, size = np.int64(matrix.indptr[row]), matrix.indptr[row + 1] - matrix.indptr[row]
    if size == 0:
        return -1
    while size > 1:
        half = size >> 1
        low += half * (matrix.indices[low + half] <= col)
        size -= half
    return low if matrix.indices[low] == col else -1  # type: ignore[return-value]


@kernel
def _find(matrix: Pattern, rows: Indices, cols: Indices, found: Indices) -> None:
    for k in range(len(rows)):
        found[k] = place_of(matrix, rows[k], cols[k])


@kernel
def _shared(
    long: Pattern,
    short: Pattern,
    rows: Indices,
    cols: Indices,
    order: Indices,
    weights: Floats,
    marks: Floats,
    sums: Floats,
) -> None:
    """Spread each long row over `marks` once, for all its pairs."""
    marked = -1
    for k in order:
        if rows[k] != marked:
            if marked >= 0:
                for at in range(long.indptr[marked], long.indptr[marked + 1]):
                    marks[np.uint32(long.indices[at])] = 0
            marked = rows[k]
            for at in range(long.indptr[marked], long.indptr[marked + 1]):
                marks[np.uint32(long.indices[at])] = weights[np.uint32(long.indices[at])]
        overlap = 0.0
        for at in range(short.indptr[cols[k]], short.indptr[cols[k] + 1]):
            overlap += marks[np.uint32(short.indices[at])]
        sums[k] = overlap
