"""The matrix R = (A − iΓ)⁻¹ of an undirected graph, for a positive diagonal Γ, the *damping*.

With Γ = √λ·I, R = T + i√λ·P, where P = (A² + λI)⁻¹ and T = AP are what a ridge regression of each
column of A on the others needs. A link is a change of rank two in A − iΓ, so it can be taken out of
a pair's 2×2 block of R exactly.

Only a *core* of the busiest nodes is inverted. Every other node is eliminated, which is exact once
the links between two such nodes are dropped. With Γ scaled to I, C the links within the core and B
those to it, the core's block is G = (C − i(I + BᵀB))⁻¹. Then R_uv = f_u·f_v·x_uᵀ·G·x_v, where

                       the loadings x_u    the factor f_u
    in the core        a unit vector       1/√Γ_uu
    outside the core   its row of B        −i/√Γ_uu

and outside the core R_uu has the further term i/Γ_uu.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from nx_netma.compiled import kernel
from nx_netma.network import csr
from nx_netma.runtime.arrays import Flags, Floats, Indices

from .inverse import inverted
from .products import gram_matrix, product

Complexes = NDArray[np.complexfloating[Any, Any]]

_WORTH_KEEPING = 1e6
"""A saved inverse has more numbers than this, as for a core of 1,400 nodes. A smaller one is quick
to compute again."""

_MAX_KEPT_PER_ENTRY = 5
"""A saved inverse has fewer numbers than this for each entry of A, so that the size of a saved
model stays in proportion to its links."""


class Block(NamedTuple):
    """R_uu, R_vv and R_uv for some pairs: a symmetric 2×2 matrix for each."""

    first: Complexes
    second: Complexes
    between: Complexes

    def inverse(self) -> "Block":
        determinant = self.first * self.second - self.between**2
        return Block(
            first=self.second / determinant,
            second=self.first / determinant,
            between=-self.between / determinant,
        )


class _Entries(NamedTuple):
    """The entries of a sparse matrix. Each row's columns are distinct and come in order."""

    rows: Indices
    cols: Indices
    values: Floats

    def as_matrix(self, n_rows: int, n_columns: int) -> csr_array:
        order = np.argsort(self.rows, kind="stable")
        row_lengths = np.bincount(self.rows, minlength=n_rows)
        indptr = np.append(0, np.cumsum(row_lengths)).astype(np.int32)
        indices = self.cols[order].astype(np.int32)
        return csr_array((self.values[order], indices, indptr), shape=(n_rows, n_columns))


