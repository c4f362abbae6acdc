"""The simple rules that an evaluation runs beside the model. A higher score is a likelier link."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from nx_netma.budget import Budget
from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Flags, Floats, Indices
from nx_netma.signals.graphs.resolvent import Resolvent
from nx_netma.signals.structure.self_regression import core_of, core_share, eligible_slots

Baseline = Callable[[Indices, Indices], Floats]
"""From the rows and the columns of pairs to their scores."""

_LIFETIME = 0.15
"""An event counts 1/e as much once this share of all events has followed it. It is fixed, as in any
simple rule. Were it much smaller, only the last events would count; much larger, age would not."""


def baselines_for(network: Network, layer: int, budget: Budget) -> dict[str, Baseline]:
    """Return by name the rules that apply to the network."""
    baselines = _neighbor_rules(network, layer)
    baselines["ease"] = _ease(network, layer, budget)
    if network.history is not None:
        baselines |= _recency_rules(network, layer)
    return baselines


def _neighbor_rules(network: Network, layer: int) -> dict[str, Baseline]:
    """Two of NetworkX's rules, which see the layer without directions."""
    graph = network.undirected(layer)
    degrees = csr.degrees(graph).astype(np.float64)

    def resource_allocation(rows: Indices, cols: Indices) -> Floats:
        return csr.shared_sums(graph, graph, (rows, cols), weights=1 / degrees.clip(min=1))

    def preferential_attachment(rows: Indices, cols: Indices) -> Floats:
        return degrees[rows] * degrees[cols]

    return {
        "resource_allocation": resource_allocation,
        "preferential_attachment": preferential_attachment,
    }


def _ease(network: Network, layer: int, budget: Budget) -> Baseline:
    """Steck's (2019) ridge regression of each column of A on the others, in both directions.

    With P = (A² + λI)⁻¹, column v predicts A_uv − (AP)_uv / P_vv, and the score adds the same from
    column u. The penalty λ is twice the mean degree. `Resolvent` holds AP + i·√λ·P.
    """
    space = network.space
    cover = network.double_covers[layer]
    penalty = max(2 * cover.nnz / max(space.n_slots, 1), 1)
    damping = np.sqrt(penalty)
    core = _ease_core(network, layer, budget)
    resolvent = Resolvent(cover, np.full(space.n_slots, damping), core)

    def ease(rows: Indices, cols: Indices) -> Floats:
        block = resolvent.block(*space.slots(rows, cols))
        inverse_diagonals = damping / block.first.imag + damping / block.second.imag
        linked = csr.contains(network.layers[layer], rows, cols)
        return 2 * linked - block.between.real * inverse_diagonals

    return ease


def _ease_core(network: Network, layer: int, budget: Budget) -> Flags:
    """Mark the busiest slots, as many as the budget can invert."""
    degrees = csr.degrees(network.double_covers[layer])
    ranked = eligible_slots(network, degrees, budget, least=1)
    # Many layers share the cost of a few, and an inverse costs the cube of its size.
    cost_share = min(budget.layers / len(network.layers), 1)
    layer_budget = replace(budget, core=round(cost_share ** (1 / 3) * budget.core))
    share = core_share(network, degrees, ranked, layer_budget)
    return core_of(network, ranked, share, budget)


def _recency_rules(network: Network, layer: int) -> dict[str, Baseline]:
    """The faded count of the pair's events, and the product of those of its two nodes."""
    history = network.history
    assert history is not None
    in_layer = history.events.layers == layer
    events = history.events.select(in_layer)
    ages_in_events = history.ages[in_layer] * history.time_scale
    faded = np.exp(-ages_in_events / (_LIFETIME * len(history)))

    links = network.layers[layer]
    symmetric = not network.is_directed(layer)
    link_totals = csr.totals(links, (events.rows, events.cols), faded, symmetric=symmetric)
    counts = csr.with_values(links, link_totals)
    ends = np.append(events.rows, events.cols)
    activity = np.bincount(ends, weights=np.tile(faded, 2), minlength=network.space.n_nodes)

    def recent_count(rows: Indices, cols: Indices) -> Floats:
        return csr.values_at(counts, rows, cols)

    def recent_activity(rows: Indices, cols: Indices) -> Floats:
        return np.multiply(activity[rows], activity[cols], dtype=float)

    return {"recent_count": recent_count, "recent_activity": recent_activity}
