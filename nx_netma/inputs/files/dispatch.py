"""Choosing the parser for a file or a DataFrame, and naming the file in the parser's errors.

A graph format is known by its first bytes or its extension, and has a parser of its own. Anything
else is a table, whose layout (a matrix, lists of partners, baskets or an edge list) is told from
its cells. The hint `format` overrules both.
"""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from .contents import MAX_QUOTED_LENGTH, FileContents, FileError, Hints
from .graph_formats.gdf import read_gdf
from .graph_formats.gexf import read_gexf
from .graph_formats.gml import read_gml
from .graph_formats.graphml import read_graphml
from .graph_formats.json_graphs import read_json
from .graph_formats.matrix_market import read_matrix_market
from .graph_formats.pajek import read_pajek
from .graph_formats.rdf import read_rdf
from .graph_formats.ucinet import read_dl
from .sources.archives import LINK_FILE_NAMES, Source, name_of, unpacked
from .sources.decoding import decode
from .sources.formats import recognize_format
from .sources.frames import as_text, frame_table, parquet_table
from .sources.rows import Rows, split_rows
from .sources.workbooks import sheet_rows
from .tables.adjacency_tables import read_adjacency_table
from .tables.edge_lists import read_edge_rows, read_edge_table
from .tables.lists import are_nominations, list_format_of, read_baskets, read_lists
from .tables.matrix_cells import SAMPLE_ROWS
from .tables.table import Table

_GRAPH_READERS: dict[str, Callable[[Any, Hints, list[str]], FileContents]] = {
    "graphml": read_graphml,
    "gexf": read_gexf,
    "gml": read_gml,
    "gdf": read_gdf,
    "pajek": read_pajek,
    "json": read_json,
    "mtx": read_matrix_market,
    "dl": read_dl,
    "rdf": read_rdf,
}
_XML_FORMATS = ("graphml", "gexf")

_BINARY_TABLE_SIGNATURES = (b"PK\x03\x04", b"PAR1", b"\xd0\xcf")
"""The first bytes of a zipped workbook, of Parquet and of an old Excel workbook."""


# To try a DataFrame as a matrix, every cell is turned into text. A long edge list is spared this
# cost: it has too many rows, or its first column repeats a label within the first rows.
_MAX_MATRIX_ROWS = 100_000

_MULTIPLEX_WIDTH = 4
"""The cells in a row of a multiplex edge list: layer, node, node and weight."""


def read_contents(given: Any, hints: Hints) -> FileContents:
    """Return the network in a path, an open file or a DataFrame."""
    notes: list[str] = []
    with errors_naming(given):
        if is_file(given):
            return _read_file(given, hints, notes)
        return _read_typed_table(frame_table(given), hints, notes)


def is_file(given: Any) -> bool:
    """Return whether `given` is to be read as a file, as is anything but a DataFrame."""
    if isinstance(given, str | os.PathLike):
        return True
    is_frame = hasattr(type(given), "columns") or hasattr(given, "column_names")
    return not is_frame


@contextmanager
def errors_naming(given: Any) -> Iterator[None]:
    """Turn a `FileError` in the block into a `ValueError` that names the file and the line."""
    try:
        yield
    except FileError as error:
        place = name_of(given)
        if error.line:
            unit = "line" if is_file(given) else "row"
            place += f", {unit} {error.line}"
        raise ValueError(f"{place}: {error}") from None


def rows_of(
    source: Source,
    file_format: str | None,
    hints: Hints,
    usual_names: re.Pattern[str],
    notes: list[str],
) -> Rows:
    """Return the rows of a workbook or of a text file.

    Of several sheets, the one whose name matches `usual_names` is taken, unless a hint names one.
    """
    if file_format == "workbook":
        # Only an archive leaves a note before this step, and then `sheet` named a file in it.
        sheet = None if notes else hints.sheet
        return sheet_rows(source.data, sheet, usual_names, notes)
    encoding = "utf-8" if source.decoded else hints.encoding
    return split_rows(decode(source.data, encoding, notes), hints, notes)


def _read_file(given: Any, hints: Hints, notes: list[str]) -> FileContents:
    source = unpacked(given, hints.sheet, LINK_FILE_NAMES, notes)
    if source.decoded:
        hints = replace(hints, encoding="utf-8")
    file_format = _format_of(source, hints)
    if file_format is not None and file_format in _GRAPH_READERS:
        return _read_graph_format(source, file_format, hints, notes)
    if file_format == "parquet":
        return _read_typed_table(parquet_table(source.data), hints, notes)
    if file_format == "sif" and not hints.delimiter:
        hints = replace(hints, delimiter=_sif_delimiter(source.data))
    if file_format == "baskets" and not hints.delimiter:
        hints = replace(hints, delimiter=_basket_delimiter(source.data))
    rows = rows_of(source, file_format, hints, LINK_FILE_NAMES, notes)
    return _read_rows(rows, hints.format or file_format, source.name, hints, notes)


def _format_of(source: Source, hints: Hints) -> str | None:
    """Return the format in which to open a file, or None for a table of text.

    A workbook or Parquet is opened as such whatever the hint says, which then gives its layout.
    """
    if hints.format and not source.data.startswith(_BINARY_TABLE_SIGNATURES):
        return hints.format
    return recognize_format(source)


