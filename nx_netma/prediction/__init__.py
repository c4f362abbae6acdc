"""From a fitted average to probabilities and rankings.

A `Scorer` gives the probability of any pair. `best_pairs` ranks a whole layer with it, and
`best_partners` makes a list for each node. These work on the nodes' indices; `questions` and
`FittedModel` translate from and to the caller's labels.
"""

from nx_netma.display.frames import Triple

from .annotation import annotated
from .filters import Filters
from .fitted_model import FittedModel
from .lists import best_partners
from .ranking import best_pairs
from .scorer import Scorer

__all__ = ["Filters", "FittedModel", "Scorer", "Triple", "annotated", "best_pairs", "best_partners"]
