"""A DataFrame or a path in the place of a graph. The readers are imported only for these."""

import os
from typing import Any

from . import Nodes, Schema


def is_table(G: Any) -> bool:
    return isinstance(G, str | os.PathLike) or hasattr(G, "columns") or hasattr(G, "column_names")


def graph_of(G: Any, options: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """Return the graph, and the hints with which later tables are to be read."""
    if not any(map(is_table, G if isinstance(G, list | tuple) else [G])):
        return G, {}
    from .files.rereading import first_table

    return first_table(G, options)


def later_graph_of(G: Any, nodes: Nodes, schema: Schema, directed: bool, sided: bool) -> Any:
    if not any(map(is_table, G if isinstance(G, list | tuple) else [G])):
        return G
    from .files.rereading import later_table

    return later_table(G, nodes, schema, directed, sided)
