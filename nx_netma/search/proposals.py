"""What a source of proposals is asked, and the ways in which it can answer.

A search looks for the likely *partners* of some nodes. A `Query` holds what stays the same during
the whole search, and a `Request` is one batch of its nodes. Each *source*, which is a signal or a
fitted candidate, answers a request with the pairs that it would favor, by some cheap measure.

An answer is two arrays: for each proposal, the index of a node in `request.nodes`, and the partner.
It may repeat a pair or hold one that the filters forbid, since the search removes those.

Wherever a function takes `usual`, that is how many partners it proposes to each node for a list of
ten. `Request.count` scales it to the search at hand.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from nx_netma.budget import Budget
from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Flags, Floats, Indices, Pairs
from nx_netma.runtime.sharing import Sharing

from .selection import best_of_rows

_SHORTLIST_PER_PROPOSAL = 10
"""`propose_largest` chooses from a shortlist that is this many times longer than its result.
A node then gets its full number unless it is linked to nine tenths of the shortlist already."""


@dataclass(eq=False)
class Query(Sharing):
    """A search of one layer for the partners of nodes."""

    network: Network
    budget: Budget
    layer: int
    allowed: Flags
    """Marks the nodes that may be partners."""
    incoming: bool = False
    """Whether the arcs run from the partners to the nodes."""
    known: bool = False
    """Whether a linked pair is a result too."""

    @cached_property
    def linked(self) -> csr_array:
        """A row for each node, with the partners that it is already linked to."""
        links = self.network.layers[self.layer]
        if self.incoming:
            return csr.pattern(links.T.tocsr())
        return links

    @cached_property
    def degrees(self) -> Floats:
        """How many links each node has as a partner."""
        return np.bincount(self.linked.indices, minlength=len(self.allowed)).astype(np.float32)

    def oriented(self, nodes: Indices, partners: Indices) -> Pairs:
        """Return the pairs of nodes and partners in the direction of their arcs."""
        return (partners, nodes) if self.incoming else (nodes, partners)

    def partners_of(self, kind: int) -> Flags:
        """Mark the allowed nodes that the layer can join to a node of this kind."""
        kinds = self.network.kinds
        joins = kinds.joins[self.layer]
        partner_kinds = joins[:, kind] if self.incoming else joins[kind]
        return self.allowed & partner_kinds[kinds.codes]

    @property
    def slots(self) -> Pairs:
        """The slot of each node as one that asks for partners, and its slot as a partner."""
        space = self.network.space
        return self.oriented(space.senders, space.receivers)


@dataclass(eq=False)
class Request(Sharing):
    """A batch of nodes, all of one kind, for which the sources are to propose partners."""

    query: Query
    nodes: Indices
    width: float
    """Sources propose this many times their usual number. It is 1 for lists of ten."""

    @property
    def allowed(self) -> Flags:
        """Marks the nodes that may be partners of these nodes."""
        return self.query.once(Query.partners_of, self.kind)

    @cached_property
    def kind(self) -> int:
        return int(self.query.network.kinds.codes[self.nodes[0]])

    @cached_property
    def barred(self) -> csr_array:
        """A row for each of `nodes`, with the partners that it would be a waste to propose."""
        linked = self.query.linked[self.nodes]
        if self.query.known:
            return csr_array(linked.shape)
        return linked

    def count(self, usual: float) -> int:
        """Return how many partners a source proposes here, if `usual` is its number at width 1."""
        return round(usual * self.width)

    @property
    def pool_size(self) -> int:
        """How many partners a source may compare with every node, to choose its proposals.

        A narrow search shrinks the budget's pool, but a wide one does not enlarge it.
        """
        usual = self.query.budget.pool / max(self.width, 1)
        return max(self.count(usual), 1)

    def propose_best(
        self, compute_scores: Callable[[], Floats], partners: Indices, usual: float
    ) -> Pairs:
        """Propose to each node those of `partners` that have its best scores and are not barred.

        `compute_scores` returns a row for each node, with a column for each of `partners`. It is
        not called if there is nothing to propose, and its result may be overwritten.
        """
        count = self.count(usual)
        if count == 0 or len(partners) == 0:
            return self.propose_to_all(partners[:0])
        scores = np.ascontiguousarray(compute_scores(), np.float32)
        scores[self._barred_cells(partners)] = -np.inf
        rows, columns = best_of_rows(scores, count)
        return rows, partners[columns]

    def propose_to_all(self, partners: Indices) -> Pairs:
        """Propose the same partners to every node."""
        n_nodes = len(self.nodes)
        return np.arange(n_nodes).repeat(len(partners)), np.tile(partners, n_nodes)

    def _barred_cells(self, partners: Indices) -> Pairs:
        """Return where the barred pairs lie in a table of `nodes` by `partners`."""
        column_of_node = np.full(len(self.allowed), -1, np.int32)
        column_of_node[partners] = np.arange(len(partners))
        rows, barred_partners = csr.entries(self.barred)
        columns = column_of_node[barred_partners]
        in_table = columns >= 0
        return rows[in_table], columns[in_table]


def indices_of_largest(values: Floats, allowed: Flags, count: int) -> Indices:
    """Return the indices of the `count` largest `values` that are `allowed`, in no order."""
    if count == 0:
        return np.empty(0, np.intp)
    indices = np.flatnonzero(allowed)
    if len(indices) <= count:
        return indices
    return indices[np.argpartition(values[indices], -count)[-count:]]


def propose_largest(request: Request, values: Callable[[Query], Floats], usual: float) -> Pairs:
    """Propose to each node the partners with the largest values that it is not yet linked to.

    `values` returns a number for every node of the network, such as its degree.
    """
    query = request.query
    shortlist_size = _SHORTLIST_PER_PROPOSAL * request.count(usual)
    shortlist = query.once(_shortlist, values, request.kind, shortlist_size)
    scores = query.once(values)[shortlist]
    return request.propose_best(lambda: np.tile(scores, (len(request.nodes), 1)), shortlist, usual)


def _shortlist(query: Query, values: Callable[[Query], Floats], kind: int, size: int) -> Indices:
    return indices_of_largest(query.once(values), query.once(Query.partners_of, kind), size)


class Ordering:
    """The possible partners of one kind of node, sorted by a key such as an attribute.

    ``keys_of(network, *arguments)`` returns the key of every node, or NaN for a node without one,
    which is left out. Among equal keys the busiest partner comes first.
    """

    def __init__(
        self, query: Query, kind: int, keys_of: Callable[..., Floats], *arguments: int
    ) -> None:
        keys = keys_of(query.network, *arguments)
        partners = np.flatnonzero(query.once(Query.partners_of, kind) & ~np.isnan(keys))
        order = np.lexsort((-query.degrees[partners], keys[partners]))
        self._keys = keys
        self._sorted_partners = partners[order]
        self._sorted_keys = keys[self._sorted_partners]

    def equal(self, request: Request, usual: float) -> Pairs:
        """Propose to each node the busiest partners that have the same key."""
        keys = self._keys[request.nodes]
        starts = np.searchsorted(self._sorted_keys, keys, side="left")
        stops = np.searchsorted(self._sorted_keys, keys, side="right")
        sizes = _window_sizes(request, usual)
        return self._partners_between(starts, np.minimum(stops, starts + sizes))

    def near(self, request: Request, usual: float) -> Pairs:
        """Propose to each node that has a key the partners on both sides of it in the order."""
        keys = self._keys[request.nodes]
        n_partners = len(self._sorted_partners)
        centers = np.searchsorted(self._sorted_keys, keys)
        sizes = _window_sizes(request, usual)
        # A window that would stick out at either end of the order is moved inward.
        last_starts = (n_partners - sizes).clip(min=0)
        starts = (centers - sizes // 2).clip(0, last_starts)
        stops = np.where(np.isnan(keys), starts, starts + sizes)
        return self._partners_between(starts, np.minimum(stops, n_partners))

    def extreme(self, request: Request, usual: float) -> Pairs:
        """Propose to all nodes the partners with the least keys, and as many with the greatest."""
        count = request.count(usual)
        least = self._sorted_partners[:count]
        greatest = self._sorted_partners[::-1][:count]
        return request.propose_to_all(np.append(least, greatest))

    def _partners_between(self, starts: Indices, stops: Indices) -> Pairs:
        """Propose to node i the sorted partners from ``starts[i]`` up to ``stops[i]``."""
        counts = stops - starts
        rows = np.arange(len(counts)).repeat(counts)
        first_proposals = np.cumsum(counts) - counts
        ranks = np.arange(counts.sum()) + (starts - first_proposals).repeat(counts)
        return rows, self._sorted_partners[ranks]


def _window_sizes(request: Request, usual: float) -> Indices:
    """Return for each node how many consecutive partners of an ordering to propose.

    The node itself and its barred partners may lie in the window, so the window grows by their
    number. It at most doubles, which bounds the cost of a hub.
    """
    count = request.count(usual)
    wasted = 1 + csr.degrees(request.barred)
    return count + wasted.clip(max=count)
