"""Proposals for the approximate search: the ends of the paths with the most confident rules."""

from collections.abc import Iterator

import numpy as np

from nx_netma.compiled import kernel
from nx_netma.runtime.arrays import Flags, Floats, Indices, Pairs
from nx_netma.search.proposals import Request
from nx_netma.search.selection import offer_to_heap
from nx_netma.signals.signal import Prepared

from .path_search import Paths, no_paths, paths_from
from .rule_counts import OCCURRENCES, PRIOR_OCCURRENCES, count_of, rule_counts
from .typed_paths import Arcs, TypedGraph, body_of_step

_PROPOSALS = 80
"""The partners proposed to each node. Where layers are treated as relations no walks propose any,
so these stand in for them."""


def propose_by_rules(prepared: Prepared, request: Request) -> Iterator[Pairs]:
    graph = prepared.once(TypedGraph)
    head = graph.type_toward_partners(request.query.layer, incoming=request.query.incoming)
    # The graph also has the nodes that an update left behind, which are no partners.
    wanted = np.zeros(len(graph.degrees), bool)
    wanted[: len(request.allowed)] = request.allowed
    shape = len(request.nodes), max(request.count(_PROPOSALS), 1)
    best_scores = np.zeros(shape, np.float32)
    best_ends = np.zeros(shape, np.int32)
    _find_best_ends(
        graph.arcs,
        graph.bound,
        prepared.once(rule_counts),
        head,
        request.nodes.astype(np.int64),
        wanted,
        no_paths(),
        best_scores,
        best_ends,
    )
    places, ranks = np.nonzero(best_scores)
    yield places, best_ends[places, ranks]


@kernel
def _find_best_ends(
    arcs: Arcs,
    bound: float,
    table: Indices,
    head: int,
    sources: Indices,
    wanted: Flags,
    paths: Paths,
    best_scores: Floats,
    best_ends: Indices,
) -> None:
    """Fill a heap for each source with its best ends among those that `head` does not link it to.

    An end's score is Σ confidence · (confidence + √flow) over the bodies that lead to it. So
    confident rules count most, and so do paths through quiet nodes.
    """
    scores = np.zeros(len(wanted))
    for row in range(len(sources)):
        paths, n_paths = paths_from(arcs, sources[row], bound, wanted, paths)
        for path in range(n_paths):
            body = paths.bodies[path]
            end = paths.ends[path]
            if body == body_of_step(head):
                scores[end] = -np.inf
                continue
            hits = count_of(table, body, head)
            if hits:
                confidence = hits / (count_of(table, body, OCCURRENCES) + PRIOR_OCCURRENCES)
                scores[end] += confidence * (confidence + np.sqrt(paths.flows[path]))
        for path in range(n_paths):
            end = paths.ends[path]
            offer_to_heap(best_scores, best_ends, row, scores[end], end)
            scores[end] = 0  # This clears it for the next source, and keeps it from a second offer.
