"""What a source of proposals is asked, and the ways in which it can answer."""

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


@dataclass(eq=False)
class Query(Sharing):
    """A search of one layer for the `allowed` partners of nodes."""

    network: Network
    budget: Budget
    layer: int
    allowed: Flags
    incoming: bool = False
    """Whether the arcs run from the partners to the nodes."""
    known: bool = False
    """Whether a linked pair is a result too."""

    @cached_property
    def linked(self) -> csr_array:
        """Each node's partners so far."""
        links = self.network.layers[self.layer]
        return csr.pattern(links.T.tocsr()) if self.incoming else links

    @cached_property
    def degrees(self) -> Floats:
        """How many links each node has as a partner."""
        return np.bincount(self.linked.indices, minlength=len(self.allowed)).astype(np.float32)

    def oriented(self, nodes: Indices, partners: Indices) -> Pairs:
        return (partners, nodes) if self.incoming else (nodes, partners)

    def partners_of(self, kind: int) -> Flags:
        """Mark the allowed nodes that the layer can join to a node of this kind."""
        kinds = self.network.kinds
        joins = kinds.joins[self.layer].T if self.incoming else kinds.joins[self.layer]
        return self.allowed & joins[kind][kinds.codes]

    @property
    def slots(self) -> Pairs:
        """The slot of each node as one that asks, and as a partner."""
        return self.oriented(self.network.space.senders, self.network.space.receivers)


@dataclass(eq=False)
class Request(Sharing):
    """Some nodes of one kind. A source answers with pairs of a place in `nodes` and a partner."""

    query: Query
    nodes: Indices
    width: float
    """1 for lists of ten. Sources propose so many times their usual number."""

    @property
    def allowed(self) -> Flags:
        return self.query.once(Query.partners_of, self.kind)

    @cached_property
    def kind(self) -> int:
        return int(self.query.network.kinds.codes[self.nodes[0]])

    @cached_property
    def barred(self) -> csr_array:
        """For each node, the partners that are no result."""
        linked = self.query.linked[self.nodes]
        return csr_array(linked.shape) if self.query.known else linked

    def count(self, usual: float) -> int:
        return round(usual * self.width)

    @property
    def pool_size(self) -> int:
        return max(self.count(self.query.budget.pool / max(self.width, 1)), 1)

    def best(self, rank: Callable[[], Floats], partners: Indices, usual: float) -> Pairs:
        """Propose each node's best of `partners`. `rank` returns a row of scores for each node."""
        if not (self.count(usual) and len(partners)):
            return self.for_all(partners[:0])
        scores = np.ascontiguousarray(rank(), np.float32)
        columns = np.full(len(self.allowed), -1, np.int32)
        columns[partners] = np.arange(len(partners))
        places, barred = csr.entries(self.barred)
        scores[places[columns[barred] >= 0], columns[barred][columns[barred] >= 0]] = -np.inf
        places, found = best_of_rows(scores, self.count(usual))
        return places, partners[found]

    def for_all(self, partners: Indices) -> Pairs:
        return np.arange(len(self.nodes)).repeat(len(partners)), np.tile(partners, len(self.nodes))


def largest(values: Floats, allowed: Flags, count: int) -> Indices:
    """Return the `count` allowed places with the largest values, in no order."""
    places = np.flatnonzero(allowed & (count > 0))
    return (
        places if len(places) <= count else places[np.argpartition(values[places], -count)[-count:]]
    )


def busiest(request: Request, values: Callable[[Query], Floats], usual: float) -> Pairs:
    """Propose to each node the partners with the largest values that it is not yet linked to."""
    count = 10 * request.count(usual)
    partners = request.query.once(_largest, values, request.kind, count)
    own = request.query.once(values)[partners]
    return request.best(lambda: np.tile(own, (len(request.nodes), 1)), partners, usual)


def _largest(query: Query, values: Callable[[Query], Floats], kind: int, count: int) -> Indices:
    return largest(query.once(values), query.once(Query.partners_of, kind), count)


class Ordering:
    """The allowed partners in order of some key, and among equals the busiest first."""

    def __init__(self, query: Query, kind: int, keys_of: Callable[..., Floats], place: int) -> None:
        self._keys = keys = keys_of(query.network, place)
        members = np.flatnonzero(query.once(Query.partners_of, kind) & ~np.isnan(keys))
        self._members = members[np.lexsort((-query.degrees[members], keys[members]))]
        self._sorted = keys[self._members]

    def equal(self, request: Request, usual: float) -> Pairs:
        """Propose the busiest partners with the node's own key."""
        starts, stops = self._range(request)
        return self._between(starts, np.minimum(stops, starts + self._room(request, usual)))

    def near(self, request: Request, usual: float) -> Pairs:
        """Propose the partners whose keys are the nearest."""
        starts, room = self._range(request)[0], self._room(request, usual)
        starts = (starts - room // 2).clip(0, (len(self._members) - room).clip(0))
        known = ~np.isnan(self._keys[request.nodes])
        return self._between(starts, np.minimum(starts + room * known, len(self._members)))

    def extreme(self, request: Request, usual: float) -> Pairs:
        """Propose the partners with the least and the greatest keys."""
        count = request.count(usual)
        return request.for_all(np.append(self._members[:count], self._members[::-1][:count]))

    def _range(self, request: Request) -> Pairs:
        own = self._keys[request.nodes]
        return np.searchsorted(self._sorted, own), np.searchsorted(self._sorted, own, "right")

    @staticmethod
    def _room(request: Request, usual: float) -> Indices:
        """The node itself and its links take places too."""
        count = request.count(usual)
        return count + (1 + csr.degrees(request.barred)).clip(max=count)

    def _between(self, starts: Indices, stops: Indices) -> Pairs:
        counts = stops - starts
        ranks = np.arange(counts.sum()) + (starts - np.cumsum(counts) + counts).repeat(counts)
        return np.arange(len(counts)).repeat(counts), self._members[ranks]
