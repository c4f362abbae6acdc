"""Sets of ordered pairs as CSR arrays of ones, with sorted int32 indices.

The pairs of such a set are its *entries*, and an entry's *place* is its position in ``indices``
and ``data``. Values that belong to the entries are kept in that order.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from nx_netma.compiled import helper, kernel
from nx_netma.runtime.arrays import Flags, Floats, Indices, Pairs

_RADIX_BITS = 16
"""NumPy sorts integers of up to this many bits in linear time."""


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
        nothing = np.empty(0, np.int64)
        return cls(rows=nothing, cols=nothing, layers=nothing)

    def select(self, places: Indices | Flags) -> "Triples":
        """Return the triples that `places` selects."""
        return Triples(self.rows[places], self.cols[places], self.layers[places])


class Derived(Sequence[csr_array]):
    """An array for each of `sources`, made when it is first asked for."""

    def __init__(
        self, make: Callable[[csr_array], csr_array], sources: Sequence[csr_array]
    ) -> None:
        self._make = make
        self._sources = sources
        self._made: dict[int, csr_array] = {}

    def __len__(self) -> int:
        return len(self._sources)

    def __getitem__(self, place: Any) -> Any:
        if place not in self._made:
            self._made[place] = self._make(self._sources[place])
        return self._made[place]


def as_pairs(rows: Indices, cols: Indices) -> Pairs:
    """Return pairs in the one type for which kernels are compiled."""
    rows = np.require(rows, np.int64, ["C_CONTIGUOUS", "WRITEABLE"])
    cols = np.require(cols, np.int64, ["C_CONTIGUOUS", "WRITEABLE"])
    return rows, cols


def pattern_of(matrix: csr_array) -> Pattern:
    return Pattern(matrix.indptr, matrix.indices)


def pattern(matrix: csr_array) -> csr_array:
    """Return ones where `matrix` has entries. Sorts `matrix` in place."""
    matrix.sum_duplicates()
    indices = np.asarray(matrix.indices, np.int32)
    indptr = np.asarray(matrix.indptr, np.int32)
    return csr_array((np.ones(len(indices)), indices, indptr), shape=matrix.shape)


def from_pairs(rows: Indices, cols: Indices, size: int) -> csr_array:
    """Return the size × size array with a one at each pair, however often it is listed."""
    return pattern(csr_array((np.ones(len(rows), bool), (rows, cols)), shape=(size, size)))


def keeping(matrix: csr_array, keep: Flags) -> csr_array:
    """Return `matrix` with only the entries that `keep` marks."""
    kept_before = np.concatenate([[0], np.cumsum(keep)]).astype(np.int32)
    indptr = kept_before[matrix.indptr]
    return csr_array((np.ones(indptr[-1]), matrix.indices[keep], indptr), shape=matrix.shape)


def union(first: csr_array, second: csr_array) -> csr_array:
    """Return the union of two sets of pairs."""
    return pattern(first + second) if second.nnz else first


def with_values(matrix: csr_array, values: Floats) -> csr_array:
    """Return the pattern of `matrix` with these values, zeros included."""
    return csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape)


def degrees(matrix: csr_array) -> Indices:
    """Return the number of entries in each row."""
    return np.diff(matrix.indptr).astype(np.int64)


def row(matrix: csr_array, index: int) -> Indices:
    """Return the columns of the entries in one row."""
    return matrix.indices[matrix.indptr[index] : matrix.indptr[index + 1]]


def entries(matrix: csr_array) -> Pairs:
    """Return the row and the column of each entry."""
    rows = np.repeat(np.arange(matrix.shape[0], dtype=np.int64), degrees(matrix))
    return rows, matrix.indices.astype(np.int64)


def rows_at(matrix: csr_array, entry_places: Indices) -> Indices:
    """Return the row of the entry at each of these places."""
    return np.searchsorted(matrix.indptr, entry_places, side="right") - 1


def triples(layers: Sequence[csr_array]) -> Triples:
    """Return the rows, the columns and the layers of all entries."""
    rows, cols = np.concatenate([entries(links) for links in layers], axis=1)
    sizes = [links.nnz for links in layers]
    return Triples(rows, cols, np.repeat(np.arange(len(layers)), sizes))


def stable_order(keys: Indices) -> Indices:
    """Return a stable order that sorts `keys`, which are from 0 to 2³² − 1.

    This is a radix sort: by the low 16 bits, and then by the high ones if any key has them.
    """
    order = np.argsort(keys.astype(np.uint16), kind="stable")
    if keys.max(initial=0) >> _RADIX_BITS:
        high_bits = (keys[order] >> _RADIX_BITS).astype(np.uint16)
        order = order[np.argsort(high_bits, kind="stable")]
    return order


def group_members(keys: Indices, count: int) -> list[Indices]:
    """Return for each key from 0 to `count` − 1 the positions in `keys` that hold it."""
    stops = np.cumsum(np.bincount(keys, minlength=count))
    return np.split(stable_order(keys), stops[:-1])


def sums_by(groups: Indices, values: Any, count: int) -> Floats:
    """Add up the rows of `values` that have the same one of `count` groups."""
    n_rows = len(groups)
    membership = csr_array((np.ones(n_rows), (groups, np.arange(n_rows))), shape=(count, n_rows))
    return membership @ values


def places(matrix: csr_array, rows: Indices, cols: Indices) -> Indices:
    """Return where each pair is stored, or −1. SciPy's own indexing scans whole rows."""
    pair_places = np.full(len(rows), -1, np.int64)
    if matrix.nnz:
        rows, cols = as_pairs(rows, cols)
        _fill_places(pattern_of(matrix), rows, cols, pair_places)
    return pair_places


