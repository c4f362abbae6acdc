"""Labels in JSON, such that they come back with their types.

Strings, integers and finite floats stand for themselves. A tuple becomes a list, and an infinity,
which JSON lacks, becomes ``{"float": "inf"}`` or ``{"float": "-inf"}``.
"""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np

from .archive import require

_MAX_DEPTH = 50
"""How deeply tuples may nest. It is far below Python's limit on recursion, so that whatever is
saved can be loaded again."""


def encode(label: Any, depth: int = 0) -> Any:
    """Return the JSON value for a label that lies within `depth` tuples."""
    if isinstance(label, np.integer | np.floating | np.str_):
        label = label.item()  # Python's scalar equals NumPy's, and has the same hash.
    # A subclass, such as bool, would not come back as itself, so types must match exactly.
    if type(label) in (str, int):
        return label
    if type(label) is float and math.isfinite(label):
        return label
    if type(label) is float and math.isinf(label):
        return {"float": repr(label)}
    if type(label) is tuple and depth < _MAX_DEPTH:
        return [encode(part, depth + 1) for part in label]
    raise ValueError(
        f"cannot save the label {label!r} of type {type(label).__name__}: labels must be strings, "
        "integers, floats other than NaN, or tuples of these; rename nodes with nx.relabel_nodes"
    )


def decode(stored: Any) -> Hashable:
    """Return the label for a JSON value."""
    if isinstance(stored, list):
        return tuple(map(decode, stored))
    if stored in ({"float": "inf"}, {"float": "-inf"}):
        return float(stored["float"])
    is_nan = type(stored) is float and math.isnan(stored)
    require(type(stored) in (str, int, float) and not is_nan, "it has a label of unknown type")
    return stored
