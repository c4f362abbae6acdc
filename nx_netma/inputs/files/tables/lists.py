"""Rows that list all the partners of one node: adjacency lists, baskets, and Cytoscape's SIF.

The node whose partners a row lists is the row's *owner*. A row of SIF has an owner, a relation and
then the partners. A basket has no cell for its owner.
"""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from nx_netma.inputs.files.contents import FileContents, FileError, Hints
from nx_netma.inputs.files.sources.rows import Row, Rows

from . import vocabulary
from .sides import seem_numbered_apart, with_distinct_labels
from .table import MAX_COMPARED_COLUMNS, EndPlaces

_SAMPLE_ROWS = 2000
"""The rows that show a file's shape, so that a long edge list is soon passed."""

_TRIPLE_WIDTH = 3
"""A node, a relation and one partner."""

_ENDS_OF_TRIPLE = EndPlaces(0, 2)
_RELATION_COLUMN = 2
"""The number from 1 by which a hint can name the relations of SIF."""

# Headers such as Friend1, Friend2 and Friend3 need a stem of several letters, since n1, n2 and n3
# may be nodes. And they must be three, since a pair of them are the ends of an edge list.
_MIN_STEM_LENGTH = 3
_MIN_NUMBERED_NAMES = 3

_MIN_SHARE_OF_DISTINCT_NOMINEES = 0.95
"""A person is named once in a row, but for slips. The counts in a matrix's row repeat often."""

_MIN_SHARE_OF_NODES_IN_LISTS = 0.6
"""Of the cells past the second in adjacency lists, more than this share are nodes that also occur
in the first two columns. An edge list has attributes there."""

_MAX_SHARE_OF_ONE_BASKET_SIZE = 0.7
"""If this share of rows have one length, they are an edge list with some odd rows."""


class _PartnerLists(NamedTuple):
    """Each field has an entry for each row."""

    owners: Sequence[Hashable]
    partners: list[list[str]]
    attributes: list[dict[str, Any]]
    """Those that all links of the row have."""


def read_lists(rows: Rows, hints: Hints, notes: list[str], *, has_relations: bool) -> FileContents:
    """Return the network in adjacency lists, or with `has_relations` in SIF."""
    if rows.networkx_dicts:
        raise FileError("this is a multiline adjacency list, which is not read; write an edge list")
    has_header = _has_header(rows) if hints.header is None else hints.header
    if has_header:
        rows = rows.after(1)
    lists = _split_lists(rows, has_relations=has_relations)
    notes.append("SIF" if has_relations else "adjacency lists")
    contents = _contents_of(lists, hints, notes, titles=("", ""))
    if has_relations:
        contents.attribute_by_column = {_RELATION_COLUMN: "relation"}
    if hints.bipartite is None:
        owners = [owner for owner, _, _ in contents.links]
        partners = [partner for _, partner, _ in contents.links]
        if seem_numbered_apart(owners, partners, has_ratings=False):
            contents.doubts.append(
                "the rows may list the items of users who are numbered alike; pass --format "
                "adjlist and --bipartite if they do, or else --no-bipartite"
            )
    return contents


def _split_lists(rows: Rows, *, has_relations: bool) -> _PartnerLists:
    has_colons = _owners_end_in_colons(rows.head(_SAMPLE_ROWS))
    owners = []
    partner_lists = []
    attributes = []
    for index in range(len(rows)):
        owner, *cells = rows[index]
        filled = [cell for cell in cells if cell]
        if has_colons:
            owner = owner[:-1]
        if not owner or (has_relations and len(filled) == 1):
            raise FileError(
                "a row needs a node, and after a relation its partners", rows.line(index)
            )
        owners.append(owner)
        if has_relations and filled:
            attributes.append({"relation": filled[0]})
            partner_lists.append(filled[1:])
        else:
            attributes.append({})
            partner_lists.append(filled)
    return _PartnerLists(owners, partner_lists, attributes)


def _owners_end_in_colons(sample: list[Row]) -> bool:
    """Whether the rows are such as "Ana: Ben Cleo"."""
    return all(row[0].endswith(":") for row in sample)


def read_baskets(rows: Rows, hints: Hints, notes: list[str]) -> FileContents:
    """Return the network in rows that each list the items of a basket, numbered from 1."""
    has_header = _are_numbered_names(rows[0]) if hints.header is None else hints.header
    if has_header:
        rows = rows.after(1)
    distinct_items = [list(dict.fromkeys(filter(None, row))) for row in rows]
    baskets = [str(number) for number in range(1, len(rows) + 1)]
    lists = _PartnerLists(baskets, distinct_items, attributes=[{}] * len(rows))
    notes.append("a basket in each row")
    titles = ("basket", "item")
    contents = _contents_of(lists, replace(hints, bipartite=True), notes, titles)
    return replace(contents, headers=titles)


def _contents_of(
    lists: _PartnerLists, hints: Hints, notes: list[str], titles: tuple[str, str]
) -> FileContents:
    """Link each owner to its partners. `titles` tell two sides apart if they share labels."""
    owners, partner_lists, attributes = lists
    partners: Sequence[Hashable] = [label for labels in partner_lists for label in labels]
    first_side = None
    if hints.bipartite:
        owners, partners = with_distinct_labels(owners, partners, titles, notes)
        first_side = set(owners)
    row_of_link = [row for row, labels in enumerate(partner_lists) for _ in labels]
    links = [
        (owners[row], partner, dict(attributes[row]))
        for row, partner in zip(row_of_link, partners, strict=True)
    ]
    nodes: dict[Hashable, dict[str, Any]] = {label: {} for label in (*owners, *partners)}
    return FileContents(
        nodes, links, bool(hints.directed), notes, first_side=first_side, attribute_by_column={}
    )


