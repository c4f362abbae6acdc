"""Typed paths as rules: how often the layer joins the ends of a path like one that joins the pair.

A rule's confidence is hits / (occurrences + 10), counted over the other pairs. The features are the
two best confidences, the best for each length, their noisy-or, sums in which a path counts less the
busier its inner nodes are, and how many paths there are. None depends on the number of layers.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nx_netma.compiled import helper, kernel
from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Flags, Floats, Indices, Pairs
from nx_netma.search.proposals import Request
from nx_netma.search.selection import offer
from nx_netma.signals.graphs.rule_counts import OCCURRENCES, count_of, rule_counts
from nx_netma.signals.graphs.typed_paths import (
    STEPS,
    Arcs,
    Paths,
    TypedGraph,
    body_of_step,
    no_paths,
    paths_from,
    steps_of,
)
from nx_netma.signals.signal import Batch, Prepared, Signal, logarithms

_DOUBT = 10
_BEST, _SECOND, _NOISY_OR, _DAMPED, _ROOTED, _DIRECT, _SQUARES, _BY_LENGTH = range(8)


class Evidence(NamedTuple):
    """A row for each pair."""

    confidences: Floats
    bodies: Floats
    """For each length, how many bodies join the pair."""
    flows: Floats
    """For each length, Σ Π 1/degree over the inner nodes of the paths."""
    best: Indices
    """The best rule's body, hits and occurrences, and 1 if the body runs from column to row."""


def evidence(batch: Batch) -> Evidence:
    graph, table = batch.prepared.once(TypedGraph), batch.prepared.once(rule_counts)
    rows, cols, count = batch.rows, batch.cols, len(batch.rows)
    # One search serves all the pairs of a source, and a path's reverse has the same counts.
    n = len(graph.degrees)
    shares = [
        np.bincount(end, minlength=n)[end] / (graph.degrees[end] + 30) for end in (rows, cols)
    ]
    turned, linked = (
        shares[1] > shares[0],
        csr.contains(batch.network.layers[batch.layer], rows, cols),
    )
    confidences, (bodies, flows) = (
        np.zeros((count, _BY_LENGTH + STEPS)),
        np.zeros((2, count, STEPS)),
    )
    found = Evidence(confidences, bodies, flows, np.zeros((count, 4), np.int64))
    for backward, (sources, targets) in enumerate([(rows, cols), (cols, rows)]):
        own = np.flatnonzero(turned == backward)
        head = int(graph.reverses[2 * batch.layer]) if backward else 2 * batch.layer
        if len(own):
            order = own[csr.grouping(sources[own])]
            asked = _Asked(sources, targets, linked, order)
            _weigh(graph.arcs, graph.bound, table, head, asked, no_paths(), found)
    found.best[:, 3] = turned
    return found


class _Asked(NamedTuple):
    sources: Indices
    targets: Indices
    linked: Flags
    order: Indices
    """Brings the pairs of each source together."""


@kernel
def _weigh(
    arcs: Arcs,
    bound: float,
    table: Indices,
    head: int,
    asked: _Asked,
    paths: Paths,
    found: Evidence,
) -> None:
    n, start = len(arcs.indptr) - 1, 0
    wanted, places = np.zeros(n, np.bool_), np.zeros(n, np.int64)
    while start < len(asked.order):
        source, stop = asked.sources[asked.order[start]], start
        while stop < len(asked.order) and asked.sources[asked.order[stop]] == source:
            target = asked.targets[asked.order[stop]]
            wanted[target], places[target] = True, asked.order[stop]
            stop += 1
        paths, count = paths_from(arcs, source, bound, wanted, paths)
        for path in range(count):
            if paths.bodies[path] != body_of_step(head):
                k = places[paths.ends[path]]
                _add(table, head, paths.bodies[path], paths.flows[path], asked.linked[k], found, k)
        for at in range(start, stop):
            k = asked.order[at]
            wanted[asked.targets[k]] = False
            first = places[asked.targets[k]]
            if first != k:  # The pair was asked twice.
                for column in range(found.confidences.shape[1]):
                    found.confidences[k, column] = found.confidences[first, column]
                for column in range(STEPS):
                    found.bodies[k, column] = found.bodies[first, column]
                    found.flows[k, column] = found.flows[first, column]
                for column in range(3):
                    found.best[k, column] = found.best[first, column]
        start = stop