def _sif_delimiter(data: bytes) -> str:
    """Return SIF's separator. A file with any tab is split by tabs, so labels may hold spaces."""
    return "\t" if b"\t" in data else " "


def _basket_delimiter(data: bytes) -> str:
    """Return the commonest of tab, semicolon and comma, or a space if there is none of them.

    The usual detection looks for rows that split alike, but many baskets hold a single item.
    """
    counts = {delimiter: data.count(delimiter.encode()) for delimiter in "\t;,"}
    commonest = max(counts, key=counts.__getitem__)
    return commonest if counts[commonest] else " "


def _read_graph_format(
    source: Source, file_format: str, hints: Hints, notes: list[str]
) -> FileContents:
    """Run the format's parser, and report whatever it stumbles over as a fault of the file."""
    notes.append(file_format)
    data: bytes | str
    if file_format in _XML_FORMATS and not hints.encoding:
        data = source.data  # XML declares its own encoding.
    else:
        data = decode(source.data, hints.encoding, notes)
    try:
        return _GRAPH_READERS[file_format](data, hints, notes)
    except (FileError, MemoryError, ImportError):
        raise
    except Exception as error:  # A malformed file can cause any exception.
        reason = _reason_for(error)[:MAX_QUOTED_LENGTH]
        raise FileError(f"this is not valid {file_format} ({reason}); see --format") from None


def _reason_for(error: Exception) -> str:
    """Return what a parser's exception says about the file."""
    if isinstance(error, KeyError):
        return f"it lacks {error}"
    return str(error) or "it ends early"


def _read_rows(
    rows: Rows, layout: str | None, file_name: str, hints: Hints, notes: list[str]
) -> FileContents:
    """Return the network in rows of text. `layout` is the format, as far as it is known."""
    if not hints.columns:  # To name the columns with the nodes is to say that rows are links.
        is_undecided = layout in (None, "workbook")
        if is_undecided and are_nominations(rows):
            layout = "adjlist"
        elif (is_undecided or layout == "matrix") and not hints.layers:
            matrix = read_adjacency_table(rows, hints, notes)
            if matrix is not None:
                return matrix
            layout = list_format_of(rows)
    if layout == "baskets":
        return read_baskets(rows, hints, notes)
    if layout in ("adjlist", "sif") and not hints.columns:
        return read_lists(rows, hints, notes, has_relations=layout == "sif")
    if _seems_multiplex(rows, file_name) and not hints.layers and not hints.columns:
        raise FileError(
            "its rows seem to be layer, node, node and weight; pass --layers 1 to read the layers, "
            "or name the nodes' columns with --columns"
        )
    return read_edge_rows(rows, hints, notes)


def _seems_multiplex(rows: Rows, file_name: str) -> bool:
    """Return whether the file's name and last row suggest rows of layer, node, node and weight."""
    if "multiplex" not in file_name or rows.usual_width() != _MULTIPLEX_WIDTH:
        return False
    layer_and_nodes = rows[-1][: _MULTIPLEX_WIDTH - 1]
    return all(cell.isdecimal() for cell in layer_and_nodes)


def _read_typed_table(table: Table, hints: Hints, notes: list[str]) -> FileContents:
    """Return the network in a DataFrame or Parquet, which is a matrix or else an edge list."""
    if len(table.columns) < 2:
        raise FileError("a link needs two nodes, but there are not two columns")
    if _may_be_matrix(table, hints):
        rows, typed_labels = as_text(table)
        matrix = read_adjacency_table(rows, hints, notes)
        if matrix is not None:
            return _with_typed_labels(matrix, typed_labels)
    return read_edge_table(table, hints, notes)


def _may_be_matrix(table: Table, hints: Hints) -> bool:
    """Return whether a typed table is worth trying as a matrix, with labels in its first column."""
    n_rows = len(table.lines)
    if hints.format == "edges" or hints.columns or hints.layers:
        return False
    if not 0 < n_rows <= _MAX_MATRIX_ROWS:
        return False
    first_entries = [column[0] for column in table.columns[1:]]
    if not all(isinstance(entry, int | float | None) for entry in first_entries):
        return False
    if hints.format == "matrix" or len(table.columns) >= n_rows:
        return True
    row_labels = table.columns[0][:SAMPLE_ROWS]
    return len(set(map(str, row_labels))) == len(row_labels)


def _with_typed_labels(contents: FileContents, typed_labels: dict[str, Any]) -> FileContents:
    """Give back their types to the labels of a matrix that was read as text."""

    def typed(node: Any) -> Any:
        if isinstance(node, tuple):
            side_title, label = node
            return side_title, typed(label)
        return typed_labels.get(node, node)

    return replace(
        contents,
        nodes={typed(node): data for node, data in contents.nodes.items()},
        links=[(typed(u), typed(v), data) for u, v, data in contents.links],
        missing=[(typed(u), typed(v), data) for u, v, data in contents.missing],
        first_side=None if contents.first_side is None else set(map(typed, contents.first_side)),
    )
