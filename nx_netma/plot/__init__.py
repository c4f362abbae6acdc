"""Pictures of a model and of an evaluation. They need the extra ``plot``."""

from .effects import coefficients
from .positions import network
from .scores import evaluation, weights

__all__ = ["coefficients", "evaluation", "network", "weights"]
