"""The number of common neighbors, and resource allocation: Σ 1/degree over them."""

from collections.abc import Iterator

from nx_netma.runtime.arrays import Floats, Pairs
from nx_netma.search.proposals import Request
from nx_netma.search.walks import through_any_layer, through_own_layer
from nx_netma.signals.graphs.view import on_view
from nx_netma.signals.graphs.walks import affordable, walks
from nx_netma.signals.signal import Batch, Prepared, logarithms


def _features(batch: Batch, merged: bool) -> Floats:
    return logarithms(batch.once(walks, merged).common, (0.5, 0.01))


def _propose(prepared: Prepared, request: Request, merged: bool) -> Iterator[Pairs]:
    """These walks serve the signals of three steps and of distance as well."""
    yield request.once(through_any_layer if merged else through_own_layer)


OWN, MERGED = on_view("common_neighbors", _features, affordable, propose=_propose)
