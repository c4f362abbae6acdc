"""One self-regression for all layers, with a column for each type of arc and neighbor.

A pair (u, v) of layer t is the row u of the column (t, v), and the row v of the reverse's. Each
column y is predicted from all the others by ridge regression, without the row in question. In the
dual form that takes one inverse P = (XXᵀ + λI)⁻¹, whose size is that of the nodes. With a = (Py)_u
and s = yᵀPy, the prediction is y_u − a / ((1 − s)·P_uu + a²).
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from nx_netma.compiled import kernel
from nx_netma.network import csr
from nx_netma.runtime.arrays import Flags, Floats, Indices, Pairs
from nx_netma.search.proposals import Request
from nx_netma.signals.graphs.inverse import inverted
from nx_netma.signals.graphs.typed_paths import TypedGraph
from nx_netma.signals.graphs.view import view_pairs
from nx_netma.signals.signal import Batch, Prepared, Signal

from .rules import has_layers

_RIDGE = 1.0
"""λ, in means of the diagonal of XXᵀ."""

_HUB_POWER = 0.15
_CORES = 6
"""The rows, in budgets for the core of one layer."""


class JointRegression:
    def __init__(self, prepared: Prepared) -> None:
        graph, network = prepared.once(TypedGraph), prepared.network
        self._n = n = network.space.n_nodes
        degrees, ample = graph.degrees[:n], _CORES * prepared.spec.budget.core
        ranked = np.argsort(-degrees, kind="stable")[: np.count_nonzero(degrees)]
        share = prepared.chosen("joint_core", lambda: _share(len(ranked), ample))
        core = np.sort(ranked[: round(min(abs(share) * len(ranked), 1.5 * ample))])
        self.ranks = np.full(len(graph.degrees), -1)
        self.ranks[core] = np.arange(len(core))
        inside = self.ranks[graph.starts] >= 0
        keys = graph.arcs.types[inside].astype(np.int64) * n + graph.arcs.ends[inside]
        self._keys, columns = np.unique(keys, return_inverse=True)
        entries = np.ones(len(keys)), (columns, self.ranks[graph.starts[inside]])
        self._columns = csr.pattern(csr_array(entries, shape=(len(self._keys), len(core))))
        self._scales = csr.degrees(self._columns) ** -_HUB_POWER
        members, gram = csr.pattern_of(self._columns), np.zeros((len(core),) * 2, np.float32)
        _add_gram(members, self._scales, gram)
        gram.flat[:: len(gram) + 1] += _RIDGE * gram.trace() / max(len(gram), 1)
        self._inverse = inverted(gram)
        places, rows = csr.entries(self._columns)
        own = self._sums(rows, places)
        self._slack = (1 - self._scales**2 * np.bincount(places, own, len(self._keys))).clip(1e-6)

    def predictions(self, nodes: Indices, kind: int, partners: Indices, linked: Flags) -> Floats:
        """Return 0 for a row outside the core, and for an empty column."""
        keys, found = kind * self._n + partners, np.zeros(len(nodes))
        places = np.searchsorted(self._keys, keys)
        some = np.flatnonzero(
            (np.append(self._keys, -1)[places] == keys) & (self.ranks[nodes] >= 0)
        )
        rows, places = self.ranks[nodes[some]], places[some]
        sums = self._sums(rows, places)
        spread = (
            self._slack[places] * self._inverse[rows, rows] + (self._scales[places] * sums) ** 2
        )
        # A column that holds nothing but the pair's own link gives 0, up to rounding.
        others = csr.degrees(self._columns)[places] > linked[some]
        found[some] = (linked[some] - sums / spread) * others
        return found

    def propose(self, request: Request, kind: int) -> Pairs:
        start, stop = np.searchsorted(self._keys, [kind * self._n, (kind + 1) * self._n])
        places = start + np.flatnonzero(request.allowed[self._keys[start:stop] % self._n])
        rows = self.ranks[request.nodes]

        def scores() -> Floats:
            sums = (self._columns[places].astype(np.float32) @ self._inverse[rows].T).T
            return np.where(rows[:, None] >= 0, -sums / self._slack[places], -np.inf)

        return request.best(scores, self._keys[places] % self._n, 40)

    def _sums(self, rows: Indices, places: Indices) -> Floats:
        sums = np.empty(len(rows))
        if len(rows):
            _add_up(self._inverse, csr.pattern_of(self._columns), *csr.as_pairs(rows, places), sums)
        return sums


def _share(count: int, ample: float) -> float:
    """Past the budget, a part of the nodes tells less and less for its cost."""
    return min(max((ample / max(count, 1)) ** 1.7, 0.25 * ample / max(count, 1)), 1)


@kernel
def _add_gram(columns: csr.Pattern, scales: Floats, gram: Floats) -> None:
    for column in range(len(scales)):
        start, stop = columns.indptr[column], columns.indptr[column + 1]
        square = np.float32(scales[column] * scales[column])
        for a in range(start, stop):
            for b in range(start, stop):
                gram[np.uint32(columns.indices[a]), np.uint32(columns.indices[b])] += square


@kernel
def _add_up(
    inverse: Floats, columns: csr.Pattern, rows: Indices, places: Indices, sums: Floats
) -> None:
    for k in range(len(rows)):
        total = 0.0
        for at in range(columns.indptr[places[k]], columns.indptr[places[k] + 1]):
            total += inverse[rows[k], np.uint32(columns.indices[at])]
        sums[k] = total


def _features(batch: Batch) -> Floats:
    regression, pairs = batch.prepared.once(JointRegression), batch.once(view_pairs, True)
    linked = csr.contains(batch.network.layers[batch.layer], batch.rows, batch.cols)
    kinds = 2 * batch.layer, batch.prepared.once(TypedGraph).reverses[2 * batch.layer]
    first = regression.predictions(pairs.first, kinds[0], pairs.second, linked)
    second = regression.predictions(pairs.second, kinds[1], pairs.first, linked)
    both = np.column_stack([first, second])
    return np.column_stack([np.arcsinh(100 * both), 3 * both, np.arcsinh(30 * (first + second))])


def _propose(prepared: Prepared, request: Request) -> Iterator[Pairs]:
    kind = 2 * request.query.layer
    kind = prepared.once(TypedGraph).reverses[kind] if request.query.incoming else kind
    yield prepared.once(JointRegression).propose(request, kind)


SIGNAL = Signal("joint_regression", _features, has_layers, propose=_propose)
