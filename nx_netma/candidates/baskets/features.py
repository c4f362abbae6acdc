"""The features of each item as a further partner of a basket's owner.

They are sums over the walks from the owner, whose first step leads into the basket, and the
self-regression's prediction from the basket. Each takes a few sparse products for all items.
"""

import numpy as np

from nx_netma.network import csr
from nx_netma.runtime.arrays import Floats, Indices
from nx_netma.signals.signal import Prepared, logarithms
from nx_netma.signals.structure.self_regression import regression_of

# What is added to each sum over walks before its logarithm is taken: about the least that matters.
_TWO_STEP_FLOORS = (0.05, 0.01)
_THREE_STEP_FLOORS = (0.01, 1e-3, 1e-4)
_FIVE_STEP_FLOOR = 1e-3

_ARCSINH_GAIN = 30
"""arcsinh(gain·x) is linear for x below about 1/30, and logarithmic above it, for either sign."""

# The columns that `rough_odds` reads.
_PREDICTION_COLUMN = 0
_THREE_STEP_COLUMN = 3
_DEGREE_COLUMN = 8


class BasketFeatures:
    """The features of the slots of one group in a layer, given a basket of that group's slots."""

    def __init__(self, prepared: Prepared, layer: int, group: int) -> None:
        self._items = prepared.network.space.groups()[group]
        self._graph = prepared.network.double_covers[layer].astype(np.float32)
        self._item_rows = self._graph[self._items]
        # Half a link keeps the logarithm and the damping of a slot without links finite.
        degrees = csr.degrees(self._graph) + 0.5
        self._log_degrees = np.log(degrees)
        self._damping = (1 / np.sqrt(degrees)).astype(np.float32)
        self._resolvent = prepared.once(regression_of, layer).resolvent

    def __call__(self, basket: Indices) -> Floats:
        """Return a row of features for each slot of the group."""
        items = self._items
        owner_degree = len(basket) + 1  # With the link in question.
        two_steps = self._two_steps(basket)
        three_steps = self._three_steps(two_steps)
        five_steps = self._five_steps(three_steps)
        relative_five_steps = (
            (five_steps + _FIVE_STEP_FLOOR) * self._damping[items] ** 2 / owner_degree
        )
        prediction, real_part = self._self_regression(basket)
        mean_log_degree = self._log_degrees[basket].sum() / max(len(basket), 1)

        n_items = len(three_steps)
        columns = [
            np.arcsinh(_ARCSINH_GAIN * prediction),
            prediction / np.sqrt(owner_degree),
            np.arcsinh(-_ARCSINH_GAIN * real_part * self._resolvent.damping[items]),
            *logarithms(three_steps, _THREE_STEP_FLOORS).T,
            *logarithms(two_steps[items], _TWO_STEP_FLOORS).T,
            self._log_degrees[items],
            np.log(relative_five_steps),
            np.full(n_items, np.log(owner_degree)),
            np.full(n_items, mean_log_degree),
        ]
        return np.ascontiguousarray(np.array(columns, np.float32).T)

    def _two_steps(self, basket: Indices) -> Floats:
        """Return for every slot Σ 1/√degree and Σ 1/degree over its neighbors in the basket."""
        damping = self._damping[basket]
        return self._graph[basket].T @ np.column_stack([damping, damping**2])

    def _three_steps(self, two_steps: Floats) -> Floats:
        """Return for each item three sums over its neighbors, by their likeness to the owner.

        Such a neighbor is a *peer*, such as a customer who bought some of the basket.
        """
        damping = self._damping
        overlap, resource_allocation = two_steps.T
        # Squared, so that a peer who shares much of the basket outweighs many who share a little.
        squared_overlap = overlap**2
        likeness = np.column_stack(
            [overlap, resource_allocation * damping, squared_overlap * damping]
        )
        return self._item_rows @ (likeness * damping[:, None]) * damping[self._items, None]

    def _five_steps(self, three_steps: Floats) -> Floats:
        """Return for each item the first sum of `three_steps`, carried two steps further."""
        by_overlap = three_steps[:, 0]
        four_steps = self._item_rows.T @ (by_overlap * self._damping[self._items])
        return self._item_rows @ (four_steps * self._damping**2)

    def _self_regression(self, basket: Indices) -> tuple[Floats, Floats]:
        """Return each item's prediction by ridge regression on the basket, and a related sum.

        With R the resolvent, the prediction for v is −Σ Im R_uv / Im R_vv over the basket's u.
        The other is Σ Re R_uv, a signed sum over the walks of odd length from the basket.
        """
        sums = self._resolvent.column_sums(basket)[self._items]
        diagonal = self._resolvent.diagonal[self._items]
        return -sums.imag / diagonal.imag.clip(1e-9), sums.real


def rough_odds(features: Floats) -> Floats:
    """Return a cheap guess at each item's odds, up to a factor, by which to draw hard non-links.

    It grows with the self-regression's prediction, the walks of three steps, and √degree.
    """
    by_prediction = np.exp(features[:, _PREDICTION_COLUMN].clip(0))
    by_walks = np.exp(features[:, _THREE_STEP_COLUMN])
    by_degree = np.exp(features[:, _DEGREE_COLUMN] / 2)
    return by_prediction * by_walks * by_degree
