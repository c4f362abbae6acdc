"""From the fields of the nodes to their `Vectors`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from nx_netma.network.vectors import AXES, Field, Vectors, unit_rows
from nx_netma.runtime.arrays import Flags, Floats

NARROW = 8
"""Up to this many columns of numbers are quantities of their own, and more are one vector."""

QUANTILES = 64

_MAX_APART = 12
"""How many fields of counts, and how many quantities, are also compared one by one."""

_BINS = 8
_FAR = 1e3
"""In standard deviations. A newcomer further out is only far."""


class Projection(NamedTuple):
    """Takes rows to their leading axes, centered and of length 1."""

    components: Floats
    center: Floats

    @classmethod
    def fit(cls, matrix: Any) -> "Projection":
        from sklearn.utils.extmath import randomized_svd

        known = _is_known(matrix)
        components = np.eye(matrix.shape[1], AXES, dtype=np.float32)
        if matrix.shape[1] > AXES and known.any():
            axes = randomized_svd(matrix, min(AXES, len(known)), n_iter=4, random_state=0)[2]
            components[:] = np.pad(axes.T, ((0, 0), (0, AXES - len(axes))))
        center = unit_rows(matrix @ components)[0].sum(axis=0) / max(int(known.sum()), 1)
        return cls(components, center.astype(np.float32))

    def __call__(self, matrix: Any) -> Floats:
        axes = unit_rows(matrix @ self.components)[0]
        return unit_rows((axes - self.center) * np.any(axes, axis=1, keepdims=True))[0].astype(
            np.float32
        )


class CountEncoder(NamedTuple):
    """TF-IDF. A column past the fitted ones counts as the rarest term."""

    idf: Floats

    @classmethod
    def fit(cls, counts: csr_array) -> "CountEncoder":
        frequencies = np.bincount(counts.indices, minlength=counts.shape[1])
        return cls(np.log((1 + counts.shape[0]) / (1 + frequencies)) + 1)

    def __call__(self, field: Field) -> tuple[list[Field], Any]:
        from sklearn.preprocessing import normalize

        values = csr_array(field.values, copy=True)
        if values.nnz:
            idf = np.append(self.idf, self.idf.max())[values.indices.clip(max=len(self.idf))]
            values = normalize(values, "max")  # Squares of the raw values could overflow.
            values.data *= idf
            values = normalize(values)
        values = csr_array(values, dtype=np.float32)
        values.sort_indices()
        return [field._replace(values=values)], values[:, : len(self.idf)]


class QuantityEncoder(NamedTuple):
    """A few columns of numbers, each standardized and put into soft bins by its rank."""

    moments: Floats
    quantiles: Floats

    @classmethod
    def fit(cls, values: Floats) -> "QuantityEncoder":
        moments, levels = _moments(values), np.linspace(0, 1, QUANTILES)
        known = [column[~np.isnan(column)] for column in _standardized(values, moments).T]
        quantiles = [np.quantile(own, levels) if len(own) else levels for own in known]
        return cls(moments, np.array(quantiles, np.float64))

    def __call__(self, field: Field) -> tuple[list[Field], Any]:
        columns, fields, blocks = _standardized(field.values, self.moments).T, [], []
        for place, (column, quantiles) in enumerate(zip(columns, self.quantiles, strict=True)):
            name = field.name if len(columns) == 1 else f"{field.name}[{place}]"
            fields.append(Field(name, column[:, None].copy()))
            blocks.append(_soft_bins(column, quantiles))
        return fields, csr_array(np.hstack(blocks))


class VectorEncoder(NamedTuple):
    """Many columns of numbers, standardized and projected."""

    moments: Floats
    components: Floats
    center: Floats

    @classmethod
    def fit(cls, values: Floats) -> "VectorEncoder":
        moments = _moments(values)
        return cls(moments, *Projection.fit(np.nan_to_num(_standardized(values, moments))))

    def __call__(self, field: Field) -> tuple[list[Field], Any]:
        standard = np.nan_to_num(_standardized(field.values, self.moments))
        return [], csr_array(Projection(self.components, self.center)(standard))


FieldEncoder = CountEncoder | QuantityEncoder | VectorEncoder


def encoder_type(field: Field) -> type[FieldEncoder]:
    if sparse.issparse(field.values):
        return CountEncoder
    return VectorEncoder if field.values.shape[1] > NARROW else QuantityEncoder


@dataclass(frozen=True, eq=False)
class FeatureEncoder:
    fields: tuple[FieldEncoder, ...]
    projection: Projection

    @classmethod
    def fit(cls, fields: Sequence[Field]) -> "FeatureEncoder":
        own = tuple(encoder_type(field).fit(field.values) for field in fields)
        return cls(own, Projection.fit(_encoded(own, fields)[1]))

    def __call__(self, fields: Sequence[Field]) -> Vectors:
        apart, together = _encoded(self.fields, fields)
        counts = [field for field in apart if sparse.issparse(field.values)]
        quantities = [field for field in apart if not sparse.issparse(field.values)]
        axes = self.projection(together)
        return Vectors(axes, tuple(counts[:_MAX_APART]), tuple(quantities[:_MAX_APART]))


def _encoded(encoders: Sequence[FieldEncoder], fields: Sequence[Field]) -> tuple[list[Field], Any]:
    """Return the fields that are compared one by one, and all fields side by side."""
    parts = [encode(field) for encode, field in zip(encoders, fields, strict=True)]
    together = sparse.hstack([block for _, block in parts], format="csr")
    return [field for own, _ in parts for field in own], together


def _is_known(matrix: Any) -> Flags:
    return np.asarray(abs(matrix).sum(axis=1)).ravel() > 0


def _moments(values: Floats) -> Floats:
    """Return each column's mean and standard deviation over its known values."""
    known, scaled = ~np.isnan(values), np.nan_to_num(values).astype(np.float64)
    largest = np.abs(scaled).max(axis=0).clip(1e-290)  # Squares of the raw values could overflow.
    scaled, count = scaled / largest, known.sum(axis=0).clip(1)
    mean = scaled.sum(axis=0) / count
    spread = np.sqrt(np.square((scaled - mean) * known).sum(axis=0) / count)
    return np.array([mean, np.where(spread > 1e-12, spread, 1)]) * largest


def _standardized(values: Floats, moments: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return ((values - moments[0]) / moments[1]).clip(-_FAR, _FAR).astype(np.float32)


def _soft_bins(column: Floats, quantiles: Floats) -> Floats:
    """Return rows whose inner product falls as the ranks of two numbers part."""
    below, above = np.searchsorted(quantiles, [column - 1e-5, column + 1e-5])
    places = (below + above) / (2 * len(quantiles)) * (_BINS - 1)
    bins = np.exp(-np.square(places[:, None] - np.arange(_BINS)) / 2) * ~np.isnan(column)[:, None]
    return unit_rows(bins)[0].astype(np.float32)
