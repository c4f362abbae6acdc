"""The door: the only place that knows labels and graph libraries, inwards and outwards."""

from .layer import Annotation
from .libraries import annotated, read_layer
from .nodes import Nodes
from .reading import Reading, Sources, read
from .rereading import reread

__all__ = ["Annotation", "Nodes", "Reading", "Sources", "annotated", "read", "read_layer", "reread"]
