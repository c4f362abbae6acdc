"""Reading a file, whatever its form."""

from collections.abc import Container, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from .adjacency_tables import read_adjacency_table
from .contents import Contents, FileError, Hints
from .decoding import decode, read_bytes
from .edge_lists import read_edge_list
from .graph_formats import EXTENSIONS, read_graph_format, recognize
from .rows import Rows, split_rows

_NODE_COLUMNS = ("id", "node", "name", "label")
_BLANKS = ("", "na", "n/a", "nan", "#n/a", "null")


def read_network(path: str, hints: Hints) -> Contents:
    with _naming(path):
        data = read_bytes(path)
        extension = Path(path.lower().removesuffix(".gz")).suffix
        kind = hints.format or recognize(data) or EXTENSIONS.get(extension)
        if kind not in (None, "edges", "matrix"):
            return read_graph_format(str(kind), data, hints)
        notes: list[str] = []
        rows = _rows(data, hints, notes)
        if kind == "edges" or hints.columns:
            return read_edge_list(rows, hints, notes)
        return read_adjacency_table(rows, hints, notes) or read_edge_list(rows, hints, notes)


def read_pairs(path: str, hints: Hints, nodes: Container[str]) -> list[tuple[str, str]]:
    """Return the pairs in an edge list, all of which must be among `nodes`."""
    # The other flags describe the network's file. Here the known nodes settle the same questions.
    hints = Hints(encoding=hints.encoding, comments=hints.comments, directed=False)
    with _naming(path):
        pairs = read_edge_list(_rows(read_bytes(path), hints, []), hints, [], nodes)
    return [(link[0], link[1]) for link in pairs.links]


def read_node_table(path: str, hints: Hints, nodes: set[str]) -> dict[str, dict[str, str]]:
    """Return each node's cells by column name, from a table with a header. Blanks are left out."""
    with _naming(path):
        rows = _rows(read_bytes(path), replace(hints, delimiter=None), [])
        rows = rows.after(
            next((at for at, row in enumerate(rows.cells) if sum(map(bool, row)) > 1), 0)
        )
        header, body = rows.cells[0], rows.after(1)
        key = _key_column(header, body, nodes)
        if header[key] in nodes:
            raise FileError("a node table needs a header that names its columns", rows.lines[0])
        table: dict[str, dict[str, str]] = {}
        for line, row in zip(body.lines, body.cells, strict=True):
            if key >= len(row) or not row[key] or any(row[len(header) :]):
                raise FileError("the row has no node, or more cells than the header", line)
            cells = {
                name: cell
                for column, (name, cell) in enumerate(zip(header, row, strict=False))
                if name and column != key and cell.casefold() not in _BLANKS
            }
            if table.setdefault(row[key], cells) != cells:
                raise FileError(f"the node {row[key]!r} has a second, different row", line)
        return table


def _key_column(header: tuple[str, ...], body: Rows, nodes: set[str]) -> int:
    """Return the column that names the most nodes; of equals, one with a likely name."""

    def merit(column: int) -> tuple[int, bool]:
        cells = {row[column] for row in body.cells if column < len(row)}
        return len(cells & nodes), header[column].casefold() in _NODE_COLUMNS

    key = max(range(len(header)), key=merit)
    if not merit(key)[0]:
        raise FileError("no column names any node of the network")
    return key


def _rows(data: bytes, hints: Hints, notes: list[str]) -> Rows:
    return split_rows(decode(data, hints.encoding, notes), hints, notes)


@contextmanager
def _naming(path: str) -> Iterator[None]:
    try:
        yield
    except FileError as error:
        name = "standard input" if path == "-" else path
        raise ValueError(f"{name}{f', line {error.line}' if error.line else ''}: {error}") from None
