"""The door: the only place that knows labels and graph libraries, inwards and outwards."""

from .layer import Annotation
from .libraries import annotated, read_layer
from .nodes import Nodes
from .reading import read

__all__ = ["Annotation", "Nodes", "annotated", "read", "read_layer"]
