"""Tables with a link in each row."""

import math
import re
from collections.abc import Container
from itertools import chain
from typing import Any

from .contents import Contents, FileError, Hints
from .headers import Layout, find_layout
from .rows import Rows, is_number


def read_edge_list(
    rows: Rows, hints: Hints, notes: list[str], known: Container[str] | None = None
) -> Contents:
    """`known` holds the network's nodes, if the table lists pairs of those."""
    layout = find_layout(rows, hints, known, notes)
    header, (first, second) = layout.header, layout.ends
    kept = _checked_rows(layout, hints, known)
    if not kept and known is None:
        raise FileError("the file has a header but no links", rows.lines[-1])
    links: list[Any] = [(row[first], row[second]) for row in kept]
    nodes: dict[str, dict[str, Any]] = {label: {} for label in set(chain.from_iterable(links))}
    if hints.comments is None:
        _refuse_comments_of_nodes(rows, nodes)
    if header and max(layout.ends) < len(header):
        if header[second].casefold() == "weight" and not hints.columns:
            raise FileError("the second column holds weights; name the nodes' with --columns")
        notes.append(f"columns {header[first]!r} and {header[second]!r}")
    else:
        notes.append(f"columns {first + 1} and {second + 1}" + ("" if header else ", no header"))
    if (weights := _column(layout, kept, "weight")) is not None:
        links = [(*link, _weight(cell)) for link, cell in zip(links, weights, strict=True)]
    directed = hints.directed if hints.directed is not None else _declared_directed(layout, kept)
    return Contents(nodes, links, directed, notes, first_column={link[0] for link in links})


def _checked_rows(
    layout: Layout, hints: Hints, known: Container[str] | None
) -> list[tuple[str, ...]]:
    body, (first, second), last = layout.body, layout.ends, max(layout.ends)
    width = body.usual_width() if body.cells else 0
    # Rows of other widths betray a separator inside a label, unless the user vouches for it.
    trusted = hints.delimiter is not None
    kept = []
    for line, row in zip(body.lines, body.cells, strict=True):
        if row == layout.header:  # Files joined end to end repeat it.
            continue
        if len(row) <= last or not (row[first] and row[second]):
            cure = "" if width > last else "; see --delimiter and --columns"
            raise FileError(f"a link needs two nodes, but one end is empty{cure}", line)
        if not trusted and len(row) != width and _is_ragged(row, width, layout):
            raise FileError(
                f"the row has {len(row)} cells where others have {width}; put quotes around a "
                "label with the separator in it, or pass --delimiter to read the file as it is",
                line,
            )
        if known is not None and not (row[first] in known and row[second] in known):
            unknown = row[second] if row[first] in known else row[first]
            raise FileError(f"the node {unknown!r} is not in the network", line)
        kept.append(row)
    return kept


def _is_ragged(row: tuple[str, ...], width: int, layout: Layout) -> bool:
    if len(row) < width:
        return layout.body.delimiter == " " and not all(
            map(is_number, layout.body.cells[0][len(row) :])
        )
    extra = row[max(width, len(layout.header or ())) :]
    return not (all(not cell or is_number(cell) for cell in extra) or extra[0].startswith("#"))


def _refuse_comments_of_nodes(rows: Rows, nodes: Container[str]) -> None:
    for line, comment in rows.comments.items():
        label = re.split(r"\s" if rows.delimiter == " " else re.escape(rows.delimiter), comment)[0]
        if label.strip() in nodes:
            raise FileError(
                f"this could be a comment or a link of the node {label.strip()!r}; "
                "pass --comments or --no-comments",
                line,
            )


def _column(layout: Layout, rows: list[tuple[str, ...]], name: str) -> list[str] | None:
    names = [cell.casefold() for cell in layout.header or ()]
    if name not in names or (column := names.index(name)) in layout.ends:
        return None
    return [row[column] if column < len(row) else "" for row in rows]


def _weight(cell: str) -> dict[str, float]:
    """Weights do not change a prediction, but an annotated graph keeps them."""
    weight = float(cell.replace(",", ".")) if is_number(cell) else math.nan
    return {"weight": weight} if math.isfinite(weight) else {}


def _declared_directed(layout: Layout, rows: list[tuple[str, ...]]) -> bool:
    """Follow Gephi's column Type."""
    kinds = set(map(str.casefold, _column(layout, rows, "type") or ()))
    if {"directed", "undirected"} <= kinds:
        raise FileError("the column Type mixes both kinds of link; pass --directed or --undirected")
    return "directed" in kinds
