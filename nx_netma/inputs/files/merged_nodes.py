"""The nodes that all layers share: those of every file and of the node table, with their sides."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from nx_netma.display.labels import is_sided

from .contents import FileContents, Hints, NamedContents

NodeAttributes = dict[Hashable, dict[str, Any]]


@dataclass
class MergedNodes:
    """The nodes of several files, with their attributes."""

    attributes: NodeAttributes
    first_side: set[Hashable] | None
    """None unless a file was read as having two sides."""

    def in_order(self) -> list[Hashable]:
        """Return the nodes sorted as text, so that every form of a network predicts the same.

        Where nodes are (their side's title, their label), the first side comes first.
        """
        first_side = self.first_side
        if not first_side or not all(map(is_sided, self.attributes)):
            return sorted(self.attributes, key=lambda node: (str(node), type(node).__name__))

        def side_and_label(node: Any) -> tuple[bool, str]:
            _, label = node
            return node not in first_side, str(label)

        return sorted(self.attributes, key=side_and_label)

    def add_table(self, table: NodeAttributes) -> None:
        """Add the nodes and attributes of a node table, whose values overrule those of the files.

        New nodes join the side that most of the table's other nodes are on.
        """
        if self.first_side is not None:
            new_nodes = [node for node in table if node not in self.attributes]
            n_known = len(table) - len(new_nodes)
            n_on_first_side = sum(node in self.first_side for node in table)
            if n_on_first_side > n_known / 2:
                self.first_side.update(new_nodes)
        for node, row in table.items():
            self.attributes[node] = self.attributes.get(node, {}) | row

    def mark_sides(self) -> None:
        """If there are two sides, give each node NetworkX's attribute `bipartite`, of 0 or 1."""
        if self.first_side is None:
            return
        for node, attributes in self.attributes.items():
            side = 0 if node in self.first_side else 1
            self.attributes[node] = attributes | {"bipartite": side}


def merge_nodes(files: list[NamedContents], hints: Hints) -> MergedNodes:
    """Return the nodes of all files. Where files disagree on an attribute, the first one counts."""
    attributes: NodeAttributes = {}
    for _, file in reversed(files):
        for node, data in file.nodes.items():
            attributes[node] = attributes[node] | data if node in attributes else data

    if hints.bipartite is False:
        for data in attributes.values():
            data.pop("bipartite", None)

    first_sides = [file.first_side for _, file in files if file.first_side is not None]
    if not first_sides:
        if hints.bipartite:
            _check_declared_sides(attributes)
        return MergedNodes(attributes, first_side=None)
    first_side: set[Hashable] = set().union(*first_sides)
    _check_links_join_sides(files, first_side)
    return MergedNodes(attributes, first_side)


def _check_declared_sides(attributes: NodeAttributes) -> None:
    """Refuse nodes that their attribute `bipartite` does not divide into two sides."""
    sides = [str(data["bipartite"]) for data in attributes.values() if "bipartite" in data]
    if len(sides) < len(attributes) or len(set(sides)) != 2:
        raise ValueError(
            "--bipartite needs a table, or a node attribute 'bipartite' with two values"
        )


def _check_links_join_sides(files: list[NamedContents], first_side: set[Hashable]) -> None:
    """Refuse a link within a side, and files of which only some put a side's title in a node."""
    uses_titles = {all(map(is_sided, file.nodes)) for _, file in files}
    files_disagree = len(uses_titles) > 1
    for name, file in files:
        # The sides of a single table are its two columns, so its links need no check.
        is_single_table = len(files) == 1 and file.attribute_by_column is not None
        if files_disagree or (not is_single_table and _has_link_within_a_side(file, first_side)):
            raise ValueError(
                f"{name}: its links do not all run between the two sides; give the two kinds of "
                "node different labels, or pass --no-bipartite"
            )


def _has_link_within_a_side(file: FileContents, first_side: set[Hashable]) -> bool:
    return any((u in first_side) == (v in first_side) for u, v, _ in file.links)
