"""Labels in JSON, such that they come back with their types."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np

from .archive import require

_MAX_DEPTH = 50


def encode(label: Any, depth: int = 0) -> Any:
    """A tuple becomes a list, and an infinity ``{"float": "inf"}``."""
    if isinstance(label, np.integer | np.floating | np.str_):
        label = label.item()  # Equal to it, and with the same hash.
    if type(label) in (str, int):
        return label
    if type(label) is float and not math.isnan(label):
        return label if math.isfinite(label) else {"float": repr(label)}
    if type(label) is tuple and depth < _MAX_DEPTH:
        return [encode(part, depth + 1) for part in label]
    raise ValueError(
        f"cannot save the label {label!r} of type {type(label).__name__}: labels must be strings, "
        "integers, floats other than NaN, or tuples of these; rename nodes with nx.relabel_nodes"
    )


def decode(stored: Any) -> Hashable:
    if isinstance(stored, list):
        return tuple(map(decode, stored))
    if stored in ({"float": "inf"}, {"float": "-inf"}):
        return float(stored["float"])
    require(
        type(stored) in (str, int, float) and stored == stored, "it has a label of unknown type"
    )
    return stored
