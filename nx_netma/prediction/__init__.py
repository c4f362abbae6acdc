"""From a fitted average to probabilities and rankings."""

from .annotation import annotated
from .fitted import Fitted, Triple
from .ranking import best_pairs, best_partners
from .scorer import Scorer

__all__ = ["Fitted", "Scorer", "Triple", "annotated", "best_pairs", "best_partners"]
