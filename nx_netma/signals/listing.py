"""Every signal, by name."""

from ..network import Network
from . import (
    common_neighbors,
    covariates,
    directions,
    distance,
    echoes,
    ends,
    fields,
    layers,
    missing,
    resemblance,
    self_regression,
    three_steps,
    times,
    vectors,
    weights,
)
from .signal import Signal

FORMAT_1 = (
    common_neighbors.OWN,
    three_steps.OWN,
    resemblance.OWN,
    distance.OWN,
    ends.OWN,
    common_neighbors.MERGED,
    three_steps.MERGED,
    resemblance.MERGED,
    distance.MERGED,
    ends.MERGED,
    echoes.SIGNAL,
    directions.SIGNAL,
    missing.SIGNAL,
    covariates.SIGNAL,
)
"""A model of format 1 names no signals. It has those of these that apply, in this order."""

SIGNALS = (
    *FORMAT_1,
    self_regression.SIGNAL,
    layers.SIGNAL,
    weights.SIGNAL,
    weights.SIGNS,
    *times.SIGNALS,
    vectors.SIGNAL,
    fields.SIGNAL,
    fields.AROUND,
)


def signals_for(network: Network) -> tuple[Signal, ...]:
    """The evidence that this network offers about a pair, where it is worth its cost."""
    return tuple(
        signal for signal in SIGNALS if signal.applies_to(network) and signal.pays_on(network)
    )
