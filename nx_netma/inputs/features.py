"""The option `features`: from matrices, mappings, tables and node attributes to node vectors.

It takes two steps. The option first becomes *fields*, each with a row of numbers or of counts for
every node. An encoder, which a fit learns, then turns the fields into vectors.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from nx_netma.network.vectors import Field
from nx_netma.runtime.arrays import Indices

from .encoders.features import FeatureEncoder
from .feature_tables import fields_of_table, only_known_nodes
from .fields import DEFAULT_FIELD_NAME, field_of_matrix, field_of_values, scattered_rows
from .given_data import GivenData
from .nodes import Nodes
from .schema import LabeledNetwork


def with_fields(labeled: LabeledNetwork, given: GivenData) -> LabeledNetwork:
    """Return `labeled` with the nodes' fields in its schema.

    An update without the option reads the model's attributes again, if the graphs have them. It
    keeps the old values of a node that is given none.
    """
    schema = labeled.schema
    if given.features is None:
        attributes = schema.attributes
        option = [name for name in attributes if given.graphs.attribute(name)]
    else:
        attributes = _attribute_names(given.features)
        option = given.features
    fields = _read_fields(option, given, fitted=schema.fields)
    if given.update is not None:
        fields = _updated_fields(schema.fields, fields, given.update.origins)
    return labeled.with_schema(attributes=attributes, fields=fields)


def with_vectors(labeled: LabeledNetwork, given: GivenData) -> LabeledNetwork:
    """Return `labeled` with its fields encoded as vectors, by an encoder that a fit learns."""
    fields = labeled.schema.fields
    if given.update is None and fields:
        labeled = labeled.with_schema(encoder=FeatureEncoder.fit(fields))
    encoder = labeled.schema.encoder
    if encoder is None:
        return labeled
    return labeled.with_network(vectors=encoder(fields))


def _attribute_names(option: Any) -> tuple[str, ...]:
    """Return the node attributes that the option names, or none if it has another form."""
    if isinstance(option, str):
        return (option,)
    if isinstance(option, list | tuple) and all(isinstance(name, str) for name in option):
        return tuple(dict.fromkeys(option))
    return ()


def _read_fields(option: Any, given: GivenData, fitted: Sequence[Field]) -> tuple[Field, ...]:
    """Return the fields that the option holds. `fitted` has the model's, and is empty in a fit."""
    nodes = given.nodes
    if isinstance(option, list | tuple) and not option:
        return ()
    names = _attribute_names(option)
    if names:
        return tuple(
            field_of_values(name, given.graphs.attribute(name), nodes, fitted) for name in names
        )
    if hasattr(option, "columns"):
        return fields_of_table(option, nodes, fitted)
    is_series = hasattr(option, "items") and hasattr(option, "index")
    if isinstance(option, Mapping) or is_series:
        values = only_known_nodes(dict(option.items()), nodes)
        return (field_of_values(DEFAULT_FIELD_NAME, values, nodes, fitted),)
    return (field_of_matrix(DEFAULT_FIELD_NAME, _checked_matrix(option, nodes)),)


def _checked_matrix(option: Any, nodes: Nodes) -> Any:
    """Return the option as a dense or a sparse matrix with a row for each node."""
    try:
        matrix = option if sparse.issparse(option) else np.asarray(option, np.float64)
    except (TypeError, ValueError):
        raise TypeError(
            "features must be a matrix of numbers, a mapping or DataFrame keyed by node, or the "
            f"names of node attributes; got {type(option).__name__}"
        ) from None
    if matrix.ndim not in (1, 2) or matrix.shape[0] != len(nodes) or 0 in matrix.shape[1:]:
        raise ValueError(
            f"features has shape {matrix.shape}, but needs a row for each of the {len(nodes):,} "
            "nodes, in their order; if only some have vectors, pass a dict from node to vector"
        )
    return matrix if matrix.ndim == 2 else matrix.reshape(-1, 1)


def _updated_fields(
    old: Sequence[Field], new: Sequence[Field], origins: Indices
) -> tuple[Field, ...]:
    """Return the model's fields on the new nodes, with the values of `new` where it has any.

    Fields are matched by name. But a single field needs no name, so it may come in another form.
    """
    if len(old) == len(new) == 1:
        new_by_name = {old[0].name: new[0]}
    else:
        new_by_name = {field.name: field for field in new}
    unknown_names = new_by_name.keys() - {field.name for field in old}
    if unknown_names:
        raise ValueError(
            f"the model was not fitted with the features {sorted(unknown_names)}; "
            "to use them, fit again"
        )
    return tuple(_updated_field(field, new_by_name.get(field.name), origins) for field in old)


def _updated_field(old: Field, new: Field | None, origins: Indices) -> Field:
    """Return one field on the new nodes. It stays sparse or dense, as its encoder needs."""
    is_sparse = sparse.issparse(old.values)
    if new is None:
        shape = (len(origins), old.values.shape[1])
        new = old._replace(values=csr_array(shape) if is_sparse else np.full(shape, np.nan))
    _check_same_contents(old, new)
    if is_sparse:
        return _updated_counts(old, new, origins)
    return _updated_numbers(old, new, origins)


def _check_same_contents(old: Field, new: Field) -> None:
    width = old.values.shape[1]
    if old.terms:
        contents = "words or categories"
        is_same = bool(new.terms)
    else:
        contents = f"{width:,} numbers"
        is_same = not new.terms and new.values.shape[1] == width
    if not is_same:
        raise ValueError(f"{old.name} must hold {contents} for each node, as it did in the fit")


def _updated_numbers(old: Field, new: Field, origins: Indices) -> Field:
    """Return the new numbers, and the old ones for an old node whose new row is all NaN."""
    values = new.values.toarray() if sparse.issparse(new.values) else new.values.copy()
    keeps_old_row = np.isnan(values).all(axis=1) & (origins >= 0)
    values[keeps_old_row] = old.values[origins[keeps_old_row]]
    return old._replace(values=values)


def _updated_counts(old: Field, new: Field, origins: Indices) -> Field:
    """Return the new counts, and the old ones for an old node whose new row is empty."""
    # The old terms keep their columns, which the encoder knows.
    terms = tuple(dict.fromkeys([*old.terms, *new.terms]))
    old_counts = _counts_of_terms(old, terms)
    new_counts = _counts_of_terms(new, terms)
    is_empty = np.diff(new_counts.indptr) == 0
    keeping_old_row = np.flatnonzero(is_empty & (origins >= 0))
    kept_counts = scattered_rows(
        old_counts[origins[keeping_old_row]], keeping_old_row, len(origins)
    )
    return old._replace(values=new_counts + kept_counts, terms=terms)


def _counts_of_terms(field: Field, terms: tuple[str, ...]) -> csr_array:
    """Return a field's counts with a column for each of `terms`, or as they are without terms."""
    counts = field.values if sparse.issparse(field.values) else np.nan_to_num(field.values)
    if not terms:
        return csr_array(counts)
    column_of_term = {term: column for column, term in enumerate(terms)}
    columns = np.array([column_of_term[term] for term in field.terms], np.int64)
    return csr_array(scattered_rows(counts.T, columns, len(terms)).T)
