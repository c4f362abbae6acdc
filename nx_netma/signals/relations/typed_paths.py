"""All layers as one graph whose arcs have types, and which of its paths are followed.

A link of layer t is an arc of type 2t. If the layer is directed, an arc of type 2t + 1 runs back,
and otherwise another of type 2t. A path's *body* is its sequence of types, packed into one integer.

The paths that are followed are simple and have at most `MAX_STEPS` steps. They lead through quiet
nodes, which say the most and cost the least: the product of the inner nodes' degrees has a *bound*.
The bound enters the features of saved models, so the numbers that set it can never change.
"""

from typing import NamedTuple

import numpy as np

from nx_netma.compiled import helper
from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Floats, Indices
from nx_netma.signals.signal import Prepared

MAX_STEPS = 5
"""So many types of `_BITS_PER_STEP` bits fit into a 64-bit integer."""

_BITS_PER_STEP = 12
"""Enough for the 4,000 types of the 2,000 layers that a network may have."""

EMPTY_BODY = 0
"""The body of a path of no steps."""

_SEPARABLE_DIVISOR = 10
"""Where each layer has its own structural signals, those follow the long paths, and the budget of
typed paths is divided by this."""

_MAX_OVERRUN = 1.5
"""A graph a little sparser than the fitted one can have far more paths within the fitted bound. The
bound is lowered where they would exceed the budget by more than this factor."""

_NODES_WITH_FULL_BUDGET = 15_000
"""Past so many nodes, each gets fewer paths, so that the total cost stops growing."""

# The random walks that estimate the number of paths: so many for each arc, up to a limit that
# bounds their cost. Fewer would make the bound noisier.
_PROBES_PER_ARC = 10
_MAX_PROBES = 20_000

_NO_BOUND = 1e9
"""The bound of a graph that can afford all its paths."""


class Arcs(NamedTuple):
    """Typed arcs in CSR form. Each node's arcs lead to its quietest neighbors first."""

    indptr: Indices
    ends: Indices
    types: Indices


