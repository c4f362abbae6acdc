"""The option `weight`: from an edge attribute to a number for each event."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from nx_netma.runtime.arrays import Floats, Indices
from nx_netma.runtime.notices import warn

from .edges import flattened
from .libraries.graph_data import is_blank

_MAX_WEIGHT = 1e290
"""The weights of a link's events are added up. Even 10¹⁸ of this size stay finite in float64."""

_MIN_SLOPE_OF_TOTALS = 0.5
"""Against the number of an edge's events, on log scales, a total of their weights has the slope 1
and a mean has the slope 0. The threshold lies halfway."""

_ROUNDING_MARGIN = 1e-9
"""If all edges have equally many events there is no slope, and rounding must not make one."""


def read_weights(
    given: list[Any], event_counts: Indices, name: Hashable, *, may_be_absent: bool
) -> Floats:
    """Return the weight of each event, or NaN where it has none.

    `given` holds each edge's attribute `name`: one weight for all of its events, or a list with
    one for each. Unless `may_be_absent`, it is an error if no edge has a weight.
    """
    values, weight_counts = flattened(given)
    has_one_for_each_event = weight_counts == event_counts
    if not (has_one_for_each_event | (weight_counts == 1)).all():
        raise ValueError(f"an edge needs one {name!r}, or with time= one for each of its times")
    weights = _as_floats(values, name)
    if len(weights) and np.isnan(weights).all() and not may_be_absent:
        raise ValueError(
            f"no edge has the attribute {name!r}, which weight names; for a matrix, pass True"
        )
    if (np.abs(weights) >= _MAX_WEIGHT).any():
        raise ValueError(f"the weight {name!r} has values that are infinite or too large to add")

    events_per_weight = np.repeat(np.where(has_one_for_each_event, 1, event_counts), weight_counts)
    if _are_totals(weights, events_per_weight):
        warn(
            f"an edge's one {name!r} grows with the number of its times, so it would tell a "
            "backtest of later events; each event counts as 1 instead. To use weights, give a "
            "list with one for each time"
        )
        return np.ones(events_per_weight.sum())
    return np.repeat(weights, events_per_weight)


def _as_floats(values: list[Any], name: Hashable) -> Floats:
    try:
        return np.array([np.nan if is_blank(value) else value for value in values], np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"the weight {name!r} must hold numbers ({error})") from None


def _are_totals(weights: Floats, events_per_weight: Indices) -> bool:
    """Whether a weight that stands for several events grows with their number.

    The test is on the least-squares slope of log |weight| against the log of that number.
    """
    has_logarithm = np.abs(weights) > 0  # Neither 0 nor NaN.
    log_counts = np.log(events_per_weight[has_logarithm])
    log_weights = np.log(np.abs(weights[has_logarithm]))
    if not log_counts.any():
        return False
    centered = log_counts - log_counts.mean()
    covariation = centered @ log_weights
    variation = np.sum(centered**2)
    return bool(covariation > _MIN_SLOPE_OF_TOTALS * variation + _ROUNDING_MARGIN)
