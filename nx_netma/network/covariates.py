"""Covariates of pairs. Those that compare a node attribute are computed when needed."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..compiled import helper, kernel
from ..runtime.arrays import Floats, Indices

SAME, DIFFERENCE, MATRIX = range(3)


class CovariateTable(NamedTuple):
    """Covariates as kernels take them: centered, and on a scale near 1."""

    kinds: Indices
    sources: Indices
    """Each covariate's row of `attributes`, or its place in `matrices`."""
    centers: Floats
    attributes: Floats
    """A value for each node, NaN where it is unknown."""
    matrices: Floats


@dataclass(frozen=True)
class Covariates:
    """Named covariates. One unit of the table is `scales` units of the user's."""

    names: tuple[Hashable, ...]
    scales: Floats
    table: CovariateTable

    @classmethod
    def standardized(cls, given: Mapping[Hashable, tuple[int, Floats]], n: int) -> "Covariates":
        """Build from ``{name: (kind, values)}``, with N values of nodes or an N×N matrix."""
        attributes: list[Floats] = []
        matrices: list[Floats] = []
        sources, centers, scales = [], [], []
        for kind, values in given.values():
            values, center, scale = _standardize(kind, values)
            home = matrices if kind == MATRIX else attributes
            sources.append(len(home))
            home.append(values)
            centers.append(center)
            scales.append(scale)
        table = CovariateTable(
            np.array([kind for kind, _ in given.values()], np.int64),
            np.array(sources, np.int64),
            np.array(centers, np.float64),
            np.array(attributes, np.float64).reshape(len(attributes), n),
            np.array(matrices, np.float32).reshape(len(matrices), n, n),
        )
        return cls(tuple(given), np.array(scales, np.float64), table)

    def __len__(self) -> int:
        return len(self.names)

    def of(self, rows: Indices, cols: Indices) -> Floats:
        """Return the pairs' standardized values, a row for each covariate."""
        if not self.names:  # Spares the first call the compiler.
            return np.empty((0, len(rows)), np.float32)
        return _values(self.table, rows, cols)


def _standardize(kind: int, values: Floats) -> tuple[Floats, float, float]:
    """Return the values to keep, the mean over pairs still to subtract, and the unit."""
    known = values[~np.eye(len(values), dtype=bool) if kind == MATRIX else ~np.isnan(values)]
    if len(known) < 2:
        return values, 0.0, 1.0
    ordered_pairs = len(known) * (len(known) - 1)
    if kind == SAME:
        sizes = np.unique(known, return_counts=True)[1]
        return values, float(sizes @ (sizes - 1) / ordered_pairs), 1.0
    if known.min() == known.max():
        return values * 0, 0.0, 1.0
    largest = np.abs(known).max()  # Squares of the raw values could overflow.
    mean, scale = (known / largest).mean() * largest, float((known / largest).std() * largest)
    if kind == MATRIX:
        standard = (values - mean) / scale
        np.fill_diagonal(standard, 0)
        return standard, 0.0, scale
    # In sorted order the k-th value is the larger of k pairs and the smaller of n − 1 − k.
    signs = 2 * np.arange(len(known)) - len(known) + 1
    gap = 2 * np.sort((known - mean) / scale) @ signs / ordered_pairs
    return (values - mean) / scale, float(gap), scale


@helper
def covariate(table: CovariateTable, c: int, i: int, j: int) -> float:
    """Covariate c of the nodes i and j; 0, the mean, if either lacks the attribute."""
    source = table.sources[c]
    if table.kinds[c] == MATRIX:
        return table.matrices[source, i, j]
    gap = abs(table.attributes[source, i] - table.attributes[source, j])
    if np.isnan(gap):
        return 0.0
    return ((gap == 0) * 1.0 if table.kinds[c] == SAME else gap) - table.centers[c]


@kernel
def _values(table: CovariateTable, rows: Indices, cols: Indices) -> Floats:
    values = np.empty((len(table.kinds), len(rows)), np.float32)
    for c in range(len(table.kinds)):
        for k in range(len(rows)):
            values[c, k] = covariate(table, c, rows[k], cols[k])
    return values
