"""The signal "resemblance": how much the busier end u resembles the neighbors of the other, v.

Two nodes resemble each other as far as they have the same neighbors. Each column is log(x + floor),
for these x:

    0   the share of v's neighbors with which u has a common neighbor
    1   the sum of u's squared cosines with v's neighbors
    2   u's best Jaccard index with one of v's neighbors
    3   u's best Jaccard index with a common neighbor of u and v, each counting as its own neighbor

Saved models depend on the floors, which can never change.
"""

from nx_netma.runtime.arrays import Floats
from nx_netma.signals.graphs.view import on_both_views
from nx_netma.signals.graphs.walks import walks, walks_are_affordable
from nx_netma.signals.signal import Batch, logarithms

_FLOORS = (
    0.05,  # One neighbor in 20.
    0.003,  # The squared cosine of two nodes of degree 18 that share one neighbor.
    0.03,  # One shared neighbor among 33.
    0.03,  # The same.
)


def _features(batch: Batch, merged: bool) -> Floats:
    return logarithms(batch.once(walks, merged).resemblance, _FLOORS)


ON_LAYER, MERGED = on_both_views("resemblance", _features, pays_on=walks_are_affordable)
