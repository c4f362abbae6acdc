"""From the fields of the nodes to their `Vectors`.

Each field is encoded by what it holds: counts by TF-IDF, a few columns of numbers by their ranks,
and a wide vector by its leading axes. All fields side by side are then projected onto their leading
axes, as in latent semantic analysis, so that one cosine compares two nodes in every respect.

A saved model holds the arrays of its encoders under the names of their fields, and encodes the
nodes of an update with them. So those names, and the numbers that an encoder applies, can never
change.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from nx_netma.network.vectors import AXES, Field, Vectors, unit_rows
from nx_netma.runtime.arrays import Flags, Floats

MAX_QUANTITY_COLUMNS = 8
"""Up to this many columns of numbers are quantities of their own, such as an age or a price. More
are taken for one vector, such as an embedding, whose single columns mean little."""

N_QUANTILES = 64
"""How many quantiles of a quantity are kept to rank later values. They are far finer than its
bins."""

_N_BINS = 8
"""The bins over a quantity's ranks. With more, only ever closer ranks would count as alike."""

_TIE_TOLERANCE = 1e-5
"""In standard deviations. A value this close to a quantile ties with it, despite float32."""

_MAX_SEPARATE_FIELDS = 12
"""How many fields of counts, and how many quantities, are also compared one by one. Each adds
features to every pair, so this bounds the cost of a wide table."""

_MAX_STANDARD_SCORE = 1e3
"""In standard deviations. A new node that is further out only says "far"."""

_MIN_RELATIVE_DEVIATION = 1e-12
"""A column that varies by less than this share of its largest value differs only by rounding."""

_MIN_MAGNITUDE = 1e-290
"""Stands in for the largest value of a column of zeros, so that one can divide by it."""

_POWER_ITERATIONS = 4
"""Of the randomized SVD. Each costs two passes over the matrix, and makes the axes more exact."""


class EncodedField(NamedTuple):
    separate: list[Field]
    """What signals compare by itself: the field's TF-IDF, or each of its quantities."""
    block: csr_array
    """The columns that the field adds to the matrix of all fields, with a row for each node."""


class Projection(NamedTuple):
    """Takes rows to their leading axes, centered and of length 1. A row of zeros stays zeros."""

    components: Floats
    """An axis in each of `AXES` columns. Those that the matrix does not fill are zeros."""
    center: Floats
    """The mean direction of the fitted rows. Without it, any two nodes would look alike."""

    @classmethod
    def fit(cls, matrix: Any) -> "Projection":
        """Learn the axes of a dense or a sparse matrix. A narrow one keeps its own columns."""
        from sklearn.utils.extmath import randomized_svd

        n_rows, n_columns = matrix.shape
        n_nonzero_rows = int(_is_nonzero_row(matrix).sum())
        components = np.eye(n_columns, AXES, dtype=np.float32)
        if n_columns > AXES and n_nonzero_rows:
            _, _, axes = randomized_svd(
                matrix, min(AXES, n_rows), n_iter=_POWER_ITERATIONS, random_state=0
            )
            components[:] = np.pad(axes.T, ((0, 0), (0, AXES - len(axes))))
        center = _normalized(matrix @ components).sum(axis=0) / max(n_nonzero_rows, 1)
        return cls(components, center.astype(np.float32))

    def __call__(self, matrix: Any) -> Floats:
        directions = _normalized(matrix @ self.components)
        is_nonzero = np.any(directions, axis=1, keepdims=True)
        return _normalized((directions - self.center) * is_nonzero).astype(np.float32)


class CountEncoder(NamedTuple):
    """Encodes counts by TF-IDF, in rows of length 1."""

    idf: Floats
    """For each term, 1 + log((1 + nodes) / (1 + nodes that have the term))."""

    @classmethod
    def fit(cls, counts: csr_array) -> "CountEncoder":
        n_nodes, n_terms = counts.shape
        nodes_with_term = np.bincount(counts.indices, minlength=n_terms)
        return cls(np.log((1 + n_nodes) / (1 + nodes_with_term)) + 1)

    def __call__(self, field: Field) -> EncodedField:
        """Encode a field, which may have columns for new terms after the fitted ones.

        A new term counts as the rarest fitted one. It is left out of the block, since the
        projection has no place for it.
        """
        from sklearn.preprocessing import normalize

        n_fitted_terms = len(self.idf)
        values = csr_array(field.values, copy=True)
        if values.nnz:
            idf_and_new = np.append(self.idf, self.idf.max())
            idf_of_entries = idf_and_new[values.indices.clip(max=n_fitted_terms)]
            values = normalize(values, "max")  # Squares of the raw values could overflow.
            values.data *= idf_of_entries
            values = normalize(values)
        values = csr_array(values, dtype=np.float32)
        values.sort_indices()
        return EncodedField([field._replace(values=values)], block=values[:, :n_fitted_terms])


class QuantityEncoder(NamedTuple):
    """Encodes a few columns of numbers. Each is standardized, and put into soft bins by rank."""

    moments: Floats
    """The columns' means and their standard deviations, in two rows."""
    quantiles: Floats
    """For each column, a row with `N_QUANTILES` quantiles of its standardized values."""

    @classmethod
    def fit(cls, values: Floats) -> "QuantityEncoder":
        moments = _moments(values)
        levels = np.linspace(0, 1, N_QUANTILES)
        quantiles = []
        for column in _standardized(values, moments).T:
            known = column[~np.isnan(column)]
            # A column without values has no quantiles, and any rising numbers can stand in.
            quantiles.append(np.quantile(known, levels) if len(known) else levels)
        return cls(moments, np.array(quantiles, np.float64))

    def __call__(self, field: Field) -> EncodedField:
        columns = _standardized(field.values, self.moments).T
        quantities = []
        bins = []
        for index, (column, quantiles) in enumerate(zip(columns, self.quantiles, strict=True)):
            name = field.name if len(columns) == 1 else f"{field.name}[{index}]"
            quantities.append(Field(name, column[:, None].copy()))
            bins.append(_soft_bins(column, quantiles))
        return EncodedField(quantities, block=csr_array(np.hstack(bins)))


