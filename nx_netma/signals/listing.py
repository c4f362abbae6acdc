"""Every signal, in the order in which a new fit lays out their features."""

from nx_netma.network import Network
from nx_netma.specification import Specification

from .attributes import covariates, fields, vectors, weights
from .events import times
from .relations import joint_regression, layers, other_layers, roles, rules
from .signal import Signal
from .structure import (
    common_neighbors,
    directions,
    distance,
    ends,
    missing,
    resemblance,
    self_regression,
    three_steps,
)

SIGNALS = (
    common_neighbors.ON_LAYER,
    three_steps.ON_LAYER,
    resemblance.ON_LAYER,
    distance.ON_LAYER,
    ends.ON_LAYER,
    common_neighbors.MERGED,
    three_steps.MERGED,
    resemblance.MERGED,
    distance.MERGED,
    ends.MERGED,
    other_layers.SIGNAL,
    directions.SIGNAL,
    missing.SIGNAL,
    covariates.SIGNAL,
    self_regression.SIGNAL,
    layers.SIGNAL,
    rules.SIGNAL,
    roles.SIGNAL,
    joint_regression.SIGNAL,
    weights.SIGNAL,
    weights.SIGNS,
    weights.MERGED,
    *times.SIGNALS,
    vectors.SIGNAL,
    fields.SIGNAL,
    fields.AROUND,
)


def signals_for(network: Network, spec: Specification) -> tuple[Signal, ...]:
    """Return the signals that this network offers, and that are worth their cost on it."""
    return tuple(
        signal for signal in SIGNALS if signal.applies_to(network) and signal.pays_on(network, spec)
    )
