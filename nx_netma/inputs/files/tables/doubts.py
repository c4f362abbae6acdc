"""Other readings of an edge list that are nearly as likely as the one taken.

Each doubt is a sentence that names the flag that settles it, and is dropped once that is given.
"""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from nx_netma.inputs.files.contents import Hints

from . import vocabulary
from .columns import Column
from .sides import have_separate_labels, seem_numbered_apart
from .table import Table

TO_KEEP_RELATIONS = "to keep the relations apart"
"""Ends the doubt that an option `layers` settles."""

_MAX_OTHER_COLUMNS = 12
"""The columns beside the ends that are examined. Each costs a sample."""

_MIN_ROWS_OF_NODE_TABLE = 4
"""In fewer rows, an edge list may well have no node twice."""

_MIN_ROWS_TO_SUSPECT_SIDES = 30
"""In fewer rows, two columns of one kind of node may well share no label."""

_RATINGS = {f"{halves / 2:{style}}" for halves in range(1, 21) for style in ("g", ".1f")}
"""The ratings from 0.5 to 10 in steps of a half, with whole ones spelled both as 4 and as 4.0."""

# A list of linked and unlinked pairs has nearly every pair once, and many zeros. In a log of
# events pairs repeat, and a zero is only an amount. A few rows show neither.
_MIN_SHARE_OF_DISTINCT_PAIRS = 0.8
_FEW_PAIRS = 5
_MIN_SHARE_OF_ZEROS = 0.2


class _ColumnRoles(NamedTuple):
    """The two ends of an edge list, and its other columns."""

    first: Column
    second: Column
    others: list[Column]

    def are_ends_named(self) -> bool:
        return vocabulary.suggest_ends([self.first.name, self.second.name])

    def is_between_ends(self, column: Column) -> bool:
        return self.first.place < column.place < self.second.place

    def is_after_ends(self, column: Column) -> bool:
        return column.place > max(self.first.place, self.second.place)


def doubts_about(
    table: Table,
    first: Column,
    second: Column,
    hints: Hints,
    taken: Collection[int],
    *,
    bipartite: bool,
) -> Iterator[str]:
    """Yield the doubts about reading a table with these two ends.

    `taken` holds the columns that flags name, and `bipartite` says whether it is read as two sides.
    """
    places = [place for place in table.places if place not in (first.place, second.place)]
    others = [Column(table, place) for place in places[:_MAX_OTHER_COLUMNS]]
    roles = _ColumnRoles(first, second, others)
    ends_were_guessed = not (roles.are_ends_named() or hints.columns)
    if ends_were_guessed and _looks_like_node_table(roles):
        yield (
            "no node is in two rows, so this may be a table of nodes; pass it by --nodes beside a "
            "file of links, or name the two ends by --columns"
        )
    elif hints.bipartite is None and not bipartite:
        yield from _doubts_about_sides(table, roles)
    yield from _doubts_about_relations(table, roles, hints, bipartite=bipartite)
    if hints.linked is None:
        yield from _doubts_about_zeros(table, roles, taken)


def _looks_like_node_table(roles: _ColumnRoles) -> bool:
    """Whether the first end is a key, as in "id,outlet,readers", to which no column refers."""
    key, second, others = roles
    if not (key.name and key.is_unique and key.n_rows >= _MIN_ROWS_OF_NODE_TABLE):
        return False
    # Another column of small numbers shares labels with a numbered key by chance.
    may_refer_to_key = [second, *(column for column in others if not column.has_small_numbers)]
    if any(key.overlap(column) for column in may_refer_to_key):
        return False
    has_name_and_attributes = second.is_unique and len(others) > 2
    return vocabulary.is_identifier(key.name) or has_name_and_attributes


def _doubts_about_sides(table: Table, roles: _ColumnRoles) -> Iterator[str]:
    """Doubt one side for ratings without a header, and for columns that share no label."""
    first, second, others = roles
    advice = "pass --bipartite if they are, or else --no-bipartite"
    if not roles.are_ends_named() and first.overlap(second):
        first_labels = table.columns[first.place]
        second_labels = table.columns[second.place]
        has_ratings = any(map(_holds_ratings, others))
        if seem_numbered_apart(first_labels, second_labels, has_ratings=has_ratings):
            yield f"the two columns may be users and items that are numbered alike; {advice}"
    elif (
        not first.is_numeric
        and first.n_rows >= _MIN_ROWS_TO_SUSPECT_SIDES
        and have_separate_labels(first, second)
    ):
        yield f"the two columns share no label, so they may be two kinds of node; {advice}"


def _holds_ratings(column: Column) -> bool:
    return column.labels <= _RATINGS and column.n_labels > 2


def _doubts_about_relations(
    table: Table, roles: _ColumnRoles, hints: Hints, *, bipartite: bool
) -> Iterator[str]:
    """Doubt that a knowledge graph's relations are meant to be merged, or to have no direction."""
    relations = next((column for column in roles.others if _holds_relations(column, roles)), None)
    if relations is None:
        return
    may_be_directed = hints.directed is None and not bipartite
    are_merged = hints.layers is None and relations.name not in hints.reserved
    if are_merged:
        name = relations.name if relations.name.isidentifier() else relations.place + 1
        flags = f"--layers {name} and --directed" if may_be_directed else f"--layers {name}"
        yield (
            f"the column {table.title(relations.place)} seems to name relations, which are merged "
            f"into one graph; pass {flags} {TO_KEEP_RELATIONS}"
        )
    elif may_be_directed and roles.is_between_ends(relations):
        yield "triples usually run from head to tail; pass --directed, or else --undirected"


def _holds_relations(column: Column, roles: _ColumnRoles) -> bool:
    """Whether several labels recur under a name such as "relation", or in the middle of triples."""
    if not 1 < column.n_labels < column.n_rows:
        return False
    if column.name:
        return vocabulary.is_relation(column.name)
    return roles.is_between_ends(column) and not (column.is_numeric or column.holds_dates)


def _doubts_about_zeros(table: Table, roles: _ColumnRoles, taken: Collection[int]) -> Iterator[str]:
    """Doubt that all rows are links, where the only number after the ends is often 0.

    Such are surveys that list every pair, and training sets with negative examples.
    """
    amounts = [
        column
        for column in roles.others
        if column.place not in taken and roles.is_after_ends(column) and _holds_amounts(column)
    ]
    if len(amounts) != 1 or not _lists_each_pair_once(roles):
        return
    [column] = amounts
    is_signed = any(label.startswith("-") for label in column.labels)
    if is_signed or vocabulary.says_linked(column.name):
        return
    share_of_zeros = sum(cell in ("0", "0.0") for cell in column.sample) / column.n_rows
    if _MIN_SHARE_OF_ZEROS <= share_of_zeros < 1:
        yield (
            f"{share_of_zeros:.0%} of the rows have 0 in the column {table.title(column.place)}, "
            f"and were read as links; pass --linked {column.place + 1} if 0 means no link, or else "
            "--linked all"
        )


def _holds_amounts(column: Column) -> bool:
    return column.is_numeric and not column.holds_times and not vocabulary.is_time(column.name)


def _lists_each_pair_once(roles: _ColumnRoles) -> bool:
    n_pairs = roles.first.count_pairs(roles.second)
    return n_pairs > _FEW_PAIRS and n_pairs > _MIN_SHARE_OF_DISTINCT_PAIRS * roles.first.n_rows
