"""From a fitted average to probabilities and rankings."""

from .annotation import annotated
from .fitted import Fitted, Triple
from .partners import best_partners
from .ranking import best_pairs, best_pairs_among
from .scorer import Scorer

__all__ = [
    "Fitted",
    "Scorer",
    "Triple",
    "annotated",
    "best_pairs",
    "best_pairs_among",
    "best_partners",
]
