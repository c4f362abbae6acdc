"""The option `features`: from matrices, tables and node attributes to fields."""

import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from numbers import Number
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from nx_netma.display.text import counted
from nx_netma.network.vectors import Field
from nx_netma.runtime.arrays import Indices
from nx_netma.runtime.notices import warn

from .encoders.features import NARROW
from .libraries.graph_data import is_blank
from .nodes import Nodes

_UNNAMED = "features"
_SPARSE = 0.3
_ID = re.compile(r"(?i:^(node|vertex|name|label|key|index|user|item)$|(^|[\W_])ids?$)|[a-z]I[Dd]$")
_WORD = re.compile(r"[\u3040-\u30ff\u3400-\u9fff]|[^\W\u3040-\u30ff\u3400-\u9fff]+")
"""Chinese and Japanese have no spaces, so each of their characters is a word."""

Attribute = Callable[[Hashable], Mapping[Hashable, Any]]


def feature_names(given: Any) -> tuple[str, ...]:
    """Return the node attributes that the option names, if it is of that form."""
    names = [given] if isinstance(given, str) else given
    named = isinstance(names, list | tuple) and all(isinstance(name, str) for name in names)
    return tuple(dict.fromkeys(names)) if named else ()


def read_fields(
    given: Any, nodes: Nodes, attribute: Attribute, fitted: Sequence[Field] = ()
) -> tuple[Field, ...]:
    """Text is split into words, or not, as in the `fitted` field of its name."""
    if given is None or (isinstance(given, list | tuple) and not given):
        return ()

    def field(name: str, values: Mapping[Hashable, Any]) -> Field:
        like = (own for own in fitted if own.name == name or len(fitted) == 1)
        return _field(name, values, nodes, next(like, None))

    if names := feature_names(given):
        return tuple(field(name, attribute(name)) for name in names)
    if hasattr(given, "columns"):
        return _of_table(given, nodes, field)
    if isinstance(given, Mapping) or (hasattr(given, "items") and hasattr(given, "index")):
        return (field(_UNNAMED, _keyed(dict(given.items()), nodes)),)
    try:
        matrix = given if sparse.issparse(given) else np.asarray(given, np.float64)
    except (TypeError, ValueError):
        raise TypeError(
            "features must be a matrix of numbers, a mapping or DataFrame keyed by node, or the "
            f"names of node attributes; got {type(given).__name__}"
        ) from None
    if matrix.ndim not in (1, 2) or matrix.shape[0] != len(nodes) or 0 in matrix.shape[1:]:
        raise ValueError(
            f"features has shape {matrix.shape}, but needs a row for each of the {len(nodes):,} "
            "nodes, in their order; if only some have vectors, pass a dict from node to vector"
        )
    return (_of_matrix(_UNNAMED, matrix if matrix.ndim == 2 else matrix.reshape(-1, 1)),)


def _keyed(values: dict[Any, Any], nodes: Nodes) -> dict[Any, Any]:
    """A table may describe more nodes than the graph has, but not only others."""
    known = {node: value for node, value in values.items() if nodes.has(node)}
    if not known:
        raise ValueError(
            f"no key of features is a node of the graph: it has {list(values)[:3]}, "
            f"and the nodes are {list(nodes.labels[:3])}; key it by node, in the same type"
        )
    if len(known) < len(values):
        other = next(node for node in values if node not in known)
        warn(
            f"features has {counted(len(values) - len(known), 'row')} for no node of the graph, "
            f"such as {other!r}; add such nodes to the graph if they should get suggestions"
        )
    return known


