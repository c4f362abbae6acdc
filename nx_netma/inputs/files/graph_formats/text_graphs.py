"""GML, through NetworkX, and GUESS's GDF."""

import csv
import re
from collections.abc import Hashable
from typing import Any

import networkx as nx

from nx_netma.inputs.files.contents import Contents, Hints, Link

from .labels import graph_contents


def read_gml(text: str, hints: Hints, notes: list[str]) -> Contents:
    # NetworkX refuses a repeated edge unless the file declares a multigraph, and few files do.
    if not re.search(r"^\s*multigraph\s", text, re.MULTILINE):
        text = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1)
    G = nx.parse_gml(text, label=None)
    links, directed = list(G.edges(data=True)), G.is_directed()
    nodes = dict(G.nodes(data=True))
    contents = graph_contents(
        nodes, links, [directed] * len(links), hints, notes, named_by="label", directed=directed
    )
    for node, data in contents.nodes.items():
        if str(data.get("label")).strip() == node:
            del data["label"]
    return contents


def read_gdf(text: str, hints: Hints, notes: list[str]) -> Contents:
    _, above, below = re.split(r"(?im)^\s*(?:node|edge)def>", text)
    nodes: dict[Hashable, dict[str, Any]] = {ends[0]: data for ends, data in _rows(above, 1)}
    links: list[Link] = [(ends[0], ends[1], data) for ends, data in _rows(below, 2)]
    arcs = [bool(data.pop("directed", False)) for _, _, data in links]
    return graph_contents(nodes, links, arcs, hints, notes)


def _rows(section: str, keys: int) -> list[tuple[list[str], dict[str, Any]]]:
    """Return each row's first `keys` cells, and the others by name and with their types."""
    header, *lines = filter(str.strip, section.split("\n"))
    columns = [[*own.split(), "VARCHAR"][:2] for own in header.split(",")]
    quote, found = "'" if re.search(r"(^|,)\s*'", section, re.MULTILINE) else '"', []
    for row in csv.reader(lines, quotechar=quote, skipinitialspace=True):
        cells, data = [cell.strip() for cell in row], {}
        if not keys <= len(cells) <= len(columns):
            raise ValueError(f"a row has {len(cells)} cells for {len(columns)} columns")
        for (name, kind), cell in list(zip(columns, cells, strict=False))[keys:]:
            if cell:
                data[name] = _typed(cell, "BOOLEAN" if name == "directed" else kind.upper())
        found.append((cells[:keys], data))
    return found


def _typed(cell: str, kind: str) -> Any:
    if kind == "BOOLEAN":
        return cell.lower() in ("true", "1")
    return int(cell) if "INT" in kind else float(cell) if kind in ("DOUBLE", "FLOAT") else cell
