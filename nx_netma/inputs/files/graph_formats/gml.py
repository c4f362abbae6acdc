"""GML, the Graph Modeling Language, which NetworkX parses. It is nested lists of keys and values::

    graph [
      directed 1
      node [ id 1 label "Ana" ]
      node [ id 2 label "Ben" ]
      edge [ source 1 target 2 weight 0.5 ]
    ]

Nodes go by their `label`, and by their `id` where that is lacking.
"""

import re

import networkx as nx

from nx_netma.inputs.files.contents import FileContents, Hints

from .labels import graph_contents


def read_gml(text: str, hints: Hints, notes: list[str]) -> FileContents:
    # NetworkX refuses a repeated edge unless the file declares a multigraph, and few files do.
    if not re.search(r"^\s*multigraph\s", text, re.MULTILINE):
        text = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1)
    G = nx.parse_gml(text, label=None)

    nodes = dict(G.nodes(data=True))
    links = list(G.edges(data=True))
    arcs = [G.is_directed()] * len(links)
    contents = graph_contents(
        nodes, links, arcs, hints, notes, named_by="label", directed_if_empty=G.is_directed()
    )
    for node, data in contents.nodes.items():
        if str(data.get("label")).strip() == node:
            del data["label"]  # It only repeats the node's name.
    return contents