def _row_labels(frame: Any, columns: list[Any], nodes: Nodes) -> tuple[list[Any], list[Any]]:
    """Return the node of each row, and the columns with features.

    The nodes are in pandas' index or in the first column, or else the rows are in their order.
    """
    index = frame.index.tolist() if hasattr(frame, "index") else list(range(len(frame)))
    if index != list(range(len(index))) or getattr(getattr(frame, "index", 0), "name", 0):
        return index, columns
    in_order = list(nodes.labels) if len(index) == len(nodes) else None
    fallback = index if all(map(nodes.has, index)) or in_order is None else in_order
    first = columns[0].to_list() if len(columns) > 1 and not columns[0].dtype.is_float() else []
    found = sum(map(nodes.has, first)) if len(set(map(str, first))) == len(first) else 0
    if not found:
        return fallback, columns
    name = str(columns[0].name)
    if (
        in_order is None
        or first == fallback
        or not columns[0].dtype.is_integer()
        or _ID.search(name)
    ):
        return first, columns[1:]
    if found == len(nodes):
        if not all(map(nodes.has, index)):
            return first, columns[1:]
        raise ValueError(
            f"the column {name!r} of features could hold the nodes, or be a feature of rows that "
            f"are in their order; call set_index({name!r}) for the first, or name the index "
            "with rename_axis('node') for the second"
        )
    return fallback, columns


def _of_table(
    frame: Any, nodes: Nodes, field: Callable[[str, Mapping[Hashable, Any]], Field]
) -> tuple[Field, ...]:
    import narwhals

    columns = list(narwhals.from_native(frame, eager_only=True).iter_columns())
    index, columns = _row_labels(frame, columns, nodes)
    if len(set(index)) < len(index) or not columns:
        raise ValueError("features must have one row for each node, and some columns")
    rows = _keyed({node: row for row, node in enumerate(index)}, nodes)
    numeric = [column for column in columns if column.dtype.is_numeric()]
    numeric = numeric if len(numeric) > NARROW else []  # Many are one vector.
    fields = []
    if numeric:
        matrix = np.full((len(nodes), len(numeric)), np.nan)
        values = np.column_stack([column.cast(narwhals.Float64).to_numpy() for column in numeric])
        matrix[nodes.places(rows, "features")] = values[list(rows.values())]
        fields.append(_of_matrix(_UNNAMED, matrix))
    for column in columns:
        if not (numeric and column.dtype.is_numeric()):
            cells = column.to_list()
            fields.append(field(str(column.name), {v: cells[r] for v, r in rows.items()}))
    return tuple(fields)


def _field(name: str, given: Mapping[Hashable, Any], nodes: Nodes, fitted: Field | None) -> Field:
    known = {node: value for node, value in given.items() if not is_blank(value)}
    if not known:
        raise ValueError(f"no node has the attribute {name!r}, which features names")
    places, values = nodes.places(known, "features"), list(known.values())
    if all(map(sparse.issparse, values)):
        return _of_matrix(name, _moved(_stacked(name, values), places, len(nodes)))
    if (fitted is not None and fitted.terms) or not all(map(_is_numeric, values)):
        prose = _is_prose(values) if fitted is None else fitted.prose
        return _of_terms(name, _terms(values, prose), places, len(nodes))._replace(prose=prose)
    widths = {np.size(value) for value in values} - {0}
    if len(widths) != 1:
        raise ValueError(f"the vectors of {name!r} must have one length, but have {sorted(widths)}")
    matrix = np.full((len(nodes), widths.pop()), np.nan)
    for place, value in zip(places, values, strict=True):
        matrix[place] = np.ravel(value) if np.size(value) else np.nan
    return _of_matrix(name, matrix)


def _stacked(name: str, rows: list[Any]) -> csr_array:
    rows = [row.reshape(1, -1) for row in rows]
    if len({row.shape for row in rows}) > 1:
        raise ValueError(f"the vectors of {name!r} must have one length")
    return csr_array(sparse.vstack(rows))


def _is_numeric(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return all(isinstance(item, Number) for item in value)
    if hasattr(value, "__array__"):
        return np.asarray(value).dtype.kind in "biuf"
    return isinstance(value, Number)


def _is_prose(values: list[Any]) -> bool:
    texts = [value for value in values if isinstance(value, str)]
    lengths = [len(_WORD.findall(text)) for text in set(texts)]
    return len(lengths) > len(texts) / 4 and sum(lengths) > 1.5 * len(lengths)


def _terms(values: list[Any], prose: bool) -> list[list[str]]:
    """Return each value's tags, or its words if the field is prose, or itself as a category."""
    texts = {value for value in values if isinstance(value, str)}
    words = {text: _WORD.findall(text.casefold()) for text in texts}

    def terms(value: Any) -> list[str]:
        if isinstance(value, list | tuple | set | frozenset | np.ndarray):
            return sorted(map(str, value))
        own, whole = words[value] if isinstance(value, str) else [], str(value).strip()
        if prose and isinstance(value, str):
            return own
        # A category that is a phrase keeps its words too, so that a new one resembles the old.
        return [whole] * bool(whole) + own * (len(own) > 2)

    return list(map(terms, values))


def _of_terms(name: str, terms: list[list[str]], places: Indices, n: int) -> Field:
    vocabulary = {term: at for at, term in enumerate(sorted(set().union(*terms)))}
    columns = np.array([vocabulary[term] for own in terms for term in own], np.int64)
    rows = np.repeat(places, list(map(len, terms)))
    shape = n, max(len(vocabulary), 1)
    counts = csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)
    return Field(name, counts, tuple(vocabulary) or ("",))