class Resolvent:
    """Entries of R on demand, in single precision.

    `damping` is Γ's diagonal, and `core` marks the nodes to invert. `packed` is what the method of
    that name returned for the same resolvent. It is ignored if it cannot belong to this one.
    """

    diagonal: Complexes
    """R_uu for every node."""
    _real: Floats | None
    """The real part of G. It is zero, and not stored, if no link lies within the core."""
    _imaginary: Floats
    """The imaginary part of G."""

    def __init__(
        self, adjacency: csr_array, damping: Floats, core: Flags, packed: Floats | None = None
    ) -> None:
        self.adjacency = adjacency
        self.damping = damping
        self.core = core
        n_nodes = len(core)
        core_size = int(core.sum())
        scales = damping**-0.5
        within_core, to_core = _scaled_links(adjacency, scales, core)
        self._loadings = _loadings(to_core, core)
        self._factors = (np.where(core, 1, -1j) * scales).astype(np.complex64)

        has_real_part = len(within_core.values) > 0
        packed_size = _packed_size(n_nodes, core_size)
        if packed is not None and len(packed) == packed_size and not has_real_part:
            self._real = None
            self.diagonal, self._imaginary = _unpacked(packed, n_nodes, core_size)
        else:
            self._real, self._imaginary = _core_block(
                within_core.as_matrix(core_size, core_size), _without_empty_rows(to_core, core_size)
            )
            nodes = np.arange(n_nodes, dtype=np.int64)
            term_outside_core = (1j * ~core / damping).astype(np.complex64)
            self.diagonal = self._through_core(nodes, nodes) + term_outside_core

    def packed(self) -> Floats | None:
        """Return what is slow to compute, as one float32 array, if it is worth saving.

        The array holds the diagonal of R, and then the lower triangle of G's imaginary part, row by
        row. That is all of G only if no link lies within the core, as when it is one of two sides.
        """
        size = _packed_size(len(self.core), len(self._imaginary))
        max_size = _MAX_KEPT_PER_ENTRY * self.adjacency.nnz
        if self._real is not None or not _WORTH_KEEPING < size < max_size:
            return None
        triangle = [row[: index + 1] for index, row in enumerate(self._imaginary)]
        return np.concatenate([self.diagonal.view(np.float32), *triangle])

    def block(self, u: Indices, v: Indices) -> Block:
        """Return the block of each pair of distinct nodes."""
        return Block(self.diagonal[u], self.diagonal[v], between=self._through_core(u, v))

    def without_link(self, u: Indices, v: Indices, damping_u: Floats, damping_v: Floats) -> Block:
        """Return the block that a graph without the pair's link, and with this damping, has.

        The inverse of a pair's block is its own part of A − iΓ, less a term that depends only on
        the rest of the matrix. So that part can be changed there, and the block inverted back.
        """
        precise = Block(*(part.astype(np.complex128) for part in self.block(u, v)))
        inverse = precise.inverse()
        touches_core = self.core[u] | self.core[v]  # Any other link has been dropped already.
        link = csr.values_at(self.adjacency, u, v) * touches_core
        changed = Block(
            first=inverse.first + 1j * (self.damping[u] - damping_u),
            second=inverse.second + 1j * (self.damping[v] - damping_v),
            between=inverse.between - link,
        )
        return changed.inverse()

    def places_in_core(self, nodes: Indices) -> Indices:
        """Return the row of G, and the column of `real_rows`, of each of these core nodes."""
        return np.cumsum(self.core)[nodes] - 1

    def real_rows(self, u: Indices) -> Floats:
        """Return the real part of R, with a row for each of `u` and a column for each core node."""
        loadings = self._loadings[u]
        in_core = self.core[u, None]
        # Outside the core, the factor −i turns the imaginary part of G into the real part of R.
        rows = (loadings @ self._imaginary) * ~in_core
        if self._real is not None:
            rows += (loadings @ self._real) * in_core
        rows *= np.abs(self._factors[u, None]) * self._factors[self.core].real
        return rows

    def real_columns(self, u: Indices, v: Indices) -> Floats:
        """Return the real part of R between each of `u`, outside the core, and `v`, in it."""
        columns = np.ascontiguousarray(self._imaginary[self.places_in_core(v)].T)
        row_scales = np.abs(self._factors[u, None])
        return (self._loadings[u] @ columns) * row_scales * self._factors[v].real

    def column_sums(self, nodes: Indices) -> Complexes:
        """Return Σ R_uv over the u of `nodes`, for every v. It is wrong for a v among them."""
        # First w = Σ f_u·x_u, on only those rows of G at which it is not zero.
        loadings = self._loadings[nodes]
        core_rows, places = np.unique(loadings.indices, return_inverse=True)
        entry_factors = self._factors[nodes].repeat(csr.degrees(loadings))
        weights = np.zeros(len(core_rows), np.complex64)
        np.add.at(weights, places, loadings.data * entry_factors)

        # Then wᵀG, by (a + ib)·(c + id) = (ac − bd) + i(ad + bc).
        weight_parts = np.array([weights.real, weights.imag])
        ad, bd = weight_parts @ self._imaginary[core_rows]
        real = -bd
        imaginary = ad
        if self._real is not None:
            ac, bc = weight_parts @ self._real[core_rows]
            real += ac
            imaginary += bc
        return (self._loadings @ real + 1j * (self._loadings @ imaginary)) * self._factors

    def _through_core(self, u: Indices, v: Indices) -> Complexes:
        """Return f_u·f_v·x_uᵀ·G·x_v for each pair."""
        pattern = csr.pattern_of(self._loadings)
        forms = np.zeros(len(u), np.complex64)
        form_parts = forms.view(np.float32).reshape(len(u), 2)  # Real beside imaginary.
        for part, matrix in enumerate((self._real, self._imaginary)):
            if matrix is not None and matrix.size:
                _bilinear_forms(matrix, pattern, self._loadings.data, u, v, part, form_parts)
        return forms * (self._factors[u] * self._factors[v])


def _scaled_links(adjacency: csr_array, scales: Floats, core: Flags) -> tuple[_Entries, _Entries]:
    """Return C and B. Core nodes are numbered by their places in the core, and others as in A."""
    rows, cols = csr.entries(adjacency)
    values = (adjacency.data * scales[rows] * scales[cols]).astype(np.float32)
    places = np.cumsum(core) - 1
    within = core[rows] & core[cols]
    inward = ~core[rows] & core[cols]
    within_core = _Entries(places[rows[within]], places[cols[within]], values[within])
    to_core = _Entries(rows[inward], places[cols[inward]], values[inward])
    return within_core, to_core


