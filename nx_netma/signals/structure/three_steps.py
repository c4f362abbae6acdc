"""The paths u–a–b–v: their number, and Σ 1/√(degree of a · degree of b) (Kovács et al., 2019)."""

from nx_netma.runtime.arrays import Floats
from nx_netma.signals.graphs.view import on_view
from nx_netma.signals.graphs.walks import affordable, walks
from nx_netma.signals.signal import Batch, logarithms


def _features(batch: Batch, merged: bool) -> Floats:
    return logarithms(batch.once(walks, merged).three_steps, (0.5, 0.02))


OWN, MERGED = on_view("three_steps", _features, affordable)
