"""From the caller's graphs, labels and options to a `Network` on the nodes 0 to N − 1, and back.

`reading.py` lists the steps, and is the place to start. `libraries/` knows the graph libraries,
`files/` reads files and tables, and `encoders/` holds what is learned from attributes' values.
"""

from .libraries.graph_data import Annotation
from .libraries.recognition import annotated, read_graph_data
from .nodes import Nodes
from .reading import read_for_fit, read_for_update
from .schema import LabeledNetwork, Schema

__all__ = [
    "Annotation",
    "LabeledNetwork",
    "Nodes",
    "Schema",
    "annotated",
    "read_for_fit",
    "read_for_update",
    "read_graph_data",
]
