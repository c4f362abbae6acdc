"""What every graph library's module reads from a graph, and writes to a copy of it."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Number
from typing import Any

import numpy as np

from nx_netma.runtime.arrays import Floats, Indices, Pairs


@dataclass(frozen=True)
class Layer:
    """One graph, with its pairs given as positions in its own `labels`."""

    labels: Sequence[Hashable]
    directed: bool | None
    """None for a matrix without entries, which could be either."""
    links: Pairs
    edges: Callable[[Sequence[Hashable]], tuple[Pairs, list[Sequence[Any]]]]
    """From attributes' names to every edge once, and each attribute's values, None if absent."""
    attribute: Callable[[Hashable], Mapping[Hashable, Any]] = lambda name: {}
    """From an attribute's name to its value for each node that has it."""
    missing: Pairs | None = None
    """None if the graph does not say which pairs are missing."""
    name: str = ""
    positional: bool = False
    """Whether the labels are only positions, which change when a vertex is deleted."""
    headers: tuple[str, ...] = ()
    """Those of the two columns with the nodes, if the graph came from a table."""


@dataclass(frozen=True)
class Annotation:
    """What to write to a copy of a graph."""

    new_edges: list[tuple[Hashable, Hashable, float]]
    probabilities: Callable[[Sequence[Any] | Indices], Floats]
    """From pairs of labels to their probabilities."""
    weights: str
    directed: bool


def is_blank(value: Any) -> bool:
    """Whether an attribute's value stands for none: None, NaN, or pandas' NA and NaT."""
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return True
    return isinstance(value, Number | np.generic) and bool(value != value)
