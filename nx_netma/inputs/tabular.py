"""A DataFrame or a path in the place of a graph.

The readers of files are imported only when one of these is given, so other calls do not wait
for them.
"""

import os
from typing import Any

from .nodes import Nodes
from .schema import Schema


def graph_for_fit(G: Any, options: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """Return the graph of a fit, and the hints with which later tables are to be read.

    If `G` is a table, the `options` that name its columns are changed in place to the names of
    the graph's attributes.
    """
    if not _holds_a_table(G):
        return G, {}
    from .files.rereading import read_first_table

    return read_first_table(G, options)


def graph_for_update(
    G: Any, nodes: Nodes, schema: Schema, *, directed: bool, two_sided: bool
) -> Any:
    """Return the graph of an update. A table is read as that of the fit was.

    `directed` and `two_sided` say whether the model's network has directions and two sides.
    """
    if not _holds_a_table(G):
        return G
    from .files.rereading import read_later_table

    return read_later_table(G, nodes, schema, directed=directed, two_sided=two_sided)


def _holds_a_table(G: Any) -> bool:
    """Whether `G` is a table, or a list with a table in it."""
    if isinstance(G, list | tuple):
        return any(map(_is_table, G))
    return _is_table(G)


def _is_table(G: Any) -> bool:
    """Whether `G` is a path, a DataFrame, or a table of Arrow."""
    return isinstance(G, str | os.PathLike) or hasattr(G, "columns") or hasattr(G, "column_names")
