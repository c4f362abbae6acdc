"""The matrix R = (A − iΓ)⁻¹ of an undirected graph, for a positive diagonal Γ.

With Γ = √λ·I, R = T + i√λ·P, where P = (A² + λI)⁻¹ and T = AP are what a ridge regression of each
column of A on the others needs. A link is a change of rank two in A − iΓ, so it can be taken out of
a pair's 2×2 block of R exactly.

Only a *core* of the busiest nodes is inverted. Every other node is eliminated, which is exact once
the links between two such nodes are dropped. With Γ scaled to I, C the links within the core and B
those to it, the core's block is G = (C − i(I + BᵀB))⁻¹. Then R_uv = x_uᵀ·G·x_v, where x is a unit
vector for a node of the core and −i times its row of B for any other, whose R_uu gains i.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from nx_netma.compiled import kernel
from nx_netma.network import csr
from nx_netma.runtime.arrays import Flags, Floats, Indices
from nx_netma.runtime.parallel import checkpoint

from .inverse import inverted

Complexes = NDArray[np.complexfloating[Any, Any]]

_DENSE = 0.03
"""Above this share of entries, a dense product is quicker than a sparse one."""

_WORTH_KEEPING, _KEPT_PER_ENTRY = 1e6, 5
"""A saved inverse has at least so many numbers, and at most so many for each entry of A."""


class Block(NamedTuple):
    """R_uu, R_vv and R_uv for some pairs."""

    first: Complexes
    second: Complexes
    between: Complexes

    def inverse(self) -> "Block":
        determinant = self.first * self.second - self.between**2
        return Block(
            self.second / determinant, self.first / determinant, -self.between / determinant
        )


class Resolvent:
    def __init__(
        self, adjacency: csr_array, damping: Floats, core: Flags, packed: Floats | None = None
    ) -> None:
        """`damping` is Γ's diagonal, and `packed` was saved from the same resolvent."""
        self.adjacency, self.damping, self.core = adjacency, damping, core
        rows, cols = csr.entries(adjacency)
        scale, size = damping**-0.5, int(core.sum())
        values = (adjacency.data * scale[rows] * scale[cols]).astype(np.float32)
        ranks, inner, outer = np.cumsum(core) - 1, core[rows] & core[cols], ~core[rows] & core[cols]
        self._ties = _matrix(
            np.append(rows[outer], np.flatnonzero(core)),
            np.append(ranks[cols[outer]], np.arange(size)),
            np.append(values[outer], np.ones(size, np.float32)),
            (len(core), size),
        )
        self._factors = (np.where(core, 1, -1j) * scale).astype(np.complex64)
        if packed is not None and len(packed) == _packed_size(len(core), size) and not inner.any():
            self.diagonal = packed[: 2 * len(core)].view(np.complex64)
            self._real, self._imaginary = (
                np.empty((0, 0), np.float32),
                _unpacked(packed[2 * len(core) :], size),
            )
            return
        within = _matrix(ranks[rows[inner]], ranks[cols[inner]], values[inner], (size, size))
        others, places = np.unique(rows[outer], return_inverse=True)
        to_core = _matrix(places, ranks[cols[outer]], values[outer], (len(others), size))
        self._real, self._imaginary = _core_block(within, to_core)
        nodes = np.arange(len(core), dtype=np.int64)
        self.diagonal = self._between(nodes, nodes) + (1j * ~core / damping).astype(np.complex64)

    def packed(self) -> Floats | None:
        """Return what is slow to compute, if the core is one side and small beside the links."""
        size = len(self._imaginary)
        if (
            self._real.size
            or not _WORTH_KEEPING
            < _packed_size(len(self.core), size)
            < _KEPT_PER_ENTRY * self.adjacency.nnz
        ):
            return None
        rows = (own[: at + 1] for at, own in enumerate(self._imaginary))
        return np.concatenate([self.diagonal.view(np.float32), *rows])

    def block(self, u: Indices, v: Indices) -> Block:
        return Block(self.diagonal[u], self.diagonal[v], self._between(u, v))

    def real_rows(self, u: Indices) -> Floats:
        """Return the real part of R between each of `u` and every node of the core."""
        ties, outside = self._ties[u], ~self.core[u, None]
        # Outside the core, the factor −i swaps the parts.
        rows = (ties @ self._imaginary) * outside
        if self._real.size:
            rows += (ties @ self._real) * ~outside
        rows *= np.abs(self._factors[u, None]) * self._factors[self.core].real
        return rows

    def real_columns(self, u: Indices, v: Indices) -> Floats:
        """Return the real part of R between each of `u`, outside the core, and `v`, in it."""
        columns = np.ascontiguousarray(self._imaginary[np.cumsum(self.core)[v] - 1].T)
        return (self._ties[u] @ columns) * np.abs(self._factors[u, None]) * self._factors[v].real

    def column_sums(self, nodes: Indices) -> Complexes:
        """Return Σ R_uv over the u of `nodes`, for every v that is not among them."""
        ties = self._ties[nodes]
        used, places = np.unique(ties.indices, return_inverse=True)
        weights = np.zeros(len(used), np.complex64)
        np.add.at(weights, places, ties.data * self._factors[nodes].repeat(csr.degrees(ties)))
        parts = np.array([weights.real, weights.imag])
        sums = (parts @ self._imaginary[used])[::-1] * np.array([[-1], [1]], np.float32)
        sums += parts @ self._real[used] if self._real.size else 0
        return (self._ties @ sums[0] + 1j * (self._ties @ sums[1])) * self._factors

    def without_link(self, u: Indices, v: Indices, damping_u: Floats, damping_v: Floats) -> Block:
        """Return the block that a graph without the pair's link, and with this damping, has."""
        found = Block(*(part.astype(np.complex128) for part in self.block(u, v))).inverse()
        link = csr.values_at(self.adjacency, u, v) * (self.core[u] | self.core[v])
        return Block(
            found.first + 1j * (self.damping[u] - damping_u),
            found.second + 1j * (self.damping[v] - damping_v),
            found.between - link,
        ).inverse()

    def _between(self, u: Indices, v: Indices) -> Complexes:
        forms = np.zeros((len(u), 2), np.float32)
        for part, matrix in enumerate((self._real, self._imaginary)):
            if matrix.size:
                _bilinear(matrix, csr.pattern_of(self._ties), self._ties.data, u, v, part, forms)
        return forms.view(np.complex64)[:, 0] * (self._factors[u] * self._factors[v])


