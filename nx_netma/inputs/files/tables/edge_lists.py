"""Tables with a link in each row: two columns with its nodes, and others that describe it."""

import re
from collections.abc import Container, Hashable, Sequence
from dataclasses import replace
from itertools import chain, compress
from typing import Any

from nx_netma.inputs.files.contents import FileContents, FileError, Hints, Link, with_directions
from nx_netma.inputs.files.sources.rows import Rows

from .attributes import add_networkx_dicts, attribute_dicts, name_attributes, note_ignored_columns
from .columns import Column
from .doubts import doubts_about
from .ends import checked_ends, with_cytoscape_ends, with_one_link_per_row, without_incomplete_rows
from .headers import table_of
from .linked_rows import LinkState, link_states, split_by_state
from .roles import find_ends
from .sides import are_two_sides, with_distinct_labels
from .table import EndPlaces, Table

_KONECT_LINE = re.compile(r"%\s*(?P<structure>sym|asym|bip)\b")
"""The first line of KONECT's files says whether a network is undirected, directed or bipartite."""


def read_edge_rows(rows: Rows, hints: Hints, notes: list[str]) -> FileContents:
    """Return the network in rows of text, which may have titles, a header and comments."""
    hints = _with_konect_hints(rows, hints, notes)
    table = table_of(rows, hints, known_nodes=None, notes=notes)
    dicts = None
    if rows.networkx_dicts:
        dicts = [rows.networkx_dicts.get(line) for line in table.lines.tolist()]
    contents = read_edge_table(table, hints, notes, dicts)
    if hints.comments is None:
        _refuse_comments_of_nodes(rows, contents.nodes)
    return contents


def read_edge_table(
    table: Table, hints: Hints, notes: list[str], dicts: Sequence[str | None] | None = None
) -> FileContents:
    """Return the network in a table with a link in each row.

    `dicts` holds for each row the text of any dict of attributes that NetworkX wrote after it.
    """
    if not len(table.lines):
        raise FileError("the file has a header but no links")
    doubts: list[str] = []
    table = with_cytoscape_ends(table, hints)
    taken = _columns_named_by_flags(table, hints)
    ends = find_ends(table, hints, taken, doubts)
    if dicts is None:  # Otherwise the rows must stay as they are, to match their dicts.
        table = without_incomplete_rows(table, ends, doubts)
        table = with_one_link_per_row(table, ends, notes)
    first, second, first_side = _read_ends(table, ends, hints, taken, notes, doubts)

    states = link_states(table, ends, hints, taken)
    attribute_names = name_attributes(table, ends, hints)
    attributes = attribute_dicts(table, attribute_names, hints, notes)
    if dicts:
        add_networkx_dicts(attributes, dicts)
    links: list[Link] = list(zip(first, second, attributes, strict=True))
    missing: list[Link] = []
    if states is not None:
        links, missing = split_by_state(links, states, notes)
    links, directed = _with_gephi_directions(links, table, ends, states, hints)
    note_ignored_columns(table, {*ends, *attribute_names}, notes)

    return FileContents(
        nodes={label: {} for label in set(chain(first, second))},
        links=links,
        directed=directed,
        notes=notes,
        first_side=first_side,
        missing=missing,
        attribute_by_column={place + 1: name for place, name in attribute_names.items()},
        exported_attributes=_exported_attributes(table, attribute_names),
        doubts=doubts,
        headers=_names_of_ends(table, ends),
        settled_hints=_settled_hints(table, ends),
    )


def _with_konect_hints(rows: Rows, hints: Hints, notes: list[str]) -> Hints:
    """Settle what the hints leave open by the first line, if that is KONECT's."""
    match = _KONECT_LINE.match(rows.comments.get(1, ""))
    if match is None:
        return hints
    structure = match["structure"]
    notes.append(f"KONECT's {structure!r}")
    return replace(
        hints,
        header=bool(hints.header),
        columns=hints.columns or ("1", "2"),
        directed=structure == "asym" if hints.directed is None else hints.directed,
        bipartite=structure == "bip" if hints.bipartite is None else hints.bipartite,
    )


def _columns_named_by_flags(table: Table, hints: Hints) -> set[int]:
    """Return the places of the columns that flags give another use than holding nodes."""
    names = [name for name in (*hints.reserved, hints.layers, hints.linked) if name is not None]
    return {place for place in map(table.find, names) if place is not None}


def _read_ends(
    table: Table,
    ends: EndPlaces,
    hints: Hints,
    taken: set[int],
    notes: list[str],
    doubts: list[str],
) -> tuple[Sequence[Hashable], Sequence[Hashable], set[Hashable] | None]:
    """Return each row's first and second node, and the nodes of the first side if there are two."""
    first, second = checked_ends(table, ends)
    note = f"columns {table.title(ends.first)} and {table.title(ends.second)}"
    notes.append(note if table.names else f"{note}, no header")

    first_column = Column(table, ends.first)
    second_column = Column(table, ends.second)
    bipartite = hints.bipartite
    if bipartite is None:
        bipartite = are_two_sides(first_column, second_column)
    doubts += doubts_about(table, first_column, second_column, hints, taken, bipartite=bipartite)
    if not bipartite:
        return first, second, None
    titles = (table.typed_name(ends.first), table.typed_name(ends.second))
    first, second = with_distinct_labels(first, second, titles, notes)
    return first, second, set(first)


def _with_gephi_directions(
    links: list[Link],
    table: Table,
    ends: EndPlaces,
    states: list[LinkState] | None,
    hints: Hints,
) -> tuple[list[Link], bool]:
    """Return the links and whether they are directed, by Gephi's column Type or else the hints."""
    place = table.find("type")
    if place is None or place in ends or not links:
        return links, bool(hints.directed)
    are_directed = [str(cell).casefold() == "directed" for cell in table.columns[place]]
    if states is not None:
        are_directed = list(compress(are_directed, states))
    return with_directions(links, are_directed, hints)


def _exported_attributes(table: Table, attribute_names: dict[int, str]) -> dict[str, str]:
    """Return what an annotated graph keeps: only the first column that the header calls weight."""
    for place, name in attribute_names.items():
        if table.name(place).casefold() == "weight":
            return {name: "weight"}
    return {}


def _names_of_ends(table: Table, ends: EndPlaces) -> tuple[str, ...]:
    """Return the names of the two ends, or nothing unless these would find the same columns."""
    names = (table.name(ends.first), table.name(ends.second))
    return names if tuple(map(table.find, names)) == ends else ()


def _settled_hints(table: Table, ends: EndPlaces) -> dict[str, Any]:
    """Return the hints that would read more rows of this table alike."""
    names = _names_of_ends(table, ends)
    if names:
        return {"columns": names, "header": None}
    return {"columns": [place + 1 for place in ends], "header": bool(table.names)}


def _refuse_comments_of_nodes(rows: Rows, nodes: Container[Hashable]) -> None:
    """Refuse a comment such as "#python,#rust" if "#python" is a node in another row."""
    delimiter = r"\s" if rows.delimiter == " " else re.escape(rows.delimiter)
    for line, comment in rows.comments.items():
        first_cell = re.split(delimiter, comment)[0].strip()
        if first_cell in nodes:
            raise FileError(
                f"this could be a comment or a link of the node {first_cell!r}; "
                "pass --comments or --no-comments",
                line,
            )
