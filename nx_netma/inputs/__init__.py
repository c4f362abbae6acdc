"""The door: the only place that knows labels and graph libraries, inwards and outwards."""

from .layers import read_layers
from .libraries.graph_data import Annotation
from .libraries.recognition import annotated, read_layer
from .nodes import Nodes
from .reading import read
from .schema import Reading, Schema
from .updating import reread

__all__ = [
    "Annotation",
    "Nodes",
    "Reading",
    "Schema",
    "annotated",
    "read",
    "read_layer",
    "read_layers",
    "reread",
]
