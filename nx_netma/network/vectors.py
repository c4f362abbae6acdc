"""What is known about each node, as the user gave it and as signals take it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from nx_netma.runtime.arrays import Floats

AXES = 64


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
    axes: Floats
    """All fields on their leading axes: a row of length 1 for each node, or zeros."""
    counts: tuple[Field, ...]
    """Fields of counts as TF-IDF, in rows of length 1."""
    quantities: tuple[Field, ...]
    """Single columns of numbers, standardized."""


def unit_rows(matrix: Floats) -> tuple[Floats, Floats]:
    """Return the rows scaled to length 1, and their lengths. What is only rounding becomes 0."""
    lengths = np.sqrt(np.einsum("...k,...k", matrix, matrix))
    return matrix * ((lengths > 1e-4) / lengths.clip(1e-4))[..., None], lengths
