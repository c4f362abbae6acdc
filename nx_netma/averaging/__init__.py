"""Model averaging: cross-validate the candidates over pairs, and weight them."""

from .average import Average, average
from .plan import Plan, plan_for
from .weights import WEIGHTINGS

__all__ = ["WEIGHTINGS", "Average", "Plan", "average", "plan_for"]
