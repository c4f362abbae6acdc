"""What is known about each node, as the user gave it and as signals take it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from ..runtime.arrays import Flags, Floats

AXES = 64

_NARROW = 8
"""Up to this many columns of numbers are quantities of their own, and more are one vector."""

_MAX_APART = 12
"""How many fields of counts, and how many quantities, are also compared one by one."""

_BINS = 8


class Field(NamedTuple):
    """A row for each node: numbers, NaN where unknown, or sparse counts."""

    name: str
    values: Any
    terms: tuple[str, ...] = ()
    """The word or category of each column of counts, if they have names."""


@dataclass(frozen=True, eq=False)
class Vectors:
    axes: Floats
    """All fields on their leading axes: a row of length 1 for each node, or zeros."""
    counts: tuple[Field, ...]
    """Fields of counts as TF-IDF, in rows of length 1."""
    quantities: tuple[Field, ...]
    """Single columns of numbers, standardized."""

    @property
    def known(self) -> Flags:
        return np.asarray(self.axes.any(axis=1))

    @classmethod
    def of(cls, fields: Sequence[Field]) -> "Vectors":
        counts, quantities, blocks = [], [], []
        for field in fields:
            if sparse.issparse(field.values):
                counts.append(field._replace(values=_tf_idf(field.values)))
                blocks.append(counts[-1].values)
            elif (width := field.values.shape[1]) > _NARROW:
                blocks.append(csr_array(_leading(np.nan_to_num(_standardized(field.values)))))
            else:
                for place, column in enumerate(_standardized(field.values).T):
                    name = field.name if width == 1 else f"{field.name}[{place}]"
                    quantities.append(Field(name, column[:, None].copy()))
                    blocks.append(_soft_bins(column))
        axes = _leading(sparse.hstack(blocks, format="csr"))
        return cls(axes, tuple(counts[:_MAX_APART]), tuple(quantities[:_MAX_APART]))


def unit_rows(matrix: Floats) -> tuple[Floats, Floats]:
    """Return the rows scaled to length 1, and their lengths. What is only rounding becomes 0."""
    lengths = np.sqrt(np.einsum("...k,...k", matrix, matrix))
    return matrix * ((lengths > 1e-4) / lengths.clip(1e-4))[..., None], lengths


def _tf_idf(counts: csr_array) -> csr_array:
    from sklearn.feature_extraction.text import TfidfTransformer

    if not counts.nnz:
        return counts
    scaled = counts / np.abs(counts.data).max()
    weighted = csr_array(TfidfTransformer().fit_transform(scaled), dtype=np.float32)
    weighted.sort_indices()
    return weighted


def _standardized(values: Floats) -> Floats:
    known = ~np.isnan(values)
    scaled = np.nan_to_num(values).astype(np.float64)
    scaled /= np.abs(scaled).max(axis=0).clip(1e-300)  # Squares could overflow.
    scaled -= scaled.sum(axis=0) / known.sum(axis=0).clip(1)
    scaled *= known
    spread = np.sqrt(np.square(scaled).sum(axis=0) / known.sum(axis=0).clip(1))
    return np.where(known, scaled / spread.clip(1e-12), np.nan).astype(np.float32)


def _soft_bins(column: Floats) -> csr_array:
    """Return rows whose inner product falls as the ranks of two numbers part."""
    known, bins = ~np.isnan(column), np.zeros((len(column), _BINS), np.float32)
    ranked = np.sort(column[known])
    ranks = np.searchsorted(ranked, column[known]) + np.searchsorted(ranked, column[known], "right")
    bins[known] = np.exp(-np.square(ranks[:, None] / (2 * len(ranked)) * 7 - np.arange(_BINS)) / 2)
    return csr_array(unit_rows(bins)[0])


def _leading(matrix: Any) -> Floats:
    """Return the rows on AXES leading axes, centered and of length 1."""
    from sklearn.utils.extmath import randomized_svd

    known = np.asarray(abs(matrix).sum(axis=1)).ravel() > 0
    axes = np.zeros((len(known), AXES), np.float32)
    if matrix.shape[1] <= AXES:
        axes[:, : matrix.shape[1]] = matrix.toarray() if sparse.issparse(matrix) else matrix
    elif known.any():
        vectors, values, _ = randomized_svd(matrix, min(AXES, len(known)), n_iter=4, random_state=0)
        axes[:, : len(values)] = vectors * values
    axes = unit_rows(axes)[0]
    axes -= axes[known].sum(axis=0) / max(known.sum(), 1)
    return unit_rows(axes * known[:, None])[0].astype(np.float32)
