"""Model averaging: cross-validate the candidates over pairs, and weight them."""

from .average import Average, Plan, average
from .weights import WEIGHTINGS

__all__ = ["WEIGHTINGS", "Average", "Plan", "average"]
