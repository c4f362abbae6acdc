"""The signal "rules": how often the layer links the ends of a path like one that joins the pair.

Each body that joins the pair gives a rule (see `rule_counts`), whose confidence c is
hits / (occurrences + 10), counted over the other pairs. The body's flow f is Σ Π 1/degree over the
inner nodes of its paths, so it is less the busier those are. A *direct* body has one step: it is
the pair's own link in another layer or direction. All others are *longer*. The columns are:

    0–1   the log-odds of the best and the second-best c
    2–6   the log-odds of the best c among the bodies of one to five steps

then log(x + floor) for these x:

    7     the noisy-or of all rules, as −Σ log(1 − c)
    8     Σ c·f over the longer bodies
    9     Σ c·√f over them
    10    Σ c²·√f over them
    11    their mean c, weighted by f
    12    the mean c of the direct bodies
    13    the noisy-or, divided by the number of bodies
    14    Σ f over the longer bodies
    15    the number of direct bodies
    16    the number of bodies of two steps

and last:

    17    3 if all layers have the same unobserved pairs and this is one of them, and otherwise 0

None depends on the number of layers. Saved models depend on the floors and the scale, which can
never change.
"""

from typing import NamedTuple

import numpy as np

from nx_netma.compiled import helper, kernel
from nx_netma.network import csr
from nx_netma.runtime.arrays import Flags, Floats, Indices
from nx_netma.signals.signal import Batch, Signal, has_several_layers, logarithms

from .path_search import Paths, no_paths, paths_from
from .rule_counts import OCCURRENCES, PRIOR_OCCURRENCES, count_of, rule_counts
from .rule_proposals import propose_by_rules
from .typed_paths import MAX_STEPS, Arcs, TypedGraph, body_of_step, n_steps_of

_ODDS_FLOOR = 1e-3
"""Added to both sides of the odds, which then lie between 1 : 1,000 and 1,000 : 1."""

_FLOORS = (
    0.01,  # The noisy-or: one rule that holds in 1% of its cases.
    1e-4,  # Σ c·f: such a rule, through a node of degree 100.
    1e-3,  # Σ c·√f: the same rule and path.
    1e-4,  # Σ c²·√f: a rule of 3%, through such a node.
    1e-3,  # The weighted mean c: the least confidence that the odds tell from none.
    1e-3,  # The mean c of the direct bodies: the same.
    1e-3,  # The noisy-or over the number of bodies: the same.
    1e-3,  # Σ f: one path through a node of degree 1,000.
    0.5,  # The direct bodies: half of one.
    0.5,  # The bodies of two steps: the same.
)

_MIN_FLOW = 1e-9
"""Prevents a division by zero for a pair that no body of two or more steps joins."""

_FLAG_SCALE = 3
"""The value of the last column where it is not 0."""

_SEARCH_OVERHEAD = 30
"""A search from a node is taken to cost its degree plus this. It only decides from which end a pair
is searched, which changes no count."""

# The columns of `Evidence.confidences`. From _BEST_BY_LENGTH on, there is one for each length.
(
    _BEST,
    _SECOND_BEST,
    _NOISY_OR,
    _BY_FLOW,
    _BY_ROOT_FLOW,
    _DIRECT,
    _SQUARED_BY_ROOT_FLOW,
    _BEST_BY_LENGTH,
) = range(8)

# The columns of `Evidence.best`.
_N_BEST_COLUMNS = 4
_BEST_BODY, _BEST_HITS, _BEST_OCCURRENCES, _BEST_IS_BACKWARD = range(_N_BEST_COLUMNS)


class Evidence(NamedTuple):
    """What the rules say about a batch. Each array has a row for each pair."""

    confidences: Floats
    """The maxima and the sums of the rules' confidences that the features are made of."""
    bodies: Floats
    """For each length from 1, how many bodies join the pair."""
    flows: Floats
    """For each length from 1, Σ Π 1/degree over the inner nodes of the paths."""
    best: Indices
    """The best rule's body, hits and occurrences, and 1 if the body runs from column to row."""


