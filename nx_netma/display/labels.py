"""Nodes as a user types and reads them."""

from collections.abc import Hashable, Iterable
from difflib import get_close_matches

FORMULA_STARTS = ("=", "+", "-", "@")
"""A spreadsheet runs a cell that begins with one of these."""

_ESCAPED_FORMULA_STARTS = tuple(f"'{start}" for start in FORMULA_STARTS)
"""The command writes such a label after an apostrophe, and must find it again in that form."""

_CLOSE_TO_LABEL = 0.6
"""How alike, from 0 to 1, a name must be to be suggested. This is difflib's default."""

_CLOSE_TO_FULL_NAME = 0.1
"""The same for `TITLE:7`, of which a typed `7` is only a small part."""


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
        """The two sides' titles if every node is (title, label), and otherwise nothing."""
        self._nodes = {self.in_full(node): node for node in nodes}

    def __contains__(self, text: object) -> bool:
        return any(self.find(str(text), side) is not None for side in (0, 1))

    def find(self, text: str, side: int = 0) -> Hashable:
        """Return the node, or None. A bare label is looked for on `side`."""
        if self.titles:
            full_name = f"{self.titles[side]}:{text}"
            if full_name in self._nodes:
                return self._nodes[full_name]
        if text not in self._nodes and text.startswith(_ESCAPED_FORMULA_STARTS):
            return self.find(text[1:], side)
        return self._nodes.get(text)

    def require(self, text: str, side: int = 0) -> Hashable:
        """Return the node, or raise an error that suggests the closest name."""
        node = self.find(text.strip(), side)
        if node is not None:
            return node
        message = f"the node {text.strip()!r} is not in the network"
        cutoff = _CLOSE_TO_FULL_NAME if self.titles else _CLOSE_TO_LABEL
        closest = get_close_matches(text, self._nodes, n=1, cutoff=cutoff)
        if closest:
            message += f"; did you mean {closest[0]!r}?"
        raise ValueError(message)

    def new(self, label: Hashable, side: int) -> Hashable:
        """Return the node that a label which the network lacks would be."""
        return (self._sides[side], label) if self.titles else label

    def as_typed(self, node: Hashable) -> str:
        """Return a node's label without its side's title."""
        if self.titles and isinstance(node, tuple):
            _, label = node
            return str(label)
        return str(node)

    def in_full(self, node: Hashable) -> str:
        """Return a text that no other node has."""
        if self.titles and isinstance(node, tuple):
            title, label = node
            return f"{title}:{label}"
        return str(node)
