"""The signal "joint_regression": one self-regression for all layers.

The matrix X has a row for each node, and a column for each type of arc and end of such an arc. A
pair (u, v) of layer t appears twice: in row u of the column (t, v), and in row v of the column
(t reversed, u). Each column y is predicted from all the others by ridge regression, without the row
in question. In the dual form that takes one inverse P = (XXᵀ + λI)⁻¹, whose size is that of the
nodes. With a = (Py)_u and s = yᵀPy, the prediction is y_u − a / ((1 − s)·P_uu + a²).

With p and q the predictions in the rows of the first and the second end, the features are:

    0–1   arcsinh(gain · p), and the same for q
    2–3   scale · p, and the same for q
    4     arcsinh(gain · (p + q))

A saved model holds its core's share as a choice, so the numbers that choose it may change. The
other numbers in the formula never can.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from nx_netma.compiled import kernel
from nx_netma.network import csr
from nx_netma.runtime.arrays import Flags, Floats, Indices, Pairs
from nx_netma.search.proposals import Request
from nx_netma.signals.graphs.inverse import inverted
from nx_netma.signals.graphs.view import pairs_in_merged_graph
from nx_netma.signals.signal import Batch, Prepared, Signal, has_several_layers

from .typed_paths import TypedGraph

_RIDGE = 1.0
"""λ, in means of the diagonal of XXᵀ. With much less the regression fits noise, and with much more
it becomes a plain count of shared arcs."""

_HUB_POWER = 0.15
"""A column is divided by this power of its number of entries, since an arc that many nodes have
says less about how alike they are. At 0.5 all columns would have one length."""

_MIN_RESIDUAL = 1e-6
"""The least value of 1 − s, which is positive but for rounding in single precision."""

_CORE_BUDGETS = 6
"""The *core* is the nodes that get a row. Its budget is this many times `Budget.core`, or 15,000
nodes by default. It can be larger than one layer's core, since one inverse serves all layers."""

_MAX_CORE = 1.5
"""The core of an updated network exceeds that budget by at most this factor."""

# Past the budget, a part of the nodes tells less and less for its cost. So the core's share of the
# nodes falls by this power of the excess, until the core is down to this share of the budget.
_CORE_DECAY = 1.7
_MIN_CORE = 0.25

# The arcsinh tells apart predictions down to about 0.01, or 0.03 for the sum of two. The scaled
# columns keep the large ones apart, which the arcsinh brings close together.
_GAIN = 100
_GAIN_OF_SUM = 30
_SCALE = 3

_PROPOSALS = 40
"""The partners with the best predictions that are proposed to each node."""

_OUTSIDE_CORE = -1
"""In the place of a row, for a node that has none."""


class JointRegression:
    """The regression, with its inverse computed."""

    _rows: Indices
    """Each node's row of X."""
    _keys: Indices
    """For each column of X, ascending: its type times the number of nodes, plus its end."""
    _columns: csr_array
    """The pattern of Xᵀ."""
    _scales: Floats
    """The value of each column's entries."""
    _residuals: Floats
    """1 − s for each column."""

    def __init__(self, prepared: Prepared) -> None:
        graph = prepared.once(TypedGraph)
        self._n_nodes = prepared.network.space.n_nodes
        core = _choose_core(prepared, graph.degrees[: self._n_nodes])
        self._rows = np.full(len(graph.degrees), _OUTSIDE_CORE)
        self._rows[core] = np.arange(len(core))
        self._keys, self._columns = self._columns_of(graph, n_rows=len(core))
        self._scales = csr.degrees(self._columns) ** -_HUB_POWER
        self._inverse = inverted(self._penalized_gram(n_rows=len(core)))

        columns, rows = csr.entries(self._columns)
        unscaled_forms = np.bincount(columns, self._inverse_sums(rows, columns), len(self._keys))
        self._residuals = (1 - self._scales**2 * unscaled_forms).clip(_MIN_RESIDUAL)

    def predictions(
        self, nodes: Indices, arc_type: int, partners: Indices, linked: Flags
    ) -> Floats:
        """Predict for each node an arc of this type to its partner, which it has if `linked`.

        The prediction is in the unit of an unscaled column. It is 0 for a node outside the core,
        and for an empty column.
        """
        keys = arc_type * self._n_nodes + partners
        columns = np.searchsorted(self._keys, keys)
        has_column = np.append(self._keys, -1)[columns] == keys  # No key matches past the end.
        covered = np.flatnonzero(has_column & (self._rows[nodes] != _OUTSIDE_CORE))
        rows = self._rows[nodes[covered]]
        columns = columns[covered]
        own_entries = linked[covered]  # The unscaled y_u, which is 1 or 0.

        sums = self._inverse_sums(rows, columns)
        a = self._scales[columns] * sums
        divisors = self._residuals[columns] * self._inverse[rows, rows] + a**2
        # A column that holds nothing but the pair's own link would give 0 only up to rounding.
        has_other_entries = csr.degrees(self._columns)[columns] > own_entries
        predictions = np.zeros(len(nodes))
        predictions[covered] = (own_entries - sums / divisors) * has_other_entries
        return predictions

    def propose(self, request: Request, arc_type: int) -> Pairs:
        """Propose to each node of the core the best ends for an arc of this type."""
        first_key = arc_type * self._n_nodes
        start, stop = np.searchsorted(self._keys, [first_key, first_key + self._n_nodes])
        ends = self._keys[start:stop] - first_key
        allowed = request.allowed[ends]
        columns = start + np.flatnonzero(allowed)
        rows = self._rows[request.nodes]

        def scores() -> Floats:
            """Return the predictions without their a², and up to each row's factor P_uu."""
            sums = (self._columns[columns].astype(np.float32) @ self._inverse[rows].T).T
            in_core = rows[:, None] != _OUTSIDE_CORE
            return np.where(in_core, -sums / self._residuals[columns], -np.inf)

        return request.propose_best(scores, ends[allowed], _PROPOSALS)

    def _columns_of(self, graph: TypedGraph, n_rows: int) -> tuple[Indices, csr_array]:
        """Return the keys and the pattern of the columns that have an entry in the core."""
        arc_rows = self._rows[graph.starts]
        from_core = arc_rows != _OUTSIDE_CORE
        types = graph.arcs.types[from_core].astype(np.int64)
        arc_keys = types * self._n_nodes + graph.arcs.ends[from_core]
        keys, arc_columns = np.unique(arc_keys, return_inverse=True)
        entries = np.ones(len(arc_keys)), (arc_columns, arc_rows[from_core])
        return keys, csr.pattern(csr_array(entries, shape=(len(keys), n_rows)))

    def _penalized_gram(self, n_rows: int) -> Floats:
        """Return XXᵀ + λI."""
        gram = np.zeros((n_rows, n_rows), np.float32)
        _add_outer_products(csr.pattern_of(self._columns), self._scales, gram)
        ridge = _RIDGE * gram.trace() / max(n_rows, 1)
        gram.flat[:: n_rows + 1] += ridge  # The diagonal.
        return gram

    def _inverse_sums(self, rows: Indices, columns: Indices) -> Floats:
        """Return (Py)_u for each pair of a row u and a column y, as if its entries were ones."""
        sums = np.empty(len(rows))
        if len(rows):
            rows, columns = csr.as_pairs(rows, columns)
            _sum_over_columns(self._inverse, csr.pattern_of(self._columns), rows, columns, sums)
        return sums