def contains(matrix: csr_array, rows: Indices, cols: Indices) -> Flags:
    """Mark the pairs that are entries of `matrix`."""
    return places(matrix, rows, cols) >= 0


def each_contains(
    layers: Sequence[csr_array], rows: Indices, cols: Indices, pair_layers: Indices
) -> Flags:
    """Mark the pairs that are entries of their layers: pair k of ``layers[pair_layers[k]]``."""
    contained = np.zeros(len(rows), bool)
    for links, members in zip(layers, group_members(pair_layers, len(layers)), strict=True):
        contained[members] = contains(links, rows[members], cols[members])
    return contained


def values_at(matrix: csr_array, rows: Indices, cols: Indices) -> Floats:
    """Return each pair's value, and 0 for those that are not entries."""
    if not matrix.nnz:
        return np.zeros(len(rows))
    pair_places = places(matrix, rows, cols)
    return matrix.data[pair_places] * (pair_places >= 0)


def totals(matrix: csr_array, pairs: Pairs, values: Floats, symmetric: bool) -> Floats:
    """Return for each entry the sum of `values` over its pairs, which must all be entries.

    If `symmetric`, a pair's value also counts for the reverse entry.
    """
    rows, cols = pairs
    pair_places = places(matrix, rows, cols)
    if symmetric:
        pair_places = np.concatenate([pair_places, places(matrix, cols, rows)])
        values = np.tile(values, 2)
    return np.bincount(pair_places, weights=values, minlength=matrix.nnz).astype(np.float64)