class _Searches(NamedTuple):
    """The pairs of a batch, as seen from the ends at which searches start."""

    sources: Indices
    targets: Indices
    linked: Flags
    order: Indices
    """The pairs to search, with those of each source together."""


def evidence(batch: Batch) -> Evidence:
    """Find the typed paths that join each pair, and sum up the rules that they give."""
    graph = batch.prepared.once(TypedGraph)
    table = batch.prepared.once(rule_counts)
    linked = batch.linked()
    n_pairs = len(batch.rows)
    totals = Evidence(
        confidences=np.zeros((n_pairs, _BEST_BY_LENGTH + MAX_STEPS)),
        bodies=np.zeros((n_pairs, MAX_STEPS)),
        flows=np.zeros((n_pairs, MAX_STEPS)),
        best=np.zeros((n_pairs, _N_BEST_COLUMNS), np.int64),
    )

    def search(selected: Flags, sources: Indices, targets: Indices, head: int) -> None:
        pairs = np.flatnonzero(selected)
        if len(pairs):
            order = pairs[csr.stable_order(sources[pairs])]
            searches = _Searches(sources, targets, linked, order)
            _collect_rules(graph.arcs, graph.bound, table, head, searches, no_paths(), totals)

    # One search serves all the pairs of a source. A path's reverse has the same counts, so each
    # pair can be searched from the end at which that is cheaper.
    backward = _pairs_per_cost(graph, batch.cols) > _pairs_per_cost(graph, batch.rows)
    search(~backward, sources=batch.rows, targets=batch.cols, head=graph.forward_type(batch.layer))
    search(backward, sources=batch.cols, targets=batch.rows, head=graph.backward_type(batch.layer))
    totals.best[:, _BEST_IS_BACKWARD] = backward
    return totals


def _pairs_per_cost(graph: TypedGraph, ends: Indices) -> Floats:
    """Return for each of `ends` how many pairs a search from it serves, for a unit of its cost."""
    n_pairs = np.bincount(ends, minlength=len(graph.degrees))[ends]
    return n_pairs / (graph.degrees[ends] + _SEARCH_OVERHEAD)


@kernel
def _collect_rules(
    arcs: Arcs,
    bound: float,
    table: Indices,
    head: int,
    searches: _Searches,
    paths: Paths,
    totals: Evidence,
) -> None:
    """Search once from each source, and add each body that leads to a target to its pair's row."""
    order = searches.order
    n_nodes = len(arcs.indptr) - 1
    is_target = np.zeros(n_nodes, np.bool_)
    pair_of_target = np.zeros(n_nodes, np.int64)
    start = 0
    while start < len(order):
        source = searches.sources[order[start]]
        stop = start
        while stop < len(order) and searches.sources[order[stop]] == source:
            target = searches.targets[order[stop]]
            is_target[target] = True
            pair_of_target[target] = order[stop]
            stop += 1

        paths, n_paths = paths_from(arcs, source, bound, is_target, paths)
        for path in range(n_paths):
            body = paths.bodies[path]
            if body != body_of_step(head):  # That body is the pair's own link.
                pair = pair_of_target[paths.ends[path]]
                _add_rule(table, head, body, paths.flows[path], searches.linked[pair], totals, pair)

        for place in range(start, stop):
            pair = order[place]
            is_target[searches.targets[pair]] = False
            # Where the batch lists a pair more than once, only one of its rows has been filled.
            filled = pair_of_target[searches.targets[pair]]
            if filled != pair:
                for column in range(totals.confidences.shape[1]):
                    totals.confidences[pair, column] = totals.confidences[filled, column]
                for column in range(MAX_STEPS):
                    totals.bodies[pair, column] = totals.bodies[filled, column]
                    totals.flows[pair, column] = totals.flows[filled, column]
                for column in range(_N_BEST_COLUMNS):
                    totals.best[pair, column] = totals.best[filled, column]
        start = stop


