"""The number of common neighbors, and resource allocation: Σ 1/degree over them."""

from collections.abc import Iterator

from ..runtime.arrays import Floats, Pairs
from ..search.proposals import Request
from ..search.walks import through_any_layer, through_own_layer
from .graphs.view import on_view
from .graphs.walks import affordable, walks
from .signal import Batch, Prepared, logarithms


def _features(batch: Batch, merged: bool) -> Floats:
    return logarithms(batch.once(walks, merged).common, (0.5, 0.01))


def _propose(prepared: Prepared, request: Request, merged: bool) -> Iterator[Pairs]:
    """These walks serve the signals of three steps and of distance as well."""
    yield request.once(through_any_layer if merged else through_own_layer)


OWN, MERGED = on_view("common_neighbors", _features, affordable, propose=_propose)
