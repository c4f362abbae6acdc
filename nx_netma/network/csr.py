"""Sets of ordered pairs as CSR arrays of ones, with sorted int32 indices."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..compiled import helper, kernel
from ..runtime.arrays import Flags, Floats, Indices, Pairs


class Rows(NamedTuple):
    """A CSR pattern as kernels take it: row i is ``indices[indptr[i] : indptr[i + 1]]``."""

    indptr: Indices
    indices: Indices


def as_pairs(rows: Indices, cols: Indices) -> Pairs:
    """Return pairs in the one type for which kernels are compiled."""
    return np.require(rows, np.int64, "CW"), np.require(cols, np.int64, "CW")


def rows_of(matrix: csr_array) -> Rows:
    return Rows(matrix.indptr, matrix.indices)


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
    """Return which pairs are entries. SciPy's own indexing scans whole rows, hubs' included."""
    if not matrix.nnz:
        return np.zeros(len(rows), bool)
    return _contains(rows_of(matrix), *as_pairs(rows, cols))


def shared(left: csr_array, right: csr_array, pairs: Pairs, weights: Floats) -> Floats:
    """For each pair (i, j), sum `weights` over what row i of `left` and row j of `right` share."""
    return _shared(rows_of(left), rows_of(right), *as_pairs(*pairs), weights)


@helper
def has_entry(matrix: Rows, row: int, col: int) -> bool:
    low, size = np.int64(matrix.indptr[row]), matrix.indptr[row + 1] - matrix.indptr[row]
    if size == 0:
        return False
    while size > 1:
        half = size >> 1
        low += half * (matrix.indices[low + half] <= col)
        size -= half
    return matrix.indices[low] == col


@kernel
def _contains(matrix: Rows, rows: Indices, cols: Indices) -> Flags:
    found = np.empty(len(rows), np.bool_)
    for k in range(len(rows)):
        found[k] = has_entry(matrix, rows[k], cols[k])
    return found


@helper
def _overlap(short: Rows, i: int, long: Rows, j: int, weights: Floats) -> float:
    overlap = 0.0
    for at in range(short.indptr[i], short.indptr[i + 1]):
        if has_entry(long, j, short.indices[at]):
            overlap += weights[short.indices[at]]
    return overlap


@kernel
def _shared(left: Rows, right: Rows, rows: Indices, cols: Indices, weights: Floats) -> Floats:
    sums = np.empty(len(rows))
    for k in range(len(rows)):
        i, j = rows[k], cols[k]
        if left.indptr[i + 1] - left.indptr[i] <= right.indptr[j + 1] - right.indptr[j]:
            sums[k] = _overlap(left, i, right, j, weights)
        else:
            sums[k] = _overlap(right, j, left, i, weights)
    return sums