def _of_matrix(name: str, matrix: Any) -> Field:
    """Whether the values are counts depends on them, and not on the form that they came in."""
    if sparse.issparse(matrix):
        matrix = csr_array(matrix, dtype=np.float64, copy=True)
        matrix.sum_duplicates()
        values = matrix.data
    else:
        values = matrix[matrix != 0]
    if np.isinf(values).any():
        raise ValueError(f"{name} has infinite values; use NaN for what is unknown")
    known = values[~np.isnan(values) & (values != 0)]
    size = matrix.shape[0] * matrix.shape[1] - np.isnan(values).sum()
    if matrix.shape[1] > NARROW and (len(known) < _SPARSE * size or (known == 1).all()):
        counts = csr_array(matrix)
        counts.data[np.isnan(counts.data)] = 0
        counts.eliminate_zeros()
        return Field(name, counts)
    return Field(name, matrix.toarray() if sparse.issparse(matrix) else matrix)


def _moved(rows: csr_array, places: Indices, n: int) -> csr_array:
    """Return n rows, with those of `rows` at `places`."""
    entries = rows.tocoo()
    return csr_array((entries.data, (places[entries.row], entries.col)), shape=(n, rows.shape[1]))


def carried_fields(
    old: Sequence[Field], new: Sequence[Field], origins: Indices
) -> tuple[Field, ...]:
    """Return the old fields for a new list of nodes, with whatever `new` says in their place."""
    if len(old) == len(new) == 1:
        new = [new[0]._replace(name=old[0].name)]
    given = {field.name: field for field in new}
    if unknown := given.keys() - {field.name for field in old}:
        raise ValueError(
            f"the model was not fitted with the features {sorted(unknown)}; to use them, fit again"
        )
    return tuple(_carried(field, given.get(field.name), origins) for field in old)


def _carried(old: Field, new: Field | None, origins: Indices) -> Field:
    n, of_counts = len(origins), sparse.issparse(old.values)
    if new is None:
        blank = (n, old.values.shape[1])
        new = old._replace(values=csr_array(blank) if of_counts else np.full(blank, np.nan))
    if bool(old.terms) != bool(new.terms) or (
        not old.terms and old.values.shape[1] != new.values.shape[1]
    ):
        kind = "words or categories" if old.terms else f"{old.values.shape[1]:,} numbers"
        raise ValueError(f"{old.name} must hold {kind} for each node, as it did in the fit")
    if not of_counts:
        values = new.values.toarray() if sparse.issparse(new.values) else new.values.copy()
        kept = np.isnan(values).all(axis=1) & (origins >= 0)
        values[kept] = old.values[origins[kept]]
        return old._replace(values=values)
    terms = tuple(dict.fromkeys([*old.terms, *new.terms]))  # The old keep their columns.
    before, after = (_on_terms(field, terms) for field in (old, new))
    kept = np.flatnonzero((np.diff(after.indptr) == 0) & (origins >= 0))
    return old._replace(values=after + _moved(before[origins[kept]], kept, n), terms=terms)


def _on_terms(field: Field, terms: tuple[str, ...]) -> csr_array:
    values = field.values if sparse.issparse(field.values) else np.nan_to_num(field.values)
    if not terms:
        return csr_array(values)
    places = {term: place for place, term in enumerate(terms)}
    columns = np.array([places[term] for term in field.terms], np.int64)
    return csr_array(_moved(values.T, columns, len(terms)).T)
