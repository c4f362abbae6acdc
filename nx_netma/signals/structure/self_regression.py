"""The signal "self_regression": a ridge regression of each node's links on those of all the others.

This is EASE (Steck, 2019). Unlike a sum over neighbors, it discounts neighbors that repeat one
another. In the terms of `graphs.resolvent`, each column is arcsinh(gain · x), for these x:

    0   −T_uv/P_vv, the prediction of u's entry in the regression for v's links
    1   −T_uv/P_uu, the prediction of v's entry in the regression for u's links
    2   −P_uv/√(P_uu·P_vv), the partial correlation of the two ends' links

A saved model holds its ridge and its core's share as choices, so the numbers that choose those may
change. The other numbers in the formula never can.
"""

from collections.abc import Iterator

import numpy as np

from nx_netma.budget import Budget
from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Flags, Floats, Indices, Pairs
from nx_netma.search.proposals import Request, indices_of_largest
from nx_netma.signals.graphs.resolvent import Resolvent
from nx_netma.signals.graphs.view import pairs_in_layer
from nx_netma.signals.graphs.walks import walks_are_affordable
from nx_netma.signals.signal import Batch, Prepared, Signal, pays_if_separable

_RIDGE = 2.5
"""λ, in mean degrees, which are the mean of the diagonal of AᵀA. With much less the regression fits
noise, and with much more it becomes a plain count of paths."""

_MIN_RIDGE = 1e-30
"""Added to the ridge's magnitude, so that it is positive whatever a saved file says."""

_HUB_POWER = 0.35
"""A node's damping grows with this power of its degree. At 0 all nodes would count alike, and at
1 the graph would be fully normalized by degree."""

_GAIN = 10
"""The features are linear in predictions below a tenth, and logarithmic above."""

_MIN_PRECISION = 1e-9
"""The least value of Im R_uu as a divisor. It is positive, but for rounding."""

_MIN_CORE_DEGREE = 2
"""A leaf adds only to its neighbor's diagonal, so it takes no place in the core."""

_ONE_SIDED_CORE = 1.6
"""How much larger the core may be if it is one of two sides. It has no links within, so it costs
less."""

_MAX_CORE = 2
"""No core exceeds the budget by more than this factor, at which it costs eight times as much."""

_CORE_TOLERANCE = 1.1
"""An updated network may call for a core this many times the largest, and lose the excess, before
the model counts as outgrown."""

# Past the budget, the core shrinks by this power of the excess, down to this share of the budget.
# That is 800 slots by default, before the allowance for density: on held-out pairs, a core of 900
# nodes ranked as well as one of 1,500.
_CORE_DECAY = 0.55
_MIN_CORE = 0.32

_DEGREE_THAT_DOUBLES_CORE = 200
"""The core grows with the mean degree of the eligible slots, to twice its size at this one."""

# The partners proposed to each node. Where no walks propose any, these must fill the list alone.
_PROPOSALS_BESIDE_WALKS = 25
_PROPOSALS_WITHOUT_WALKS = 130

_POOLS_OUTSIDE_CORE = 4
"""Where the partners lie outside the core, only the busiest are scored: this many times
`Request.pool_size`. That bounds the dense array of scores."""


