"""GDF, the format of GUESS. It is two tables, whose headers give each column's name and type::

    nodedef>name VARCHAR,label VARCHAR,age INTEGER
    1,'Ana',31
    2,'Ben',28
    edgedef>node1 VARCHAR,node2 VARCHAR,weight DOUBLE,directed BOOLEAN
    1,2,0.5,true

The first column of the nodes and the first two of the edges hold ids, whatever their names.
"""

import csv
import re
from collections.abc import Hashable, Iterator
from typing import Any

from nx_netma.inputs.files.contents import FileContents, Hints, Link

from .labels import graph_contents

_TABLE_START = re.compile(r"(?im)^\s*(?:node|edge)def>")
_SINGLE_QUOTED_CELL = re.compile(r"(^|,)\s*'", re.MULTILINE)
_DEFAULT_TYPE = "VARCHAR"


def read_gdf(text: str, hints: Hints, notes: list[str]) -> FileContents:
    _, node_table, edge_table = _TABLE_START.split(text)
    nodes: dict[Hashable, dict[str, Any]] = {
        node: data for [node], data in _rows(node_table, n_ids=1)
    }
    links: list[Link] = [(u, v, data) for [u, v], data in _rows(edge_table, n_ids=2)]
    arcs = [bool(data.pop("directed", False)) for _, _, data in links]
    return graph_contents(nodes, links, arcs, hints, notes)


def _rows(table: str, *, n_ids: int) -> Iterator[tuple[list[str], dict[str, Any]]]:
    """Yield each row's first `n_ids` cells, and the values of its other filled cells by name."""
    header, *lines = filter(str.strip, table.split("\n"))
    columns = [_name_and_type(definition) for definition in header.split(",")]
    attribute_columns = columns[n_ids:]
    quote = "'" if _SINGLE_QUOTED_CELL.search(table) else '"'

    for row in csv.reader(lines, quotechar=quote, skipinitialspace=True):
        cells = [cell.strip() for cell in row]
        if not n_ids <= len(cells) <= len(columns):
            raise ValueError(f"a row has {len(cells)} cells for {len(columns)} columns")
        data = {}
        for (name, type_name), cell in zip(attribute_columns, cells[n_ids:], strict=False):
            if cell:
                data[name] = _value(cell, "BOOLEAN" if name == "directed" else type_name.upper())
        yield cells[:n_ids], data


def _name_and_type(definition: str) -> list[str]:
    """Return the first two words of a definition such as "age INTEGER default 0".

    A blank definition gives only one word, and so is refused as soon as a row has a cell for it.
    """
    return [*definition.split(), _DEFAULT_TYPE][:2]


def _value(cell: str, type_name: str) -> bool | int | float | str:
    if type_name == "BOOLEAN":
        return cell.lower() in ("true", "1")
    if "INT" in type_name:  # INT, INTEGER, TINYINT and so on.
        return int(cell)
    if type_name in ("DOUBLE", "FLOAT"):
        return float(cell)
    return cell
