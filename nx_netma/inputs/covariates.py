"""The option `covariates`: from the names of node attributes, and from matrices, to numbers.

A covariate's *formula* says how a pair gets its value, such as SAME or DIFFERENCE of a node
attribute, or MATRIX. A fit learns each covariate's scale. An update keeps it, because the model's
coefficients belong to that scale.
"""

from collections.abc import Hashable, Mapping
from numbers import Number
from typing import Any, NamedTuple

import numpy as np

from nx_netma.network import Covariates, PairSpace
from nx_netma.network.covariates import MATRIX, RECEIVER, SAME, SENDER, WORDS, CovariateScale
from nx_netma.runtime.arrays import Floats, Indices
from nx_netma.runtime.notices import warn

from .covariate_matrices import read_matrix
from .encoders.covariates import category_codes, encode, fit_scale, with_offset
from .given_data import GivenData, Update
from .libraries.graph_data import is_blank

# Numbers that are compared by "same" get a warning if they look like measurements: if there are
# more distinct ones than this share of the nodes that have one, and than this count. The count
# spares a tiny graph, where even true categories seldom repeat.
_MAX_DISTINCT_SHARE = 0.8
_MAX_DISTINCT_COUNT = 5


class _ScaledCovariate(NamedTuple):
    scale: CovariateScale
    stored: Floats
    """The values on that scale: one for each node, or an N×N matrix."""


def read_covariates(given: GivenData, space: PairSpace) -> Covariates:
    """Return the covariates on the scales that a fit learns, or that an update keeps."""
    definitions = _definitions(given.covariates)
    if given.update is None:
        covariates = [
            _learned_covariate(name, definition, given, space)
            for name, definition in definitions.items()
        ]
    else:
        covariates = _updated_covariates(definitions, given, given.update, space)
    scales = tuple(covariate.scale for covariate in covariates)
    return Covariates.of(scales, [covariate.stored for covariate in covariates], len(given.nodes))


def _definitions(option: Any) -> Mapping[Hashable, Any]:
    """Return each covariate's definition by its name: a word such as "same", or a matrix."""
    if option is None:
        return {}
    if isinstance(option, str):
        return {option: "same"}
    if isinstance(option, list | tuple) and all(isinstance(name, Hashable) for name in option):
        return dict.fromkeys(option, "same")
    if isinstance(option, Mapping):
        return option
    raise TypeError(
        "covariates must be an attribute's name, a list of names, or a dict "
        f"{{name: 'same', 'difference' or a matrix}}; got {type(option).__name__}"
    )


def _formula(name: Hashable, definition: Any, space: PairSpace) -> int:
    if not isinstance(definition, str):
        return MATRIX
    if definition not in WORDS:
        raise ValueError(
            f"the covariate {name!r} must be 'same', 'difference', 'sum', 'sender', 'receiver' "
            f"or a matrix, got {definition!r}"
        )
    formula = WORDS[definition]
    if formula in (SENDER, RECEIVER) and not space.directed:
        raise ValueError(
            f"the covariate {name!r} can be {definition!r} only in a directed graph; use 'sum' for "
            "the effect of both nodes' numbers"
        )
    return formula


def _learned_covariate(
    name: Hashable, definition: Any, given: GivenData, space: PairSpace
) -> _ScaledCovariate:
    formula = _formula(name, definition, space)
    categories: tuple[str, ...] = ()
    if formula == MATRIX:
        values = read_matrix(name, definition, given.nodes, directed=space.directed)
    else:
        values, categories = _node_values(name, formula, given, known_categories=())
        if np.isnan(values).all():
            raise ValueError(f"no node has the attribute {name!r}, which covariates names")
        _warn_if_nodes_lack_it(name, values)
        if formula == SAME:
            _warn_if_measurements(name, values, len(categories), given)
    scale = fit_scale(name, formula, values)._replace(categories=categories)
    return _ScaledCovariate(scale, encode(scale, values))


def _updated_covariates(
    definitions: Mapping[Hashable, Any], given: GivenData, update: Update, space: PairSpace
) -> list[_ScaledCovariate]:
    """Return all of the model's covariates. Where no value is given, the old one stays."""
    old = update.old.network.covariates
    fitted = [(scale.name, scale.formula) for scale in old.scales]
    for name, definition in definitions.items():
        if (name, _formula(name, definition, space)) not in fitted:
            raise ValueError(f"the model was not fitted with this covariate {name!r}; fit again")

    covariates = []
    for index, scale in enumerate(old.scales):
        earlier = _ScaledCovariate(scale, _on_new_nodes(old.stored(index), update.origins))
        if scale.formula == MATRIX:
            covariates.append(_updated_matrix(earlier, definitions, given, space))
        else:
            covariates.append(_updated_attribute(earlier, given))
    return covariates


