"""Tables with a link in each row."""

import ast
import re
from collections.abc import Container, Hashable, Sequence
from dataclasses import replace
from itertools import chain, compress, repeat
from typing import Any

from nx_netma.display.text import counted, listed
from nx_netma.inputs.files.contents import Contents, FileError, Hints, Link, with_directions
from nx_netma.inputs.files.sources.rows import Rows

from . import vocabulary
from .columns import Column
from .doubts import doubts_about
from .ends import checked_ends, complete_rows, one_link_a_row, with_ends_apart
from .headers import table_of
from .numbers import is_number
from .roles import find_ends
from .sides import are_two_sides, told_apart
from .table import Table

_KONECT = re.compile(r"%\s*(sym|asym|bip)\b")
_STATES = {
    **dict.fromkeys(("1", "1.0", "1,0", "true", "t", "yes", "y", "wahr", "vrai"), True),
    **dict.fromkeys(("0", "0.0", "0,0", "false", "f", "no", "n", "falsch", "faux"), False),
    **dict.fromkeys(("", "na", "nan", "none", "?"), None),
}


def read_edge_rows(rows: Rows, hints: Hints, notes: list[str]) -> Contents:
    if konect := _KONECT.match(rows.comments.get(1, "")):
        notes.append(f"KONECT's {konect[1]!r}")
        hints = replace(
            hints,
            header=bool(hints.header),
            columns=hints.columns or ("1", "2"),
            directed=konect[1] == "asym" if hints.directed is None else hints.directed,
            bipartite=konect[1] == "bip" if hints.bipartite is None else hints.bipartite,
        )
    table = table_of(rows, hints, None, notes)
    contents = read_edge_table(
        table, hints, notes, [rows.data.get(n) for n in table.lines.tolist()] if rows.data else None
    )
    if hints.comments is None:
        _refuse_comments_of_nodes(rows, contents.nodes)
    return contents


def read_edge_table(
    table: Table, hints: Hints, notes: list[str], dicts: Sequence[str | None] | None = None
) -> Contents:
    """`dicts` holds for each row any attributes that NetworkX wrote after it."""
    if not len(table.lines):
        raise FileError("the file has a header but no links")
    table = with_ends_apart(table, hints)
    doubts: list[str] = []
    asked = [name for name in (*hints.reserved, hints.layers, hints.linked) if name is not None]
    taken = {column for column in map(table.find, asked) if column is not None}
    ends = find_ends(table, hints, taken, doubts)
    if dicts is None:  # These go by the rows as they are.
        table = one_link_a_row(complete_rows(table, ends, doubts), ends, notes)
    first, second = checked_ends(table, ends)
    notes.append(
        f"columns {table.title(ends[0])} and {table.title(ends[1])}"
        + ", no header" * (not table.names)
    )
    columns = Column(table, ends[0]), Column(table, ends[1])
    sided = are_two_sides(*columns) if hints.bipartite is None else hints.bipartite
    doubts += doubts_about(table, columns, hints, taken, sided)
    if sided:
        titles = [
            table.names[end] if table.names and end < len(table.names) else "" for end in ends
        ]
        first, second = told_apart(first, second, (titles[0], titles[1]), notes)
    states = _states(table, ends, hints)
    attributes = _attribute_names(
        table, [c for c in range(len(table.columns)) if c not in ends], ends, hints
    )
    values = {name: table.values(column, hints, notes) for column, name in attributes.items()}
    links: list[Link] = list(zip(first, second, _dicts(values, len(first)), strict=True))
    parsed = {text: _parsed(text) for text in set(dicts or ()) if text}
    for (_, _, data), text in zip(links, dicts or (), strict=False):
        data.update(parsed.get(text or "", ()))
    missing = []
    if states is not None:
        missing = [link for link, state in zip(links, states, strict=True) if state is None]
        links = list(compress(links, states))
        notes += [
            f"dropped {counted(count, 'row')} marked as not linked"
            for count in [states.count(False)]
            if count
        ]
        notes += [f"{counted(len(missing), 'row')} without a mark taken as unknown"] * bool(missing)
    arcs = _arcs(table, ends, states)
    links, directed = with_directions(links, arcs, hints) if arcs else (links, bool(hints.directed))
    if unnamed := [
        table.title(c)
        for c in range(len(table.columns))
        if c not in (*ends, *attributes) and any(table.columns[c][:100])
    ]:
        notes.append(f"ignored column {listed(unnamed[:8])}")
    nodes: dict[Hashable, dict[str, Any]] = {label: {} for label in set(chain(first, second))}
    weights = [name for c, name in attributes.items() if table.name(c).casefold() == "weight"]
    headers = table.name(ends[0]), table.name(ends[1])
    named = all(headers) and tuple(map(table.find, headers)) == ends
    return Contents(
        nodes,
        links,
        directed,
        notes,
        side=set(first) if sided else None,
        missing=missing,
        attributes={column + 1: name for column, name in attributes.items()},
        written=dict.fromkeys(weights[:1], "weight"),
        doubts=doubts,
        headers=headers if named else (),
        settled={"columns": headers if named else [end + 1 for end in ends]}
        | {"header": None if named else bool(table.names)},
    )


