"""One layer of the page: its best pairs, its nodes' lists, and the reasons for the leading ones.

A pair can be on several lists. So the data holds each pair once, in the table "pairs", and the
lists hold row numbers of that table.
"""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import replace
from itertools import chain, zip_longest
from typing import Any, NamedTuple

import numpy as np

from nx_netma.display.text import printable
from nx_netma.explanation import Explanation, doubtful_links, explain, explain_doubts
from nx_netma.explanation.doubts import obstacle_to_judging
from nx_netma.explanation.explanation import leading_reasons
from nx_netma.network import csr
from nx_netma.prediction import Filters, FittedModel, best_pairs, best_partners
from nx_netma.prediction.scored import Scored
from nx_netma.runtime.arrays import Flags, Indices, Pairs

# How many items each part of the page shows. More would crowd the drawing and the lists.
_SUGGESTIONS_PER_NODE = 5
_NEIGHBORS_PER_NODE = 10
_LIKELIEST_PAIRS = 20
_DOUBTFUL_LINKS = 10
_REASONS_PER_PAIR = 6
_PATHS_PER_PAIR = 3

_MAX_APPEARANCES = 3
"""How often a node may appear among the likeliest pairs. page.html states this number."""

_RANKED_PAIRS = 10 * _LIKELIEST_PAIRS
"""The likeliest pairs are chosen from this many, since the best often share a few nodes."""

_MERIT_OF_BEING_ON_A_PATH = 10
"""A neighbor's merit is 1 for each suggested partner that it is linked to. This is more than those
can add up to, so the neighbors on the paths of an explanation are always drawn first."""

# The page shows about two digits of each number, so more than these would only enlarge the file.
_PROBABILITY_DIGITS = 4
_BASELINE_DECIMALS = 3
_REASON_DECIMALS = 2

# page.js reads the directions between a node and its neighbor from these bits.
_ARC_TO_NEIGHBOR = 1
_ARC_FROM_NEIGHBOR = 2


class _Suggestion(NamedTuple):
    """A pair that is not linked. With directions, its arc would run from u to v."""

    u: int
    v: int
    probability: float