class TypedGraph:
    """The arcs of all layers.

    The network's nodes come first, and then those that an update left behind.
    """

    arcs: Arcs
    starts: Indices
    """The node at which each arc starts."""
    degrees: Indices
    """The number of arcs that start at each node."""
    reverses: Indices
    """For each type, the type of the arc that runs back."""
    bound: float
    """The largest product of inner degrees that a path may have."""

    def __init__(self, prepared: Prepared) -> None:
        network = prepared.network
        directed = np.array([network.is_directed(layer) for layer in range(len(network.layers))])
        all_types = np.arange(2 * len(directed))
        self.reverses = np.where(directed.repeat(2), all_types ^ 1, all_types)  # 2t ↔ 2t + 1

        links = _links_with_departed(network)
        # An undirected layer lists each link in both directions already.
        one_way = directed[links.layers]
        starts = np.append(links.rows, links.cols[one_way])
        ends = np.append(links.cols, links.rows[one_way])
        types = np.append(2 * links.layers, 2 * links.layers[one_way] + 1)
        self.degrees = np.bincount(starts, minlength=network.space.n_nodes)
        order = np.lexsort((self.degrees[ends], starts))
        self.starts = starts[order]
        self.arcs = Arcs(
            indptr=np.append(0, np.cumsum(self.degrees)),
            ends=ends[order].astype(np.int32),
            types=types[order].astype(np.int32),
        )
        self.bound = self._choose_bound(prepared)

    def forward_type(self, layer: int) -> int:
        """Return the type of the arc u → v for a link (u, v) of the layer."""
        return 2 * layer

    def backward_type(self, layer: int) -> int:
        """Return the type of the arc v → u for a link (u, v) of the layer."""
        return int(self.reverses[2 * layer])

    def type_toward_partners(self, layer: int, incoming: bool) -> int:
        """Return the type of the arcs from the nodes that a search asks about to their partners."""
        return self.backward_type(layer) if incoming else self.forward_type(layer)

    def walks(self, firsts: Indices, rng: np.random.Generator) -> tuple[Indices, Floats]:
        """Walk at random for `MAX_STEPS` steps, of which the first are the arcs `firsts`.

        Return the nodes reached and the products of the inner degrees so far, each with a row for
        each step and a column for each walk. A product is infinite once a node has come up twice.
        """
        visited = [self.starts[firsts], self.arcs.ends[firsts]]
        products = [np.ones(len(firsts))]
        for _ in range(MAX_STEPS - 1):
            nodes = visited[-1]
            next_arcs = self.arcs.indptr[nodes] + rng.integers(self.degrees[nodes])
            next_nodes = self.arcs.ends[next_arcs]
            is_repeat = (next_nodes == visited).any(axis=0)
            products.append(np.where(is_repeat, np.inf, products[-1] * self.degrees[nodes]))
            visited.append(next_nodes)
        return np.array(visited[1:]), np.array(products)

    def _choose_bound(self, prepared: Prepared) -> float:
        """Return the bound that leaves an average node its budget of paths, or the fitted one."""
        paths_per_node: float = prepared.spec.budget.rule_paths
        if prepared.spec.separable:
            paths_per_node /= _SEPARABLE_DIVISOR
        n_nodes = min(int(np.count_nonzero(self.degrees)), _NODES_WITH_FULL_BUDGET)
        products, n_paths = self._estimate_path_counts()

        def bound_for(paths: float) -> float:
            n_affordable = np.searchsorted(n_paths, paths * n_nodes, side="right")
            if n_affordable == len(products):
                return _NO_BOUND
            # Products are whole numbers, so this lies just below the first that costs too much.
            return float(products[n_affordable] - 0.5)

        bound = prepared.chosen("rule_bound", lambda: bound_for(paths_per_node))
        return min(bound, bound_for(_MAX_OVERRUN * paths_per_node))

    def _estimate_path_counts(self) -> tuple[Floats, Floats]:
        """Return ascending products of inner degrees, and about how many paths lie within each.

        This is Knuth's estimator. A random walk takes a given path with the probability
        1 / (arcs · product), so each path that a walk finds stands for arcs · product paths.
        """
        n_arcs = len(self.starts)
        n_probes = min(_MAX_PROBES, _PROBES_PER_ARC * n_arcs)
        rng = np.random.default_rng(0)  # The same graph must always get the same bound.
        _, products = self.walks(rng.integers(max(n_arcs, 1), size=n_probes), rng)
        products = np.sort(products[np.isfinite(products)])
        return products, np.cumsum(products) * n_arcs / max(n_probes, 1)


def _links_with_departed(network: Network) -> csr.Triples:
    """Return all entries, with the nodes that an update left behind numbered after the others."""
    present = network.triples
    departed = network.departed
    n_nodes = network.space.n_nodes
    return csr.Triples(
        rows=np.append(present.rows, departed.rows + n_nodes),
        cols=np.append(present.cols, departed.cols + n_nodes),
        layers=np.append(present.layers, departed.layers),
    )


@helper
def body_of_step(arc_type: int) -> int:
    """Return the body of a path of one arc. It is never 0, so that a body shows its length."""
    return arc_type + 1


@helper
def extended(body: int, arc_type: int) -> int:
    """Return the body with one more step, which takes the lowest bits."""
    return (body << _BITS_PER_STEP) + body_of_step(arc_type)


@helper
def n_steps_of(body: int) -> int:
    n_steps = 1
    while body >> (_BITS_PER_STEP * n_steps):
        n_steps += 1
    return n_steps


def types_of(body: int) -> list[int]:
    """Return a body's types, from the first step to the last."""
    last_to_first = []
    while body != EMPTY_BODY:
        body, last_step = divmod(body, 1 << _BITS_PER_STEP)
        last_to_first.append(last_step - 1)
    return last_to_first[::-1]
