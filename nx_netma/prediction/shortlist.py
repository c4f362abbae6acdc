"""Where the likeliest pairs of a large network are found, without looking at all pairs."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from scipy.sparse import csr_array

from ..candidates.latent import LatentFit
from ..compiled import kernel
from ..network import Network, PairSpace, csr
from ..runtime.arrays import Floats, Indices, Pairs
from ..runtime.parallel import checkpoint
from ..signals.search import HUB, degree
from .scorer import Scored, Scorer

_NODES_PER_TASK = 2**14
_PARTNERS = 16
"""How many two-step neighbors of each node can reach the shortlist."""

_FAR_OUT = 2000
"""How many slots, those with the longest positions, are searched for large inner products."""

_FAN_OUT = 50


def shortlist(scorer: Scorer, size: int) -> Pairs:
    """Return a few times `size` distinct pairs that are likely by one cheap measure or another."""
    network, space = scorer.network, scorer.network.space
    parts = chain(
        [_echoes(network, scorer.layer)],
        _hubs(network, scorer.layer, size // 8),
        _latent(scorer, size // 8),
        _two_steps(scorer, size),
    )
    return _merged(space, parts)


def _merged(space: PairSpace, parts: Iterable[Pairs]) -> Pairs:
    """Return the distinct pairs of all parts, both ways round. Merging early bounds the memory."""
    merged: Pairs = (np.empty(0, np.int64), np.empty(0, np.int64))
    for rows, cols in parts:
        if space.directed:
            rows, cols = np.append(rows, cols), np.append(cols, rows)
        rows, cols = space.distinct(rows, cols)
        merged = space.distinct(np.append(merged[0], rows), np.append(merged[1], cols))
    return merged


def around(scorer: Scorer, leaders: Scored, size: int) -> Pairs:
    """Return pairs in which one end of a leading pair is replaced by a node one or two steps on."""
    graph = scorer.network.union()
    parts = (_replace_ends(graph, leaders, steps, size) for steps in (1, 2))
    return _merged(scorer.network.space, parts)


def _replace_ends(graph: csr_array, leaders: Scored, steps: int, size: int) -> Pairs:
    """Return at most `size` pairs, those of the first leaders first."""
    kept = np.column_stack([leaders.rows, leaders.cols]).ravel()
    replaced = np.column_stack([leaders.cols, leaders.rows]).ravel()
    for _ in range(steps):
        counts = np.minimum(csr.degrees(graph)[replaced], _FAN_OUT)
        counts = counts * (np.cumsum(counts) <= size)
        ranks = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        kept = np.repeat(kept, counts)
        replaced = graph.indices[np.repeat(graph.indptr[replaced], counts) + ranks]
    return kept, replaced


def _echoes(network: Network, layer: int) -> Pairs:
    """The pairs that are linked in another layer or in the other direction."""
    return csr.entries(network.union() > network.layers[layer])


def _hubs(network: Network, layer: int, size: int) -> Iterator[Pairs]:
    """Hubs with hubs, and the greatest hubs with the loneliest nodes, which often lack a link."""
    space = network.space
    degrees = csr.degrees(network.covers[layer])
    ranked = [g.start + np.argsort(-degrees[g], kind="stable") for g in space.groups()]
    side = int(np.sqrt(size / len(ranked)))
    for own, partners in zip(ranked, ranked[::-1], strict=True):
        yield _all_between(space, own[:side], partners[:side])
        yield _all_between(space, own[:8], partners[-side * side // 8 :])


def _all_between(space: PairSpace, first: Indices, second: Indices) -> Pairs:
    return space.slot_nodes[first].repeat(len(second)), np.tile(
        space.slot_nodes[second], len(first)
    )


def _latent(scorer: Scorer, size: int) -> Iterator[Pairs]:
    """The largest logits of each latent model that has weight, among the slots furthest out."""
    space = scorer.network.space
    for fit, weight in zip(scorer.average.predictors, scorer.weights, strict=True):
        if not isinstance(fit, LatentFit) or weight < 0.02:
            continue
        promise, count = fit.promise(scorer.layer), _FAR_OUT // len(space.groups())
        ranked = [g.start + np.argsort(-promise[g], kind="stable")[:count] for g in space.groups()]
        for own, partners in list(zip(ranked, ranked[::-1], strict=True))[: (len(ranked) + 1) // 2]:
            rows, cols = _all_between(space, own, partners)
            best = _largest(fit(rows, cols, scorer.layer), size)
            yield rows[best], cols[best]


def _largest(values: Floats, count: int) -> Indices:
    return (
        np.arange(len(values)) if len(values) <= count else np.argpartition(values, -count)[-count:]
    )


def _two_steps(scorer: Scorer, size: int) -> Iterator[Pairs]:
    """The unlinked pairs with the most common neighbors, by two weightings of those.

    Each such peer is also offered the other's links, which lie three steps away.
    """
    network = scorer.network
    graph, n = network.union(), network.space.n_nodes
    tasks = [
        (csr.rows_of(graph), start, min(start + _NODES_PER_TASK, n))
        for start in range(0, n, _NODES_PER_TASK)
    ]
    found = scorer.workers.run(_closest, tasks, "Searching", local=True)
    partners, scores = (np.concatenate(part, axis=1) for part in zip(*found, strict=True))
    for own_partners, own_scores in zip(partners, scores, strict=True):
        best = _largest(own_scores.ravel(), size)
        best = best[own_scores.ravel()[best] > 0]
        best = best[np.argsort(-own_scores.ravel()[best], kind="stable")]
        pairs = Scored(
            best // _PARTNERS, own_partners.ravel()[best].astype(np.int64), own_scores.ravel()[best]
        )
        yield pairs[:2]
        yield _replace_ends(graph, pairs, 1, size)


def _closest(graph: csr.Rows, start: int, stop: int) -> tuple[Indices, Floats]:
    checkpoint()
    partners = np.zeros((2, stop - start, _PARTNERS), np.int32)
    scores = np.zeros(partners.shape, np.float32)
    _rank_two_steps(graph, start, partners, scores)
    return partners, scores


@kernel
def _rank_two_steps(graph: csr.Rows, start: int, partners: Indices, scores: Floats) -> None:
    """Keep each node's best by resource allocation, and by a cosine that favors low degrees."""
    n = len(graph.indptr) - 1
    sums, touched = np.zeros((n, 2), np.float32), np.empty(n + 1, np.int32)
    for row in range(partners.shape[1]):
        node, count = start + row, 0
        for at in range(graph.indptr[node], graph.indptr[node + 1]):
            middle = graph.indices[at]
            if degree(graph, middle) > HUB:
                continue
            share = np.float32(1 / degree(graph, middle))
            for onward in range(graph.indptr[middle], graph.indptr[middle + 1]):
                end = touched[count] = graph.indices[onward]
                count += sums[end, 0] == 0
                sums[end, 0] += share
                sums[end, 1] += 1
        sums[node, 0] = sums[node, 1] = 0
        for at in range(graph.indptr[node], graph.indptr[node + 1]):
            sums[graph.indices[at], 0] = sums[graph.indices[at], 1] = 0
        for end in touched[:count]:
            sums[end, 1] /= np.sqrt((degree(graph, node) + 1.0) * (degree(graph, end) + 1.0))
            for measure in range(2):
                score, place = sums[end, measure], _PARTNERS - 1
                sums[end, measure] = 0
                if score <= scores[measure, row, place]:
                    continue
                while place and score > scores[measure, row, place - 1]:
                    scores[measure, row, place] = scores[measure, row, place - 1]
                    partners[measure, row, place] = partners[measure, row, place - 1]
                    place -= 1
                scores[measure, row, place], partners[measure, row, place] = score, end
