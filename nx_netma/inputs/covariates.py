"""The option `covariates`: from attributes' names and matrices to numbers."""

from collections.abc import Hashable, Mapping
from numbers import Number
from typing import Any

import numpy as np
from scipy import sparse

from nx_netma.network import Covariates, PairSpace
from nx_netma.network.covariates import MATRIX, RECEIVER, SAME, SENDER, WORDS
from nx_netma.runtime.arrays import Floats, Indices
from nx_netma.runtime.notices import warn

from .encoders.covariates import aligned, coded, encode, fit_scale
from .features import Attribute
from .libraries.graph_data import is_blank
from .nodes import Nodes

_MAX_MATRIX_NODES = 20_000


def read_covariates(given: Any, nodes: Nodes, attribute: Attribute, space: PairSpace) -> Covariates:
    scales, stored = [], []
    for name, how in _as_mapping(given).items():
        kind = _kind(name, how, space)
        categories: tuple[str, ...] = ()
        if kind == MATRIX:
            values = _matrix(name, how, nodes, space)
        else:
            values, categories = _node_values(name, kind, attribute(name), nodes, ())
            if np.isnan(values).all():
                raise ValueError(f"no node has the attribute {name!r}, which covariates names")
            _warn_of_gaps(name, values)
        if kind == SAME and len(categories) > max(0.8 * np.isfinite(values).sum(), 5):
            _warn_of_numbers(name, attribute(name))
        scales.append(fit_scale(name, kind, values)._replace(categories=categories))
        stored.append(encode(scales[-1], values))
    return Covariates.of(tuple(scales), stored, len(nodes))


def carried_covariates(
    old: Covariates,
    origins: Indices,
    given: Any,
    nodes: Nodes,
    attribute: Attribute,
    space: PairSpace,
) -> Covariates:
    """Return the covariates of a changed graph, on the scales of the fit, to which β belongs."""
    given, kept = _as_mapping(given), origins >= 0
    for name, how in given.items():
        if (name, _kind(name, how, space)) not in [scale[:2] for scale in old.scales]:
            raise ValueError(f"the model was not fitted with this covariate {name!r}; fit again")
    scales, stored = [], []
    for place, scale in enumerate(old.scales):
        if scale.formula == MATRIX:
            earlier = np.where(kept & kept[:, None], old.stored(place)[origins][:, origins], np.nan)
            values = np.full_like(earlier, np.nan)
            if scale.name in given:
                values = _matrix(scale.name, given[scale.name], nodes, space)
        else:
            earlier = np.where(kept, old.stored(place)[origins], np.nan)
            values, categories = _node_values(
                scale.name, scale.formula, attribute(scale.name), nodes, scale.categories
            )
            scale = scale._replace(categories=categories)
        if not np.isnan(values).all():
            scale = aligned(scale, values, earlier)
        values = np.where(np.isnan(values), earlier, encode(scale, values))
        if scale.formula != MATRIX:
            _warn_of_gaps(scale.name, values)
        scales.append(scale)
        stored.append(np.nan_to_num(values) if scale.formula == MATRIX else values)
    return Covariates.of(tuple(scales), stored, len(nodes))


def _as_mapping(given: Any) -> Mapping[Hashable, Any]:
    if given is None or isinstance(given, str):
        given = [] if given is None else [given]
    if isinstance(given, list | tuple) and all(isinstance(name, Hashable) for name in given):
        given = dict.fromkeys(given, "same")
    if not isinstance(given, Mapping):
        raise TypeError(
            "covariates must be an attribute's name, a list of names, or a dict "
            f"{{name: 'same', 'difference' or a matrix}}; got {type(given).__name__}"
        )
    return given


