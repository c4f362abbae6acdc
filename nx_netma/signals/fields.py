"""The nodes' features compared one by one: the cosine of counts, and the gap between numbers."""

import numpy as np

from ..display.text import listed
from ..network import Network, csr
from ..network.vectors import Field
from ..runtime.arrays import Floats
from .signal import Batch, Pair, Signal
from .vectors import ends_of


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
