"""The signal "ends": each end of the pair by itself.

Columns 0 to 7 describe the first end, and 8 to 15 the second. Each is log(x + floor), for these x:

    0   its degree
    1   the mean degree of its neighbors
    2   the mean of their inverse degrees
    3   their largest degree
    4   their smallest degree
    5   its clustering coefficient
    6   its walks of three steps, except those that are back at it after two
    7   the size of its component

Saved models depend on the floors, which can never change.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nx_netma.network import csr
from nx_netma.runtime.arrays import Floats, Indices, Pairs
from nx_netma.search.proposals import Query, Request, propose_largest
from nx_netma.signals.graphs.node_sums import Extreme, component_sizes, component_sizes_without_link
from nx_netma.signals.graphs.view import View, on_both_views, view_pairs, viewed_layer
from nx_netma.signals.signal import Batch, Prepared, logarithms

_FLOORS = (
    0.5,  # Degree: half a link.
    1,  # Mean degree of the neighbors: the least that a neighbor can have.
    0.01,  # Mean inverse degree: that of neighbors of degree 100.
    1,  # Largest degree: the least that a neighbor can have.
    1,  # Smallest degree: the same.
    0.03,  # Clustering: about one triangle among nine neighbors.
    1,  # Walks of three steps: one walk.
    0,  # Component: it holds at least the node itself.
)

_PROPOSALS = 6
"""The partners of highest degree that are proposed to each node, however far away they are."""


class _EndSums(NamedTuple):
    """What the features are made of, with an entry for each of some nodes. See `NodeSums`."""

    degrees: Floats
    neighbor_degrees: Floats
    inverse_neighbor_degrees: Floats
    largest_neighbor: Floats
    smallest_neighbor: Floats
    triangles: Floats
    onward_walks: Floats
    """The walks of three steps, except those that are back at their start after two, whose number
    is only the degree's square."""
    component_sizes: Indices


def _features(batch: Batch, merged: bool) -> Floats:
    pairs = batch.once(view_pairs, merged)
    of_nodes = batch.prepared.once(_features_of_all_nodes, viewed_layer(batch, merged))
    ends = np.column_stack([pairs.first, pairs.second])
    features = of_nodes.take(ends, axis=0)  # The shape is (pairs, 2 ends, features).
    if pairs.linked.any():
        view = pairs.view
        u = pairs.first[pairs.linked]
        v = pairs.second[pairs.linked]
        n_common = csr.shared_sums(view.adjacency, view.adjacency, (u, v), np.ones(view.n_nodes))
        features[pairs.linked, 0] = _features_from(_sums_without_link(view, u, v, n_common))
        features[pairs.linked, 1] = _features_from(_sums_without_link(view, v, u, n_common))
    return features.reshape(len(ends), 2 * len(_FLOORS))


def _features_of_all_nodes(prepared: Prepared, layer: int | None) -> Floats:
    """Return a row for each node, which holds wherever it is an end of an unlinked pair."""
    view = prepared.once(View, layer)
    sums = view.sums
    with_all_links = _EndSums(
        degrees=sums.degrees,
        neighbor_degrees=sums.neighbor_degrees,
        inverse_neighbor_degrees=sums.inverse_neighbor_degrees,
        largest_neighbor=sums.largest_neighbor.degrees,
        smallest_neighbor=sums.smallest_neighbor.degrees,
        triangles=sums.triangles,
        onward_walks=sums.three_step_walks - sums.degrees * sums.degrees,
        component_sizes=component_sizes(view.forest),
    )
    return _features_from(with_all_links)


def _sums_without_link(view: View, u: Indices, v: Indices, n_common: Floats) -> _EndSums:
    """Return the sums of each u without its link to v. The two share `n_common` neighbors."""
    sums = view.sums
    degrees_v = sums.degrees[v]
    degrees = sums.degrees[u] - 1

    def without_v(extreme: Extreme) -> Floats:
        return np.where(degrees_v == extreme.degrees[u], extreme.runners_up[u], extreme.degrees[u])

    # The walks u–v–a–b and u–a–v–u use the link. Of the rest, the walks u–a–u–b are not onward.
    walks_over_link = sums.neighbor_degrees[v] + n_common
    returning_walks = degrees * sums.degrees[u]
    return _EndSums(
        degrees=degrees,
        neighbor_degrees=sums.neighbor_degrees[u] - degrees_v,
        inverse_neighbor_degrees=sums.inverse_neighbor_degrees[u] - 1 / degrees_v,
        largest_neighbor=without_v(sums.largest_neighbor),
        smallest_neighbor=without_v(sums.smallest_neighbor),
        triangles=sums.triangles[u] - n_common,
        onward_walks=sums.three_step_walks[u] - walks_over_link - returning_walks,
        component_sizes=component_sizes_without_link(view.forest, u, v),
    )


def _features_from(sums: _EndSums) -> Floats:
    """Return a row of features for each node. Those of neighbors are 0 if it has none."""
    has_neighbors = sums.degrees > 0
    per_neighbor = has_neighbors / sums.degrees.clip(1)
    clustering = 2 * sums.triangles * per_neighbor / (sums.degrees - 1).clip(1)
    columns = [
        sums.degrees,
        sums.neighbor_degrees * per_neighbor,
        sums.inverse_neighbor_degrees * per_neighbor,
        sums.largest_neighbor,
        sums.smallest_neighbor * has_neighbors,
        clustering,
        sums.onward_walks,
        sums.component_sizes,
    ]
    return logarithms(np.stack(columns, axis=1, dtype=np.float32), _FLOORS)


def _partner_degrees(query: Query) -> Floats:
    return query.degrees


def _propose(prepared: Prepared, request: Request, merged: bool) -> Iterator[Pairs]:
    yield request.once(propose_largest, _partner_degrees, _PROPOSALS)


ON_LAYER, MERGED = on_both_views("ends", _features, propose=_propose)
