"""The edges of the caller's graphs, with their weights and times as they were given.

A link is a pair of nodes. An *edge* is one record of it, so a link has several edges if they are
parallel or lie in several snapshots. An edge can in turn hold a list of times and of weights.
"""

from collections.abc import Hashable
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Indices, Pairs

from .given_data import GivenData
from .layers import GraphPart
from .schema import Schema

_COLLECTION_TYPES = (list, tuple, set, frozenset, np.ndarray)

_NO_ATTRIBUTE = object()
"""A name that no attribute has, so that asking for it gives None for every edge."""


class GivenEdges(NamedTuple):
    """An entry for each edge. Its ends are in the one orientation that stands for the pair."""

    rows: Indices
    cols: Indices
    layers: Indices
    steps: Indices
    weights: list[Any]
    times: list[Any]


def read_edges(given: GivenData, network: Network, schema: Schema) -> GivenEdges:
    """Return the edges of all layers and snapshots, except for loops and missing pairs."""
    # With snapshots `time` is True, which names no attribute.
    attributes = [
        _NO_ATTRIBUTE if name is None or name is True else name
        for name in (schema.weight, schema.time)
    ]
    graphs = given.graphs
    by_part = [
        _edges_of_part(part, places, network, attributes)
        for part, places in zip(graphs.parts, graphs.places(given.nodes), strict=True)
    ]
    return GivenEdges(
        rows=np.concatenate([edges.rows for edges in by_part]),
        cols=np.concatenate([edges.cols for edges in by_part]),
        layers=np.concatenate([edges.layers for edges in by_part]),
        steps=np.concatenate([edges.steps for edges in by_part]),
        weights=list(chain.from_iterable(edges.weights for edges in by_part)),
        times=list(chain.from_iterable(edges.times for edges in by_part)),
    )


def _edges_of_part(
    part: GraphPart, places: Indices, network: Network, attributes: list[Hashable]
) -> GivenEdges:
    """Return the edges of one layer in one snapshot, on the nodes of the network.

    `places` says where the part's labels are, and `attributes` names the weight and the time.
    """
    edges = part.graph.edges(attributes)
    weights, times = edges.columns
    rows = places[edges.rows]
    cols = places[edges.cols]
    kept = np.flatnonzero(csr.contains(network.layers[part.layer], rows, cols))
    rows, cols = network.space.canonical(rows[kept], cols[kept])
    if network.symmetric[part.layer]:
        rows, cols = _lower_end_first(rows, cols)
    return GivenEdges(
        rows=rows,
        cols=cols,
        layers=np.full(len(kept), part.layer, np.int64),
        steps=np.full(len(kept), part.step, np.int64),
        weights=list(map(weights.__getitem__, kept.tolist())),
        times=list(map(times.__getitem__, kept.tolist())),
    )


def _lower_end_first(rows: Indices, cols: Indices) -> Pairs:
    return np.minimum(rows, cols), np.maximum(rows, cols)


def flattened(values: list[Any]) -> tuple[list[Any], Indices]:
    """Return the edges' values with each collection spread out, and how many each edge has."""
    if not any(issubclass(cls, _COLLECTION_TYPES) for cls in set(map(type, values))):
        return values, np.ones(len(values), np.int64)
    collections = [value if isinstance(value, _COLLECTION_TYPES) else [value] for value in values]
    counts = np.array(list(map(len, collections)), np.int64)
    return list(chain.from_iterable(collections)), counts
