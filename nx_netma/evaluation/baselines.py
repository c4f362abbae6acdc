"""The simple rules that an evaluation runs beside the model."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from nx_netma.budget import Budget
from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Floats, Indices
from nx_netma.signals.graphs.resolvent import Resolvent
from nx_netma.signals.structure.self_regression import core_of, core_share, eligible_slots

Rule = Callable[[Indices, Indices], Floats]

_LIFETIME = 0.15
"""The share of the events over which one fades by a factor e."""


def rules(network: Network, layer: int, budget: Budget) -> dict[str, Rule]:
    """NetworkX's two see the layer without directions."""
    undirected = network.undirected(layer)
    degrees = csr.degrees(undirected).astype(np.float64)
    found: dict[str, Rule] = {
        "resource_allocation": lambda *pairs: csr.shared(
            undirected, undirected, pairs, 1 / degrees.clip(1)
        ),
        "preferential_attachment": lambda rows, cols: degrees[rows] * degrees[cols],
        "ease": _ease(network, layer, budget),
    }
    return found if network.history is None else found | _recent(network, layer)


def _ease(network: Network, layer: int, budget: Budget) -> Rule:
    """Steck's ridge regression in both directions, with λ twice the mean degree."""
    space = network.space
    cover = network.double_covers[layer]
    damping = np.sqrt(max(2 * cover.nnz / max(space.n_slots, 1), 1))
    ranked = eligible_slots(network, csr.degrees(cover), budget, least=1)
    # Many layers share the cost of a few.
    room = min(budget.layers / len(network.layers), 1) ** (1 / 3) * budget.core
    cheaper = replace(budget, core=round(room))
    core = core_of(
        network, ranked, core_share(network, csr.degrees(cover), ranked, cheaper), budget
    )
    resolvent = Resolvent(cover, np.full(space.n_slots, damping), core)

    def score(rows: Indices, cols: Indices) -> Floats:
        block = resolvent.block(*space.slots(rows, cols))
        scales = damping / block.first.imag + damping / block.second.imag
        return 2 * csr.contains(network.layers[layer], rows, cols) - block.between.real * scales

    return score


def _recent(network: Network, layer: int) -> dict[str, Rule]:
    assert network.history is not None
    history, links = network.history, network.layers[layer]
    own = history.events.layers == layer
    events = history.events.at(own)
    faded = np.exp(-history.ages[own] * history.time_scale / (_LIFETIME * len(history)))
    counts = csr.valued(links, csr.totals(links, events[:2], faded, not network.is_directed(layer)))
    activity = np.bincount(np.append(*events[:2]), np.tile(faded, 2), network.space.n_nodes)
    return {
        "recent_count": lambda rows, cols: csr.values_at(counts, rows, cols),
        "recent_activity": lambda rows, cols: np.multiply(
            activity[rows], activity[cols], dtype=float
        ),
    }
