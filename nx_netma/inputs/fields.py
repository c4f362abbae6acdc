"""From the values of one feature to a `Field`, which has a row for each node.

Numbers and vectors become dense rows, with NaN for what is unknown. Text, categories and tags
become sparse counts of *terms*. So do the columns of a wide matrix that is mostly zeros.
"""

import re
from collections.abc import Hashable, Mapping, Sequence
from numbers import Number
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from nx_netma.network.vectors import Field
from nx_netma.runtime.arrays import Floats, Indices

from .encoders.features import MAX_QUANTITY_COLUMNS
from .libraries.graph_data import is_blank
from .nodes import Nodes

DEFAULT_FIELD_NAME = "features"
"""The name of a field that comes from neither an attribute nor a column."""

_WORD = re.compile(r"[\u3040-\u30ff\u3400-\u9fff]|[^\W\u3040-\u30ff\u3400-\u9fff]+")
"""Chinese and Japanese have no spaces, so each of their characters is a word."""

_MAX_DENSITY_OF_COUNTS = 0.3
"""A wide matrix with a lower share of nonzero entries is taken for counts, as of words. A bag of
words lies far below this, and an embedding has hardly any zeros."""

# Texts are prose, and not categories, if they seldom repeat and have several words: if more
# than this share of them are distinct, and those have more than so many words on average.
_MIN_DISTINCT_SHARE_OF_PROSE = 0.25
_MIN_MEAN_WORDS_OF_PROSE = 1.5

_MIN_WORDS_IN_PHRASE = 3
"""A category of so many words also counts them, so that a new category can resemble an old one.
Shorter ones are often names, such as Las Vegas and Las Cruces, where a shared word means little."""


def field_of_values(
    name: str, given: Mapping[Hashable, Any], nodes: Nodes, fitted: Sequence[Field]
) -> Field:
    """Return the field of some nodes' values, which are numbers, vectors, texts or lists of tags.

    `fitted` has the model's fields, and is empty in a fit. If this field held terms there, it does
    so again, and its texts are split into words only if they were there.
    """
    known = {node: value for node, value in given.items() if not is_blank(value)}
    if not known:
        raise ValueError(f"no node has the attribute {name!r}, which features names")
    places = nodes.places(known, "features")
    values = list(known.values())
    if all(map(sparse.issparse, values)):
        return field_of_matrix(name, scattered_rows(_stacked(name, values), places, len(nodes)))

    counterpart = _counterpart(name, fitted)
    held_terms = counterpart is not None and bool(counterpart.terms)
    if not held_terms and all(map(_is_numeric, values)):
        return field_of_matrix(name, _dense_rows(name, values, places, len(nodes)))
    prose = _is_prose(values) if counterpart is None else counterpart.prose
    counts, terms = _count_terms(_terms_of_values(values, prose=prose), places, len(nodes))
    return Field(name, counts, terms=terms, prose=prose)


def field_of_matrix(name: str, matrix: Any) -> Field:
    """Return a dense or a sparse matrix with a row for each node as a field.

    Whether it becomes counts depends on its values, and not on the form that they came in.
    """
    if sparse.issparse(matrix):
        matrix = csr_array(matrix, dtype=np.float64, copy=True)
        matrix.sum_duplicates()
        entries = matrix.data
    else:
        entries = matrix[matrix != 0]
    if np.isinf(entries).any():
        raise ValueError(f"{name} has infinite values; use NaN for what is unknown")
    if not _are_counts(entries, matrix.shape):
        return Field(name, matrix.toarray() if sparse.issparse(matrix) else matrix)
    counts = csr_array(matrix)
    counts.data[np.isnan(counts.data)] = 0
    counts.eliminate_zeros()
    return Field(name, counts)


def scattered_rows(rows: csr_array, places: Indices, n_rows: int) -> csr_array:
    """Return a matrix of `n_rows` that has the given `rows` at `places`, and is otherwise empty."""
    entries = rows.tocoo()
    shape = (n_rows, rows.shape[1])
    return csr_array((entries.data, (places[entries.row], entries.col)), shape=shape)