def _kind(name: Hashable, how: Any, space: PairSpace) -> int:
    if not isinstance(how, str):
        return MATRIX
    if how not in WORDS:
        raise ValueError(
            f"the covariate {name!r} must be 'same', 'difference', 'sum', 'sender', 'receiver' "
            f"or a matrix, got {how!r}"
        )
    if WORDS[how] in (SENDER, RECEIVER) and not space.directed:
        raise ValueError(
            f"the covariate {name!r} can be {how!r} only in a directed graph; use 'sum' for the "
            "effect of both nodes' numbers"
        )
    return WORDS[how]


def _node_values(
    name: Hashable,
    kind: int,
    attribute: Mapping[Hashable, Any],
    nodes: Nodes,
    known: tuple[str, ...],
) -> tuple[Floats, tuple[str, ...]]:
    """Return a number or NaN for each node, and the `known` categories with any new ones."""
    given = {node: value for node, value in attribute.items() if not is_blank(value)}
    values, places = np.full(len(nodes), np.nan), nodes.places(given, "covariates")
    if kind != SAME:
        values[places] = _numbers(name, list(given.values()))
        return values, known
    try:
        values[places], known = coded(list(given.values()), known)
    except TypeError as error:
        raise ValueError(f"the covariate {name!r} needs hashable values: {error}") from None
    return values, known


def _warn_of_gaps(name: Hashable, values: Floats) -> None:
    if count := np.isnan(values).sum():
        warn(
            f"{count} of {len(values)} nodes lack the attribute {name!r}; "
            "their pairs get the covariate's mean"
        )


def _warn_of_numbers(name: Hashable, attribute: Mapping[Hashable, Any]) -> None:
    if all(isinstance(value, Number) or is_blank(value) for value in attribute.values()):
        warn(
            f"nearly every node has another number as its {name!r}, so hardly any two are the "
            f"same; to compare the numbers, pass covariates={{{name!r}: 'difference'}}"
        )


def _numbers(name: Hashable, values: list[Any]) -> Floats:
    try:
        numbers = np.array([float(value) for value in values])
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(
            f"the covariate {name!r} needs numbers ({error}); use 'same' for categories"
        ) from None
    if not np.isfinite(numbers).all():
        raise ValueError(f"the covariate {name!r} has values that are not finite")
    return numbers


def _matrix(name: Hashable, given: Any, nodes: Nodes, space: PairSpace) -> Floats:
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
    if hasattr(given, "columns"):
        matrix = matrix[np.ix_(*_orders(name, given, nodes))]
    if not np.isfinite(matrix).all():
        raise ValueError(f"the covariate {name!r} has entries that are not finite")
    tolerance = 1e-6 * np.abs(matrix).max(initial=0)
    if not space.directed and np.abs(matrix - matrix.T).max(initial=0) > tolerance:
        raise ValueError(f"the covariate {name!r} must be symmetric, since the graph is undirected")
    return matrix


def _orders(name: Hashable, frame: Any, nodes: Nodes) -> list[Indices]:
    """Return each node's row and column in a DataFrame: by label, where it has the nodes'."""
    counted, texts = list(range(len(nodes))), list(map(str, nodes.labels))
    columns = list(frame.columns)
    unnamed = columns in (counted, [f"column_{place}" for place in counted])
    index = list(frame.index) if hasattr(frame, "index") else counted
    orders = []
    for labels in (columns if index == counted else index, index if unnamed else columns):
        order = Nodes(labels).places_or_absent(nodes.labels)
        if (order < 0).any():
            order = Nodes(map(str, labels)).places_or_absent(texts)
        if len(set(order.tolist()) - {-1}) < len(nodes):
            if not (unnamed and index == counted):
                raise ValueError(
                    f"the labels of the covariate {name!r} are not the graph's nodes; label its "
                    "rows and columns by node, or pass its values in the order of the nodes"
                )
            order = np.array(counted, np.int64)
        orders.append(order)
    if unnamed and index == counted and orders[0].tolist() != counted:
        warn(
            f"the covariate {name!r} is read by its labels 0, 1, …, which the graph has in another "
            "order; to read it by position, pass its values as an array"
        )
    return orders
