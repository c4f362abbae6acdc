"""Products of a sparse matrix, by sparse or by dense arithmetic, whichever is quicker."""

import numpy as np
from scipy.sparse import csr_array

from nx_netma.runtime.arrays import Floats
from nx_netma.runtime.parallel import checkpoint

_DENSE_SHARE = 0.03
"""Above this share of entries, a dense product is quicker than a sparse one."""

_SPARSE_OVERHEAD = 1000
"""The fixed cost of a sparse product, in entries. By it every small matrix counts as dense."""

_DENSE_ROWS = 4096
"""So many rows are made dense at a time, which bounds the memory for a tall matrix."""


def gram_matrix(matrix: csr_array) -> Floats:
    """Return MᵀM for a float32 matrix M, as a dense array."""
    if not _counts_as_dense(matrix):
        return (matrix.T.tocsr() @ matrix).toarray()
    n_rows, n_columns = matrix.shape
    gram = np.zeros((n_columns, n_columns), np.float32)
    for start in range(0, n_rows, _DENSE_ROWS):
        checkpoint()
        rows = matrix[start : start + _DENSE_ROWS].toarray()
        gram += rows.T @ rows
    return gram


def product(sparse: csr_array, dense: Floats) -> Floats:
    """Return ``sparse @ dense``."""
    checkpoint()
    if _counts_as_dense(sparse):
        return sparse.toarray() @ dense
    return sparse @ dense


def _counts_as_dense(matrix: csr_array) -> bool:
    n_rows, n_columns = matrix.shape
    return bool(matrix.nnz + _SPARSE_OVERHEAD > _DENSE_SHARE * n_rows * n_columns)
