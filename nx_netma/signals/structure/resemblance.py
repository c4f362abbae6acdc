"""How much the busier end resembles the neighbors of the other.

The features are the share of those neighbors with which it has a common neighbor, the sum of its
squared cosines with them, its best Jaccard index with one, and its best with a common neighbor.
"""

from nx_netma.runtime.arrays import Floats
from nx_netma.signals.graphs.view import on_view
from nx_netma.signals.graphs.walks import affordable, walks
from nx_netma.signals.signal import Batch, logarithms


def _features(batch: Batch, merged: bool) -> Floats:
    return logarithms(batch.once(walks, merged).resemblance, (0.05, 0.003, 0.03, 0.03))


OWN, MERGED = on_view("resemblance", _features, affordable)
