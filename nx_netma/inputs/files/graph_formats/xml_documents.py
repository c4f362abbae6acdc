"""What GraphML and GEXF share: XML in any namespace, and attributes that are declared with a type.

Both formats are parsed here and not by NetworkX, which reads only a part of each and drops the rest
without a word.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, fromstring

from nx_netma.inputs.files.contents import FileError

_BYTES_SEARCHED_FOR_ENTITIES = 2**16
"""Entities are defined before the root element, so only the start of a file is searched."""

_TRUTH_VALUES = {"true": True, "1": True, "false": False, "0": False}


class DeclaredAttribute(NamedTuple):
    name: str
    convert: Callable[[str], Any]
    """Turns the text of a value into the attribute's type."""


@dataclass
class AttributeDeclarations:
    """The attributes that a file declares for its nodes, or for its edges."""

    by_id: dict[str | None, DeclaredAttribute] = field(default_factory=dict)
    defaults: dict[str, Any] = field(default_factory=dict)
    """By the attribute's name, the value for an element that gives none."""

    def add_default(self, attribute: DeclaredAttribute, declaration: Element) -> None:
        """Keep the value of the declaration's child <default>, if it has one."""
        text = declaration.findtext("default")
        if text:
            self.defaults[attribute.name] = attribute.convert(text)


def converter_for(type_name: str | None) -> Callable[[str], Any]:
    """Return the function that reads values of a declared type. Other types stay text."""
    if type_name in ("int", "integer", "long", "short", "byte"):
        return int
    if type_name in ("float", "double"):
        return float
    if type_name == "boolean":
        return _truth_value
    return str


def _truth_value(text: str) -> bool:
    return _TRUTH_VALUES[text.strip().lower()]


def parse_xml(data: bytes | str) -> Element:
    """Return the root of a document, with the namespace removed from every tag."""
    if isinstance(data, str):
        # The text is decoded already, so the encoding that it declares no longer holds.
        data = re.sub(r"^\s*<\?xml[^>]*>", "", data).encode()
    # Without its zero bytes, Latin text in UTF-16 reads as ASCII.
    start = data[:_BYTES_SEARCHED_FOR_ENTITIES].replace(b"\0", b"")
    if b"<!ENTITY" in start:
        raise FileError("it defines XML entities, which can grow without bound; export it again")
    root = fromstring(data.lstrip())
    for element in root.iter():
        _, _, element.tag = element.tag.rpartition("}")  # A tag is "{namespace}name".
    return root
