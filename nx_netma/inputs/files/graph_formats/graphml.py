"""GraphML. Keys declare the attributes, and nodes and edges give values for them::

    <graphml>
      <key id="d0" for="edge" attr.name="weight" attr.type="double"><default>1</default></key>
      <graph edgedefault="undirected">
        <node id="Ana"/>
        <node id="Ben"/>
        <edge source="Ana" target="Ben" directed="true"><data key="d0">0.5</data></edge>
      </graph>
    </graphml>

A node may hold a graph of its own, whose nodes and edges join the outer ones. Arcs and edges may be
mixed.
"""

from collections.abc import Hashable
from typing import Any
from xml.etree.ElementTree import Element

from nx_netma.inputs.files.contents import FileContents, FileError, Hints, Link

from .labels import graph_contents
from .xml_documents import AttributeDeclarations, DeclaredAttribute, converter_for, parse_xml


def read_graphml(data: bytes | str, hints: Hints, notes: list[str]) -> FileContents:
    root = parse_xml(data)
    outer_default = _only_graph(root).get("edgedefault")
    if root.find(".//hyperedge") is not None:
        raise FileError(
            "it has hyperedges, which are not read; export them as links to a node each"
        )
    declared = _declarations(root)

    nodes: dict[Hashable, dict[str, Any]] = {
        node.attrib["id"]: _attributes(node, declared["node"]) for node in root.iter("node")
    }
    links: list[Link] = []
    arcs = []
    for graph in root.iter("graph"):
        is_directed = graph.get("edgedefault", outer_default) == "directed"
        usual_mark = "true" if is_directed else "false"
        for edge in graph.findall("edge"):
            u = edge.attrib["source"]
            v = edge.attrib["target"]
            links.append((u, v, _attributes(edge, declared["edge"])))
            arcs.append(edge.get("directed", usual_mark).lower() in ("true", "1"))
    return graph_contents(
        nodes, links, arcs, hints, notes, directed_if_empty=outer_default == "directed"
    )


def _only_graph(root: Element) -> Element:
    graphs = root.findall("graph")
    if len(graphs) != 1:
        raise FileError(f"it holds {len(graphs)} graphs; save each in a file of its own")
    return graphs[0]


def _declarations(root: Element) -> dict[str, AttributeDeclarations]:
    """Return the attributes that the keys declare, for the tags "node" and "edge".

    Any element may use any key, but a default holds only for the elements that its key is for.
    """
    declared = {"node": AttributeDeclarations(), "edge": AttributeDeclarations()}
    for key in root.findall("key"):
        name = key.get("attr.name") or key.get("id", "")
        attribute = DeclaredAttribute(name, converter_for(key.get("attr.type")))
        for tag, declarations in declared.items():
            declarations.by_id[key.get("id")] = attribute
            if key.get("for", "all") in (tag, "all"):
                declarations.add_default(attribute, key)
    return declared


def _attributes(element: Element, declared: AttributeDeclarations) -> dict[str, Any]:
    """Return the attributes of a node or an edge. An undeclared key names an attribute of text."""
    attributes = dict(declared.defaults)
    for data in element.findall("data"):
        if len(data):  # It holds elements, and not text.
            attributes |= _drawn_by_yed(data)
        elif data.text:
            attribute = declared.by_id.get(data.get("key"))
            if attribute is None:
                attributes[data.get("key", "")] = data.text
            elif attribute.convert is str or data.text.strip():  # A blank is no number.
                attributes[attribute.name] = attribute.convert(data.text)
    return attributes


def _drawn_by_yed(data: Element) -> dict[str, Any]:
    """Return the position, shape and label that the editor yEd keeps in elements of its own."""
    drawing = {}
    geometry = data.find(".//Geometry")
    if geometry is not None:
        drawing["x"] = geometry.get("x")
        drawing["y"] = geometry.get("y")
    shape = data.find(".//Shape")
    if shape is not None:
        drawing["shape_type"] = shape.get("type")
    drawing["label"] = data.findtext(".//NodeLabel") or data.findtext(".//EdgeLabel")
    return {name: value for name, value in drawing.items() if value}
