"""What all parsers share: the hints they take, the contents they return, and the limits on size."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any

Link = tuple[Hashable, Hashable, dict[str, Any]]
"""Two nodes and the link's attributes. It is a plain tuple, since a file may have millions."""

# Every cell becomes a Python object many times the size of its text, so these two limits bound the
# memory that reading can take. The manual states them, and the limit on declared nodes.
MAX_BYTES = 256 * 2**20
MAX_CELLS = 64_000_000

# Some formats declare their number of nodes, and a node without links takes no space in the file.
# One damaged digit could therefore fill the memory, so the number must suit the file's size. The
# allowances are loose, since a sound file may have many isolated nodes.
_MAX_DECLARED_NODES = 10_000_000
_DECLARED_NODES_IN_ANY_FILE = 200_000
_DECLARED_NODES_PER_CHARACTER = 50

MAX_QUOTED_LENGTH = 200
"""The characters of a parser's error that a message quotes. The error may hold the file's data."""


@dataclass(frozen=True)
class Hints:
    """What the user has said about a file. None leaves a question to detection.

    The docstring of `nm.read` describes each hint.
    """

    format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    comments: bool | None = None
    columns: tuple[Hashable, ...] | None = None
    directed: bool | None = None
    bipartite: bool | None = None
    sheet: str | int | None = None
    layers: str | None = None
    linked: str | None = None
    dates: str | None = None
    reserved: tuple[str, ...] = ()
    """Columns that other options use, such as the weight's, and that therefore hold no nodes."""


@dataclass
class FileContents:
    """One network, as a file has it."""

    nodes: dict[Hashable, dict[str, Any]]
    """The attributes of each node."""
    links: list[Link]
    """The links in the order of the file. A pair may occur more than once."""
    directed: bool
    notes: list[str]
    """How the file was understood, for the user to check."""
    first_side: set[Hashable] | None = None
    """The nodes of the first side, if the network has two."""
    missing: list[Link] = field(default_factory=list)
    """The pairs whose state the file marks as unknown."""
    attribute_by_column: dict[int, str] | None = None
    """The edge attribute that each column became, by the column's number from 1. It is None
    unless the file has rows of links."""
    exported_attributes: dict[str, str] | None = None
    """The edge attributes that an annotated graph keeps, with their names there. None is all."""
    ids: dict[Hashable, str] = field(default_factory=dict)
    """The file's id of each node that goes by another name."""
    doubts: list[str] = field(default_factory=list)
    """Other readings that are nearly as likely, each with the flag that settles it."""
    layer_attribute: str | None = None
    """The edge attribute that names the layers, where the format has them."""
    headers: tuple[str, ...] = ()
    """The headers of the two columns with the nodes, if these identify the columns."""
    settled_hints: dict[str, Any] = field(default_factory=dict)
    """The hints with which more rows of this table would be read in the same way."""


NamedContents = tuple[str, FileContents]
"""A file's name, as messages give it, and what the file holds."""


class FileError(ValueError):
    """A file cannot be read. `dispatch.errors_naming` adds the file's name and the line."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line


def too_large() -> FileError:
    """Return the error for a file that exceeds `MAX_BYTES` or `MAX_CELLS`."""
    megabytes = MAX_BYTES // 2**20
    return FileError(
        f"it holds more than the limit of {megabytes} MB or {MAX_CELLS:,} cells; "
        "load a network of this size in Python, as a SciPy sparse matrix"
    )


def check_declared(n_nodes: int, *, file_size: int) -> None:
    """Refuse a number of nodes that a file of so many characters can only have by damage."""
    plausible = _DECLARED_NODES_IN_ANY_FILE + _DECLARED_NODES_PER_CHARACTER * file_size
    limit = min(_MAX_DECLARED_NODES, plausible)
    if not 0 <= n_nodes <= limit:
        raise FileError(f"it declares {n_nodes:,} nodes, past the limit of {limit:,} for its size")


def with_directions(
    links: list[Link], arcs: Iterable[bool], hints: Hints, *, directed_if_empty: bool = False
) -> tuple[list[Link], bool]:
    """Return the links of a file that may mix arcs and edges, and whether its graph is directed.

    `arcs` says of each link whether it has a direction. One arc makes the graph directed, and each
    edge is then added in reverse too, so that it runs both ways. The hint `directed` overrules the
    file.
    """
    edges = [link for link, is_arc in zip(links, arcs, strict=True) if not is_arc]
    directed = len(edges) < len(links) if links else directed_if_empty
    if directed and hints.directed is not False:
        links = links + [(v, u, dict(data)) for u, v, data in edges if u != v]
    if hints.directed is not None:
        directed = hints.directed
    return links, directed
