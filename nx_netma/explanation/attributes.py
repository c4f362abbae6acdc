"""Sentences about the covariates and the features of a pair, and of a single node."""

import numpy as np

from nx_netma.display.text import counted, listed
from nx_netma.network import csr
from nx_netma.network.covariates import DIFFERENCE, MATRIX, RECEIVER, SAME, SENDER, CovariateScale
from nx_netma.network.vectors import Field, Vectors
from nx_netma.prediction import FittedModel

from .pair import MAX_LISTED, Pair, Scope

# How many digits of a standardized covariate are trusted. A matrix is stored as float32, which
# holds about seven, and the nodes' values as float64.
_MATRIX_DIGITS = 6
_NODE_DIGITS = 9

_MAX_COMPARED_FIELDS = 3
"""One reason compares at most this many fields, so that it stays short enough to read."""


def covariate(pair: Pair, index: int) -> str:
    """State the pair's value of a covariate, in the units in which it was given."""
    scale = pair.network.covariates.scales[index]
    stored = pair.network.covariates.stored(index)
    if scale.formula == MATRIX:
        return _matrix_covariate(scale, stored[pair.u, pair.v])

    ends = _ends_that_count(pair, scale)
    for end in ends:
        if np.isnan(stored[end]):
            return f"{pair.name(end)} has no {scale.name}"
    if scale.formula not in (SAME, DIFFERENCE):
        return " and ".join(
            f"{pair.name(end)} has {scale.name} {_as_given(scale, stored[end], _NODE_DIGITS)}"
            for end in ends
        )
    gap = abs(stored[pair.u] - stored[pair.v])
    if gap == 0:
        return f"have the same {scale.name}"
    if scale.formula == SAME:
        return f"differ in {scale.name}"
    return f"differ in {scale.name} by {gap * scale.unit:.3g}"


def _matrix_covariate(scale: CovariateScale, stored: float) -> str:
    if scale.offset is None:  # Without the offset, the given value cannot be recovered.
        comparison = "above" if stored > 0 else "not above"
        return f"their {scale.name} is {comparison} the average"
    return f"their {scale.name} is {_as_given(scale, stored, _MATRIX_DIGITS)}"


def _ends_that_count(pair: Pair, scale: CovariateScale) -> list[int]:
    if scale.formula == SENDER:
        return [pair.u]
    if scale.formula == RECEIVER:
        return [pair.v]
    return [pair.u, pair.v]


def _as_given(scale: CovariateScale, stored: float, digits: int) -> str:
    """Undo the standardization, and round off its error, which would show a 0 as 3e-08."""
    value = float(stored) * scale.unit + (scale.offset or 0)
    decimals = digits - 1 - int(np.log10(scale.unit))
    rounded = round(value, decimals) + 0  # Adding 0 turns −0.0 into 0.0.
    return f"{rounded:.4g}"


def similarity_of_features(pair: Pair) -> str:
    """Compare the ends' features field by field, or by their cosine if they are only vectors."""
    vectors = _vectors_of(pair)
    for end in (pair.u, pair.v):
        if not vectors.axes[end].any():
            return f"{pair.name(end)} has no features"
    if vectors.counts or vectors.quantities:
        return pair.once(compared_fields)
    cosine = vectors.axes[pair.u] @ vectors.axes[pair.v]
    return f"their features have a similarity of {cosine:.2f}"


def compared_fields(pair: Pair) -> str:
    """Say which terms the ends share, and how far apart their numbers are."""
    vectors = _vectors_of(pair)
    comparisons = [_shared_terms(pair, field) for field in vectors.counts]
    comparisons += [_gap_in_quantity(pair, field) for field in vectors.quantities]
    facts = [comparison for comparison in comparisons if comparison is not None]
    if facts:
        return "; ".join(facts[:_MAX_COMPARED_FIELDS])
    names = [field.name for field in vectors.counts + vectors.quantities]
    return f"have nothing in common in {listed(names[:MAX_LISTED])}"


def _shared_terms(pair: Pair, field: Field) -> str | None:
    """Name the terms that both ends have, the weightiest first. Return None if there is none."""
    of_u = field.values[[pair.u]]
    of_v = field.values[[pair.v]]
    shared = of_u.multiply(of_v).tocsr()
    if shared.nnz == 0:
        return None
    if not field.terms:
        return f"have {shared.nnz:,} of their {field.name} in common"
    weightiest = shared.indices[np.argsort(-shared.data, kind="stable")[:MAX_LISTED]]
    terms = listed([field.terms[column] for column in weightiest], more=shared.nnz > MAX_LISTED)
    if of_u.nnz == of_v.nnz == 1:
        return f"have the same {field.name}, {terms}"
    return f"have in common in their {field.name}: {terms}"


def _gap_in_quantity(pair: Pair, field: Field) -> str | None:
    """Say how far apart the ends' numbers are. Return None if either is unknown."""
    gap = abs(field.values[pair.u, 0] - field.values[pair.v, 0])
    if np.isnan(gap):
        return None
    if gap == 0:
        return f"have the same {field.name}"
    return f"differ in {field.name} by {gap:.2g} standard deviations"


def terms_shared_with_neighbors(pair: Pair) -> str:
    """Count the neighbors of v, in any layer, that share a term of the first field with u."""
    field = _vectors_of(pair).counts[0]
    neighbors = pair.surroundings(Scope.ALL_LAYERS).around_v
    overlaps = abs(field.values[neighbors]) @ abs(field.values[[pair.u]]).T
    n_sharing = np.count_nonzero(overlaps.toarray())
    return (
        f"{pair.name(pair.u)} has some {field.name} in common with {n_sharing:,} of the "
        f"{counted(len(neighbors), 'neighbor')} of {pair.name(pair.v)}"
    )


def _vectors_of(pair: Pair) -> Vectors:
    vectors = pair.network.vectors
    assert vectors is not None  # Only a network with features has these topics.
    return vectors


def attributes_of_node(fitted: FittedModel, node: int) -> list[str]:
    """Return the node's known covariates and features, each as "name: value"."""
    values = _covariates_of_node(fitted, node) | _features_of_node(fitted, node)
    return [f"{name}: {value}" for name, value in values.items()]


def _covariates_of_node(fitted: FittedModel, node: int) -> dict[object, str]:
    covariates = fitted.network.covariates
    values: dict[object, str] = {}
    for index, scale in enumerate(covariates.scales):
        if scale.formula == MATRIX:
            continue
        stored = covariates.stored(index)[node]
        if np.isnan(stored):
            continue
        if scale.formula == SAME:
            # A category is kept as its repr, which puts a string in quotes.
            values[scale.name] = scale.categories[int(stored)].strip("'\"")
        elif scale.offset is not None:
            values[scale.name] = _as_given(scale, stored, _NODE_DIGITS)
    return values


def _features_of_node(fitted: FittedModel, node: int) -> dict[object, str]:
    """Return the fields that hold terms or a single number. A vector tells a reader nothing."""
    values: dict[object, str] = {}
    for field in fitted.schema.fields:
        if field.terms and len(csr.row(field.values, node)):
            columns = csr.row(field.values, node)
            terms = [field.terms[column] for column in columns[:MAX_LISTED]]
            values[field.name] = listed(terms, more=len(columns) > MAX_LISTED)
        elif not field.terms and field.values.shape[1] == 1 and not np.isnan(field.values[node, 0]):
            values[field.name] = f"{field.values[node, 0]:.4g}"
    return values
