"""Names for the types of array that the package passes around."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Flags: TypeAlias = NDArray[np.bool_]
Floats: TypeAlias = NDArray[np.floating[Any]]
Indices: TypeAlias = NDArray[np.signedinteger[Any]]
Pairs: TypeAlias = tuple[Indices, Indices]
"""Rows and columns: pair k is ``(rows[k], cols[k])``."""
