"""What the explanations of all pairs of a layer share."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nx_netma.prediction import FittedModel
from nx_netma.runtime.arrays import Floats, Indices
from nx_netma.signals.signal import Prepared
from nx_netma.signals.structure import self_regression


class LayerContext(NamedTuple):
    prepared: Prepared
    """The network, with the work that its signals have already done."""
    layer: int
    node_names: Sequence[object]
    layer_names: Sequence[str]
    has_self_regression: bool
    """Whether the model uses one. It is too costly to compute only for an explanation."""

    @classmethod
    def of(cls, fitted: FittedModel, layer: int, node_names: Sequence[object]) -> "LayerContext":
        if fitted.neighborhood is None:
            prepared = fitted.prepared_for_self_regression
            has_self_regression = False
        else:
            prepared = fitted.neighborhood.features.prepared
            # These are the same object only if the self-regression is among the fit's signals.
            has_self_regression = prepared is fitted.prepared_for_self_regression
        return cls(prepared, layer, node_names, fitted.schema.layers, has_self_regression)

    def likeness(self, nodes: Indices, target: int) -> Floats:
        """Return how much the links of each of `nodes` say about those of `target`.

        These are the coefficients of the self-regression, or zeros without one. With directions
        they are the mean of those between senders and those between receivers.
        """
        if not self.has_self_regression:
            return np.zeros(len(nodes))
        space = self.prepared.network.space
        regression = self.prepared.once(self_regression.regression_of, self.layer)
        roles = [space.senders, space.receivers] if space.directed else [space.senders]
        by_role = [regression.coefficients(slots[nodes], slots[target]) for slots in roles]
        return np.mean(by_role, axis=0)
