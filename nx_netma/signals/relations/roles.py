"""The signal "roles": the part that each end plays in the layer, and what sort of layer it is.

A node *takes part* in a type of arc if it has such an arc. Its other types tell whether it would
take part in the one in question, which keeps proteins from treating diseases even where nobody
named the kinds. Columns 0 to 8 describe the first end and the type of its arc to the second, and
9 to 17 the second end and the reverse type:

    0   log of its degree d in the type
    1   3 if d is 0, and otherwise 0
    2   log of the share of the other nodes with at least d such arcs that have one more
    3   3 times a ridge regression's prediction, from its other types, that it takes part
    4   log of that prediction
    5   log of the mean, over its other types, of the share of their nodes that take part
    6   log of the root mean square of those shares
    7   log of the mean degree of the nodes that take part
    8   log of their share of all nodes with an arc

Column 18 is the log of the number of arcs of the first end's type. Every logarithm has a floor.
Saved models depend on these and on the other numbers in the formulas, which can never change.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from nx_netma.network import csr
from nx_netma.runtime.arrays import Flags, Floats, Indices, Pairs
from nx_netma.search.proposals import Request, indices_of_largest
from nx_netma.signals.graphs.view import pairs_in_merged_graph
from nx_netma.signals.signal import (
    Batch,
    Prepared,
    Signal,
    has_several_layers,
    pays_unless_separable,
)

from .typed_paths import TypedGraph

_RIDGE = 5.0
"""λ, in nodes. A type in which fewer nodes take part predicts little about the others."""

_PRIOR_NODES = 2
"""Added to the nodes of a type when a share of them is taken, so that a rare type says less."""

_COUNT_FLOOR = 0.3
"""The floor of a degree and of a number of nodes: about a third of one."""

_PREDICTION_FLOOR = 0.01  # A prediction of 1%.
_SHARE_FLOOR = 0.002  # A share of 1% in one of five other types.
_SQUARED_SHARE_FLOOR = 1e-4  # A root mean square of 1%.

_SCALE = 3
"""Multiplies the two features that lie between about 0 and 1."""

_PROPOSALS = 10
"""So many nodes are proposed to all, of those that seem to belong in the layer but have no link
there. No regression on the layer's own links can find them."""


class Participation(NamedTuple):
    """What some nodes' other types of arc say about whether they take part in one type."""

    prediction: Floats
    """That of the ridge regression on the other types."""
    mean_share: Floats
    """The mean, over the other types, of the share of their nodes that take part."""
    mean_squared_share: Floats


