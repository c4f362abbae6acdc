"""UCINET's DL: a header (see `ucinet_header`), and data in the layout that the header names::

    dl n=3 format=fullmatrix     dl n=3 format=edgelist1     dl n=3 format=nodelist1
    labels: Ana, Ben, Cleo       labels embedded             data:
    data:                        data:                       1 2 3
    0 1 1                        Ana Ben 0.5                 2 3
    1 0 0                        Ana Cleo
    1 0 0

A matrix may be full, or only its upper or lower half. A line of an edge list has two nodes and
perhaps a weight, and a line of a node list has a node and its partners. Lists give nodes by their
numbers from 1, unless the labels are embedded.

Several matrices are layers. They simply follow one another, and several lists are divided by a line
with ! or |.
"""

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from nx_netma.inputs.files.contents import (
    MAX_CELLS,
    FileContents,
    FileError,
    Hints,
    Link,
    too_large,
)
from nx_netma.inputs.files.tables.adjacency_tables import matrix_contents, two_sided_contents
from nx_netma.inputs.files.tables.sides import with_distinct_labels
from nx_netma.runtime.arrays import Flags, Floats

from .ucinet_header import DlHeader, parse_header, split_words

_DATA_HEADING = re.compile(r"(?i)\bdata\s*:")
_LIST_DIVIDER = re.compile(r"(?m)^\s*[!|]\s*$")

_NO_MORE_DATA = "an end"
"""Stands for an entry past the end of the data. `float` refuses it, and its error quotes it."""


class _DlMatrix(NamedTuple):
    row_labels: list[str]
    column_labels: list[str]
    values: Floats


class _DlLinks(NamedTuple):
    """The links of one list, with an item for each link in each field."""

    sources: list[str]
    targets: list[str]
    weights: list[float]


@dataclass(frozen=True)
class _DlNodes:
    """The nodes that the words at one end of a list's links refer to."""

    declared: list[str]
    """The labels of the nodes that exist whether or not they have a link."""
    words_are_labels: bool

    def label(self, word: str) -> str:
        if self.words_are_labels:
            return word
        if not word.isdecimal() or not 0 < int(word) <= len(self.declared):
            raise FileError(f"the node {word!r} is not a number from 1 to {len(self.declared)}")
        return self.declared[int(word) - 1]


def read_dl(text: str, hints: Hints, notes: list[str]) -> FileContents:
    header_text, data = _DATA_HEADING.split(text, maxsplit=1)
    header = parse_header(header_text, file_size=len(text))
    if header.layout.startswith(("edgelist", "nodelist")):
        layers = _read_lists(data, header, hints, notes)
    else:
        layers = _read_matrices(data, header, hints, notes)
    if len(layers) != header.n_matrices:
        raise FileError(f"it declares {header.n_matrices} matrices, but holds {len(layers)}")
    if len(layers) == 1:
        return layers[0]
    return _joined(layers, header.matrix_labels(), notes)


def _joined(layers: list[FileContents], names: list[str], notes: list[str]) -> FileContents:
    """Return the layers as one network, in which each link's `relation` names its layer.

    If any layer is directed, the links of the others run both ways.
    """
    directed = any(layer.directed for layer in layers)
    links: list[Link] = []
    for name, layer in zip(names, layers, strict=True):
        named_links = [(u, v, data | {"relation": name}) for u, v, data in layer.links]
        links += named_links
        if directed and not layer.directed:
            links += [(v, u, dict(data)) for u, v, data in named_links]
    nodes = {node: data for layer in layers for node, data in layer.nodes.items()}
    return FileContents(
        nodes, links, directed, notes, first_side=layers[0].first_side, layer_attribute="relation"
    )


def _read_matrices(
    data: str, header: DlHeader, hints: Hints, notes: list[str]
) -> list[FileContents]:
    if header.n_rows * header.n_columns * header.n_matrices > MAX_CELLS:
        raise too_large()
    words = iter(split_words(data))
    is_listed = _listed_entries(header)
    layers = []
    for _ in range(header.n_matrices):
        row_labels, column_labels, values = _next_matrix(words, header, is_listed)
        rows, columns = np.nonzero(values)
        pairs = (rows, columns)
        weights = values[pairs]
        if header.is_two_sided:
            layer = two_sided_contents(row_labels, column_labels, pairs, weights, hints, notes)
        else:
            layer = matrix_contents(row_labels, pairs, weights, hints, notes)
        layers.append(layer)
    if next(words, None) is not None:
        raise FileError("it holds more numbers than its header declares")
    return layers


