"""What goes into reading a file, and what comes out."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any

Link = tuple[Hashable, Hashable, dict[str, Any]]

MAX_BYTES = 256 * 2**20
MAX_CELLS = 64_000_000
_MAX_DECLARED_NODES = 10_000_000


@dataclass(frozen=True)
class Hints:
    """What the user's flags settle. None leaves it to detection."""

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
    """Columns that other flags use, and that therefore hold no nodes."""


@dataclass
class Contents:
    """One network, as a file has it."""

    nodes: dict[Hashable, dict[str, Any]]
    links: list[Link]
    directed: bool
    notes: list[str]
    """How the file was understood, for the user to check."""
    side: set[Hashable] | None = None
    """The first of two sides."""
    missing: list[Link] = field(default_factory=list)
    attributes: dict[int, str] | None = None
    """For a table, the edge attribute that each column became, counted from 1."""
    written: dict[str, str] | None = None
    """The edge attributes that an annotated graph keeps, with their names there. None is all."""
    ids: dict[Hashable, str] = field(default_factory=dict)
    """The file's own ids, where nodes go by other names."""
    doubts: list[str] = field(default_factory=list)
    """Other readings that are nearly as likely, each with the flag that settles it."""
    layers: str | None = None
    """The edge attribute that names the layers, where the format has them."""
    headers: tuple[str, ...] = ()
    """Those of the two columns with the nodes."""
    settled: dict[str, Any] = field(default_factory=dict)
    """Hints that would read more rows of this table alike."""


class FileError(ValueError):
    """A file cannot be read. `reading` adds the file's name."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line


def too_large() -> FileError:
    return FileError(
        f"it holds more than the limit of {MAX_BYTES // 2**20} MB or {MAX_CELLS:,} cells; "
        "load a network of this size in Python, as a SciPy sparse matrix"
    )


def check_declared(nodes: int, size: int) -> None:
    """Refuse a number of nodes that a file of `size` characters can only have by damage."""
    if not 0 <= nodes <= (most := min(_MAX_DECLARED_NODES, 200_000 + 50 * size)):
        raise FileError(f"it declares {nodes:,} nodes, past the limit of {most:,} for its size")


def with_directions(
    links: list[Link], arcs: Iterable[bool], hints: Hints, default: bool = False
) -> tuple[list[Link], bool]:
    """One arc makes a graph directed, and its edges then run both ways."""
    edges = [link for link, arc in zip(links, arcs, strict=True) if not arc]
    directed = len(edges) < len(links) or (default and not links)
    if directed and hints.directed is not False:
        links = links + [(v, u, dict(data)) for u, v, data in edges if u != v]
    return links, directed if hints.directed is None else hints.directed
