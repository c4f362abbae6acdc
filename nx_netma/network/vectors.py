"""What is known about each node, as the user gave it and as signals take it.

Saved models and their signals depend on the numbers here, so these cannot change.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from nx_netma.runtime.arrays import Floats

AXES = 64
"""The leading axes that are kept of the nodes' fields. More would keep more detail, and cost time
and memory in proportion. It is a multiple of the 16 numbers that kernels load at once."""

_MIN_LENGTH = 1e-4
"""A row that is no longer than this is taken for what rounding in float32 left of zeros."""


class Field(NamedTuple):
    """A row for each node: numbers, NaN where unknown, or sparse counts."""

    name: str
    values: Any
    terms: tuple[str, ...] = ()
    """The word or category of each column of counts, if they have names."""
    prose: bool = False
    """Whether a text was split into words. Otherwise it is a category."""


@dataclass(frozen=True, eq=False)
class Vectors:
    """The fields of all nodes, encoded for the signals."""

    axes: Floats
    """All fields on their leading axes: a row of length 1 for each node, or zeros."""
    counts: tuple[Field, ...]
    """Fields of counts as TF-IDF, in rows of length 1."""
    quantities: tuple[Field, ...]
    """Single columns of numbers, standardized."""


class UnitRows(NamedTuple):
    units: Floats
    """The rows at length 1, or zeros."""
    lengths: Floats
    """The lengths that they had."""


def unit_rows(matrix: Floats) -> UnitRows:
    """Scale each row, along the last axis, to length 1. What is only rounding becomes 0."""
    lengths = np.sqrt(np.einsum("...k,...k", matrix, matrix))
    scales = (lengths > _MIN_LENGTH) / lengths.clip(min=_MIN_LENGTH)
    return UnitRows(matrix * scales[..., None], lengths)