def _listed_entries(header: DlHeader) -> Flags:
    """Return a mask of the entries of a matrix that stand in the file."""
    is_listed = np.ones((header.n_rows, header.n_columns), bool)
    if header.layout == "upperhalf":
        is_listed = np.triu(is_listed)
    elif header.layout == "lowerhalf":
        is_listed = np.tril(is_listed)
    if not header.has_diagonal:
        np.fill_diagonal(is_listed, False)
    return is_listed


def _next_matrix(words: Iterator[str], header: DlHeader, is_listed: Flags) -> _DlMatrix:
    """Read one matrix from `words`, and return it in full.

    Embedded labels stand above the columns and before each row. With one side, the columns are
    returned in the order of the rows.
    """
    row_labels = header.row_labels()
    if header.has_embedded_labels:
        column_labels = [next(words, "") for _ in range(header.n_columns)]
    else:
        column_labels = header.column_labels()

    values = np.zeros((header.n_rows, header.n_columns))
    for row in range(header.n_rows):
        if header.has_embedded_labels:
            row_labels[row] = next(words, "")
        n_entries = is_listed[row].sum()
        values[row, is_listed[row]] = [float(next(words, _NO_MORE_DATA)) for _ in range(n_entries)]

    if header.layout != "fullmatrix":
        values = values + values.T
    if header.is_two_sided:
        return _DlMatrix(row_labels, column_labels, values)
    column_order = [column_labels.index(label) for label in row_labels]
    return _DlMatrix(row_labels, row_labels, values[:, column_order])


def _read_lists(data: str, header: DlHeader, hints: Hints, notes: list[str]) -> list[FileContents]:
    row_nodes = _nodes_of_lists(header.row_labels(), header)
    column_nodes = _nodes_of_lists(header.column_labels(), header)
    directed = not header.is_two_sided if hints.directed is None else hints.directed

    layers = []
    for block in _LIST_DIVIDER.split(data)[: header.n_matrices]:
        lines = [words for words in map(split_words, block.splitlines()) if words]
        listed = _links_in(lines, row_nodes, column_nodes, layout=header.layout)
        line_owners = [row_nodes.label(words[0]) for words in lines]
        # Each side lists the ends of the links first, and then the nodes that may have no link.
        first: Sequence[Hashable] = listed.sources + line_owners + row_nodes.declared
        second: Sequence[Hashable] = listed.targets + column_nodes.declared
        first_side = None
        if header.is_two_sided:
            first, second = with_distinct_labels(first, second, (0, 1), notes)
            first_side = set(first)

        is_weighted = any(weight != 1 for weight in listed.weights)
        links: list[Link] = [
            (u, v, {"weight": weight} if is_weighted else {})
            for u, v, weight in zip(first, second, listed.weights, strict=False)
        ]
        nodes: dict[Hashable, dict[str, Any]] = {label: {} for label in (*first, *second)}
        layers.append(FileContents(nodes, links, directed, notes, first_side=first_side))
    return layers


def _nodes_of_lists(labels: list[str], header: DlHeader) -> _DlNodes:
    if header.has_embedded_labels and not header.labels:
        labels = []  # These are only the numbers that stand in for labels, and name no node here.
    return _DlNodes(declared=labels, words_are_labels=header.has_embedded_labels)


def _links_in(
    lines: list[list[str]], row_nodes: _DlNodes, column_nodes: _DlNodes, *, layout: str
) -> _DlLinks:
    """Return the links in the lines of an edge list or a node list. A weight of 0 is no link."""
    is_edge_list = layout.startswith("edgelist")
    links = _DlLinks(sources=[], targets=[], weights=[])
    for owner, *partners in lines:
        weight = 1.0
        if is_edge_list and len(partners) > 1:
            partner, weight_text, *_ = partners
            partners = [partner]
            weight = float(weight_text)
        if weight == 0:
            continue
        for partner in partners:
            links.sources.append(row_nodes.label(owner))
            links.targets.append(column_nodes.label(partner))
            links.weights.append(weight)
    return links