def _choose_core(prepared: Prepared, degrees: Indices) -> Indices:
    """Return the nodes that get a row, in ascending order: the busiest of those with any arc."""
    budget = _CORE_BUDGETS * prepared.spec.budget.core
    n_active = np.count_nonzero(degrees)
    busiest_first = np.argsort(-degrees, kind="stable")[:n_active]
    share = prepared.chosen("joint_core", lambda: _core_share(len(busiest_first), budget))
    # The share may come from a saved file, so it is not trusted to be positive.
    size = round(min(abs(share) * len(busiest_first), _MAX_CORE * budget))
    return np.sort(busiest_first[:size])


def _core_share(n_active: int, budget: int) -> float:
    affordable_share = budget / max(n_active, 1)
    share = max(affordable_share**_CORE_DECAY, _MIN_CORE * affordable_share)
    return min(share, 1)


@kernel
def _add_outer_products(pattern: csr.Pattern, scales: Floats, gram: Floats) -> None:
    """Add yyᵀ to `gram` for each column y, whose entries all equal its scale."""
    for column in range(len(scales)):
        start = pattern.indptr[column]
        stop = pattern.indptr[column + 1]
        square = np.float32(scales[column] * scales[column])
        for first in range(start, stop):
            row = np.uint32(pattern.indices[first])
            for second in range(start, stop):
                gram[row, np.uint32(pattern.indices[second])] += square


@kernel
def _sum_over_columns(
    inverse: Floats, pattern: csr.Pattern, rows: Indices, columns: Indices, sums: Floats
) -> None:
    """For each pair, add up its row of `inverse` at the entries of its column."""
    for pair in range(len(rows)):
        column = columns[pair]
        total = 0.0
        for entry in range(pattern.indptr[column], pattern.indptr[column + 1]):
            total += inverse[rows[pair], np.uint32(pattern.indices[entry])]
        sums[pair] = total


def _features(batch: Batch) -> Floats:
    regression = batch.prepared.once(JointRegression)
    graph = batch.prepared.once(TypedGraph)
    pairs = pairs_in_merged_graph(batch)
    linked = batch.linked()
    forward = regression.predictions(
        pairs.first, graph.forward_type(batch.layer), pairs.second, linked
    )
    backward = regression.predictions(
        pairs.second, graph.backward_type(batch.layer), pairs.first, linked
    )
    both = np.column_stack([forward, backward])
    return np.column_stack(
        [np.arcsinh(_GAIN * both), _SCALE * both, np.arcsinh(_GAIN_OF_SUM * (forward + backward))]
    )


def _propose(prepared: Prepared, request: Request) -> Iterator[Pairs]:
    query = request.query
    arc_type = prepared.once(TypedGraph).type_toward_partners(query.layer, incoming=query.incoming)
    yield prepared.once(JointRegression).propose(request, arc_type)


SIGNAL = Signal("joint_regression", _features, applies_to=has_several_layers, propose=_propose)
