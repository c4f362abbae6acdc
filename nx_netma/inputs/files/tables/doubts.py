"""Other readings of an edge list that are nearly as likely as the one taken."""

from collections.abc import Collection, Iterator

from nx_netma.inputs.files.contents import Hints

from . import vocabulary
from .columns import Column
from .sides import are_apart, seem_numbered_apart
from .table import Table

TO_KEEP_RELATIONS = "to keep the relations apart"
"""Ends the doubt that an option `layers` settles."""

_MAX_COLUMNS = 12
_RATINGS = {f"{half / 2:{style}}" for half in range(1, 21) for style in ("g", ".1f")}


def doubts_about(
    table: Table, ends: tuple[Column, Column], hints: Hints, taken: Collection[int], sided: bool
) -> Iterator[str]:
    """Each doubt names the flag that settles it. `taken` holds the columns that flags name."""
    places = [p for p in range(len(table.columns)) if p not in (ends[0].place, ends[1].place)]
    others = [Column(table, place) for place in places[:_MAX_COLUMNS]]
    free, names = [own for own in others if own.place not in taken], [end.name for end in ends]
    named = bool(vocabulary.usual_ends(names) or vocabulary.likely_ends(names))
    if not (named or hints.columns) and _are_of_single_nodes(ends, others):
        yield (
            "no node is in two rows, so this may be a table of nodes; pass it by --nodes beside a "
            "file of links, or name the two ends by --columns"
        )
    elif hints.bipartite is None and not sided:
        yield from _about_sides(table, ends, others, named)
    yield from _about_relations(table, ends, others, hints, sided)
    if hints.linked is None:
        yield from _about_zeros(table, ends, free)


def _are_of_single_nodes(ends: tuple[Column, Column], others: list[Column]) -> bool:
    key, second = ends
    alone = not any(key.overlap(other) for other in [second, *others] if not other.small_numbers)
    keyed = vocabulary.is_identifier(key.name) or (second.distinct and len(others) > 2)
    apart = alone and not (second.numeric and key.overlap(second))
    return bool(key.name) and key.distinct and len(key.cells) > 3 and apart and keyed


def _about_sides(
    table: Table, ends: tuple[Column, Column], others: list[Column], named: bool
) -> Iterator[str]:
    cure = "pass --bipartite if they are, or else --no-bipartite"
    rated = any(own.labels <= _RATINGS and len(own.labels) > 2 for own in others)
    if not named and ends[0].overlap(ends[1]):
        if seem_numbered_apart(table.columns[ends[0].place], table.columns[ends[1].place], rated):
            yield f"the two columns may be users and items that are numbered alike; {cure}"
    elif not ends[0].numeric and len(ends[0].cells) >= 30 and are_apart(*ends):
        yield f"the two columns share no label, so they may be two kinds of node; {cure}"


def _about_relations(
    table: Table, ends: tuple[Column, Column], others: list[Column], hints: Hints, sided: bool
) -> Iterator[str]:
    for column in others:
        between = ends[0].place < column.place < ends[1].place and not column.name
        worded = not (column.numeric or column.dated)
        relation = vocabulary.is_relation(column.name) or (between and worded)
        if not relation or not 1 < len(column.labels) < len(column.cells):
            continue
        runs_one_way = hints.directed is None and not sided
        if hints.layers is None and column.name not in hints.reserved:
            also = " and --directed" * runs_one_way
            name = column.name if column.name.isidentifier() else column.place + 1
            yield (
                f"the column {table.title(column.place)} seems to name relations, which are merged "
                f"into one graph; pass --layers {name}{also} {TO_KEEP_RELATIONS}"
            )
        elif runs_one_way and ends[0].place < column.place < ends[1].place:
            yield "triples usually run from head to tail; pass --directed, or else --undirected"
        return


def _about_zeros(table: Table, ends: tuple[Column, Column], free: list[Column]) -> Iterator[str]:
    later = [own for own in free if own.place > max(end.place for end in ends) and own.numeric]
    later = [own for own in later if not own.timed and not vocabulary.is_time(own.name)]
    pairs = len(set(zip(ends[0].cells, ends[1].cells, strict=True)))
    for column in later if len(later) == 1 and pairs > max(0.8 * len(ends[0].cells), 5) else ():
        zeros = sum(cell in ("0", "0.0") for cell in column.cells) / len(column.cells)
        signed = any(label.startswith("-") for label in column.labels)
        if 0.2 <= zeros < 1 and not signed and not vocabulary.says_linked(column.name):
            yield (
                f"{zeros:.0%} of the rows have 0 in the column {table.title(column.place)}, and "
                f"were read as links; pass --linked {column.place + 1} if 0 means no link, or else "
                "--linked all"
            )
