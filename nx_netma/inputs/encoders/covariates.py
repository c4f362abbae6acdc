"""From a covariate's given values to its stored ones, which are (given − offset) / unit.

Numbers are standardized, so that the caller's unit changes a coefficient and nothing else.
Categories are stored as their codes.
"""

from collections.abc import Hashable, Sequence
from numbers import Real
from typing import Any

import numpy as np

from nx_netma.network.covariates import DIFFERENCE, MATRIX, SAME, CovariateScale
from nx_netma.runtime.arrays import Floats

_MAX_STORED_VALUE = 1e9
"""In standard deviations of the fit. A later value that is further out only says "far", and
products of such values could overflow float32."""


def category_codes(
    values: Sequence[Any], known: tuple[str, ...]
) -> tuple[list[int], tuple[str, ...]]:
    """Return each value's code, and the categories: the `known` ones followed by any new ones.

    A code is an index into the categories, which are texts so that a model can save them.
    """
    code_of_category = {category: code for code, category in enumerate(known)}
    code_of_value = {}
    for value in dict.fromkeys(values):
        category = _as_category(value)
        if category not in code_of_category:
            code_of_category[category] = len(code_of_category)
        code_of_value[value] = code_of_category[category]
    return [code_of_value[value] for value in values], tuple(code_of_category)


def _as_category(value: Any) -> str:
    """Return a text that equal values share. So 1, 1.0 and True get one, and "1" gets another."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, Real) and value % 1 == 0:
        value = int(value)  # type: ignore[call-overload]
    return repr(value)


def fit_scale(name: Hashable, formula: int, values: Floats) -> CovariateScale:
    """Return the scale on which a covariate has the mean 0 over pairs, and a spread near 1.

    `values` is an N×N matrix, whose diagonal is ignored, or has a value or NaN for each node.
    """
    if formula == MATRIX:
        known = values[~np.eye(len(values), dtype=bool)]
    else:
        known = values[~np.isnan(values)]

    if formula == SAME:
        return CovariateScale(name, formula, center=_share_of_equal_pairs(known))
    if len(known) < 2:
        return CovariateScale(name, formula, offset=float(known.sum()))
    if known.min() == known.max():
        return CovariateScale(name, formula, offset=float(known[0]))

    largest = np.abs(known).max()
    shrunk = known / largest  # Squares of the raw values could overflow.
    mean = float(shrunk.mean() * largest)
    deviation = float(shrunk.std() * largest)
    center = _mean_absolute_difference((known - mean) / deviation) if formula == DIFFERENCE else 0.0
    return CovariateScale(name, formula, unit=deviation, offset=mean, center=center)


def _share_of_equal_pairs(codes: Floats) -> float:
    """Return the share of the pairs of nodes that have the same code, or 0 without pairs."""
    if len(codes) < 2:
        return 0.0
    _, sizes = np.unique(codes, return_counts=True)
    n_ordered_pairs = len(codes) * (len(codes) - 1)
    return float(sizes @ (sizes - 1) / n_ordered_pairs)


def _mean_absolute_difference(values: Floats) -> float:
    """Return the mean of |x − y| over all pairs of values, without listing the pairs.

    In sorted order, the value k of n (counting from 0) is the larger in k pairs and the smaller
    in n − 1 − k. So it enters the sum of the differences 2k − n + 1 times.
    """
    n_values = len(values)
    multiples = 2 * np.arange(n_values) - n_values + 1
    return float(2 * np.sort(values) @ multiples / (n_values * (n_values - 1)))


def with_offset(scale: CovariateScale, given: Floats, stored: Floats) -> CovariateScale:
    """Return the scale with an offset, which a model of an early format was saved without.

    That offset is the one that turns `given` into `stored`, where both are known. If they never
    are, it is the mean of `given`.
    """
    if scale.offset is not None:
        return scale
    offsets = (given - stored * scale.unit).ravel()
    known_offsets = offsets[~np.isnan(offsets)]
    offset = np.median(known_offsets) if len(known_offsets) else np.nanmean(given)
    return scale._replace(offset=float(offset))


def encode(scale: CovariateScale, given: Floats) -> Floats:
    """Return the values as they are stored. NaN stays NaN, but a matrix's diagonal becomes 0."""
    offset = scale.offset or 0
    stored = ((given - offset) / scale.unit).clip(-_MAX_STORED_VALUE, _MAX_STORED_VALUE)
    if scale.formula == MATRIX:
        np.fill_diagonal(stored, 0)
    return stored
