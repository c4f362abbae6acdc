"""Covariates of pairs. Those that come from a node attribute are computed when needed.

With x the stored values of an attribute, the covariate of the pair (i, j) follows its *formula*:

    SAME          1 if x_i = x_j and otherwise 0, less the mean over pairs
    DIFFERENCE    |x_i − x_j|, less the mean over pairs
    MATRIX        entry (i, j) of a stored N×N matrix
    SUM           x_i + x_j
    SENDER        x_i
    RECEIVER      x_j
"""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nx_netma.compiled import helper, kernel
from nx_netma.runtime.arrays import Floats, Indices

# The order matters: the formulas after MATRIX are those that add up a term for each end.
SAME, DIFFERENCE, MATRIX, SUM, SENDER, RECEIVER = range(6)

WORDS = {"same": SAME, "difference": DIFFERENCE, "sum": SUM, "sender": SENDER, "receiver": RECEIVER}
"""The formula for each word that the option `covariates` takes."""


class CovariateTable(NamedTuple):
    """Covariates as kernels take them: centered, and on a scale near 1."""

    formulas: Indices
    sources: Indices
    """Each covariate's row of `attributes`, or its place in `matrices`."""
    centers: Floats
    attributes: Floats
    """A row for each attribute, with a value for each node, NaN where it is unknown."""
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
    """All covariates of a network, which may be none."""

    scales: tuple[CovariateScale, ...]
    table: CovariateTable

    @classmethod
    def of(cls, scales: tuple[CovariateScale, ...], values: list[Floats], n: int) -> "Covariates":
        """`values` has for each covariate the stored values of the `n` nodes, or an n×n matrix."""
        formulas = np.array([scale.formula for scale in scales], np.int64)
        is_matrix = formulas == MATRIX
        attributes = [stored for stored in values if stored.ndim == 1]
        matrices = [stored for stored in values if stored.ndim == 2]
        # Reshaping gives even an empty list the dimensions for which kernels are compiled.
        table = CovariateTable(
            formulas=formulas,
            sources=np.where(is_matrix, np.cumsum(is_matrix), np.cumsum(~is_matrix)) - 1,
            centers=np.array([scale.center for scale in scales], np.float64),
            attributes=np.array(attributes, np.float64).reshape(len(attributes), n),
            matrices=np.array(matrices, np.float32).reshape(len(matrices), n, n),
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
        """Return one covariate's stored values: one for each node, or its matrix."""
        source = self.table.sources[place]
        if self.table.formulas[place] == MATRIX:
            return self.table.matrices[source]
        return self.table.attributes[source]

    def values_at(self, rows: Indices, cols: Indices) -> Floats:
        """Return the pairs' standardized values, a row for each covariate."""
        if not self.scales:  # Then the kernel need not be compiled.
            return np.empty((0, len(rows)), np.float32)
        return _values(self.table, rows, cols)


@helper
def covariate(table: CovariateTable, c: int, i: int, j: int) -> float:
    """Covariate c of the nodes i and j. An attribute that a node lacks counts as the mean, 0."""
    source = table.sources[c]
    formula = table.formulas[c]
    if formula == MATRIX:
        return table.matrices[source, i, j]
    first = table.attributes[source, i]
    second = table.attributes[source, j]
    if formula > MATRIX:  # SUM, SENDER or RECEIVER
        first_term = 0.0 if formula == RECEIVER or np.isnan(first) else first
        second_term = 0.0 if formula == SENDER or np.isnan(second) else second
        return first_term + second_term
    difference = abs(first - second)
    if np.isnan(difference):
        return 0.0
    same = 1.0 if difference == 0 else 0.0
    value = same if formula == SAME else difference
    return value - table.centers[c]


@kernel
def _values(table: CovariateTable, rows: Indices, cols: Indices) -> Floats:
    """Return an array whose entry (c, k) is covariate c of pair k."""
    values = np.empty((len(table.formulas), len(rows)), np.float32)
    for c in range(len(table.formulas)):
        for k in range(len(rows)):
            values[c, k] = covariate(table, c, rows[k], cols[k])
    return values
