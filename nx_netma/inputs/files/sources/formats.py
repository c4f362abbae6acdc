"""Which format a file has, by its first bytes or else by its extension.

In the tables here, a format that is read goes by its key, such as "graphml". One that is known but
not read goes by the words that refuse it, such as "a PDF document". Knowing it keeps it from being
misread as a table.
"""

import re

from nx_netma.inputs.files.contents import FileError
from nx_netma.runtime.flags import FORMATS

from .archives import Source
from .decoding import evident_encoding, with_unix_line_ends

_READABLE = {"workbook", "parquet", *FORMATS}
_OTHER_ARCHIVE = "a 7-Zip, RAR or Zstandard archive"

_SAMPLE_BYTES = 8192
"""The start of a file, where its signature must lie. It leaves room for comments before that."""

_BINARY_SIGNATURES = {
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
    _OTHER_ARCHIVE: rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd",
}

_XML_ROOT = r"(?:<[?!][^>]*>\s*)*<(?:\w+:)?"
"""Declarations and comments, and then the root element up to its name."""

# The first that matches wins, so the formats that build on XML come before XML in general. Many
# begin by passing over comment lines. They do so with the possessive `*+` and `++`, which never
# backtrack, so that a table under many comments fails to match quickly.
_TEXT_SIGNATURES = {
    "graphml": r"(?=<).*<(\w+:)?graphml\b",
    "gexf": r"(?=<).*<gexf\b",
    "gml": r'(#[^\n]*+\s++)*((Creator|Version|comment)\s+("[^"]*"|\S+)\s+)*graph\s*\[',
    "pajek": r"(?i)(%[^\n]*+\s++)*\*(network|vertices)\b",
    "json": r'\{\s*["}]|\[\s*[\[{]',
    "mtx": r"(?i)%+\s*MatrixMarket",
    "gdf": r"(?i)nodedef>",
    "an XGMML file": _XML_ROOT + r"graph\b",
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
    ".graphml": "graphml",
    ".gexf": "gexf",
    ".gml": "gml",
    ".json": "json",
    ".mtx": "mtx",
    ".gdf": "gdf",
    ".sif": "sif",
    ".adjlist": "adjlist",
    ".dl": "dl",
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

_ZIPPED_DOCUMENTS = {
    ".cys": "a Cytoscape session",
    ".npz": "a NumPy archive",
    ".docx": "a Word document",
}
"""These begin as a workbook does, so only the extension tells them apart."""


def recognize_format(source: Source) -> str | None:
    """Return the format that the first bytes or the name announce, or None for a table of text."""
    format_name = (
        _binary_format(source) or _text_format(source) or _EXTENSIONS.get(source.extension)
    )
    if format_name is None or format_name in _READABLE:
        return format_name
    if format_name == _OTHER_ARCHIVE:
        advice = "unpack it first"
    else:
        advice = "export it as GraphML or as a CSV edge list"
    raise FileError(f"this is {format_name}, which is not read; {advice}")


def _binary_format(source: Source) -> str | None:
    start = source.data[:_SAMPLE_BYTES]
    for format_name, signature in _BINARY_SIGNATURES.items():
        if re.match(signature, start, re.DOTALL):
            if format_name == "workbook":
                return _ZIPPED_DOCUMENTS.get(source.extension, "workbook")
            return format_name
    return None


def _text_format(source: Source) -> str | None:
    start = source.data[:_SAMPLE_BYTES]
    # The signatures are in ASCII, so Latin-1 serves for UTF-8 and Windows-1252 alike.
    text = start.decode(evident_encoding(start) or "latin-1", "replace")
    text = with_unix_line_ends(text.lstrip("\ufeff \t\r\n"))
    for format_name, signature in _TEXT_SIGNATURES.items():
        if re.match(signature, text, re.DOTALL):
            return format_name
    return None
