"""Pajek's networks (.net) and projects (.paj), of which NetworkX reads only a part.

A file is a series of sections, each of which begins with a line that has a star::

    *Vertices 3
    1 "Ana" 0.1 0.2 0.5 box ic Red
    2 "Ben"
    3 "Cleo"
    *Arcs :1 "likes"
    1 2 0.5 c Blue
    *Edgeslist
    3 1 2

A vertex has its number and may have a label, coordinates, a shape, and pairs of a key and a value.
`*Vertices 7 3` declares two sides, with the first 3 of the 7 vertices on the first.

A line of `*Arcs` or `*Edges` has two vertices and may have a weight, and keys with values. A line
of `*Arcslist` or `*Edgeslist` has a vertex and its partners, and one of `*Matrix` is a row of the
adjacency matrix. `:1 "likes"` names the relation of a section's links.

A project also has sections such as `*Partition`, which are skipped. A comment begins with %.
"""

import re
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from nx_netma.inputs.files.contents import FileContents, FileError, Hints, Link, check_declared
from nx_netma.inputs.files.tables.numbers import is_number

from .labels import graph_contents

_TOKEN = re.compile(r'"((?:[^"\\]|\\.)*)"|(\S+)')
"""Captures text in quotation marks, or else a bare word."""

_LIST_SECTIONS = ("edgeslist", "arcslist")
_LINK_SECTIONS = ("edges", "arcs", "matrix", *_LIST_SECTIONS)
_SKIPPED_SECTIONS = ("partition", "vector", "cluster", "permutation", "hierarchy")


def read_pajek(text: str, hints: Hints, notes: list[str]) -> FileContents:
    parser = _PajekParser(file_size=len(text))
    parser.read(text)
    parser.drop_surplus_vertex()
    parser.resolve_ends()

    contents = graph_contents(
        parser.vertices,
        parser.links,
        parser.arcs,
        hints,
        notes,
        named_by="label",
        directed_if_empty=parser.link_sections == {"arcs"},
    )
    for data in contents.nodes.values():
        data.pop("label", None)
    if 0 < parser.n_first_side < len(contents.nodes) and hints.bipartite is not False:
        contents.first_side = set(list(contents.nodes)[: parser.n_first_side])
        notes.append("two sides")
    return contents


@dataclass
class _PajekSection:
    """The section whose lines are being read."""

    name: str
    """In lower case and without the star. It is empty before the first section."""
    is_skipped: bool = False
    holds_arcs: bool = False
    relation: dict[str, str] = field(default_factory=dict)
    """The attribute `relation` for each of its links, or nothing if the section names none."""
    n_matrix_rows: int = 0
    """The rows of a matrix that have been read so far."""