class VectorEncoder(NamedTuple):
    """Encodes many columns of numbers. They are standardized, and projected together."""

    moments: Floats
    """The columns' means and their standard deviations, in two rows."""
    components: Floats
    center: Floats
    """With `components`, the `Projection` of the standardized rows."""

    @classmethod
    def fit(cls, values: Floats) -> "VectorEncoder":
        moments = _moments(values)
        projection = Projection.fit(np.nan_to_num(_standardized(values, moments)))
        return cls(moments, components=projection.components, center=projection.center)

    def __call__(self, field: Field) -> EncodedField:
        # An unknown value becomes 0, which is its column's mean.
        standardized = np.nan_to_num(_standardized(field.values, self.moments))
        projection = Projection(self.components, self.center)
        return EncodedField([], block=csr_array(projection(standardized)))


FieldEncoder = CountEncoder | QuantityEncoder | VectorEncoder


def encoder_type(field: Field) -> type[FieldEncoder]:
    if sparse.issparse(field.values):
        return CountEncoder
    if field.values.shape[1] <= MAX_QUANTITY_COLUMNS:
        return QuantityEncoder
    return VectorEncoder


@dataclass(frozen=True, eq=False)
class FeatureEncoder:
    """Encodes all fields of the nodes."""

    fields: tuple[FieldEncoder, ...]
    """The encoder of each field."""
    projection: Projection
    """The projection of the fields' blocks side by side."""

    @classmethod
    def fit(cls, fields: Sequence[Field]) -> "FeatureEncoder":
        encoders = tuple(encoder_type(field).fit(field.values) for field in fields)
        return cls(encoders, Projection.fit(_encode_together(encoders, fields).block))

    def __call__(self, fields: Sequence[Field]) -> Vectors:
        encoded = _encode_together(self.fields, fields)
        counts = [field for field in encoded.separate if sparse.issparse(field.values)]
        quantities = [field for field in encoded.separate if not sparse.issparse(field.values)]
        return Vectors(
            axes=self.projection(encoded.block),
            counts=tuple(counts[:_MAX_SEPARATE_FIELDS]),
            quantities=tuple(quantities[:_MAX_SEPARATE_FIELDS]),
        )


def _encode_together(encoders: Sequence[FieldEncoder], fields: Sequence[Field]) -> EncodedField:
    """Encode each field, and return them as one, with their blocks side by side."""
    parts = [encoder(field) for encoder, field in zip(encoders, fields, strict=True)]
    return EncodedField(
        separate=[field for part in parts for field in part.separate],
        block=sparse.hstack([part.block for part in parts], format="csr"),
    )


def _normalized(matrix: Floats) -> Floats:
    """Return the rows scaled to length 1. A row of zeros stays zeros."""
    rows, _ = unit_rows(matrix)
    return rows


def _is_nonzero_row(matrix: Any) -> Flags:
    return np.asarray(abs(matrix).sum(axis=1)).ravel() > 0


def _moments(values: Floats) -> Floats:
    """Return each column's mean and its standard deviation over the known values, in two rows.

    A constant column gets its magnitude for a deviation, so that one can divide by it.
    """
    is_known = ~np.isnan(values)
    n_known = is_known.sum(axis=0).clip(min=1)
    shrunk = np.nan_to_num(values).astype(np.float64)
    largest = np.abs(shrunk).max(axis=0).clip(min=_MIN_MAGNITUDE)
    shrunk = shrunk / largest  # Squares of the raw values could overflow.
    means = shrunk.sum(axis=0) / n_known
    deviations = np.sqrt(np.square((shrunk - means) * is_known).sum(axis=0) / n_known)
    deviations = np.where(deviations > _MIN_RELATIVE_DEVIATION, deviations, 1)
    return np.array([means, deviations]) * largest


def _standardized(values: Floats, moments: Floats) -> Floats:
    """Return (values − mean) / deviation for each column, bounded and in float32."""
    means, deviations = moments
    with np.errstate(over="ignore"):
        scores = ((values - means) / deviations).clip(-_MAX_STANDARD_SCORE, _MAX_STANDARD_SCORE)
        return scores.astype(np.float32)


def _soft_bins(column: Floats, quantiles: Floats) -> Floats:
    """Return a row of length 1 for each value, or zeros for NaN.

    The row is a Gaussian bump, one bin wide, around the value's rank among the `quantiles`. So the
    inner product of two rows falls as their ranks part. Ties get their middle rank.
    """
    lowest_rank = np.searchsorted(quantiles, column - _TIE_TOLERANCE)
    highest_rank = np.searchsorted(quantiles, column + _TIE_TOLERANCE)
    relative_rank = (lowest_rank + highest_rank) / (2 * len(quantiles))
    peaks = relative_rank * (_N_BINS - 1)
    bins = np.exp(-np.square(peaks[:, None] - np.arange(_N_BINS)) / 2)
    bins[np.isnan(column)] = 0
    return _normalized(bins).astype(np.float32)
