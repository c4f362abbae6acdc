"""Which format a file has. One that is known but not read is refused by its name."""

import re

from nx_netma.inputs.files.contents import FileError

from .archives import Source
from .decoding import marked_encoding

_EXPORT = "export it as GraphML or as a CSV edge list"

_BINARY = {
    "workbook": rb"\xd0\xcf\x11\xe0|PK\x03\x04",
    "parquet": rb"PAR1.*\x00",
    "a graph-tool file": rb"\xe2\x9b\xbe gt",
    "a Python pickle": rb"\x80[\x02-\x05]",
    "a NumPy array": rb"\x93NUMPY",
    "an HDF5 file": rb"\x89HDF",
    "a MATLAB file": rb"MATLAB \d",
    "an SQLite database": rb"SQLite format 3",
    "an R data file": rb"RD[XA]\d\n|X\n\x00\x00\x00",
    "an Arrow or Feather file": rb"ARROW1|FEA1.*\x00",
    "a Stata or SPSS file": rb"<stata_dta>|\$FL[23]@",
    "a PDF document": rb"%PDF-",
    "a picture": rb"\x89PNG|\xff\xd8\xff",
    "a 7-Zip, RAR or Zstandard archive": rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd",
}
_XML_START = r"(?:<[?!][^>]*>\s*)*<(?:\w+:)?"
_TEXT = {
    "graphml": r"(?=<).*<(\w+:)?graphml\b",
    "gexf": r"(?=<).*<gexf\b",
    "gml": r'(#[^\n]*+\s++)*((Creator|Version|comment)\s+("[^"]*"|\S+)\s+)*graph\s*\[',
    "pajek": r"(?i)(%[^\n]*+\s++)*\*(network|vertices)\b",
    "json": r'\{\s*["}]|\[\s*[\[{]',
    "mtx": r"(?i)%+\s*MatrixMarket",
    "gdf": r"(?i)nodedef>",
    "an XGMML file": _XML_START + r"graph\b",
    "an HTML page": r"(?i)<!doctype html|<html\b|<table\b",
    "rdf": (
        r"(#[^\n]*+\s++)*(@(prefix|base)\s|(?i:prefix)\s+\w*:\s*<"
        r"|(<\w+:[^>\s]*>|_:\w+)\s+<\w+:[^>\s]*>\s[^\n]*[.;,]\s*(\n|$))"
    ),
    "an XML file of another kind": r"<\?xml\b|<\w+ [^>]*xmlns",
    "a Graphviz DOT file": (
        r"(?i)((//|#)[^\n]*+\s++|/\*[^*]*\*+/\s*)*"
        r'(strict\s+)?(di)?graph\s*("[^"]*"|[\w.]+)?\s*\{(?![\'}])'
    ),
    "dl": r"(?i)dl[\s,]+(n[rcm]?\s*=|n\s+\d|format\s*=)",
    "a NetDraw VNA file": r"(?i)\*(node|tie) (data|properties)",
    "a Network Workbench file": r"(?i)(#[^\n]*+\s++)*\*nodes\b",
    "a Tulip file": r"\(tlp\b",
    "a LEDA file": r"(#[^\n]*+\s++)*LEDA\.GRAPH",
    "a DIMACS file": r"(c\b[^\n]*\n\s*)*p +[a-z]+ +\d+ +\d+\s*\n",
    "a graph6 file": r">>(graph|sparse|digraph)6<<",
    "a Mermaid diagram": r"(graph|flowchart) +(TD|TB|BT|LR|RL)\b.*--",
    "a Trivial Graph Format file": r"(\d+( [^\n]*)?\n)+#\n\d+ \d+",
    "a YAML file": r"---\s*\n[\w-]+:|!!python/",
}
_EXTENSIONS = {
    **{
        f".{name}": name
        for name in ("graphml", "gexf", "gml", "json", "mtx", "gdf", "sif", "adjlist", "dl")
    },
    **dict.fromkeys((".net", ".paj", ".pajek"), "pajek"),
    **dict.fromkeys((".cyjs", ".jsonl", ".ndjson"), "json"),
    **dict.fromkeys((".dot", ".gv"), "a Graphviz DOT file"),
    **dict.fromkeys((".g6", ".s6"), "a graph6 file"),
    **dict.fromkeys((".metis", ".chaco"), "a METIS file"),
    **dict.fromkeys((".nt", ".ttl"), "rdf"),
    **dict.fromkeys((".basket", ".baskets"), "baskets"),
    ".xgmml": "an XGMML file",
    ".tgf": "a Trivial Graph Format file",
    ".lgl": "an LGL file",
    ".multiline_adjlist": "a multiline adjacency list",
}
_PACKAGES = {".cys": "a Cytoscape session", ".npz": "a NumPy archive", ".docx": "a Word document"}


def recognize(source: Source) -> str | None:
    """Return the format that the first bytes or the name announce, or None for a table."""
    start = source.data[:8192]
    kind = next((name for name, sign in _BINARY.items() if re.match(sign, start, re.DOTALL)), None)
    if kind == "workbook":
        kind = _PACKAGES.get(source.extension, kind)
    if kind is None:
        text = start.decode(marked_encoding(start) or "latin-1", "replace").lstrip("\ufeff \t\r\n")
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        found = (name for name, sign in _TEXT.items() if re.match(sign, text, re.DOTALL))
        kind = next(found, _EXTENSIONS.get(source.extension))
    if kind is not None and " " in kind:
        cure = "unpack it first" if kind.endswith("Zstandard archive") else _EXPORT
        raise FileError(f"this is {kind}, which is not read; {cure}")
    return kind