class LayerPage:
    """Gathers the data of one layer, and notes which nodes it mentions and so must name."""

    def __init__(self, fitted: FittedModel, layer: int, names: list[str]) -> None:
        self._fitted = fitted
        self._layer = layer
        self._names = names
        self._scorer = fitted.scorer(layer).without_progress_bar()
        self._links = fitted.network.layers[layer]
        self._undirected_links = fitted.network.undirected(layer)
        self._directed = fitted.network.is_directed(layer)
        self.mentioned_nodes: set[int] = set()

    def contents(self, nodes: Indices, n_explained: int, *, searched: bool) -> dict[str, Any]:
        """Return the layer's data, with a list for each of `nodes`.

        The likeliest pairs get reasons, and so do `n_explained` more. Unless the whole layer is
        `searched`, its likeliest pairs come from the lists alone, and no link is doubted.
        """
        fitted = self._fitted
        lists = self._lists_of(nodes)
        likeliest = self._likeliest_pairs(lists, searched=searched)
        can_judge = obstacle_to_judging(fitted) is None
        doubts = []
        if can_judge and searched:
            doubts = doubtful_links(fitted, _DOUBTFUL_LINKS, self._layer)
        doubted = fitted.nodes.pairs(doubts, "the report")

        # A click on any of these pairs leads to one of its ends, which then needs a list.
        ends = np.concatenate([*_ends_of(likeliest), *doubted])
        lists |= self._lists_of(np.setdiff1d(ends, nodes))

        suggestions = self._in_order_of_importance(likeliest, lists)
        row_of = {self._key(suggestion): row for row, suggestion in enumerate(suggestions)}
        table = self._table_of(suggestions, n_explained=len(likeliest) + n_explained)
        for judgment in explain_doubts(fitted, doubted, self._layer, self._names):
            table.append(self._explained_entry(judgment))

        node_entries = {}
        for node, suggested in lists.items():
            rows = [row_of[self._key(suggestion)] for suggestion in suggested]
            node_entries[node] = self._node_entry(node, rows, table)
        return {
            "directed": self._directed,
            "pairs": table,
            "likeliest": [row_of[self._key(suggestion)] for suggestion in likeliest],
            "doubtful": list(range(len(suggestions), len(table))) if can_judge else None,
            "nodes": node_entries,
        }

    def _key(self, suggestion: _Suggestion) -> Hashable:
        """Identify a pair. Without directions it is the same from whichever end it is seen."""
        ends = suggestion.u, suggestion.v
        return ends if self._directed else frozenset(ends)

    def _lists_of(self, nodes: Indices) -> dict[int, list[_Suggestion]]:
        """Return each node's suggestions, the best first."""
        lists: dict[int, list[_Suggestion]] = {node: [] for node in nodes.tolist()}
        only_receives = self._only_receive(nodes)
        outgoing = Filters.none(self._fitted.network)
        incoming = replace(outgoing, incoming=True)
        for node, partner, probability in self._best_partners(nodes[~only_receives], outgoing):
            lists[node].append(_Suggestion(node, partner, probability))
        for node, partner, probability in self._best_partners(nodes[only_receives], incoming):
            lists[node].append(_Suggestion(partner, node, probability))
        return lists

    def _best_partners(self, nodes: Indices, filters: Filters) -> Iterable[tuple[int, int, float]]:
        for _, best in best_partners(self._scorer, nodes, filters, _SUGGESTIONS_PER_NODE):
            yield from _as_tuples(best)

    def _only_receive(self, nodes: Indices) -> Flags:
        """Mark the nodes that have, or can have, only incoming arcs. They get a list of those."""
        if not self._directed:
            return np.zeros(len(nodes), bool)
        network = self._fitted.network
        sends = csr.degrees(self._links)[nodes] > 0
        has_links = csr.degrees(self._undirected_links)[nodes] > 0
        can_send = network.open_slots(self._layer)[network.space.senders[nodes]]
        return ~sends & (has_links | ~can_send)

    def _likeliest_pairs(
        self, lists: dict[int, list[_Suggestion]], *, searched: bool
    ) -> list[_Suggestion]:
        """Return the layer's best pairs, but not one popular node over and over."""
        contenders = []
        if searched:
            best = best_pairs(self._scorer, Filters.none(self._fitted.network), _RANKED_PAIRS)
            contenders = [_Suggestion(u, v, probability) for u, v, probability in _as_tuples(best)]
        contenders.extend(chain.from_iterable(lists.values()))

        chosen: dict[Hashable, _Suggestion] = {}
        appearances: Counter[int] = Counter()
        for pair in sorted(contenders, key=lambda pair: -pair.probability):
            if len(chosen) == _LIKELIEST_PAIRS:
                break
            overexposed = max(appearances[pair.u], appearances[pair.v]) >= _MAX_APPEARANCES
            if not overexposed and self._key(pair) not in chosen:
                chosen[self._key(pair)] = pair
                appearances.update([pair.u, pair.v])
        return list(chosen.values())

    def _in_order_of_importance(
        self, likeliest: list[_Suggestion], lists: dict[int, list[_Suggestion]]
    ) -> list[_Suggestion]:
        """Return each pair once: the likeliest, then every node's first, every node's second, …"""
        by_rank = chain.from_iterable(zip_longest(*lists.values()))
        distinct: dict[Hashable, _Suggestion] = {}
        for suggestion in chain(likeliest, by_rank):
            if suggestion is not None:  # A short list is padded with None.
                distinct.setdefault(self._key(suggestion), suggestion)
        return list(distinct.values())

    def _table_of(self, suggestions: list[_Suggestion], n_explained: int) -> list[dict[str, Any]]:
        """Return an entry for each suggestion, with reasons for the first `n_explained`."""
        leading = _ends_of(suggestions[:n_explained])
        explanations = explain(self._fitted, leading, self._layer, self._names)
        table = [self._explained_entry(explanation) for explanation in explanations]
        for u, v, probability in suggestions[n_explained:]:
            table.append({"ends": [u, v], "p": _rounded_probability(probability)})
            self.mentioned_nodes.update([u, v])
        return table

    def _explained_entry(self, explanation: Explanation) -> dict[str, Any]:
        reasons = leading_reasons(explanation, _REASONS_PER_PAIR)
        return {
            "ends": self._mention([explanation.u, explanation.v]),
            "p": _rounded_probability(explanation.probability),
            "baseline": round(explanation.baseline, _BASELINE_DECIMALS),
            "reasons": [
                [printable(words), round(log_odds, _REASON_DECIMALS)] for words, log_odds in reasons
            ],
            "paths": [self._mention(path) for path in explanation.paths[:_PATHS_PER_PAIR]],
        }

    def _mention(self, labels: list[Hashable]) -> list[int]:
        """Return the nodes that have these labels, and note that the page mentions them."""
        nodes: list[int] = self._fitted.nodes.places(labels, "the report").tolist()
        self.mentioned_nodes.update(nodes)
        return nodes

    def _node_entry(
        self, node: int, rows: list[int], table: list[dict[str, Any]]
    ) -> dict[str, Any]:
        """Return what the drawing of a node needs. Its suggestions are these `rows` of `table`.

        Only a few neighbors are drawn, and first those through which the suggestions come. "ties"
        has for each suggested partner the drawn neighbors that it is linked to.
        """
        suggested = [table[row] for row in rows]
        partners = np.array([_other_end(pair["ends"], node) for pair in suggested], np.int64)
        neighbors = csr.row(self._undirected_links, node)
        ties = self._links_between(partners, neighbors)
        path_nodes = {
            inner for pair in suggested for path in pair.get("paths", []) for inner in path
        }
        on_a_path = np.array([neighbor in path_nodes for neighbor in neighbors.tolist()], bool)
        merits = ties.sum(axis=0) + _MERIT_OF_BEING_ON_A_PATH * on_a_path
        best = np.argsort(-merits, kind="stable")[:_NEIGHBORS_PER_NODE]
        drawn = neighbors[best]
        self.mentioned_nodes.update([node, *drawn.tolist()])
        entry = {
            "degree": len(neighbors),
            "neighbors": drawn.tolist(),
            "suggested": rows,
            "ties": [drawn[is_tied].tolist() for is_tied in ties[:, best]],
        }
        if self._directed:
            entry["arcs"] = self._arc_bits(node, drawn).tolist()
        return entry

    def _links_between(self, first: Indices, second: Indices) -> Flags:
        """Return a table of which of `first` are linked to which of `second`, either way."""
        rows = first.repeat(len(second))
        cols = np.tile(second, len(first))
        return csr.contains(self._undirected_links, rows, cols).reshape(len(first), len(second))

    def _arc_bits(self, node: int, neighbors: Indices) -> Indices:
        nodes = np.full(len(neighbors), node)
        outgoing = csr.contains(self._links, nodes, neighbors)
        incoming = csr.contains(self._links, neighbors, nodes)
        return _ARC_TO_NEIGHBOR * outgoing + _ARC_FROM_NEIGHBOR * incoming


def _as_tuples(scored: Scored) -> Iterable[tuple[int, int, float]]:
    """Return the pairs with their probabilities as Python's own numbers, which JSON can write."""
    columns = scored.rows.tolist(), scored.cols.tolist(), scored.probabilities.tolist()
    return zip(*columns, strict=True)


def _ends_of(suggestions: list[_Suggestion]) -> Pairs:
    rows = np.array([suggestion.u for suggestion in suggestions], np.int64)
    cols = np.array([suggestion.v for suggestion in suggestions], np.int64)
    return rows, cols


def _other_end(ends: list[int], node: int) -> int:
    u, v = ends
    return v if u == node else u


def _rounded_probability(probability: float) -> float:
    return float(f"{probability:.{_PROBABILITY_DIGITS}g}")
