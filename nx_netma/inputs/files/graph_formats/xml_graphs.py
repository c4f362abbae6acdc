"""GraphML and GEXF, in any namespace, nested, and with both kinds of edge.

NetworkX reads only a part of each, and drops the rest without a word.
"""

import re
from collections.abc import Callable, Hashable
from typing import Any
from xml.etree.ElementTree import Element, fromstring

from nx_netma.inputs.files.contents import Contents, FileError, Hints, Link

from .labels import graph_contents

_TYPES: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(("int", "integer", "long", "short", "byte"), int),
    **dict.fromkeys(("float", "double"), float),
    "boolean": lambda text: {"true": True, "1": True, "false": False, "0": False}[
        text.strip().lower()
    ],
}

Keys = dict[str | None, tuple[str, Callable[[str], Any]]]


def read_graphml(data: bytes | str, hints: Hints, notes: list[str]) -> Contents:
    root = _parsed(data)
    if len(graphs := root.findall("graph")) != 1:
        raise FileError(f"it holds {len(graphs)} graphs; save each in a file of its own")
    if root.find(".//hyperedge") is not None:
        raise FileError(
            "it has hyperedges, which are not read; export them as links to a node each"
        )
    keys: Keys = {}
    defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
    for key in root.findall("key"):
        name = key.get("attr.name") or key.get("id", "")
        kind = _TYPES.get(key.get("attr.type", ""), str)
        keys[key.get("id")] = name, kind
        for domain, values in defaults.items():
            if key.get("for", "all") in (domain, "all") and key.findtext("default"):
                values[name] = kind(key.findtext("default", ""))

    def attributes(element: Element) -> dict[str, Any]:
        found = dict(defaults[element.tag])
        for own in element.findall("data"):
            name, kind = keys.get(own.get("key"), (own.get("key", ""), str))
            if len(own):
                found |= _drawn_by_yed(own)
            elif own.text and (kind is str or own.text.strip()):
                found[name] = kind(own.text)
        return found

    nodes: dict[Hashable, dict[str, Any]] = {
        own.attrib["id"]: attributes(own) for own in root.iter("node")
    }
    links: list[Link] = []
    arcs, outer = [], graphs[0].get("edgedefault")
    for graph in root.iter("graph"):
        usual = graph.get("edgedefault", outer) == "directed"
        for edge in graph.findall("edge"):
            links.append((edge.attrib["source"], edge.attrib["target"], attributes(edge)))
            arcs.append(edge.get("directed", str(usual)).lower() in ("true", "1"))
    return graph_contents(nodes, links, arcs, hints, notes, directed=outer == "directed")


def _drawn_by_yed(data: Element) -> dict[str, Any]:
    geometry, shape = data.find(".//Geometry"), data.find(".//Shape")
    found = {
        "x": None if geometry is None else geometry.get("x"),
        "y": None if geometry is None else geometry.get("y"),
        "shape_type": None if shape is None else shape.get("type"),
        "label": data.findtext(".//NodeLabel") or data.findtext(".//EdgeLabel"),
    }
    return {name: value for name, value in found.items() if value}


def read_gexf(data: bytes | str, hints: Hints, notes: list[str]) -> Contents:
    if (graph := _parsed(data).find("graph")) is None:
        raise ValueError("it has no graph")
    keys: dict[str, Keys] = {"node": {}, "edge": {}}
    defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
    for group in graph.findall("attributes"):
        for key in group.findall("attribute"):
            name, kind = key.get("title") or key.attrib["id"], _TYPES.get(key.get("type", ""), str)
            keys[group.attrib["class"]][key.get("id")] = name, kind
            if key.findtext("default"):
                defaults[group.attrib["class"]][name] = kind(key.findtext("default", ""))

    def attributes(element: Element) -> dict[str, Any]:
        found = dict(defaults[element.tag])
        for own in element.findall("attvalues/attvalue"):
            key = own.get("for", own.get("id"))
            name, kind = keys[element.tag].get(key, (key or "", float if key == "weight" else str))
            if own.get("value"):
                found[name] = kind(own.attrib["value"])
        for name in ("label", "kind", "pid", "start", "end", "timestamp", "weight"):
            if name in element.attrib:
                found.setdefault(name, (float if name == "weight" else str)(element.attrib[name]))
        found.pop("networkx_key", None)
        if starts := [
            own.get("start") or own.get("timestamp") for own in element.findall("spells/spell")
        ]:
            found.setdefault("start", starts)
        return found | ({"viz": viz} if (viz := _viz(element)) else {})

    nodes: dict[Hashable, dict[str, Any]] = {
        own.attrib["id"]: attributes(own) for own in graph.iter("node")
    }
    links: list[Link] = []
    arcs, usual = [], graph.get("defaultedgetype", "undirected")
    for edge in graph.iter("edge"):
        links.append((edge.attrib["source"], edge.attrib["target"], attributes(edge)))
        arcs.append(edge.get("type", usual) == "directed")
    return graph_contents(nodes, links, arcs, hints, notes, directed=usual == "directed")


def _viz(element: Element) -> dict[str, Any]:
    """Return how Gephi draws an element, as NetworkX writes it."""
    viz: dict[str, Any] = {}
    for own in element:
        if own.tag == "position":
            viz["position"] = {axis: float(own.get(axis, 0)) for axis in "xyz"}
        elif own.tag == "color":
            code = own.get("hex", "#000000")
            viz["color"] = {
                c: int(own.get(c, int(code[1 + 2 * at : 3 + 2 * at], 16)))
                for at, c in enumerate("rgb")
            }
            viz["color"]["a"] = float(own.get("a", 1))
        elif own.tag in ("size", "thickness"):
            viz[own.tag] = float(own.get("value", 1))
    return viz


def _parsed(data: bytes | str) -> Element:
    if isinstance(data, str):
        data = re.sub(r"^\s*<\?xml[^>]*>", "", data).encode()
    if b"<!ENTITY" in data[:65536].replace(b"\0", b""):
        raise FileError("it defines XML entities, which can grow without bound; export it again")
    root = fromstring(data.lstrip())
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root