class Roles:
    """Which nodes take part in which types of arc, and how the types go together."""

    def __init__(self, prepared: Prepared) -> None:
        graph = prepared.once(TypedGraph)
        n_types = len(graph.reverses)
        self._n_active = max(int(np.count_nonzero(graph.degrees)), 1)
        arcs = np.ones(len(graph.starts)), (graph.starts, graph.arcs.types)
        self._degrees_by_node = csr_array(arcs, shape=(len(graph.degrees), n_types))
        self._degrees_by_type = self._degrees_by_node.T.tocsr()
        self._takes_part = csr.pattern(self._degrees_by_node)

        # Row t of each matrix predicts type t, with a column for each other type.
        n_in_both = (self._takes_part.T @ self._takes_part).toarray()
        inverse = np.linalg.inv(n_in_both + _RIDGE * np.eye(n_types))
        self._coefficients = np.eye(n_types) - inverse / inverse.diagonal()[:, None]
        self._shares = n_in_both / (n_in_both.diagonal() + _PRIOR_NODES)
        np.fill_diagonal(self._shares, 0)

    def participant_degrees(self, arc_type: int) -> Floats:
        """Return the degrees, in this type, of the nodes that take part in it."""
        indptr = self._degrees_by_type.indptr
        return self._degrees_by_type.data[indptr[arc_type] : indptr[arc_type + 1]]

    def participation(self, nodes: Indices, arc_type: int) -> Participation:
        shares = self._shares[arc_type]
        is_other_type = np.arange(len(shares)) != arc_type
        terms = np.column_stack([self._coefficients[arc_type], shares, shares**2, is_other_type])
        prediction, sum_of_shares, sum_of_squares, n_types = (self._takes_part[nodes] @ terms).T
        return Participation(
            prediction=prediction,
            mean_share=sum_of_shares / n_types.clip(1),
            mean_squared_share=sum_of_squares / n_types.clip(1),
        )

    def features(self, nodes: Indices, arc_type: int, linked: Flags) -> Floats:
        """Return one end's nine columns. Where `linked`, one of the node's arcs is left out."""
        distinct, places = np.unique(nodes, return_inverse=True)
        types = np.full(len(distinct), arc_type)
        full_degrees = csr.values_at(self._degrees_by_node, distinct, types)[places]
        degrees = (full_degrees - linked).astype(np.int64)
        participation = self.participation(distinct, arc_type)
        prediction = participation.prediction[places]

        participant_degrees = self.participant_degrees(arc_type)
        n_participants = len(participant_degrees)
        mean_degree = (participant_degrees.sum() + 1) / (n_participants + 1)
        share_taking_part = (n_participants + 1) / self._n_active
        columns = [
            np.log(degrees + _COUNT_FLOOR),
            _SCALE * (degrees == 0),
            np.log(self._share_with_one_more(degrees, arc_type, linked)),
            _SCALE * prediction,
            np.log(prediction.clip(0) + _PREDICTION_FLOOR),
            np.log(participation.mean_share[places] + _SHARE_FLOOR),
            np.log(participation.mean_squared_share[places] + _SQUARED_SHARE_FLOOR) / 2,
            np.full(len(nodes), np.log(mean_degree)),
            np.full(len(nodes), np.log(share_taking_part)),
        ]
        return np.column_stack(columns)

    def _share_with_one_more(self, degrees: Indices, arc_type: int, linked: Flags) -> Floats:
        """Return for each end the share of the other nodes with at least its degree that have more.

        This estimates the chance that a node which is seen with so many arcs has another.
        """
        participant_degrees = self.participant_degrees(arc_type).astype(np.int64)
        n_with_exactly = np.bincount(participant_degrees, minlength=degrees.max(initial=0) + 2)
        n_with_exactly[0] = self._n_active - len(participant_degrees)
        n_with_at_least = np.cumsum(n_with_exactly[::-1])[::-1]
        # The end itself is among those with its degree, and among those with more if it is linked.
        others_with_as_many = (n_with_at_least[degrees] - 1).clip(0)
        others_with_more = n_with_at_least[degrees + 1] - linked
        return (others_with_more + _COUNT_FLOOR) / (others_with_as_many + 1)


def _features(batch: Batch) -> Floats:
    roles = batch.prepared.once(Roles)
    graph = batch.prepared.once(TypedGraph)
    forward = graph.forward_type(batch.layer)
    backward = graph.backward_type(batch.layer)
    pairs = pairs_in_merged_graph(batch)
    linked = batch.linked()
    n_arcs = roles.participant_degrees(forward).sum()
    return np.column_stack(
        [
            roles.features(pairs.first, forward, linked),
            roles.features(pairs.second, backward, linked),
            np.full(len(linked), np.log(n_arcs + 1)),
        ]
    )


def _propose(prepared: Prepared, request: Request) -> Iterator[Pairs]:
    query = request.query
    graph = prepared.once(TypedGraph)
    toward_partners = graph.type_toward_partners(query.layer, incoming=query.incoming)
    partners_type = int(graph.reverses[toward_partners])
    all_nodes = np.arange(len(request.allowed))
    prediction = prepared.once(Roles).participation(all_nodes, partners_type).prediction
    without_links = request.allowed & (query.degrees == 0)
    yield request.propose_to_all(
        indices_of_largest(prediction, without_links, request.count(_PROPOSALS))
    )


SIGNAL = Signal(
    "roles",
    _features,
    applies_to=has_several_layers,
    pays_on=pays_unless_separable,
    propose=_propose,
)
