"""N-Triples and Turtle, which rdflib parses. Each statement has a subject, predicate and object::

    @prefix ex: <http://example.org/> .
    ex:ana ex:knows ex:ben ;
           ex:age 31 .

Each predicate that links two resources is a directed layer. A literal, such as 31, becomes an
attribute of its subject.

N-Triples is a part of Turtle, so one parser reads both. rdflib's other parsers may fetch addresses,
and so are never used.
"""

import re
from collections.abc import Hashable
from importlib.util import find_spec
from typing import Any

from nx_netma.inputs.files import contents
from nx_netma.inputs.files.contents import FileContents, Hints, Link, too_large

_Triple = tuple[Any, Any, Any]
_CELLS_PER_TRIPLE = 3

_PREDICATE_COLUMN = 2
"""Triples count as a table, so that a hint can name the predicate by its column's number."""

_BASE = "file:///"
"""Stands before relative names while they are parsed, where rdflib would put the working folder."""


def read_rdf(text: str, hints: Hints, notes: list[str]) -> FileContents:
    if find_spec("rdflib") is None:
        raise ImportError(
            'N-Triples and Turtle need the extra nx-netma[rdf]: run pip install ".[rdf]" in the '
            "project's folder, or pip install rdflib"
        )
    from rdflib import Literal

    triples = _parse_triples(text)
    labeler = _TermLabeler()
    predicate_names = _predicate_names(triples, labeler)

    nodes: dict[Hashable, dict[str, Any]] = {}
    links: list[Link] = []
    for subject, predicate, rdf_object in triples:
        u = labeler.label(subject)
        attributes = nodes.setdefault(u, {})
        name = predicate_names[predicate]
        if isinstance(rdf_object, Literal):
            value = rdf_object.toPython()
            attributes[name] = value if isinstance(value, int | float) else str(rdf_object)
        else:
            v = labeler.label(rdf_object)
            nodes.setdefault(v, {})
            links.append((u, v, {"predicate": name}))
    return FileContents(
        nodes,
        links,
        directed=hints.directed is not False,
        notes=notes,
        attribute_by_column={_PREDICATE_COLUMN: "predicate"},
        layer_attribute="predicate",
    )


class _TermLabeler:
    """Labels a resource by its address, and blank nodes as _:1, _:2 and so on.

    rdflib names blank nodes at random, which would give another graph at each reading.
    """

    def __init__(self) -> None:
        from rdflib import BNode

        self._blank_node_type = BNode
        self._blank_labels: dict[Any, str] = {}

    def label(self, term: Any) -> str:
        if isinstance(term, self._blank_node_type):
            next_label = f"_:{len(self._blank_labels) + 1}"
            return self._blank_labels.setdefault(term, next_label)
        return str(term).removeprefix(_BASE)


def _predicate_names(triples: list[_Triple], labeler: _TermLabeler) -> dict[Any, str]:
    """Name each predicate by the last part of its address, or all in full if two would clash."""
    predicates = dict.fromkeys(predicate for _, predicate, _ in triples)
    addresses = {predicate: labeler.label(predicate) for predicate in predicates}
    short_names = {
        predicate: re.split(r"[/#]", address.rstrip("/#"))[-1]
        for predicate, address in addresses.items()
    }
    if len(set(short_names.values())) < len(short_names):
        return addresses
    return short_names


def _parse_triples(text: str) -> list[_Triple]:
    """Return the distinct triples in the order of the file, which rdflib's own graph would lose."""
    from rdflib import Graph

    triples: dict[_Triple, None] = {}

    class TripleCollector(Graph):
        def add(self, triple: Any) -> "TripleCollector":
            triples[triple] = None
            if _CELLS_PER_TRIPLE * len(triples) > contents.MAX_CELLS:
                raise too_large()
            return self

    TripleCollector().parse(data=text, format="turtle", publicID=_BASE)
    return list(triples)
