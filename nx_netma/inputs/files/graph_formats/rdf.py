"""N-Triples and Turtle. rdflib's other parsers may fetch addresses, so they are never used."""

import re
from collections.abc import Hashable
from importlib.util import find_spec
from typing import Any

from nx_netma.inputs.files import contents
from nx_netma.inputs.files.contents import Contents, Hints, too_large

_BASE = "file:///"
"""Stands before relative names while they are parsed, in the place of the working folder."""


def read_rdf(text: str, hints: Hints, notes: list[str]) -> Contents:
    """Each predicate is a directed layer, and a literal is an attribute of its subject."""
    if find_spec("rdflib") is None:
        raise ImportError(
            'N-Triples and Turtle need the extra nx-netma[rdf]: run pip install ".[rdf]" in the '
            "project's folder, or pip install rdflib"
        )
    from rdflib import BNode, Literal

    triples = _parsed(text)
    blanks: dict[Any, str] = {}

    def label(term: Any) -> str:
        if isinstance(term, BNode):  # rdflib names these at random.
            return blanks.setdefault(term, f"_:{len(blanks) + 1}")
        return str(term).removeprefix(_BASE)

    names = {own: re.split(r"[/#]", label(own).rstrip("/#"))[-1] for _, own, _ in triples}
    if len(set(names.values())) < len(names):
        names = {own: label(own) for own in names}
    nodes: dict[Hashable, dict[str, Any]] = {}
    links: list[contents.Link] = []
    for subject, predicate, value in triples:
        attributes = nodes.setdefault(label(subject), {})
        if isinstance(value, Literal):
            plain = value.toPython()
            attributes[names[predicate]] = plain if isinstance(plain, int | float) else str(value)
        else:
            nodes.setdefault(label(value), {})
            links.append((label(subject), label(value), {"predicate": names[predicate]}))
    directed = hints.directed is not False
    return Contents(nodes, links, directed, notes, attributes={2: "predicate"}, layers="predicate")


def _parsed(text: str) -> list[tuple[Any, Any, Any]]:
    """Return the distinct triples in the order of the file. N-Triples is a part of Turtle."""
    from rdflib import Graph

    found: dict[tuple[Any, Any, Any], None] = {}

    class InOrder(Graph):
        def add(self, triple: Any) -> "InOrder":
            found[triple] = None
            if 3 * len(found) > contents.MAX_CELLS:
                raise too_large()
            return self

    InOrder().parse(data=text, format="turtle", publicID=_BASE)
    return list(found)