def _loadings(to_core: _Entries, core: Flags) -> csr_array:
    """Return the matrix whose row u is x_u."""
    core_nodes = np.flatnonzero(core)
    core_size = len(core_nodes)
    with_unit_vectors = _Entries(
        rows=np.append(to_core.rows, core_nodes),
        cols=np.append(to_core.cols, np.arange(core_size)),
        values=np.append(to_core.values, np.ones(core_size, np.float32)),
    )
    return with_unit_vectors.as_matrix(len(core), core_size)


def _without_empty_rows(entries: _Entries, n_columns: int) -> csr_array:
    used_rows, new_rows = np.unique(entries.rows, return_inverse=True)
    return entries._replace(rows=new_rows).as_matrix(len(used_rows), n_columns)


def _core_block(within_core: csr_array, to_core: csr_array) -> tuple[Floats | None, Floats]:
    """Return the real and the imaginary part of G, given C and B. The real part is None if zero.

    With D = I + BᵀB, the imaginary part is Q = (D + C·D⁻¹·C)⁻¹, and the real part is D⁻¹·C·Q. So
    only real, positive definite matrices are inverted.
    """
    damping = gram_matrix(to_core)
    damping[np.diag_indices_from(damping)] += 1  # D
    if not within_core.nnz:
        return None, inverted(damping)

    damping_is_diagonal = (csr.degrees(to_core) <= 1).all()
    if damping_is_diagonal:
        # Then D⁻¹ is free, and C·D⁻¹·C is the Gram matrix of the sparse D^(−1/2)·C.
        reciprocals = 1 / damping.diagonal()
        row_scales = np.sqrt(reciprocals).repeat(csr.degrees(within_core))
        damping += gram_matrix(csr.with_values(within_core, within_core.data * row_scales))
        imaginary = inverted(damping)
        return reciprocals[:, None] * product(within_core, imaginary), imaginary

    damped_links = product(within_core, inverted(damping.copy())).T  # D⁻¹·C
    imaginary = inverted(damping + product(within_core, damped_links))
    return damped_links @ imaginary, imaginary


def _packed_size(n_nodes: int, core_size: int) -> int:
    """Return the number of floats in the complex diagonal of R and a triangle of G."""
    return 2 * n_nodes + core_size * (core_size + 1) // 2


def _unpacked(packed: Floats, n_nodes: int, core_size: int) -> tuple[Complexes, Floats]:
    """Return the diagonal of R and the imaginary part of G: the inverse of `Resolvent.packed`."""
    start = 2 * n_nodes
    diagonal = packed[:start].view(np.complex64)
    imaginary = np.empty((core_size, core_size), np.float32)
    for row in range(core_size):
        length = row + 1
        values = packed[start : start + length]
        imaginary[row, :length] = values
        imaginary[:length, row] = values
        start += length
    return diagonal, imaginary


@kernel
def _bilinear_forms(
    matrix: Floats,
    loadings: csr.Pattern,
    values: Floats,
    u: Indices,
    v: Indices,
    part: int,
    forms: Floats,
) -> None:
    """Write each pair's x_uᵀ·matrix·x_v to the column `part` of `forms`.

    `loadings` and `values` hold the sparse rows x. The matrix is symmetric, so the shorter x may
    pick its rows, and few of them are read.
    """
    indptr = loadings.indptr
    for pair in range(len(u)):
        shorter = u[pair]
        longer = v[pair]
        if indptr[shorter + 1] - indptr[shorter] > indptr[longer + 1] - indptr[longer]:
            shorter = v[pair]
            longer = u[pair]
        form = 0.0
        for row_entry in range(indptr[shorter], indptr[shorter + 1]):
            row = np.uint32(loadings.indices[row_entry])
            # For a node with itself, the terms above the diagonal repeat those below.
            stop = row_entry if shorter == longer else indptr[longer + 1]
            row_sum = 0.0
            for entry in range(indptr[longer], stop):
                row_sum += matrix[row, np.uint32(loadings.indices[entry])] * values[entry]
            if shorter == longer:
                row_sum = 2 * row_sum + matrix[row, row] * values[row_entry]
            form += row_sum * values[row_entry]
        forms[pair, part] = form
