"""Model averaging: cross-validate the candidates over pairs, and weight them."""

from .average import Average, Plan, average
from .folds import folds_needed
from .weights import WEIGHTINGS

__all__ = ["WEIGHTINGS", "Average", "Plan", "average", "folds_needed"]
