"""From a fitted average to probabilities and rankings."""

from nx_netma.display.frames import Triple

from .annotation import annotated
from .filters import Filters
from .fitted_model import FittedModel
from .lists import best_partners
from .ranking import best_pairs
from .scorer import Scorer

__all__ = ["Filters", "FittedModel", "Scorer", "Triple", "annotated", "best_pairs", "best_partners"]