class SelfRegression:
    """The self-regression of one layer, on its slots.

    `values` has one for each entry of the layer's double cover. Without it all links count as 1.
    """

    def __init__(self, prepared: Prepared, layer: int, values: Floats | None = None) -> None:
        network = prepared.network
        budget = prepared.spec.budget
        adjacency = network.double_covers[layer]
        degrees = csr.degrees(adjacency)
        self._degrees = degrees
        self._mean_degree = max(adjacency.nnz / max(np.count_nonzero(degrees), 1), 1)
        self._ridge = abs(prepared.chosen(f"ridge/{layer}", lambda: _RIDGE)) + _MIN_RIDGE

        ranked = eligible_slots(network, degrees, budget, least=_MIN_CORE_DEGREE)
        share = prepared.chosen(
            f"core/{layer}", lambda: core_share(network, degrees, ranked, budget)
        )
        core = core_of(network, ranked, share, budget)
        if values is None:
            packed = prepared.kept.pop(f"resolvent/{layer}", None)
            self.resolvent = Resolvent(adjacency, self.damping_of(degrees), core, packed)
        else:
            valued = csr.with_values(adjacency, values)
            self.resolvent = Resolvent(valued, self.damping_of(degrees), core)

    def damping_of(self, degrees: Indices) -> Floats:
        """Return the damping of slots of these degrees, which is √λ at the mean degree.

        It is larger for a hub, whose row then counts for less, and whose column is shrunk more.
        """
        ridge = self._ridge * self._mean_degree
        relative_degrees = (degrees + 1) / (self._mean_degree + 1)
        return np.sqrt(ridge) * relative_degrees**_HUB_POWER

    def features(self, u: Indices, v: Indices, linked: Flags) -> Floats:
        """Return the three columns for pairs of slots, as if those that are `linked` were not."""
        block = self.resolvent.block(u, v)
        damping = self.resolvent.damping.astype(np.float32)
        damping_u = damping[u]
        damping_v = damping[v]
        if linked.any():
            # Without the link, each end has one degree less, and so less damping.
            lesser_u = self.damping_of(self._degrees[u[linked]] - 1)
            lesser_v = self.damping_of(self._degrees[v[linked]] - 1)
            unlinked = self.resolvent.without_link(u[linked], v[linked], lesser_u, lesser_v)
            damping_u[linked] = lesser_u
            damping_v[linked] = lesser_v
            block.first[linked] = unlinked.first
            block.second[linked] = unlinked.second
            block.between[linked] = unlinked.between

        precision_u = block.first.imag.clip(_MIN_PRECISION)
        precision_v = block.second.imag.clip(_MIN_PRECISION)
        prediction_for_v = -block.between.real * damping_u / precision_v
        prediction_for_u = -block.between.real * damping_v / precision_u
        partial_correlation = -block.between.imag / np.sqrt(precision_u * precision_v)
        scores = np.array([prediction_for_v, prediction_for_u, partial_correlation], np.float32)
        return np.arcsinh(_GAIN * scores).T

    def coefficients(self, slots: Indices, target: int) -> Floats:
        """Return the weight of each slot's links in the regression for those of `target`."""
        u, v = csr.as_pairs(slots, np.full(len(slots), target))
        block = self.resolvent.block(u, v)
        return -block.between.imag / block.second.imag.clip(_MIN_PRECISION)

    def propose(self, request: Request, n_proposals: float) -> Pairs:
        """Propose to each node the partners with the best predictions.

        Partners are taken from the core. Of two sides only one is in the core, so if that is the
        side that asks, the busiest nodes of the other side are scored instead.
        """
        asking_slots, partner_slots = request.query.slots
        slots = asking_slots[request.nodes]
        core_partners = np.flatnonzero(request.allowed & self.resolvent.core[partner_slots])
        if len(core_partners):
            partners = core_partners
            score = self._scores_in_core
        else:
            core_asks = self.resolvent.core[slots].any()
            pool_size = _POOLS_OUTSIDE_CORE * request.pool_size if core_asks else 0
            partners = indices_of_largest(request.query.degrees, request.allowed, pool_size)
            score = self._scores_outside_core
        return request.propose_best(
            lambda: score(slots, partner_slots[partners]), partners, n_proposals
        )

    def _scores_in_core(self, slots: Indices, partners: Indices) -> Floats:
        """Return −T_uv/P_vv up to a factor for each row, for any slots u and core slots v."""
        columns = self.resolvent.places_in_core(partners)
        scales = -1 / self.resolvent.diagonal[partners].imag
        return self.resolvent.real_rows(slots)[:, columns] * scales

    def _scores_outside_core(self, slots: Indices, partners: Indices) -> Floats:
        """Return −T_uv for slots u and slots v outside the core, or −∞ if u is outside it too."""
        in_core = self.resolvent.core[slots]
        scores = np.full((len(slots), len(partners)), -np.inf, np.float32)
        scores[in_core] = -self.resolvent.real_columns(partners, slots[in_core]).T
        return scores


