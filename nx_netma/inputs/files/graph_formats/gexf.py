"""GEXF, the format of Gephi. Attributes are declared for the nodes and for the edges apart::

    <gexf>
      <graph defaultedgetype="undirected">
        <attributes class="node"><attribute id="0" title="age" type="integer"/></attributes>
        <nodes>
          <node id="1" label="Ana"><attvalues><attvalue for="0" value="31"/></attvalues></node>
          <node id="2" label="Ben"><viz:position x="1.5" y="2.0"/></node>
        </nodes>
        <edges><edge source="1" target="2" type="directed" weight="0.5"/></edges>
      </graph>
    </gexf>

Nodes may be nested, and arcs and edges may be mixed. An element's <spells> are the periods in which
it exists.
"""

from collections.abc import Hashable
from typing import Any
from xml.etree.ElementTree import Element

from nx_netma.inputs.files.contents import FileContents, Hints, Link

from .labels import graph_contents
from .xml_documents import AttributeDeclarations, DeclaredAttribute, converter_for, parse_xml

_BUILT_IN_TEXT_ATTRIBUTES = ("label", "kind", "pid", "start", "end", "timestamp")
"""These stand in the element's own tag, as does `weight`, and need no declaration."""

_HEX_DIGITS = {"r": slice(1, 3), "g": slice(3, 5), "b": slice(5, 7)}
"""Where each channel stands in a color written as #rrggbb."""


def read_gexf(data: bytes | str, hints: Hints, notes: list[str]) -> FileContents:
    graph = parse_xml(data).find("graph")
    if graph is None:
        raise ValueError("it has no graph")
    declared = _declarations(graph)

    nodes: dict[Hashable, dict[str, Any]] = {
        node.attrib["id"]: _attributes(node, declared["node"]) for node in graph.iter("node")
    }
    links: list[Link] = []
    arcs = []
    usual_type = graph.get("defaultedgetype", "undirected")
    for edge in graph.iter("edge"):
        u = edge.attrib["source"]
        v = edge.attrib["target"]
        links.append((u, v, _attributes(edge, declared["edge"])))
        arcs.append(edge.get("type", usual_type) == "directed")
    return graph_contents(
        nodes, links, arcs, hints, notes, directed_if_empty=usual_type == "directed"
    )


def _declarations(graph: Element) -> dict[str, AttributeDeclarations]:
    """Return the attributes that the graph declares, for the tags "node" and "edge"."""
    declared = {"node": AttributeDeclarations(), "edge": AttributeDeclarations()}
    for group in graph.findall("attributes"):
        for declaration in group.findall("attribute"):
            name = declaration.get("title") or declaration.attrib["id"]
            attribute = DeclaredAttribute(name, converter_for(declaration.get("type")))
            declarations = declared[group.attrib["class"]]
            declarations.by_id[declaration.get("id")] = attribute
            declarations.add_default(attribute, declaration)
    return declared


def _attributes(element: Element, declared: AttributeDeclarations) -> dict[str, Any]:
    """Return the attributes of a node or an edge. Declared ones overrule the built-in ones."""
    attributes = dict(declared.defaults)
    for attvalue in element.findall("attvalues/attvalue"):
        text = attvalue.get("value")
        if not text:
            continue
        attribute_id = attvalue.get("for", attvalue.get("id"))
        attribute = declared.by_id.get(attribute_id)
        if attribute is not None:
            attributes[attribute.name] = attribute.convert(text)
        elif attribute_id == "weight":
            attributes["weight"] = float(text)
        else:
            attributes[attribute_id or ""] = text

    for name in _BUILT_IN_TEXT_ATTRIBUTES:
        if name in element.attrib:
            attributes.setdefault(name, element.attrib[name])
    if "weight" in element.attrib:
        attributes.setdefault("weight", float(element.attrib["weight"]))
    attributes.pop("networkx_key", None)  # NetworkX writes this for the edges of a multigraph.

    spells = element.findall("spells/spell")
    if spells:
        starts = [spell.get("start") or spell.get("timestamp") for spell in spells]
        attributes.setdefault("start", starts)
    drawing = _drawing(element)
    if drawing:
        attributes["viz"] = drawing
    return attributes


def _drawing(element: Element) -> dict[str, Any]:
    """Return how Gephi draws an element, in the form of NetworkX's attribute `viz`."""
    drawing: dict[str, Any] = {}
    for child in element:
        if child.tag == "position":
            drawing["position"] = {axis: float(child.get(axis, 0)) for axis in "xyz"}
        elif child.tag == "color":
            drawing["color"] = _color(child)
        elif child.tag in ("size", "thickness"):
            drawing[child.tag] = float(child.get("value", 1))
    return drawing


def _color(element: Element) -> dict[str, float]:
    """Return r, g, b and the opacity a, of a color that is given by channel or as #rrggbb."""
    hex_code = element.get("hex", "#000000")
    color: dict[str, float] = {}
    for channel, digits in _HEX_DIGITS.items():
        from_hex = int(hex_code[digits], base=16)
        color[channel] = int(element.get(channel, from_hex))
    color["a"] = float(element.get("a", 1))
    return color
