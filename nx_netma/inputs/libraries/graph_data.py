"""What the module of every graph library reads from a graph, and writes to a copy of it.

Each such module has three functions: ``recognizes(G)``, ``read(G)``, which returns `GraphData`,
and ``annotated(G, annotation)``.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Number
from typing import Any, NamedTuple

import numpy as np

from nx_netma.runtime.arrays import Floats, Indices, Pairs


class EdgeData(NamedTuple):
    """Every edge of a graph once, with some of its attributes."""

    rows: Indices
    cols: Indices
    columns: Sequence[Sequence[Any]]
    """For each attribute that was asked for, each edge's value, or None if it has none."""


@dataclass(frozen=True, kw_only=True)
class GraphData:
    """One graph of any library. Its pairs are indices into its own `labels`.

    Attributes are read only when they are asked for, since most calls need none.
    """

    labels: Sequence[Hashable]
    directed: bool | None
    """None for a matrix without entries, which could be either."""
    links: Pairs
    """The linked pairs. They may include loops and repeats, and both orders of a pair."""
    edges: Callable[[Sequence[Hashable]], EdgeData]
    """From the names of edge attributes to the edges with their values."""
    attribute: Callable[[Hashable], Mapping[Hashable, Any]] = lambda name: {}
    """From the name of a node attribute to its value for each node that has it."""
    missing: Pairs | None = None
    """The pairs whose state is unknown, or None if the graph does not say."""
    name: str = ""
    positional: bool = False
    """Whether the labels are only vertex indices, which change when a vertex is deleted."""
    headers: tuple[str, ...] = ()
    """The headers of the two columns with the nodes, if the graph came from a table."""


@dataclass(frozen=True)
class Annotation:
    """What to write to a copy of a graph."""

    new_edges: list[tuple[Hashable, Hashable, float]]
    """The predicted edges to add, each with its probability."""
    probabilities: Callable[[Sequence[Any] | Indices], Floats]
    """From pairs of labels to their probabilities."""
    weights: str
    """The weights of the model's candidates, as JSON."""
    directed: bool
    """Whether the model's layer is directed, which a matrix may not show."""


def is_blank(value: Any) -> bool:
    """Whether an attribute's value stands for none: None, NaN, or pandas' NA and NaT."""
    # The types of pandas are known by name, since it need not be installed.
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return True
    return isinstance(value, Number | np.generic) and bool(value != value)