def shared_sums(left: csr_array, right: csr_array, pairs: Pairs, weights: Floats) -> Floats:
    """For each pair (i, j), sum `weights` over what row i of `left` and row j of `right` share."""
    rows, cols = as_pairs(*pairs)
    weights = np.asarray(weights, np.float64)
    sums = np.empty(len(rows))

    def fill(
        chosen: Flags, long: csr_array, long_rows: Indices, short: csr_array, short_rows: Indices
    ) -> None:
        order = np.flatnonzero(chosen)[stable_order(long_rows[chosen])]
        dense = np.zeros(len(weights))
        _fill_shared(
            pattern_of(long), pattern_of(short), long_rows, short_rows, order, weights, dense, sums
        )

    # Each pair then costs only the length of its shorter row, however busy a hub the other is.
    left_is_longer = degrees(left)[rows] >= degrees(right)[cols]
    fill(left_is_longer, long=left, long_rows=rows, short=right, short_rows=cols)
    fill(~left_is_longer, long=right, long_rows=cols, short=left, short_rows=rows)
    return sums


def row_products(matrix: csr_array, rows: Indices, cols: Indices) -> Floats:
    """Return for each pair (i, j) the inner product of rows i and j of any sparse matrix."""
    rows, cols = as_pairs(rows, cols)
    products = np.empty(len(rows))
    dense = np.zeros(matrix.shape[1], matrix.dtype)
    _fill_products(pattern_of(matrix), matrix.data, rows, cols, stable_order(rows), dense, products)
    return products


@helper
def place_of(matrix: Pattern, row: int, col: int) -> int:
    """Return the place of the entry (row, col), or −1, by a binary search of the row."""
    low = np.int64(matrix.indptr[row])
    size = matrix.indptr[row + 1] - matrix.indptr[row]
    if size == 0:
        return -1
    while size > 1:
        half = size >> 1
        # A product and not an `if`, since a processor cannot predict which half it will be.
        low += half * (matrix.indices[low + half] <= col)
        size -= half
    return low if matrix.indices[low] == col else -1  # type: ignore[return-value]


@kernel
def _fill_places(matrix: Pattern, rows: Indices, cols: Indices, pair_places: Indices) -> None:
    for pair in range(len(rows)):
        pair_places[pair] = place_of(matrix, rows[pair], cols[pair])


@kernel
def _fill_shared(
    long: Pattern,
    short: Pattern,
    long_rows: Indices,
    short_rows: Indices,
    order: Indices,
    weights: Floats,
    dense: Floats,
    sums: Floats,
) -> None:
    """Set `sums` for the pairs in `order`, which lists those with the same long row together.

    `dense` starts as zeros. Each long row's weights are spread over it once, for all its pairs.
    The casts to uint32 spare a check for negative indices.
    """
    spread_row = -1
    for pair in order:
        if long_rows[pair] != spread_row:
            if spread_row >= 0:
                for place in range(long.indptr[spread_row], long.indptr[spread_row + 1]):
                    dense[np.uint32(long.indices[place])] = 0
            spread_row = long_rows[pair]
            for place in range(long.indptr[spread_row], long.indptr[spread_row + 1]):
                column = np.uint32(long.indices[place])
                dense[column] = weights[column]
        overlap = 0.0
        for place in range(short.indptr[short_rows[pair]], short.indptr[short_rows[pair] + 1]):
            overlap += dense[np.uint32(short.indices[place])]
        sums[pair] = overlap


@kernel
def _fill_products(
    matrix: Pattern,
    data: Floats,
    rows: Indices,
    cols: Indices,
    order: Indices,
    dense: Floats,
    products: Floats,
) -> None:
    """Set `products` in the manner of `_fill_shared`: each of `rows` is spread over `dense`."""
    spread_row = -1
    for pair in order:
        if rows[pair] != spread_row:
            if spread_row >= 0:
                for place in range(matrix.indptr[spread_row], matrix.indptr[spread_row + 1]):
                    dense[matrix.indices[place]] = 0
            spread_row = rows[pair]
            for place in range(matrix.indptr[spread_row], matrix.indptr[spread_row + 1]):
                dense[matrix.indices[place]] = data[place]
        product = 0.0
        for place in range(matrix.indptr[cols[pair]], matrix.indptr[cols[pair] + 1]):
            product += dense[np.uint32(matrix.indices[place])] * data[place]
        products[pair] = product
