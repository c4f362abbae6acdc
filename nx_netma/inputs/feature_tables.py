"""Features that are given as a DataFrame: which node each row describes, and a field per column."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from nx_netma.display.text import counted
from nx_netma.network.vectors import Field
from nx_netma.runtime.notices import warn

from .encoders.features import MAX_QUANTITY_COLUMNS
from .fields import DEFAULT_FIELD_NAME, field_of_matrix, field_of_values
from .nodes import Nodes

_HEADER_OF_NODES = re.compile(
    r"(?i:^(node|vertex|name|label|key|index|user|item)$|(^|[\W_])ids?$)|[a-z]I[Dd]$"
)
"""Matches headers such as node, ID, paper_id and userId, but not paid."""

_N_EXAMPLES = 3
"""The keys and the nodes that an error shows, which is enough to see how their types differ."""


def fields_of_table(frame: Any, nodes: Nodes, fitted: Sequence[Field]) -> tuple[Field, ...]:
    """Return a field for each column, except that many columns of numbers are one vector."""
    import narwhals

    columns = list(narwhals.from_native(frame, eager_only=True).iter_columns())
    labels, columns = _row_labels_and_features(frame, columns, nodes)
    if len(set(labels)) < len(labels) or not columns:
        raise ValueError("features must have one row for each node, and some columns")
    row_of_node = only_known_nodes({node: row for row, node in enumerate(labels)}, nodes)

    fields = []
    numeric_columns = [column for column in columns if column.dtype.is_numeric()]
    if len(numeric_columns) > MAX_QUANTITY_COLUMNS:
        fields.append(_vector_field(numeric_columns, row_of_node, nodes))
        columns = [column for column in columns if not column.dtype.is_numeric()]
    for column in columns:
        cells = column.to_list()
        values = {node: cells[row] for node, row in row_of_node.items()}
        fields.append(field_of_values(str(column.name), values, nodes, fitted))
    return tuple(fields)


def only_known_nodes(values: dict[Any, Any], nodes: Nodes) -> dict[Any, Any]:
    """Return the entries whose keys are nodes. There must be some, and the rest get a warning."""
    known = {node: value for node, value in values.items() if nodes.has(node)}
    if not known:
        raise ValueError(
            f"no key of features is a node of the graph: it has {list(values)[:_N_EXAMPLES]}, "
            f"and the nodes are {list(nodes.labels[:_N_EXAMPLES])}; "
            "key it by node, in the same type"
        )
    if len(known) < len(values):
        example = next(key for key in values if key not in known)
        warn(
            f"features has {counted(len(values) - len(known), 'row')} for no node of the graph, "
            f"such as {example!r}; add such nodes to the graph if they should get suggestions"
        )
    return known


def _vector_field(columns: list[Any], row_of_node: dict[Any, int], nodes: Nodes) -> Field:
    """Return columns of numbers as one field, with NaN for a node that has no row."""
    import narwhals

    table = np.column_stack([column.cast(narwhals.Float64).to_numpy() for column in columns])
    matrix = np.full((len(nodes), len(columns)), np.nan)
    matrix[nodes.places(row_of_node, "features")] = table[list(row_of_node.values())]
    return field_of_matrix(DEFAULT_FIELD_NAME, matrix)


def _row_labels_and_features(
    frame: Any, columns: list[Any], nodes: Nodes
) -> tuple[list[Any], list[Any]]:
    """Return the node that each row describes, and the columns that hold features.

    The nodes are looked for in this order: in an index of pandas that the caller set, in the first
    column, and in the row numbers. Failing all these, a table that has as many rows as there are
    nodes is taken to be in their order.
    """
    if hasattr(frame, "index"):
        index = frame.index.tolist()
        if index != list(range(len(index))) or getattr(frame.index, "name", None):
            return index, columns

    row_numbers = list(range(len(frame)))
    if len(row_numbers) == len(nodes) and not all(map(nodes.has, row_numbers)):
        implied_labels: list[Any] = list(nodes.labels)
    else:
        implied_labels = row_numbers
    if len(columns) > 1:
        first_column, *other_columns = columns
        if _holds_nodes(first_column, implied_labels, nodes):
            return first_column.to_list(), other_columns
    return implied_labels, columns


def _holds_nodes(column: Any, implied_labels: list[Any], nodes: Nodes) -> bool:
    """Whether the first column of a table holds its nodes, and not a feature.

    `implied_labels` are the nodes that the rows describe if it does not.
    """
    if column.dtype.is_float():
        return False
    cells = column.to_list()
    if len(set(map(str, cells))) < len(cells):
        return False
    n_nodes_in_column = sum(map(nodes.has, cells))
    if n_nodes_in_column == 0:
        return False

    # Distinct integers, such as ages, can equal nodes by chance.
    header = str(column.name)
    could_be_feature = (
        column.dtype.is_integer()
        and len(cells) == len(nodes)
        and cells != implied_labels
        and not _HEADER_OF_NODES.search(header)
    )
    if not could_be_feature:
        return True
    if n_nodes_in_column < len(nodes):
        return False
    row_numbers_are_nodes = all(map(nodes.has, range(len(cells))))
    if row_numbers_are_nodes:
        raise ValueError(
            f"the column {header!r} of features could hold the nodes, or be a feature of rows that "
            f"are in their order; call set_index({header!r}) for the first, or name the index "
            "with rename_axis('node') for the second"
        )
    return True
