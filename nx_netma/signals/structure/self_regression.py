"""A ridge regression of each node's links on those of all the others (Steck, 2019).

Unlike a sum over neighbors, it discounts neighbors that repeat one another. In the terms of
`resolvent`, the features are −T_uv/P_vv and −T_uv/P_uu, which are the regression's predictions in
both directions, and the partial correlation −P_uv/√(P_uu·P_vv).
"""

from collections.abc import Iterator

import numpy as np

from nx_netma.budget import Budget
from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Flags, Floats, Indices, Pairs
from nx_netma.search.proposals import Request, largest
from nx_netma.signals.graphs.resolvent import Resolvent
from nx_netma.signals.graphs.view import view_pairs
from nx_netma.signals.graphs.walks import affordable
from nx_netma.signals.signal import Batch, Prepared, Signal, by_layer

_RIDGE = 2.5
"""λ, in mean degrees."""

_HUB_POWER = 0.35
_ONE_SIDE = 1.6
"""How much larger the core of two sides may be. It has no links within, so it costs less."""

_MOST = 2
"""No core exceeds the budget by more than this factor."""


class Regression:
    """The regression on one layer, whose links may have values."""

    def __init__(self, prepared: Prepared, layer: int, values: Floats | None = None) -> None:
        network, adjacency = prepared.network, prepared.network.double_covers[layer]
        budget = prepared.spec.budget
        self._degrees = csr.degrees(adjacency)
        self._mean = max(adjacency.nnz / max(np.count_nonzero(self._degrees), 1), 1)
        self._ridge = abs(prepared.chosen(f"ridge/{layer}", lambda: _RIDGE)) + 1e-30
        ranked = eligible_slots(network, self._degrees, budget, least=2)
        share = prepared.chosen(
            f"core/{layer}", lambda: core_share(network, self._degrees, ranked, budget)
        )
        self.resolvent = Resolvent(
            adjacency if values is None else csr.valued(adjacency, values),
            self.damping_of(self._degrees),
            core_of(network, ranked, share, budget),
            prepared.kept.pop(f"resolvent/{layer}", None) if values is None else None,
        )

    def features(self, u: Indices, v: Indices, linked: Flags) -> Floats:
        """Return a row for each pair of slots, as if those that are `linked` were not."""
        block, damping = self.resolvent.block(u, v), self.resolvent.damping.astype(np.float32)
        left, right = damping[u], damping[v]
        if linked.any():
            ends = u[linked], v[linked]
            left[linked], right[linked] = lesser = [
                self.damping_of(self._degrees[end] - 1) for end in ends
            ]
            for part, own in zip(block, self.resolvent.without_link(*ends, *lesser), strict=True):
                part[linked] = own
        first, second = block.first.imag.clip(1e-9), block.second.imag.clip(1e-9)
        features = np.empty((3, len(u)), np.float32)
        features[0] = block.between.real * left / second
        features[1] = block.between.real * right / first
        features[2] = block.between.imag / np.sqrt(first * second)
        return np.arcsinh(-10 * features).T

    def coefficients(self, slots: Indices, target: int) -> Floats:
        """Return the weight of each slot's links in the regression for those of `target`."""
        block = self.resolvent.block(*csr.as_pairs(slots, np.full(len(slots), target)))
        return -block.between.imag / block.second.imag.clip(1e-9)

    def damping_of(self, degrees: Indices) -> Floats:
        """A hub's row counts for less, and its column is shrunk more."""
        ridge = self._ridge * self._mean
        return np.sqrt(ridge) * ((degrees + 1) / (self._mean + 1)) ** _HUB_POWER

    def propose(self, request: Request, usual: float) -> Pairs:
        resolvent, (asking, asked) = self.resolvent, request.query.slots
        slots, partners = (
            asking[request.nodes],
            np.flatnonzero(request.allowed & resolvent.core[asked]),
        )
        if len(partners):
            columns = np.cumsum(resolvent.core)[asked[partners]] - 1
            scale = -1 / resolvent.diagonal[asked[partners]].imag
            return request.best(
                lambda: resolvent.real_rows(slots)[:, columns] * scale, partners, usual
            )

        def from_core() -> Floats:
            scores = np.full((len(slots), len(partners)), -np.inf, np.float32)
            scores[inside] = -resolvent.real_columns(asked[partners], slots[inside]).T
            return scores

        inside = resolvent.core[slots]
        partners = largest(
            request.query.degrees, request.allowed, 4 * request.pool_size * bool(inside.any())
        )
        return request.best(from_core, partners, usual)


def eligible_slots(network: Network, degrees: Indices, budget: Budget, least: int) -> Indices:
    """Return the slots of at least this degree, the busiest first. Of two sides, one is enough."""
    eligible, groups = degrees >= least, network.space.groups()
    size = round(_ONE_SIDE * budget.core)
    for sides in zip(groups[: len(groups) // 2], groups[::-1], strict=False):
        merits = [
            (np.sort(degrees[side])[::-1][:size].sum(), -eligible[side].sum()) for side in sides
        ]
        eligible[sides[int(merits[0] >= merits[1])]] = False
    return np.argsort(-degrees * eligible, kind="stable")[: eligible.sum()]


def core_share(network: Network, degrees: Indices, ranked: Indices, budget: Budget) -> float:
    """Return the share of the eligible slots to invert, which falls smoothly past the budget.

    A part of a sparse graph tells less than its cost, and the denser the graph, the more it tells.
    """
    count, ample = max(len(ranked), 1), budget.core
    if len(network.space.groups()) > 1:
        return min(_ONE_SIDE * ample / count, 1)
    size = ample * max((ample / count) ** 0.55, 0.32) * (1 + degrees[ranked].sum() / count / 200)
    return min(min(size, _MOST * ample) / count, 1)


def core_of(network: Network, ranked: Indices, share: float, budget: Budget) -> Flags:
    core = np.zeros(network.space.n_slots, bool)
    core[ranked[: min(round(abs(share) * len(ranked)), _MOST * budget.core)]] = True
    return core


def outgrown(prepared: Prepared, network: Network) -> bool:
    """Whether `network` is too large for the cores that a model was fitted with."""
    budget = prepared.spec.budget
    for layer in range(len(network.layers)):
        if share := prepared.choices.get(f"core/{layer}"):
            ranked = eligible_slots(
                network, csr.degrees(network.double_covers[layer]), budget, least=2
            )
            if share * len(ranked) > 1.1 * _MOST * budget.core:
                return True
    return False


def regression_of(prepared: Prepared, layer: int) -> Regression:
    return Regression(prepared, layer)


def worth_keeping(prepared: Prepared) -> dict[str, Floats]:
    layers = range(len(prepared.network.layers))
    found = {f"resolvent/{t}": prepared.once(regression_of, t).resolvent.packed() for t in layers}
    return {name: own for name, own in found.items() if own is not None}


def _features(batch: Batch) -> Floats:
    pairs = batch.once(view_pairs, False)
    return batch.prepared.once(regression_of, batch.layer).features(
        pairs.first, pairs.second, pairs.linked
    )


def _propose(prepared: Prepared, request: Request) -> Iterator[Pairs]:
    usual = 25 if prepared.once(_has_walks) else 130
    yield prepared.once(regression_of, request.query.layer).propose(request, usual)


def _has_walks(prepared: Prepared) -> bool:
    return affordable(prepared.network, prepared.spec)


SIGNAL = Signal("self_regression", _features, pays_on=by_layer, propose=_propose)
