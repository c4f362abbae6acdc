"""Pictures of a model and of an evaluation. They need the extra ``plot``."""

from .positions import network
from .scores import evaluation, weights

__all__ = ["evaluation", "network", "weights"]
