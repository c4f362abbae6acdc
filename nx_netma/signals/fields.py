"""The nodes' features compared one by one: the cosine of counts, and the gap between numbers."""

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from ..display.text import listed
from ..network import Network, csr
from ..network.vectors import Field
from ..runtime.arrays import Floats
from .signal import Batch, Pair, Prepared, Signal
from .vectors import ends_of

_MAX_ENTRIES = 20_000_000


def _features(batch: Batch) -> Floats:
    vectors, (u, v) = batch.network.vectors, batch.once(ends_of)
    assert vectors is not None
    columns = [
        2 * np.sqrt(csr.row_products(field.values, u, v).clip(0)) for field in vectors.counts
    ]
    squares = np.zeros(len(u), np.float32)
    for field in vectors.quantities:
        first, second = field.values[u, 0], field.values[v, 0]
        gap = np.nan_to_num(np.abs(first - second), nan=1)
        squares += gap * gap
        columns += [np.log(gap + 0.05), *np.arcsinh(np.nan_to_num([first, second]))]
    if len(vectors.quantities) > 1:
        columns.append(np.log(squares + 1e-4) / 2)
    return np.column_stack(columns)


def _with_neighbors(prepared: Prepared, place: int) -> tuple[csr_array, Floats]:
    """Return a field's rows above their sums over each node and its neighbors, and the squares."""
    assert prepared.network.vectors is not None
    own = prepared.network.vectors.counts[place].values
    both = sparse.vstack(
        [own, own + prepared.network.union().astype(np.float32) @ own], format="csr"
    )
    return both, both.multiply(both).sum(axis=1)


def _around(batch: Batch) -> Floats:
    """The cosine between each end's counts and those around the other."""
    vectors, (u, v), n = batch.network.vectors, batch.once(ends_of), batch.network.space.n_nodes
    assert vectors is not None
    linked, columns = csr.contains(batch.network.union(), u, v), []
    for place in range(len(vectors.counts)):
        rows, squares = batch.prepared.once(_with_neighbors, place)
        for node, other in [(u, v), (v, u)]:
            product, own = csr.row_products(rows, other + n, node), linked * squares[node]
            length = np.sqrt((squares[other + n] - 2 * linked * product + own).clip(1e-2))
            columns.append(np.arcsinh(10 * (product - own) / length))
    return np.column_stack(columns)


def _around_in_words(pair: Pair) -> str:
    assert pair.network.vectors is not None
    names = listed([field.name for field in pair.network.vectors.counts][:4])
    return f"each is {'like' if pair.favorable else 'unlike'} the other's neighbors in {names}"


def _has_counts(network: Network) -> bool:
    return network.vectors is not None and bool(network.vectors.counts)


def _sums_are_small(network: Network) -> bool:
    assert network.vectors is not None
    sizes = csr.degrees(network.union()) + 1
    return (
        sum(int(sizes @ csr.degrees(field.values)) for field in network.vectors.counts)
        < _MAX_ENTRIES
    )


def _in_words(pair: Pair) -> str:
    vectors = pair.network.vectors
    assert vectors is not None
    facts = [_shared_terms(field, pair) for field in vectors.counts]
    for field in vectors.quantities:
        gap = abs(field.values[pair.u, 0] - field.values[pair.v, 0])
        facts.append(f"have a similar {field.name}" * bool(gap < 0.3))
    names = listed([field.name for field in vectors.counts + vectors.quantities][:4])
    return "; ".join(list(filter(None, facts))[:3]) or f"differ in {names}"


def _shared_terms(field: Field, pair: Pair) -> str:
    first, second = field.values[[pair.u]], field.values[[pair.v]]
    both = first.multiply(second).tocsr()
    if not both.nnz:
        return ""
    if not field.terms:
        return f"have {both.nnz:,} of their {field.name} in common"
    terms = [field.terms[at] for at in both.indices[np.argsort(-both.data, kind="stable")[:4]]]
    if first.nnz == second.nnz == 1:
        return f"have the same {field.name}, {terms[0]}"
    return f"have in common in their {field.name}: {listed(terms, more=both.nnz > 4)}"


def _applies_to(network: Network) -> bool:
    return network.vectors is not None and bool(network.vectors.counts + network.vectors.quantities)


SIGNAL = Signal("fields", _features, _in_words, _applies_to)
AROUND = Signal("fields_around", _around, _around_in_words, _has_counts, _sums_are_small)
