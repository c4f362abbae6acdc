"""How well NetMA predicts pairs of a network that it was not shown."""

from .holdout import Evaluation, evaluate

__all__ = ["Evaluation", "evaluate"]
