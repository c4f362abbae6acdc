"""The option `covariates`: from attributes' names and matrices to numbers."""

from collections.abc import Callable, Hashable, Mapping
from numbers import Number
from typing import Any

import numpy as np
from scipy import sparse

from ..network import Covariates, PairSpace
from ..network.covariates import DIFFERENCE, MATRIX, SAME
from ..runtime.arrays import Floats
from ..runtime.notices import warn
from .layer import is_blank
from .nodes import Nodes

_MAX_MATRIX_NODES = 20_000


def read_covariates(
    given: Any,
    nodes: Nodes,
    attribute: Callable[[Hashable], Mapping[Hashable, Any]],
    space: PairSpace,
) -> Covariates:
    if given is None or isinstance(given, str):
        given = [] if given is None else [given]
    if isinstance(given, list | tuple) and all(isinstance(name, Hashable) for name in given):
        given = dict.fromkeys(given, "same")
    if not isinstance(given, Mapping):
        raise TypeError(
            "covariates must be an attribute's name, a list of names, or a dict "
            f"{{name: 'same', 'difference' or a matrix}}; got {type(given).__name__}"
        )
    read = {}
    for name, how in given.items():
        if not isinstance(how, str):
            read[name] = MATRIX, _matrix(name, how, space)
        elif how in _COMPARISONS:
            kind, encode = _COMPARISONS[how]
            read[name] = kind, _node_values(name, attribute(name), nodes, encode)
        else:
            raise ValueError(
                f"the covariate {name!r} must be 'same', 'difference' or a matrix, got {how!r}"
            )
    return Covariates.standardized(read, len(nodes))


def _node_values(
    name: Hashable,
    attribute: Mapping[Hashable, Any],
    nodes: Nodes,
    encode: Callable[[Hashable, list[Any]], Any],
) -> Floats:
    known = {node: value for node, value in attribute.items() if not is_blank(value)}
    if not known:
        raise ValueError(f"no node has the attribute {name!r}, which covariates names")
    values = np.full(len(nodes), np.nan)
    values[nodes.places(known, "covariates")] = encode(name, list(known.values()))
    if len(known) < len(nodes):
        warn(
            f"{len(nodes) - len(known)} of {len(nodes)} nodes lack the attribute {name!r}; "
            "their pairs get the covariate's mean"
        )
    distinct = set(known.values()) if encode is _categories else ()
    if len(distinct) > max(0.8 * len(known), 5) and all(isinstance(v, Number) for v in distinct):
        warn(
            f"nearly every node has another number as its {name!r}, so hardly any two are the "
            f"same; to compare the numbers, pass covariates={{{name!r}: 'difference'}}"
        )
    return values


def _categories(name: Hashable, values: list[Any]) -> list[int]:
    codes: dict[Any, int] = {}
    try:
        return [codes.setdefault(value, len(codes)) for value in values]
    except TypeError as error:
        raise ValueError(f"the covariate {name!r} needs hashable values: {error}") from None


def _numbers(name: Hashable, values: list[Any]) -> Floats:
    try:
        numbers = np.array([float(value) for value in values])
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(
            f"the covariate {name!r} needs numbers for 'difference' ({error}); "
            "use 'same' for categories"
        ) from None
    if not np.isfinite(numbers).all():
        raise ValueError(f"the covariate {name!r} has values that are not finite")
    return numbers


_COMPARISONS: dict[str, tuple[int, Callable[[Hashable, list[Any]], Any]]] = {
    "same": (SAME, _categories),
    "difference": (DIFFERENCE, _numbers),
}


def _matrix(name: Hashable, given: Any, space: PairSpace) -> Floats:
    n = space.n_nodes
    if n > _MAX_MATRIX_NODES:
        raise ValueError(
            f"the covariate {name!r} is a matrix, which is allowed for at most "
            f"{_MAX_MATRIX_NODES:,} nodes; compare a node attribute by 'same' or 'difference'"
        )
    try:
        matrix = np.asarray(given.toarray() if sparse.issparse(given) else given, np.float64)
    except (TypeError, ValueError):
        raise ValueError(
            f"the covariate {name!r} must be 'same', 'difference' or a matrix of numbers"
        ) from None
    if matrix.shape != (n, n):
        raise ValueError(
            f"the covariate {name!r} has shape {matrix.shape}; it must have shape {(n, n)}, "
            "in the order of the graph's nodes"
        )
    if not np.isfinite(matrix).all():
        raise ValueError(f"the covariate {name!r} has entries that are not finite")
    tolerance = 1e-6 * np.abs(matrix).max(initial=0)
    if not space.directed and np.abs(matrix - matrix.T).max(initial=0) > tolerance:
        raise ValueError(f"the covariate {name!r} must be symmetric, since the graph is undirected")
    return matrix