class _PajekParser:
    """Collects the vertices and links of a file, line by line."""

    def __init__(self, *, file_size: int) -> None:
        self.vertices: dict[Hashable, dict[str, Any]] = {}  # By their numbers, as text.
        self.links: list[Link] = []
        self.arcs: list[bool] = []  # Whether each link has a direction.
        self.n_first_side = 0  # It stays 0 unless there are two sides.
        self.link_sections: set[str] = set()
        self._section = _PajekSection(name="")
        self._file_size = file_size

    def read(self, text: str) -> None:
        for line_number, line in enumerate(text.split("\n"), 1):
            line = line.lstrip()
            if not line or line.startswith("%"):
                continue
            tokens = [bare or quoted.replace('\\"', '"') for quoted, bare in _TOKEN.findall(line)]
            if line.startswith("*"):
                self._begin_section(tokens, line_number)
            elif self._section.name in _LINK_SECTIONS:
                self._add_links(tokens)
            elif self._section.is_skipped:
                continue
            elif self._section.name == "vertices":
                number, *description = tokens
                self.vertices[number] = _vertex_attributes(description)
            else:
                raise FileError("this line stands outside any section", line_number)

    def drop_surplus_vertex(self) -> None:
        """Drop the last vertex if a writer counted from 0, and so never described it.

        `*Vertices n` made the vertices 1 to n, and the lines of such a writer added vertex 0.
        """
        last = str(len(self.vertices) - 1)
        if "0" in self.vertices and self.vertices.get(last) == {}:
            del self.vertices[last]

    def resolve_ends(self) -> None:
        """Replace each end that is given by its label with the vertex's number."""
        by_label = {data.get("label"): number for number, data in self.vertices.items()}
        numbers = by_label | {number: number for number in self.vertices}
        try:
            self.links = [(numbers[u], numbers[v], data) for u, v, data in self.links]
        except KeyError as error:
            [vertex] = error.args
            raise FileError(f"a link has the vertex {vertex!r}, which is not declared") from None

    def _begin_section(self, tokens: list[str], line_number: int) -> None:
        keyword, *arguments = tokens
        name = keyword.removeprefix("*").lower()
        # A partition or a vector has a line `*Vertices` of its own, which is skipped with it.
        if name in _SKIPPED_SECTIONS or (name == "vertices" and self._section.is_skipped):
            self._section = _PajekSection(name, is_skipped=True)
            return
        self._section = _PajekSection(name)
        if name == "vertices":
            self._declare_vertices(arguments, line_number)
        elif name in _LINK_SECTIONS:
            self.link_sections.add(name)
            is_square_matrix = name == "matrix" and not self.n_first_side
            self._section.holds_arcs = name.startswith("arcs") or is_square_matrix
            if arguments and ":" in arguments[0]:
                # The relation goes by its name, or by its number if it has none.
                self._section.relation = {"relation": arguments[-1].lstrip(":")}
        elif name != "network":
            raise FileError(f"the section {keyword!r} is not read; remove it", line_number)

    def _declare_vertices(self, counts: list[str], line_number: int) -> None:
        """Make the vertices. `counts` has their number, and perhaps that of the first side."""
        if self.vertices:
            raise FileError(
                "it holds several networks; save each in a file of its own", line_number
            )
        n_vertices = int(counts[0])
        check_declared(n_vertices, file_size=self._file_size)
        self.vertices = {str(number): {} for number in range(1, n_vertices + 1)}
        has_two_sides = len(counts) > 1 and counts[1].isdecimal()
        self.n_first_side = int(counts[1]) if has_two_sides else 0

    def _add_links(self, tokens: list[str]) -> None:
        section = self._section
        if section.name == "matrix":
            section.n_matrix_rows += 1
            # With two sides, the columns are the vertices of the second.
            first_column = self.n_first_side + 1
            links = _links_in_row(tokens, row=section.n_matrix_rows, first_column=first_column)
        elif section.name in _LIST_SECTIONS:
            links = _links_to_partners(tokens)
        else:
            links = [_single_link(tokens)]
        for u, v, data in links:
            self.links.append((u, v, data | section.relation))
            self.arcs.append(section.holds_arcs)


def _vertex_attributes(tokens: list[str]) -> dict[str, Any]:
    """Return the attributes in the tokens after a vertex's number, which are used up."""
    attributes: dict[str, Any] = {}
    if tokens:
        attributes["label"] = tokens.pop(0)
    for axis in "xyz":
        if tokens and is_number(tokens[0]):
            attributes[axis] = float(tokens.pop(0).replace(",", "."))
    if len(tokens) % 2 == 1:  # Keys and values come in pairs, and the shape has no key.
        attributes["shape"] = tokens.pop(0)
    keyed = dict(zip(tokens[::2], tokens[1::2], strict=True))
    return keyed | attributes


def _links_in_row(tokens: list[str], *, row: int, first_column: int) -> list[Link]:
    weights = enumerate(map(float, tokens), first_column)
    return [(str(row), str(column), {"weight": weight}) for column, weight in weights if weight]


def _links_to_partners(tokens: list[str]) -> list[Link]:
    """Return a link from the first vertex to each other one, whose minus sign is ignored."""
    vertex, *partners = tokens
    return [(vertex, partner.lstrip("-"), {}) for partner in partners]


def _single_link(tokens: list[str]) -> Link:
    """Return the link in a line such as `1 2 0.5 c Blue`, which may begin with a relation, `3:`."""
    attributes: dict[str, Any] = {}
    if tokens[0].endswith(":"):
        attributes["relation"] = tokens.pop(0).removesuffix(":")
    u, v, *rest = tokens
    if rest and is_number(rest[0]):
        attributes["weight"] = float(rest.pop(0).replace(",", "."))
    keyed = dict(zip(rest[::2], rest[1::2], strict=False))
    return u, v, keyed | attributes