def _has_header(rows: Rows) -> bool:
    """Whether the first row names the ends or numbers the partners, and names no later owner."""
    names = rows[0][:MAX_COMPARED_COLUMNS]
    reads_as_header = (
        bool(vocabulary.usual_ends(names))
        or _ENDS_OF_TRIPLE in vocabulary.likely_ends(names)
        or _are_numbered_names(names[1:])
    )
    return reads_as_header and set(names).isdisjoint(rows.after(1).column(0))


def _are_numbered_names(names: Sequence[str]) -> bool:
    """Whether these are such headers as Friend1, Friend2 and Friend3."""
    if len(names) < _MIN_NUMBERED_NAMES:
        return False
    stem = names[0].removesuffix("1")
    if len(stem) < _MIN_STEM_LENGTH:
        return False
    return all(name == f"{stem}{number}" for number, name in enumerate(names, 1))


def are_nominations(rows: Rows) -> bool:
    """Whether numbered columns hold each row's partners, as in a survey that asks for friends.

    A matrix may have such a header too, but its counts repeat, and most are no row's label.
    """
    header = rows[0]
    if not _are_numbered_names(header[1:]):
        return False
    lists = [list(filter(None, row[1:])) for row in rows.after(1).head(_SAMPLE_ROWS)]
    nominees = [label for labels in lists for label in labels]
    n_distinct = sum(len(set(labels)) for labels in lists)
    are_distinct = n_distinct > _MIN_SHARE_OF_DISTINCT_NOMINEES * len(nominees)
    return are_distinct and _are_mostly_in(nominees, set(rows.column(0)))


def list_format_of(rows: Rows) -> str | None:
    """Return "adjlist" or "sif" for rows of many lengths whose later cells are nodes too.

    Return None for an edge list, and raise an error where the rows could be either of two forms.
    """
    head = rows.head(_SAMPLE_ROWS)
    sample = [tuple(filter(None, row)) for row in head]
    if _have_fixed_columns(head, sample):
        return None
    if _owners_end_in_colons(sample):
        return "adjlist"
    first_and_third = {*rows.column(0), *rows.column(2)}
    if _have_relations_second(sample, nodes=first_and_third):
        further_cells = [cell for row in sample for cell in row[_TRIPLE_WIDTH:]]
        return "sif" if _are_mostly_in(further_cells, first_and_third) else None
    return "adjlist" if _are_adjacency_lists(rows, sample) else None


def _have_fixed_columns(head: list[Row], sample: list[Row]) -> bool:
    """Whether the rows are a table's and no lists. `sample` is `head` without its blank cells."""
    has_gaps = any(filled != row[: len(filled)] for filled, row in zip(sample, head, strict=True))
    first, *later = sample
    later_lengths = set(map(len, later))
    # A title or a header may be shorter than the rows.
    have_one_length = not later or (len(later_lengths) == 1 and len(first) <= max(later_lengths))
    return has_gaps or have_one_length or bool(vocabulary.usual_ends(first[:MAX_COMPARED_COLUMNS]))


def _have_relations_second(sample: list[Row], nodes: set[str]) -> bool:
    """Whether a few words that are no nodes come second, and some rows are longer than a triple.

    No row may end after its second cell, since a relation needs a partner.
    """
    lengths = set(map(len, sample))
    if max(lengths) <= _TRIPLE_WIDTH or 2 in lengths:
        return False
    second_cells = {row[1] for row in sample if len(row) > 1}
    return nodes.isdisjoint(second_cells) and len(second_cells) < len(sample) / 2


def _are_adjacency_lists(rows: Rows, sample: list[Row]) -> bool:
    """Whether each row has its own owner, and goes on with nodes. Refuse rows that leave doubt."""
    # Two lengths may be links with and without a weight.
    has_many_lengths = len(set(map(len, sample))) > 2
    later_cells = [cell for row in sample for cell in row[2:]]
    owners = [row[0].removesuffix(":") for row in sample]
    if len(set(owners)) < len(owners):
        if has_many_lengths and _may_be_baskets(sample, later_cells):
            raise FileError(
                "the rows have many lengths; pass --format baskets if each lists the items of one "
                "basket, or --format adjlist if each lists the partners of its first node"
            )
        return False
    nodes = {*rows.column(0), *rows.column(1)}
    n_later_nodes = sum(cell in nodes for cell in later_cells)
    if n_later_nodes <= _MIN_SHARE_OF_NODES_IN_LISTS * len(later_cells):
        return False
    if has_many_lengths:
        return True
    if len(later_cells) > 1 and all(map(str.isdecimal, later_cells)):
        raise FileError(
            "the rows could be adjacency lists, or links of which some have a weight; "
            "pass --format adjlist or --format edges"
        )
    return False


def _may_be_baskets(sample: list[Row], later_cells: list[str]) -> bool:
    """Whether no length prevails, and the cells past the second are like the first two."""
    n_of_commonest_length = max(Counter(map(len, sample)).values())
    if n_of_commonest_length >= _MAX_SHARE_OF_ONE_BASKET_SIZE * len(sample):
        return False
    early_cells = {cell for row in sample for cell in row[:2]}
    return _are_mostly_in(later_cells, early_cells)


def _are_mostly_in(cells: list[str], labels: set[str]) -> bool:
    return sum(cell in labels for cell in cells) > len(cells) / 2