def _on_new_nodes(stored: Floats, origins: Indices) -> Floats:
    """Return the old values, or the old matrix, in the new order and with NaN for new nodes."""
    is_old = origins >= 0
    if stored.ndim == 1:
        return np.where(is_old, stored[origins], np.nan)
    return np.where(is_old & is_old[:, None], stored[origins][:, origins], np.nan)


def _updated_matrix(
    earlier: _ScaledCovariate,
    definitions: Mapping[Hashable, Any],
    given: GivenData,
    space: PairSpace,
) -> _ScaledCovariate:
    """Return a matrix covariate. Unless it is given again, a new node's pairs get the mean, 0."""
    name = earlier.scale.name
    if name in definitions:
        values = read_matrix(name, definitions[name], given.nodes, directed=space.directed)
    else:
        values = np.full_like(earlier.stored, np.nan)
    scale, stored = _overwritten(earlier, values)
    return _ScaledCovariate(scale, np.nan_to_num(stored, copy=False))


def _updated_attribute(earlier: _ScaledCovariate, given: GivenData) -> _ScaledCovariate:
    """Return a covariate of a node attribute, which is read again from the graphs."""
    scale = earlier.scale
    values, categories = _node_values(scale.name, scale.formula, given, scale.categories)
    covariate = _overwritten(earlier._replace(scale=scale._replace(categories=categories)), values)
    _warn_if_nodes_lack_it(scale.name, covariate.stored)
    return covariate


def _overwritten(earlier: _ScaledCovariate, values: Floats) -> _ScaledCovariate:
    """Return the covariate with the given `values` put on its scale, except where they are NaN."""
    scale = earlier.scale
    if not np.isnan(values).all():
        scale = with_offset(scale, values, earlier.stored)
    stored = np.where(np.isnan(values), earlier.stored, encode(scale, values))
    return _ScaledCovariate(scale, stored)


def _node_values(
    name: Hashable, formula: int, given: GivenData, known_categories: tuple[str, ...]
) -> tuple[Floats, tuple[str, ...]]:
    """Return each node's value or NaN, and the known categories followed by any new ones.

    Under the formula SAME a value is the code of a category, and otherwise it is a number.
    """
    attribute = given.graphs.attribute(name)
    present = {node: value for node, value in attribute.items() if not is_blank(value)}
    places = given.nodes.places(present, "covariates")
    values = np.full(len(given.nodes), np.nan)
    if formula != SAME:
        values[places] = _finite_numbers(name, list(present.values()))
        return values, known_categories
    try:
        codes, categories = category_codes(list(present.values()), known_categories)
    except TypeError as error:
        raise ValueError(f"the covariate {name!r} needs hashable values: {error}") from None
    values[places] = codes
    return values, categories


def _finite_numbers(name: Hashable, values: list[Any]) -> Floats:
    try:
        numbers = np.array([float(value) for value in values])
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(
            f"the covariate {name!r} needs numbers ({error}); use 'same' for categories"
        ) from None
    if not np.isfinite(numbers).all():
        raise ValueError(f"the covariate {name!r} has values that are not finite")
    return numbers


def _warn_if_nodes_lack_it(name: Hashable, values: Floats) -> None:
    n_lacking = np.isnan(values).sum()
    if n_lacking:
        warn(
            f"{n_lacking} of {len(values)} nodes lack the attribute {name!r}; "
            "their pairs get the covariate's mean"
        )


def _warn_if_measurements(
    name: Hashable, codes: Floats, n_categories: int, given: GivenData
) -> None:
    """Warn if the categories of an attribute are numbers that hardly ever repeat."""
    n_known = np.isfinite(codes).sum()
    if n_categories <= max(_MAX_DISTINCT_SHARE * n_known, _MAX_DISTINCT_COUNT):
        return
    values = given.graphs.attribute(name).values()
    if all(isinstance(value, Number) or is_blank(value) for value in values):
        warn(
            f"nearly every node has another number as its {name!r}, so hardly any two are the "
            f"same; to compare the numbers, pass covariates={{{name!r}: 'difference'}}"
        )
