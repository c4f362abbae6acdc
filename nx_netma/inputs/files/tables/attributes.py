"""The attributes of an edge list's links, from its other columns and from NetworkX's dicts."""

import ast
import re
from collections.abc import Container, Sequence
from itertools import compress, repeat
from typing import Any

from nx_netma.display.text import listed
from nx_netma.inputs.files.contents import Hints

from .columns import HEAD_ROWS, Column
from .table import EndPlaces, Table

_PANDAS_INDEX_NAME = re.compile(r"Unnamed: \d+|__index_level_\d+__")
"""What pandas calls an index that went through a CSV or a Parquet file."""

_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")
"""NumPy 2 prints a number as np.float64(0.5), and so NetworkX writes it."""

_MAX_LISTED_COLUMNS = 8
"""The ignored columns that a note names, so that it stays short."""


def name_attributes(table: Table, ends: EndPlaces, hints: Hints) -> dict[int, str]:
    """Return the attribute that each column becomes, by its place. No two get the same name."""
    places = [place for place in table.places if place not in ends]
    if table.names:
        return _names_from_header(table, places)
    return _names_from_cells(table, places, ends, hints)


def _names_from_header(table: Table, places: list[int]) -> dict[int, str]:
    """Leave out an index, and any column without a name."""
    names: dict[int, str] = {}
    for place in places:
        name = table.name(place)
        if name and not _PANDAS_INDEX_NAME.fullmatch(name):
            names[place] = f"{name} ({place + 1})" if name in names.values() else name
    return names


def _names_from_cells(
    table: Table, places: list[int], ends: EndPlaces, hints: Hints
) -> dict[int, str]:
    """Give columns the names that they usually have, or else their numbers. Skip empty ones."""
    layers_place = None if hints.layers is None else table.find(hints.layers)
    names: dict[int, str] = {}
    for place in places:
        column = Column(table, place)
        if not column.labels:
            continue
        name = "layer" if place == layers_place else _usual_name(column, ends)
        if name is None or name in names.values():
            name = f"column {place + 1}"
        names[place] = name
    return names


def _usual_name(column: Column, ends: EndPlaces) -> str | None:
    if column.holds_times:
        return "time"
    if column.is_numeric and column.place > max(ends):
        return "weight"
    if not column.is_numeric and min(ends) < column.place < max(ends):
        return "relation"
    return None


def attribute_dicts(
    table: Table, names: dict[int, str], hints: Hints, notes: list[str]
) -> list[dict[str, Any]]:
    """Return each row's attributes, without its blanks. `names` is from `name_attributes`."""
    columns = {name: table.values(place, hints, notes) for place, name in names.items()}
    rows = zip(*columns.values(), strict=True) if columns else repeat((), len(table.lines))
    # This is dict(zip(keys, row)) for each row, without a loop in Python over a million rows.
    keys = tuple(columns)
    dicts = list(map(dict, map(zip, repeat(keys), rows)))
    for name, values in columns.items():
        are_blank = [value is None for value in values]
        for attributes in compress(dicts, are_blank):
            del attributes[name]
    return dicts


def add_networkx_dicts(dicts: list[dict[str, Any]], texts: Sequence[str | None]) -> None:
    """Add to each row's attributes those in the text that NetworkX wrote after it, if any."""
    parsed: dict[str | None, dict[str, Any]] = {
        text: _parse_networkx_dict(text) for text in set(texts) if text
    }
    for attributes, text in zip(dicts, texts, strict=False):
        attributes.update(parsed.get(text, ()))


def _parse_networkx_dict(text: str) -> dict[str, Any]:
    """Return the dict that a text spells, or an empty one if it holds more than literals."""
    try:
        return dict(ast.literal_eval(_NUMPY_SCALAR.sub(r"\1", text)))
    except (ValueError, SyntaxError, TypeError, RecursionError):
        return {}


def note_ignored_columns(table: Table, used: Container[int], notes: list[str]) -> None:
    """Name the columns that hold something, and yet are not among the `used` places."""
    ignored = [
        table.title(place)
        for place in table.places
        if place not in used and any(table.columns[place][:HEAD_ROWS])
    ]
    if ignored:
        notes.append(f"ignored column {listed(ignored[:_MAX_LISTED_COLUMNS])}")
