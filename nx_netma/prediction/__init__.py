"""From a fitted average to probabilities and rankings, in index space."""

from .ranking import best_pairs, best_partners
from .scorer import Scorer

__all__ = ["Scorer", "best_pairs", "best_partners"]
