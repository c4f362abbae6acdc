"""The signal "common_neighbors": the paths of two steps between the ends.

Each column is log(x + floor), for these x:

    0   the number of common neighbors
    1   resource allocation: Σ 1/degree over them

Saved models depend on the floors, which can never change.
"""

from collections.abc import Iterator

from nx_netma.runtime.arrays import Floats, Pairs
from nx_netma.search.proposals import Request
from nx_netma.search.walks import through_any_layer, through_own_layer
from nx_netma.signals.graphs.view import on_both_views
from nx_netma.signals.graphs.walks import walks, walks_are_affordable
from nx_netma.signals.signal import Batch, Prepared, logarithms

_FLOORS = (
    0.5,  # Half a common neighbor.
    0.01,  # What one common neighbor of degree 100 adds.
)


def _features(batch: Batch, merged: bool) -> Floats:
    return logarithms(batch.once(walks, merged).common, _FLOORS)


def _propose(prepared: Prepared, request: Request, merged: bool) -> Iterator[Pairs]:
    """Yield the ends of short walks, which serve the signals of three steps and distance too."""
    yield request.once(through_any_layer if merged else through_own_layer)


ON_LAYER, MERGED = on_both_views(
    "common_neighbors", _features, pays_on=walks_are_affordable, propose=_propose
)