def _packed_size(nodes: int, core: int) -> int:
    return 2 * nodes + core * (core + 1) // 2


def _unpacked(triangle: Floats, size: int) -> Floats:
    matrix = np.empty((size, size), np.float32)
    for at in range(size):
        matrix[at, : at + 1] = matrix[: at + 1, at] = triangle[at * (at + 1) // 2 :][: at + 1]
    return matrix


@kernel
def _bilinear(
    matrix: Floats,
    ties: csr.Pattern,
    values: Floats,
    u: Indices,
    v: Indices,
    part: int,
    forms: Floats,
) -> None:
    """Write x_uᵀ·matrix·x_v, reading few rows of the symmetric matrix."""
    for k in range(len(u)):
        few, many, form = u[k], v[k], 0.0
        if ties.indptr[few + 1] - ties.indptr[few] > ties.indptr[many + 1] - ties.indptr[many]:
            few, many = many, few
        for a in range(ties.indptr[few], ties.indptr[few + 1]):
            row, inner = np.uint32(ties.indices[a]), 0.0
            # For a node with itself, the terms above the diagonal repeat those below.
            for b in range(ties.indptr[many], a if few == many else ties.indptr[many + 1]):
                inner += matrix[row, np.uint32(ties.indices[b])] * values[b]
            if few == many:
                inner = 2 * inner + matrix[row, row] * values[a]
            form += inner * values[a]
        forms[k, part] = form


def _matrix(rows: Indices, cols: Indices, values: Floats, shape: tuple[int, int]) -> csr_array:
    """Each row's columns must be distinct and come in order."""
    order = np.argsort(rows, kind="stable")
    indptr = np.append(0, np.cumsum(np.bincount(rows, minlength=shape[0]))).astype(np.int32)
    return csr_array((values[order], cols[order].astype(np.int32), indptr), shape=shape)


def _core_block(within: csr_array, outer: csr_array) -> tuple[Floats, Floats]:
    """Return G as its parts D⁻¹·C·Q and Q = (D + C·D⁻¹·C)⁻¹, with D = I + BᵀB."""
    damped = _gram(outer)
    damped.flat[:: len(damped) + 1] += 1
    if not within.nnz:
        return np.empty((0, 0), np.float32), inverted(damped)
    if (csr.degrees(outer) <= 1).all():  # Then D is diagonal.
        inverse = 1 / damped.diagonal()
        rows = csr.entries(within)[0]
        damped += _gram(csr.valued(within, within.data * np.sqrt(inverse)[rows]))
        imaginary = inverted(damped)
        return inverse[:, None] * _product(within, imaginary), imaginary
    eased = _product(within, inverted(damped.copy())).T
    imaginary = inverted(damped + _product(within, eased))
    return eased @ imaginary, imaginary


def _is_dense(matrix: csr_array) -> bool:
    return bool(matrix.nnz + 1000 > _DENSE * matrix.shape[0] * matrix.shape[1])


def _gram(matrix: csr_array) -> Floats:
    if not _is_dense(matrix):
        return (matrix.T.tocsr() @ matrix).toarray()
    gram = np.zeros((matrix.shape[1],) * 2, np.float32)
    for start in range(0, matrix.shape[0], 4096):
        checkpoint()
        rows = matrix[start : start + 4096].toarray()
        gram += rows.T @ rows
    return gram


def _product(sparse: csr_array, dense: Floats) -> Floats:
    checkpoint()
    return (sparse.toarray() if _is_dense(sparse) else sparse) @ dense
