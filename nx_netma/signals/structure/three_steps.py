"""The signal "three_steps": the paths u–a–b–v (Kovács et al., 2019).

They predict links where unlike nodes attract, and across two sides, where no pair has a common
neighbor. Each column is log(x + floor), for these x:

    0   the number of paths
    1   Σ 1/√(degree of a · degree of b) over them

Saved models depend on the floors, which can never change.
"""

from nx_netma.runtime.arrays import Floats
from nx_netma.signals.graphs.view import on_both_views
from nx_netma.signals.graphs.walks import walks, walks_are_affordable
from nx_netma.signals.signal import Batch, logarithms

_FLOORS = (
    0.5,  # Half a path.
    0.02,  # What one path through two nodes of degree 50 adds.
)


def _features(batch: Batch, merged: bool) -> Floats:
    return logarithms(batch.once(walks, merged).three_steps, _FLOORS)


ON_LAYER, MERGED = on_both_views("three_steps", _features, pays_on=walks_are_affordable)