@helper
def _add_rule(
    table: Indices, head: int, body: int, flow: float, linked: bool, totals: Evidence, pair: int
) -> None:
    """Add one body, and its rule for `head`, to the pair's row of `totals`."""
    n_inner_nodes = n_steps_of(body) - 1
    totals.bodies[pair, n_inner_nodes] += 1
    totals.flows[pair, n_inner_nodes] += flow

    # The pair itself is one of the body's occurrences, and a hit if it is linked.
    hits = count_of(table, body, head)
    if linked:
        hits -= 1
    if hits <= 0:
        return
    occurrences = count_of(table, body, OCCURRENCES) - 1
    confidence = hits / (occurrences + PRIOR_OCCURRENCES)

    sums = totals.confidences
    if confidence > sums[pair, _BEST]:
        sums[pair, _SECOND_BEST] = sums[pair, _BEST]
        sums[pair, _BEST] = confidence
        totals.best[pair, _BEST_BODY] = body
        totals.best[pair, _BEST_HITS] = hits
        totals.best[pair, _BEST_OCCURRENCES] = occurrences
    else:
        sums[pair, _SECOND_BEST] = max(sums[pair, _SECOND_BEST], confidence)
    best_of_length = _BEST_BY_LENGTH + n_inner_nodes
    sums[pair, best_of_length] = max(sums[pair, best_of_length], confidence)
    sums[pair, _NOISY_OR] -= np.log1p(-confidence)
    if n_inner_nodes == 0:
        sums[pair, _DIRECT] += confidence
    else:
        sums[pair, _BY_FLOW] += confidence * flow
        sums[pair, _BY_ROOT_FLOW] += confidence * np.sqrt(flow)
        sums[pair, _SQUARED_BY_ROOT_FLOW] += confidence * confidence * np.sqrt(flow)


def _features(batch: Batch) -> Floats:
    totals = batch.once(evidence)
    return np.column_stack(
        [
            _log_odds_of_best_rules(totals.confidences),
            _logs_of_sums(totals),
            _FLAG_SCALE * _unobserved_in_all_layers(batch),
        ]
    )


def _log_odds_of_best_rules(confidences: Floats) -> Floats:
    best = np.column_stack(
        [confidences[:, _BEST], confidences[:, _SECOND_BEST], confidences[:, _BEST_BY_LENGTH:]]
    )
    return np.log((best + _ODDS_FLOOR) / (1 + _ODDS_FLOOR - best))


def _logs_of_sums(totals: Evidence) -> Floats:
    sums = totals.confidences
    n_bodies = totals.bodies.sum(axis=1)
    n_direct, n_of_two_steps, *_ = totals.bodies.T  # A row for each length.
    flow_of_longer = totals.flows[:, 1:].sum(axis=1)
    columns = [
        sums[:, _NOISY_OR],
        sums[:, _BY_FLOW],
        sums[:, _BY_ROOT_FLOW],
        sums[:, _SQUARED_BY_ROOT_FLOW],
        sums[:, _BY_FLOW] / (flow_of_longer + _MIN_FLOW),
        sums[:, _DIRECT] / n_direct.clip(1),
        sums[:, _NOISY_OR] / n_bodies.clip(1),
        flow_of_longer,
        n_direct,
        n_of_two_steps,
    ]
    return logarithms(np.column_stack(columns), _FLOORS)


def _unobserved_in_all_layers(batch: Batch) -> Flags:
    """Mark the pairs for which the lack of a direct body says nothing."""
    if not batch.network.observed_alike:
        return np.zeros(len(batch.rows), bool)
    return ~batch.network.observed(batch.rows, batch.cols, batch.layer)


SIGNAL = Signal("rules", _features, applies_to=has_several_layers, propose=propose_by_rules)
