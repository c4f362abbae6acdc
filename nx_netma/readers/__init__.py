"""Networks in files as people save them, for the command. Every label is text."""

from .contents import Contents, Hints
from .reading import read_network, read_node_table, read_pairs

__all__ = ["Contents", "Hints", "read_network", "read_node_table", "read_pairs"]