def _attribute_names(
    table: Table, others: list[int], ends: tuple[int, int], hints: Hints
) -> dict[int, str]:
    """Name the columns to keep. Without a header, they get the names that they usually have."""
    found: dict[int, str] = {}
    layers = None if hints.layers is None else table.find(hints.layers)
    for place in others:
        name = table.name(place)
        if not table.names and (column := Column(table, place)).labels:
            if place == layers:
                name = "layer"
            elif column.timed:
                name = "time"
            elif column.numeric and place > max(ends):
                name = "weight"
            elif not column.numeric and min(ends) < place < max(ends):
                name = "relation"
            name = name if name and name not in found.values() else f"column {place + 1}"
        if name and not re.fullmatch(r"Unnamed: \d+|__index_level_\d+__", name):
            found[place] = f"{name} ({place + 1})" if name in found.values() else name
    return found


def _dicts(values: dict[str, list[Any]], count: int) -> list[dict[str, Any]]:
    rows = zip(*values.values(), strict=True) if values else repeat((), count)
    dicts = list(map(dict, map(zip, repeat(tuple(values)), rows)))
    for name, column in values.items():
        for data in compress(dicts, [value is None for value in column]):
            del data[name]
    return dicts


def _parsed(text: str) -> dict[str, Any]:
    try:
        return dict(ast.literal_eval(re.sub(r"np\.\w+\(([^()]*)\)", r"\1", text)))
    except (ValueError, SyntaxError, TypeError, RecursionError):
        return {}


def _states(table: Table, ends: tuple[int, int], hints: Hints) -> list[bool | None] | None:
    """Return whether each row is a link, if a column says so."""
    if hints.linked is None:
        marking = [
            c
            for c in range(len(table.columns))
            if c not in ends and vocabulary.says_linked(table.name(c))
        ]
        marking = [
            c for c in marking if c not in map(table.find, (*hints.reserved, hints.layers or ""))
        ]
    else:
        marking = [] if hints.linked == "all" else [table.need(hints.linked, "--linked")]
    for column in marking:
        cells = [str(cell).casefold() for cell in table.columns[column]]
        found, title = set(cells), table.title(column)
        numbers = {cell: float(cell.replace(",", ".")) > 0 for cell in found if is_number(cell)}
        meanings = _STATES | (numbers if hints.linked else {})
        if found <= meanings.keys() and (hints.linked or any(map(meanings.get, found))):
            return list(map(meanings.__getitem__, cells))
        if hints.linked:
            raise FileError(f"--linked needs numbers, or true and false, in the column {title}")
        if found == {"1", "-1"} or (found <= meanings.keys() and False in map(meanings.get, found)):
            raise FileError(
                f"the column {title} may mark pairs that are not linked; pass --linked "
                f"{table.name(column)} if it does, or --linked all if every row is a link"
            )
    return None


def _arcs(
    table: Table, ends: tuple[int, int], states: list[bool | None] | None
) -> list[bool] | None:
    """Follow Gephi's column Type."""
    column = table.find("type")
    if column is None or column in ends:
        return None
    arcs = [str(cell).casefold() == "directed" for cell in table.columns[column]]
    return arcs if states is None else list(compress(arcs, states))


def _refuse_comments_of_nodes(rows: Rows, nodes: Container[Hashable]) -> None:
    for line, comment in rows.comments.items():
        label = re.split(r"\s" if rows.delimiter == " " else re.escape(rows.delimiter), comment)[0]
        if label.strip() in nodes:
            raise FileError(
                f"this could be a comment or a link of the node {label.strip()!r}; "
                "pass --comments or --no-comments",
                line,
            )