@helper
def _add(
    table: Indices, head: int, body: int, flow: float, linked: bool, found: Evidence, k: int
) -> None:
    length, sums = steps_of(body) - 1, found.confidences
    found.bodies[k, length] += 1
    found.flows[k, length] += flow
    hits = count_of(table, body, head) - linked
    if hits <= 0:
        return
    occurrences = count_of(table, body, OCCURRENCES) - 1
    confidence = hits / (occurrences + _DOUBT)
    if confidence > sums[k, _BEST]:
        found.best[k, 0], found.best[k, 1], found.best[k, 2] = body, hits, occurrences
    sums[k, _SECOND] = max(sums[k, _SECOND], min(sums[k, _BEST], confidence))
    sums[k, _BEST] = max(sums[k, _BEST], confidence)
    sums[k, _BY_LENGTH + length] = max(sums[k, _BY_LENGTH + length], confidence)
    sums[k, _NOISY_OR] -= np.log1p(-confidence)
    sums[k, _DAMPED] += confidence * flow * (length > 0)
    sums[k, _ROOTED] += confidence * np.sqrt(flow) * (length > 0)
    sums[k, _SQUARES] += confidence * confidence * np.sqrt(flow) * (length > 0)
    sums[k, _DIRECT] += confidence * (length == 0)


def _features(batch: Batch) -> Floats:
    sums, bodies, flows, _ = batch.once(evidence)
    best = np.column_stack([sums[:, : _SECOND + 1], sums[:, _BY_LENGTH:]])
    onward = flows[:, 1:].sum(axis=1)
    means = [
        sums[:, _DAMPED] / (onward + 1e-9),
        sums[:, _DIRECT] / bodies[:, 0].clip(1),
        sums[:, _NOISY_OR] / bodies.sum(axis=1).clip(1),
    ]
    rest = [sums[:, _NOISY_OR:_DIRECT], sums[:, _SQUARES], *means, onward, bodies[:, :2]]
    floors = (0.01, 1e-4, 1e-3, 1e-4, 1e-3, 1e-3, 1e-3, 1e-3, 0.5, 0.5)
    odds = np.log((best + 1e-3) / (1.001 - best))
    # Where a pair is unobserved in all layers, that no link joins it says nothing.
    unknown = np.zeros(len(sums), bool)
    if batch.network.observed_alike:
        unknown = ~batch.network.observed(batch.rows, batch.cols, batch.layer)
    return np.column_stack([odds, logarithms(np.column_stack(rest), floors), 3 * unknown])


def _propose(prepared: Prepared, request: Request) -> Iterator[Pairs]:
    graph, head = prepared.once(TypedGraph), 2 * request.query.layer
    wanted = np.append(request.allowed, np.zeros(len(graph.degrees) - len(request.allowed), bool))
    shape = len(request.nodes), max(request.count(80), 1)
    values, columns = np.zeros(shape, np.float32), np.zeros(shape, np.int32)
    _best_ends(
        graph.arcs,
        graph.bound,
        prepared.once(rule_counts),
        int(graph.reverses[head]) if request.query.incoming else head,
        request.nodes.astype(np.int64),
        wanted,
        no_paths(),
        values,
        columns,
    )
    yield np.nonzero(values)[0], columns[values > 0]


@kernel
def _best_ends(
    arcs: Arcs,
    bound: float,
    table: Indices,
    head: int,
    sources: Indices,
    wanted: Flags,
    paths: Paths,
    values: Floats,
    columns: Indices,
) -> None:
    """Rank the unlinked ends by their rules, of which the best and the quietest count most."""
    sums = np.zeros(len(wanted))
    for row in range(len(sources)):
        paths, count = paths_from(arcs, sources[row], bound, wanted, paths)
        for path in range(count):
            body, end = paths.bodies[path], paths.ends[path]
            if body == body_of_step(head):
                sums[end] = -np.inf
            elif count_of(table, body, head):
                hits = count_of(table, body, head)
                confidence = hits / (count_of(table, body, OCCURRENCES) + _DOUBT)
                sums[end] += confidence * (confidence + np.sqrt(paths.flows[path]))
        for path in range(count):
            offer(values, columns, row, sums[paths.ends[path]], paths.ends[path])
            sums[paths.ends[path]] = 0


def has_layers(network: Network) -> bool:
    return len(network.layers) > 1


SIGNAL = Signal("rules", _features, has_layers, propose=_propose)