def eligible_slots(network: Network, degrees: Indices, budget: Budget, least: int) -> Indices:
    """Return the slots that may be in the core, the busiest first: those of degree `least` or more.

    Every link between two sides touches both, so one side is enough. It is the one whose core would
    hold more links, or else the smaller.
    """
    eligible = degrees >= least
    core_size = round(_ONE_SIDED_CORE * budget.core)

    def merit(side: slice) -> tuple[int, int]:
        descending = np.sort(degrees[side])[::-1]
        n_links_in_core = descending[:core_size].sum()
        n_eligible = eligible[side].sum()
        return n_links_in_core, -n_eligible

    # The first group pairs with the last, and so on inward. A single group has no other side.
    groups = network.space.groups()
    for index in range(len(groups) // 2):
        side = groups[index]
        other_side = groups[-1 - index]
        dropped = other_side if merit(side) >= merit(other_side) else side
        eligible[dropped] = False
    return np.argsort(-degrees * eligible, kind="stable")[: eligible.sum()]


def core_share(network: Network, degrees: Indices, ranked: Indices, budget: Budget) -> float:
    """Return the share of the eligible slots to invert, which falls smoothly past the budget.

    A part of a sparse graph tells less than its cost, and the denser the graph, the more it tells.
    """
    n_eligible = max(len(ranked), 1)
    if len(network.space.groups()) > 1:
        size = _ONE_SIDED_CORE * budget.core
    else:
        for_size = max((budget.core / n_eligible) ** _CORE_DECAY, _MIN_CORE)
        mean_degree = degrees[ranked].sum() / n_eligible
        for_density = 1 + mean_degree / _DEGREE_THAT_DOUBLES_CORE
        size = min(budget.core * for_size * for_density, _MAX_CORE * budget.core)
    return min(size / n_eligible, 1)


def core_of(network: Network, ranked: Indices, share: float, budget: Budget) -> Flags:
    """Mark the first `share` of the `ranked` slots, but never more than a core may have.

    The share may come from a saved file, so it is not trusted to be positive.
    """
    size = min(round(abs(share) * len(ranked)), _MAX_CORE * budget.core)
    core = np.zeros(network.space.n_slots, bool)
    core[ranked[:size]] = True
    return core


def outgrown(prepared: Prepared, network: Network) -> bool:
    """Return whether `network` is too large for the cores that a model was fitted with."""
    budget = prepared.spec.budget
    for layer in range(len(network.layers)):
        share = prepared.choices.get(f"core/{layer}")
        if not share:
            continue
        degrees = csr.degrees(network.double_covers[layer])
        n_eligible = len(eligible_slots(network, degrees, budget, least=_MIN_CORE_DEGREE))
        if share * n_eligible > _CORE_TOLERANCE * _MAX_CORE * budget.core:
            return True
    return False


def regression_of(prepared: Prepared, layer: int) -> SelfRegression:
    """Return the regression on the layer's bare links. Callers share it through `prepared.once`."""
    return SelfRegression(prepared, layer)


def worth_keeping(prepared: Prepared) -> dict[str, Floats]:
    """Return the arrays that a saved model should hold, by their names in `Prepared.kept`."""
    kept = {}
    for layer in range(len(prepared.network.layers)):
        packed = prepared.once(regression_of, layer).resolvent.packed()
        if packed is not None:
            kept[f"resolvent/{layer}"] = packed
    return kept


def _features(batch: Batch) -> Floats:
    pairs = pairs_in_layer(batch)
    regression = batch.prepared.once(regression_of, batch.layer)
    return regression.features(pairs.first, pairs.second, pairs.linked)


def _propose(prepared: Prepared, request: Request) -> Iterator[Pairs]:
    n_proposals = _PROPOSALS_BESIDE_WALKS if prepared.once(_has_walks) else _PROPOSALS_WITHOUT_WALKS
    yield prepared.once(regression_of, request.query.layer).propose(request, n_proposals)


def _has_walks(prepared: Prepared) -> bool:
    return walks_are_affordable(prepared.network, prepared.spec)


SIGNAL = Signal("self_regression", _features, pays_on=pays_if_separable, propose=_propose)
