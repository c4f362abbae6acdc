"""From a covariate's given values to its stored ones."""

from collections.abc import Hashable, Sequence
from numbers import Real
from typing import Any

import numpy as np

from nx_netma.network.covariates import DIFFERENCE, MATRIX, SAME, CovariateScale
from nx_netma.runtime.arrays import Floats


def coded(values: Sequence[Any], known: tuple[str, ...]) -> tuple[list[int], tuple[str, ...]]:
    """Return each value's category, and the `known` categories with any new ones after them."""
    codes = {text: code for code, text in enumerate(known)}
    found = {
        value: codes.setdefault(_as_text(value), len(codes)) for value in dict.fromkeys(values)
    }
    return list(map(found.__getitem__, values)), tuple(codes)


def _as_text(value: Any) -> str:
    """Equal values, such as 1, 1.0 and True, get the same text, and "1" gets another."""
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, Real) and value % 1 == 0:
        value = int(value)  # type: ignore[call-overload]
    return repr(value)


def fit_scale(name: Hashable, formula: int, values: Floats) -> CovariateScale:
    known = values[~np.eye(len(values), dtype=bool) if formula == MATRIX else ~np.isnan(values)]
    if len(known) < 2:
        return CovariateScale(name, formula, offset=0.0 if formula == SAME else float(known.sum()))
    ordered_pairs = len(known) * (len(known) - 1)
    if formula == SAME:
        sizes = np.unique(known, return_counts=True)[1]
        return CovariateScale(name, formula, center=float(sizes @ (sizes - 1) / ordered_pairs))
    if known.min() == known.max():
        return CovariateScale(name, formula, offset=float(known[0]))
    largest = np.abs(known).max()  # Squares of the raw values could overflow.
    mean, unit = float((known / largest).mean() * largest), float((known / largest).std() * largest)
    if formula != DIFFERENCE:
        return CovariateScale(name, formula, unit, mean)
    # In sorted order the k-th value is the larger of k pairs and the smaller of n − 1 − k.
    signs = 2 * np.arange(len(known)) - len(known) + 1
    gap = 2 * np.sort((known - mean) / unit) @ signs / ordered_pairs
    return CovariateScale(name, formula, unit, mean, float(gap))


def aligned(scale: CovariateScale, given: Floats, stored: Floats) -> CovariateScale:
    """Return the scale with an offset: if it has none, the one that turns `given` into `stored`."""
    if scale.offset is not None:
        return scale
    offsets = (given - stored * scale.unit).ravel()
    known = offsets[~np.isnan(offsets)]
    return scale._replace(offset=float(np.median(known) if len(known) else np.nanmean(given)))


def encode(scale: CovariateScale, given: Floats) -> Floats:
    # Past these bounds a value only says "far", and its products could overflow.
    stored = ((given - (scale.offset or 0)) / scale.unit).clip(-1e9, 1e9)
    if scale.formula == MATRIX:
        np.fill_diagonal(stored, 0)
    return stored
