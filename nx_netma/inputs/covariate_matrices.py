"""A covariate that is given as a matrix: an array, a sparse matrix or a DataFrame."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from scipy import sparse

from nx_netma.runtime.arrays import Floats, Indices
from nx_netma.runtime.notices import warn

from .nodes import Nodes

_MAX_NODES = 20_000
"""The matrix is made dense. At this size each copy takes 3.2 GB while it is read."""

_SYMMETRY_TOLERANCE = 1e-6
"""Relative to the largest entry. It allows for a matrix that was computed in float32."""


def read_matrix(name: Hashable, given: Any, nodes: Nodes, *, directed: bool) -> Floats:
    """Return the covariate `name` as a finite N×N array in the order of the nodes."""
    if len(nodes) > _MAX_NODES:
        raise ValueError(
            f"the covariate {name!r} is a matrix, which is allowed for at most "
            f"{_MAX_NODES:,} nodes; compare a node attribute by 'same' or 'difference'"
        )
    try:
        matrix = np.asarray(given.toarray() if sparse.issparse(given) else given, np.float64)
    except (TypeError, ValueError):
        raise ValueError(
            f"the covariate {name!r} must be 'same', 'difference' or a matrix of numbers"
        ) from None
    shape = (len(nodes), len(nodes))
    if matrix.shape != shape:
        raise ValueError(
            f"the covariate {name!r} has shape {matrix.shape}; it must have shape {shape}, "
            "in the order of the graph's nodes"
        )
    if hasattr(given, "columns"):
        row_order, column_order = _orders_in_frame(name, given, nodes)
        matrix = matrix[np.ix_(row_order, column_order)]
    if not np.isfinite(matrix).all():
        raise ValueError(f"the covariate {name!r} has entries that are not finite")
    if not directed and not _is_symmetric(matrix):
        raise ValueError(f"the covariate {name!r} must be symmetric, since the graph is undirected")
    return matrix


def _is_symmetric(matrix: Floats) -> bool:
    tolerance = _SYMMETRY_TOLERANCE * np.abs(matrix).max(initial=0)
    return np.abs(matrix - matrix.T).max(initial=0) <= tolerance


def _orders_in_frame(name: Hashable, frame: Any, nodes: Nodes) -> tuple[Indices, Indices]:
    """Return each node's row and each node's column in a DataFrame.

    If only the rows or only the columns have labels, the other axis is taken to be in the same
    order.
    """
    numbers = list(range(len(nodes)))
    index = list(frame.index) if hasattr(frame, "index") else numbers
    columns = list(frame.columns)
    has_default_index = index == numbers
    # These are the defaults of pandas and of Polars.
    has_default_columns = columns in (numbers, [f"column_{number}" for number in numbers])

    row_order = _order_by_label(columns if has_default_index else index, nodes)
    column_order = _order_by_label(index if has_default_columns else columns, nodes)
    if has_default_index and has_default_columns:
        return _orders_in_unlabeled_frame(name, row_order, column_order, len(nodes))
    if row_order is None or column_order is None:
        raise ValueError(
            f"the labels of the covariate {name!r} are not the graph's nodes; label its "
            "rows and columns by node, or pass its values in the order of the nodes"
        )
    return row_order, column_order


def _orders_in_unlabeled_frame(
    name: Hashable, row_order: Indices | None, column_order: Indices | None, n_nodes: int
) -> tuple[Indices, Indices]:
    """Read an axis by its default labels if these are the nodes, and otherwise by position."""
    by_position = np.arange(n_nodes, dtype=np.int64)
    if row_order is None:
        row_order = by_position
    if column_order is None:
        column_order = by_position
    if (row_order != by_position).any():
        warn(
            f"the covariate {name!r} is read by its labels 0, 1, …, which the graph has in another "
            "order; to read it by position, pass its values as an array"
        )
    return row_order, column_order


def _order_by_label(labels: list[Any], nodes: Nodes) -> Indices | None:
    """Return where each node is among `labels`, or None unless each has a label of its own."""
    order = Nodes(labels).places_or_absent(nodes.labels)
    if (order < 0).any():
        # A header is often the text of a node that is a number.
        order = Nodes(map(str, labels)).places_or_absent(map(str, nodes.labels))
    n_matched = len(np.unique(order[order >= 0]))
    return order if n_matched == len(nodes) else None
