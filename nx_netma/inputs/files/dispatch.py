"""Reading a network, whatever its form."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from .contents import Contents, FileError, Hints
from .graph_formats.json_graphs import read_json
from .graph_formats.matrix_market import read_matrix_market
from .graph_formats.pajek import read_pajek
from .graph_formats.rdf import read_rdf
from .graph_formats.text_graphs import read_gdf, read_gml
from .graph_formats.ucinet import read_dl
from .graph_formats.xml_graphs import read_gexf, read_graphml
from .sources.archives import OF_LINKS, Source, name_of, unpacked
from .sources.decoding import decode
from .sources.formats import recognize
from .sources.frames import as_text, frame_table, parquet_table
from .sources.rows import Rows, split_rows
from .sources.workbooks import sheet_rows
from .tables.adjacency_tables import read_adjacency_table
from .tables.edge_lists import read_edge_rows, read_edge_table
from .tables.lists import are_nominations, read_baskets, read_lists, shape_of
from .tables.table import Table

_GRAPH_READERS: dict[str, Callable[[Any, Hints, list[str]], Contents]] = {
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
_MAX_MATRIX_ROWS = 100_000


def read_contents(given: Any, hints: Hints) -> Contents:
    notes: list[str] = []
    with naming(given):
        if not is_file(given):
            return _of_typed(frame_table(given), hints, notes)
        source = unpacked(given, hints.sheet, OF_LINKS, notes)
        hints = replace(hints, encoding="utf-8") if source.decoded else hints
        packed = source.data.startswith((b"PK\x03\x04", b"PAR1", b"\xd0\xcf"))
        kind = hints.format if hints.format and not packed else recognize(source)
        if kind in _GRAPH_READERS:
            return _of_graph(str(kind), source, hints, notes)
        if kind == "parquet":
            return _of_typed(parquet_table(source.data), hints, notes)
        if kind == "sif" and not hints.delimiter:
            hints = replace(hints, delimiter="\t" if b"\t" in source.data else " ")
        if kind == "baskets" and not hints.delimiter:  # Many rows hold one item, and no separator.
            marks = [mark for mark in "\t;," if mark.encode() in source.data]
            hints = replace(
                hints, delimiter=max(marks or " ", key=lambda m: source.data.count(m.encode()))
            )
        rows = rows_of(source, kind, hints, OF_LINKS, notes)
        return _of_rows(rows, hints.format or kind, source.name, hints, notes)


def is_file(given: Any) -> bool:
    return isinstance(given, str | os.PathLike) or not (
        hasattr(type(given), "columns") or hasattr(given, "column_names")
    )


def rows_of(
    source: Source, kind: str | None, hints: Hints, usual: re.Pattern[str], notes: list[str]
) -> Rows:
    if kind == "workbook":
        return sheet_rows(source.data, None if notes else hints.sheet, usual, notes)
    return split_rows(
        decode(source.data, "utf-8" if source.decoded else hints.encoding, notes), hints, notes
    )


def _of_rows(rows: Rows, kind: str | None, name: str, hints: Hints, notes: list[str]) -> Contents:
    if kind in (None, "workbook") and not hints.columns and are_nominations(rows):
        kind = "adjlist"
    if kind in (None, "workbook", "matrix") and not hints.columns and not hints.layers:
        if found := read_adjacency_table(rows, hints, notes):
            return found
        kind = shape_of(rows)
    if kind == "baskets":
        return read_baskets(rows, hints, notes)
    if kind in ("adjlist", "sif") and not hints.columns:
        return read_lists(rows, hints, notes, related=kind == "sif")
    layered = (
        "multiplex" in name and rows.usual_width() == 4 and all(map(str.isdecimal, rows[-1][:3]))
    )
    if layered and not hints.layers and not hints.columns:
        raise FileError(
            "its rows seem to be layer, node, node and weight; pass --layers 1 to read the layers, "
            "or name the nodes' columns with --columns"
        )
    return read_edge_rows(rows, hints, notes)


def _of_typed(table: Table, hints: Hints, notes: list[str]) -> Contents:
    if len(table.columns) < 2:
        raise FileError("a link needs two nodes, but there are not two columns")
    numeric = all(isinstance(own[0], int | float | None) for own in table.columns[1:] if own)
    if (
        numeric
        and 0 < len(table.lines) <= _MAX_MATRIX_ROWS
        and hints.format != "edges"
        and not hints.columns
        and not hints.layers
    ):
        head = table.where(table.lines <= 200)
        wide = len(table.columns) >= len(table.lines) or len(set(map(str, head.columns[0]))) == len(
            head.lines
        )
        if wide or hints.format == "matrix":
            rows, labels = as_text(table)
            if found := read_adjacency_table(rows, hints, notes):
                return _relabeled(found, labels)
    return read_edge_table(table, hints, notes)


def _relabeled(contents: Contents, labels: dict[str, Any]) -> Contents:
    def own(node: Any) -> Any:
        return (node[0], own(node[1])) if isinstance(node, tuple) else labels.get(node, node)

    return replace(
        contents,
        nodes={own(node): data for node, data in contents.nodes.items()},
        links=[(own(u), own(v), data) for u, v, data in contents.links],
        missing=[(own(u), own(v), data) for u, v, data in contents.missing],
        side=contents.side and set(map(own, contents.side)),
    )


def _of_graph(kind: str, source: Source, hints: Hints, notes: list[str]) -> Contents:
    notes.append(kind)
    declares_encoding = kind in ("graphml", "gexf") and not hints.encoding
    data = source.data if declares_encoding else decode(source.data, hints.encoding, notes)
    try:
        return _GRAPH_READERS[kind](data, hints, notes)
    except (FileError, MemoryError, ImportError):
        raise
    except Exception as error:  # A malformed file can cause anything.
        reason = (
            f"it lacks {error}" if isinstance(error, KeyError) else str(error) or "it ends early"
        )
        raise FileError(f"this is not valid {kind} ({reason[:200]}); see --format") from None


@contextmanager
def naming(given: Any) -> Iterator[None]:
    try:
        yield
    except FileError as error:
        place = f", {'line' if is_file(given) else 'row'} {error.line}" if error.line else ""
        raise ValueError(f"{name_of(given)}{place}: {error}") from None
