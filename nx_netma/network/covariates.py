"""Covariates of pairs. Those that come from a node attribute are computed when needed."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nx_netma.compiled import helper, kernel
from nx_netma.runtime.arrays import Floats, Indices

SAME, DIFFERENCE, MATRIX, SUM, SENDER, RECEIVER = range(6)
WORDS = {"same": SAME, "difference": DIFFERENCE, "sum": SUM, "sender": SENDER, "receiver": RECEIVER}


class CovariateTable(NamedTuple):
    """Covariates as kernels take them: centered, and on a scale near 1."""

    formulas: Indices
    sources: Indices
    """Each covariate's row of `attributes`, or its place in `matrices`."""
    centers: Floats
    attributes: Floats
    """A value for each node, NaN where it is unknown."""
    matrices: Floats


class CovariateScale(NamedTuple):
    """What a fit learned of a covariate's values. A stored value is (given − offset) / unit."""

    name: Hashable
    formula: int
    unit: float = 1.0
    offset: float | None = 0.0
    """None if it is yet to be found from nodes whose given and stored values are both known."""
    center: float = 0.0
    """The mean over pairs, which is still to be subtracted."""
    categories: tuple[str, ...] = ()


@dataclass(frozen=True)
class Covariates:
    scales: tuple[CovariateScale, ...]
    table: CovariateTable

    @classmethod
    def of(cls, scales: tuple[CovariateScale, ...], values: list[Floats], n: int) -> "Covariates":
        """`values` has for each covariate N stored values of nodes, or an N×N matrix."""
        formulas = np.array([scale.formula for scale in scales], np.int64)
        dense = formulas == MATRIX
        attributes, matrices = ([own for own in values if own.ndim == ndim] for ndim in (1, 2))
        table = CovariateTable(
            formulas,
            np.where(dense, np.cumsum(dense), np.cumsum(~dense)) - 1,
            np.array([scale.center for scale in scales], np.float64),
            np.array(attributes, np.float64).reshape(len(attributes), n),
            np.array(matrices, np.float32).reshape(len(matrices), n, n),
        )
        return cls(scales, table)

    def __len__(self) -> int:
        return len(self.scales)

    @property
    def names(self) -> list[Hashable]:
        return [scale.name for scale in self.scales]

    @property
    def units(self) -> Floats:
        return np.array([scale.unit for scale in self.scales])

    def stored(self, place: int) -> Floats:
        home = (
            self.table.matrices if self.table.formulas[place] == MATRIX else self.table.attributes
        )
        return home[self.table.sources[place]]

    def at(self, rows: Indices, cols: Indices) -> Floats:
        """Return the pairs' standardized values, a row for each covariate."""
        if not self.scales:  # Spares the first call the compiler.
            return np.empty((0, len(rows)), np.float32)
        return _values(self.table, rows, cols)


@helper
def covariate(table: CovariateTable, c: int, i: int, j: int) -> float:
    """Covariate c of the nodes i and j. An attribute that a node lacks counts as the mean, 0."""
    source, formula = table.sources[c], table.formulas[c]
    if formula == MATRIX:
        return table.matrices[source, i, j]
    first, second = table.attributes[source, i], table.attributes[source, j]
    if formula > MATRIX:
        first = 0.0 if formula == RECEIVER or np.isnan(first) else first
        return first + (0.0 if formula == SENDER or np.isnan(second) else second)
    gap = abs(first - second)
    if np.isnan(gap):
        return 0.0
    return ((gap == 0) * 1.0 if formula == SAME else gap) - table.centers[c]


@kernel
def _values(table: CovariateTable, rows: Indices, cols: Indices) -> Floats:
    values = np.empty((len(table.formulas), len(rows)), np.float32)
    for c in range(len(table.formulas)):
        for k in range(len(rows)):
            values[c, k] = covariate(table, c, rows[k], cols[k])
    return values
