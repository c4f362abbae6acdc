"""The formats that NetworkX and SciPy read."""

import io
import json
import re
from collections.abc import Callable
from typing import Any

import networkx as nx

from .adjacency_tables import matrix_contents
from .contents import Contents, FileError, Hints
from .decoding import decode

_MAX_DECLARED_NODES = 10_000_000

EXTENSIONS = {
    ".graphml": "graphml",
    ".gexf": "gexf",
    ".gml": "gml",
    ".net": "pajek",
    ".paj": "pajek",
    ".pajek": "pajek",
    ".json": "json",
    ".mtx": "mtx",
}
_SIGNATURES = {
    "graphml": rb"<.*<graphml\b|<graphml\b",
    "gexf": rb"<.*<gexf\b|<gexf\b",
    "gml": rb"(Creator[^\n]*\s+)?(Version[^\n]*\s+)?graph\s*\[",
    "pajek": rb"(?i)\*(network|vertices)\b",
    "json": rb'\{\s*"',
    "mtx": rb"(?i)%%MatrixMarket",
}


def recognize(data: bytes) -> str | None:
    """Return the format that the first bytes announce."""
    start = data[:2048].removeprefix(b"\xef\xbb\xbf").lstrip()
    return next(
        (name for name, sign in _SIGNATURES.items() if re.match(sign, start, re.DOTALL)), None
    )


def read_graph_format(name: str, data: bytes, hints: Hints) -> Contents:
    notes = [name]
    # XML declares its own encoding.
    text = "" if name in ("graphml", "gexf") else decode(data, hints.encoding, notes)
    readers: dict[str, Callable[[], nx.Graph]] = {
        "graphml": lambda: nx.read_graphml(io.BytesIO(data)),
        "gexf": lambda: nx.read_gexf(io.BytesIO(data)),
        "gml": lambda: _gml(text),
        "pajek": lambda: nx.parse_pajek(
            [s for s in map(str.strip, text.split("\n")) if s and s[0] != "%"]
        ),
        "json": lambda: _node_link(json.loads(text)),
    }
    try:
        return (
            _matrix_market(text, hints, notes)
            if name == "mtx"
            else _contents(readers[name](), hints, notes)
        )
    except (FileError, MemoryError):
        raise
    except Exception as error:  # These readers raise whatever a malformed file happens to cause.
        reason = (
            f"it lacks {error}" if isinstance(error, KeyError) else str(error) or "it ends early"
        )
        raise FileError(f"this is not valid {name} ({reason[:200]}); see --format") from None


def _gml(text: str) -> nx.Graph:
    # NetworkX refuses a repeated edge unless the file declares a multigraph, and few files do.
    if not re.search(r"^\s*multigraph\s", text, re.MULTILINE):
        text = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1)
    G = nx.parse_gml(text, label=None)
    labels = nx.get_node_attributes(G, "label")
    if len(set(labels.values())) < len(G):
        return G
    for _, attributes in G.nodes(data=True):
        del attributes["label"]
    return nx.relabel_nodes(G, labels)


def _node_link(document: Any) -> nx.Graph:
    if "elements" in document:
        return nx.cytoscape_graph(document)
    return nx.node_link_graph(document, edges="links" if "links" in document else "edges")


def _matrix_market(text: str, hints: Hints, notes: list[str]) -> Contents:
    from scipy import io as scipy_io
    from scipy.sparse import coo_array

    data = (text + "\n").encode()
    n, columns, entries, layout, _, symmetry = scipy_io.mminfo(io.BytesIO(data))
    if n != columns:
        raise FileError(f"an adjacency matrix must be square, but this is {n:,} by {columns:,}")
    if n > _MAX_DECLARED_NODES:
        raise FileError(f"it declares {n:,} nodes, past the limit of {_MAX_DECLARED_NODES:,}")
    if entries > len(data) * (1 if layout == "coordinate" or symmetry == "general" else 2):
        raise FileError(f"it declares {entries:,} entries, more than it can hold")
    matrix = coo_array(scipy_io.mmread(io.BytesIO(data)))
    notes.append("nodes numbered from 0")
    labels = [str(node) for node in range(n)]
    return matrix_contents(labels, (matrix.row, matrix.col), abs(matrix.data), hints, notes)


def _contents(G: nx.Graph, hints: Hints, notes: list[str]) -> Contents:
    labels = {node: str(node).strip() for node in G}
    # Gephi and igraph number the nodes and keep the names that the user knows in an attribute.
    for attribute in ("label", "name"):
        names = {
            node: str(name).strip() for node, name in nx.get_node_attributes(G, attribute).items()
        }
        numbered = all(re.fullmatch(r"n?\d+(\.0)?", label) for label in labels.values())
        if numbered and names != labels and len(set(names.values())) == len(G):
            labels = names
            notes.append(f"nodes named by their attribute {attribute!r}")
            break
    if len(set(labels.values())) < len(labels):
        raise FileError("two nodes have the same label when written as text")
    return Contents(
        {labels[node]: attributes for node, attributes in G.nodes(data=True)},
        [(labels[u], labels[v], attributes) for u, v, attributes in G.edges(data=True)],
        G.is_directed() if hints.directed is None else hints.directed,
        notes,
    )
