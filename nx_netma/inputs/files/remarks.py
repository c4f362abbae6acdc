"""What the user is told about a file that was read: a line of summary, and any doubts."""

import unicodedata
from collections.abc import Hashable, Iterable

import networkx as nx

from nx_netma.display.text import counted

from .contents import FileContents


def file_summary(name: str, file: FileContents, layers: list[nx.Graph]) -> str:
    """Return a line such as "calls.csv: 3 nodes, 2 links (split by commas; ignored 1 loop)"."""
    n_loops = sum(nx.number_of_selfloops(G) for G in layers)
    n_links = sum(_count_linked_pairs(G) for G in layers)
    n_repeats = len(file.links) - n_loops - n_links

    notes = list(file.notes)
    if n_loops:
        notes.append(f"ignored {counted(n_loops, 'loop')}")
    if n_repeats:
        notes.append(f"{counted(n_repeats, 'row')} of a pair already listed")

    noun = "directed link" if file.directed else "link"
    size = f"{counted(len(file.nodes), 'node')}, {counted(n_links, noun)}"
    if len(layers) > 1:
        size += f" in {len(layers)} layers"
    return f"{name}: {size} ({'; '.join(notes)})"


def node_table_summary(name: str, notes: list[str], *, n_nodes: int, n_unlinked: int) -> str:
    """Return a line such as "people.csv: 5 nodes, 1 of them without links"."""
    summary = f"{name}: {counted(n_nodes, 'node')}, {n_unlinked} of them without links"
    if notes:
        summary += f" ({'; '.join(notes)})"
    return summary


def file_doubts(name: str, file: FileContents) -> list[str]:
    """Return the parser's doubts, and one more if two labels may be spellings of one node."""
    doubts = list(file.doubts)
    look_alikes = _look_alike_labels(file.nodes)
    if look_alikes is not None:
        first, second = look_alikes
        doubts.append(f"{first!a} and {second!a} look alike, but are kept as two nodes")
    return [f"{name}: {doubt}" for doubt in doubts]


def _count_linked_pairs(G: nx.Graph) -> int:
    """Return the number of links, with a repeated pair counted once and loops left out."""
    n_ends = 0
    for node, neighbors in G.adjacency():
        n_ends += len(neighbors)
        if node in neighbors:
            n_ends -= 1
    return n_ends if G.is_directed() else n_ends // 2


def _look_alike_labels(nodes: Iterable[Hashable]) -> tuple[str, str] | None:
    """Return two labels that differ only in letter case, a last period or their Unicode form."""
    first_spellings: dict[str, str] = {}
    for label in nodes:
        if not isinstance(label, str):
            continue
        normalized = unicodedata.normalize("NFKC", label).casefold().removesuffix(".")
        first_spelling = first_spellings.setdefault(normalized, label)
        if first_spelling != label:
            return first_spelling, label
    return None
