"""What the command writes: tables, annotated graphs and pictures."""

import csv
import io
import json
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, BinaryIO

import networkx as nx

from ..display.tables import Table
from ..display.text import printable
from ..readers.rows import is_number
from ..storage.atomic import replacing

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_table(table: Table, path: str | None) -> None:
    """Write CSV to `path` or to a pipe, and aligned columns to a terminal."""
    if path is None and sys.stdout.isatty():
        encoding = sys.stdout.encoding
        print(table.text().encode(encoding, "backslashreplace").decode(encoding))
        return
    text = _csv([table.header, *table.rows])
    if path is None:
        sys.stdout.buffer.write(text.encode())
        return
    with replacing(path) as file:
        # Without the mark, Excel reads accents as Windows-1252.
        file.write(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def _csv(rows: Iterable[Sequence[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_inert(cell) for cell in row] for row in rows)
    return text.getvalue()


def _inert(cell: str) -> str:
    """Keep a spreadsheet from running a label as a formula, and a terminal from obeying it."""
    cell = printable(cell)
    return f"'{cell}" if cell.lstrip().startswith(tuple("=+-@")) and not is_number(cell) else cell


def write_graph(layers: dict[str, nx.Graph], path: str) -> None:
    """Write annotated layers as one graph; with several, each edge names its `layer`."""
    first = next(iter(layers.values()))
    kinds = (nx.MultiGraph, nx.MultiDiGraph) if len(layers) > 1 else (nx.Graph, nx.DiGraph)
    G = kinds[first.is_directed()](netma_weights=first.graph["netma_weights"])
    G.add_nodes_from((_plain(str(node)), _scalars(data)) for node, data in first.nodes(data=True))
    edges = [(name, edge) for name, layer in layers.items() for edge in layer.edges(data=True)]
    for key, (name, (u, v, data)) in enumerate(edges):
        ends = _plain(str(u)), _plain(str(v))
        # The XML formats make a key the edge's id, so keys differ over the whole graph.
        rest = (key, _scalars(data | {"layer": name})) if len(layers) > 1 else (_scalars(data),)
        G.add_edges_from([(*ends, *rest)])
    with replacing(path) as file:
        try:
            _WRITERS[Path(path).suffix.lower()](G, file)
        except nx.NetworkXError as error:
            raise ValueError(
                f"cannot write {path}: {error}; .graphml takes any attribute"
            ) from None


def _plain(value: Any) -> Any:
    return printable(value) if isinstance(value, str) and _NOT_IN_XML.search(value) else value


def _scalars(attributes: dict[str, Any]) -> dict[str, Any]:
    """Return the attributes that every format can hold. Ids belong to the file they came from."""
    return {
        _plain(name): _plain(value)
        for name, value in attributes.items()
        if isinstance(value, str | int | float) and name not in ("id", "key")
    }


def _json(document: Any, file: BinaryIO) -> None:
    file.write(json.dumps(document).encode())


_WRITERS: dict[str, Callable[[nx.Graph, BinaryIO], None]] = {
    ".graphml": lambda G, file: nx.write_graphml(G, file, infer_numeric_types=True),
    ".gexf": nx.write_gexf,
    ".gml": nx.write_gml,
    ".json": lambda G, file: _json(nx.node_link_data(G, edges="edges"), file),
    ".cyjs": lambda G, file: _json(nx.cytoscape_data(G), file),
}


def write_picture(figure: Any, path: str) -> None:
    with replacing(path) as file:
        figure.savefig(file, format=Path(path).suffix[1:].lower(), dpi=150)
