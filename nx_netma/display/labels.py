"""Nodes as a user types and reads them."""

from collections.abc import Hashable, Iterable
from difflib import get_close_matches

_GUARDED = ("'=", "'+", "'-", "'@")
"""How the command writes a label that a spreadsheet would run as a formula."""


def is_sided(node: Hashable) -> bool:
    """Whether a node is (its side's title, its label)."""
    return isinstance(node, tuple) and len(node) == 2


class Labels:
    """Finds nodes by their text. Where two sides share labels, `7` is `TITLE:7` of one side."""

    def __init__(self, nodes: Iterable[Hashable]) -> None:
        nodes = list(nodes)
        titles = dict.fromkeys(node[0] for node in nodes if isinstance(node, tuple) and node)
        sided = len(titles) == 2 and all(map(is_sided, nodes))
        self._sides = list(titles)
        self.titles = list(map(str, titles)) if sided else []
        self._nodes = {self.in_full(node): node for node in nodes}

    def __contains__(self, text: object) -> bool:
        return any(self.find(str(text), side) is not None for side in (0, 1))

    def find(self, text: str, side: int = 0) -> Hashable:
        """Return the node, or None."""
        if self.titles and (own := f"{self.titles[side]}:{text}") in self._nodes:
            return self._nodes[own]
        if text not in self._nodes and text.startswith(_GUARDED):
            return self.find(text[1:], side)
        return self._nodes.get(text)

    def need(self, text: str, side: int = 0) -> Hashable:
        if (node := self.find(text.strip(), side)) is None:
            close = "".join(
                f"; did you mean {c!r}?"
                for c in get_close_matches(text, self._nodes, 1, 0.6 if not self.titles else 0.1)
            )
            raise ValueError(f"the node {text.strip()!r} is not in the network{close}")
        return node

    def new(self, label: Hashable, side: int) -> Hashable:
        """Return the node that a label which the network lacks would be."""
        return (self._sides[side], label) if self.titles else label

    def as_typed(self, node: Hashable) -> str:
        return str(node[1] if self.titles and isinstance(node, tuple) else node)

    def in_full(self, node: Hashable) -> str:
        return f"{node[0]}:{node[1]}" if self.titles and isinstance(node, tuple) else str(node)