def _are_counts(entries: Floats, shape: tuple[int, int]) -> bool:
    """Whether a matrix is wide, and either mostly zeros or all zeros and ones.

    `entries` holds all of its values that are not 0, and may hold some that are.
    """
    n_rows, n_columns = shape
    if n_columns <= MAX_QUANTITY_COLUMNS:
        return False
    is_unknown = np.isnan(entries)
    nonzero = entries[~is_unknown & (entries != 0)]
    n_known = n_rows * n_columns - is_unknown.sum()
    return bool(len(nonzero) < _MAX_DENSITY_OF_COUNTS * n_known or (nonzero == 1).all())


def _counterpart(name: str, fitted: Sequence[Field]) -> Field | None:
    """Return the model's field of this name, or its only field whatever the name."""
    if len(fitted) == 1:
        return fitted[0]
    return next((field for field in fitted if field.name == name), None)


def _stacked(name: str, vectors: list[Any]) -> csr_array:
    """Return sparse vectors as the rows of one matrix."""
    rows = [vector.reshape(1, -1) for vector in vectors]
    if len({row.shape for row in rows}) > 1:
        raise ValueError(f"the vectors of {name!r} must have one length")
    return csr_array(sparse.vstack(rows))


def _dense_rows(name: str, values: list[Any], places: Indices, n_nodes: int) -> Floats:
    """Return a row for each node. It is NaN for a node with no value, or with an empty vector."""
    widths = {np.size(value) for value in values} - {0}
    if len(widths) != 1:
        raise ValueError(f"the vectors of {name!r} must have one length, but have {sorted(widths)}")
    matrix = np.full((n_nodes, widths.pop()), np.nan)
    for place, value in zip(places, values, strict=True):
        if np.size(value):
            matrix[place] = np.ravel(value)
    return matrix


def _is_numeric(value: Any) -> bool:
    """Whether a value is a number or a vector of numbers."""
    if isinstance(value, list | tuple):
        return all(isinstance(item, Number) for item in value)
    if hasattr(value, "__array__"):
        return np.asarray(value).dtype.kind in "biuf"
    return isinstance(value, Number)


def _is_prose(values: list[Any]) -> bool:
    texts = [value for value in values if isinstance(value, str)]
    distinct = set(texts)
    n_words = sum(len(_WORD.findall(text)) for text in distinct)
    seldom_repeat = len(distinct) > _MIN_DISTINCT_SHARE_OF_PROSE * len(texts)
    return seldom_repeat and n_words > _MIN_MEAN_WORDS_OF_PROSE * len(distinct)


def _terms_of_values(values: list[Any], *, prose: bool) -> list[list[str]]:
    """Return each value's terms: its tags, its words, or itself as a category."""
    texts = {value for value in values if isinstance(value, str)}
    words_of_text = {text: _WORD.findall(text.casefold()) for text in texts}

    def terms_of(value: Any) -> list[str]:
        if isinstance(value, list | tuple | set | frozenset | np.ndarray):
            return sorted(map(str, value))
        category = str(value).strip()
        if isinstance(value, str):
            words = words_of_text[value]
            if prose:
                return words
            if len(words) >= _MIN_WORDS_IN_PHRASE:
                return [category, *words]
        return [category] if category else []

    return [terms_of(value) for value in values]


def _count_terms(
    terms_by_node: list[list[str]], places: Indices, n_nodes: int
) -> tuple[csr_array, tuple[str, ...]]:
    """Return how often each node has each term, and the term of each column.

    `terms_by_node` belongs to the nodes at `places`.
    """
    # A field needs a column, and a term to show what it holds, even if every text is empty.
    vocabulary = tuple(sorted(set().union(*terms_by_node))) or ("",)
    column_of_term = {term: column for column, term in enumerate(vocabulary)}
    columns = np.array(
        [column_of_term[term] for terms in terms_by_node for term in terms], np.int64
    )
    rows = np.repeat(places, list(map(len, terms_by_node)))
    counts = csr_array((np.ones(len(rows)), (rows, columns)), shape=(n_nodes, len(vocabulary)))
    return counts, vocabulary
