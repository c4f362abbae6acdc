"""One layer of the page: its best pairs, its nodes' lists, and the reasons for the leading ones."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import replace
from itertools import chain, zip_longest
from typing import Any

import numpy as np

from nx_netma.display.text import printable
from nx_netma.explanation import Explanation, doubtful_links, explain, explain_doubts
from nx_netma.explanation.doubts import objection
from nx_netma.network import csr
from nx_netma.prediction import Filters, FittedModel, best_pairs, best_partners
from nx_netma.runtime.arrays import Indices

Link = tuple[int, int, float]

_SUGGESTIONS = 5
_LIKELIEST = 20
_PER_NODE = 3
"""How often a node may appear among the likeliest pairs."""

_DOUBTFUL = 10
_NEIGHBORS = 10
_REASONS = 6
_PATHS = 3


class LayerPage:
    def __init__(self, fitted: FittedModel, layer: int, names: list[str]) -> None:
        self._fitted, self._layer, self._names = fitted, layer, names
        self._scorer, network = fitted.scorer(layer).quiet(), fitted.network
        self._graph, self._directed = network.undirected(layer), network.is_directed(layer)
        self.mentioned: set[int] = set()

    def contents(self, nodes: Indices, explained: int, *, searched: bool) -> dict[str, Any]:
        """Unless the whole layer is `searched`, its likeliest pairs come from the lists alone."""
        fitted, lists = self._fitted, self._lists(nodes)
        found = list(chain.from_iterable(lists.values()))
        if searched:
            best = best_pairs(self._scorer, Filters.none(fitted.network), 10 * _LIKELIEST)
            found = [*zip(*(own.tolist() for own in best), strict=True), *found]
        likeliest, judged = self._varied(found), objection(fitted) is None
        doubts = doubtful_links(fitted, _DOUBTFUL, self._layer) if judged and searched else []
        doubted = fitted.nodes.pairs(doubts, "the report")
        ends = [*(end for link in likeliest for end in link[:2]), *np.ravel(doubted).tolist()]
        lists |= self._lists(np.setdiff1d(np.array(ends, np.int64), nodes))

        # Every node's first suggestion comes before any node's second.
        by_rank = filter(None, chain.from_iterable(zip_longest(*lists.values())))
        links: dict[Hashable, Link] = {}
        for link in chain(likeliest, by_rank):
            links.setdefault(self._key(link), link)
        places = {key: place for place, key in enumerate(links)}
        pairs = [{"ends": [u, v], "p": float(f"{p:.4g}")} for u, v, p in links.values()]
        leading = np.array(
            [link[:2] for link in links.values()][: explained + len(likeliest)], np.int64
        )
        rows, cols = csr.as_pairs(*leading.reshape(-1, 2).T)
        reasons = explain(fitted, (rows, cols), self._layer, self._names)
        pairs[: len(reasons)] = map(self._explained, reasons)
        pairs += map(self._explained, explain_doubts(fitted, doubted, self._layer, self._names))
        self.mentioned.update(end for link in links.values() for end in link[:2])
        return {
            "directed": self._directed,
            "pairs": pairs,
            "likeliest": [places[self._key(link)] for link in likeliest],
            "doubtful": list(range(len(links), len(pairs))) if judged else None,
            "nodes": {
                node: self._node(node, [places[self._key(link)] for link in own], pairs)
                for node, own in lists.items()
            },
        }

    def _key(self, link: Link) -> Hashable:
        """A pair without directions has one explanation, from whichever end it is seen."""
        return link[:2] if self._directed else frozenset(link[:2])

    def _lists(self, nodes: Indices) -> dict[int, list[Link]]:
        """A node that only receives arcs gets a list of those."""
        network, found = self._fitted.network, {node: list[Link]() for node in nodes.tolist()}
        sends = csr.degrees(network.layers[self._layer])[nodes] > 0
        able = network.open_slots(self._layer)[network.space.senders[nodes]]
        receives = self._directed & ~sends & ((csr.degrees(self._graph)[nodes] > 0) | ~able)
        for incoming in (False, True):
            filters = replace(Filters.none(network), incoming=incoming)
            asked = nodes[receives == incoming]
            for _, best in best_partners(self._scorer, asked, filters, _SUGGESTIONS):
                for node, other, p in zip(*(own.tolist() for own in best), strict=True):
                    found[node].append((other, node, p) if incoming else (node, other, p))
        return found

    def _varied(self, links: list[Link]) -> list[Link]:
        """Take the best pairs, but not one popular node over and over."""
        chosen: dict[Hashable, Link] = {}
        counts: Counter[int] = Counter()
        for link in sorted(links, key=lambda own: -own[2]):
            fresh = self._key(link) not in chosen and len(chosen) < _LIKELIEST
            if fresh and max(counts[link[0]], counts[link[1]]) < _PER_NODE:
                chosen[self._key(link)] = link
                counts.update(link[:2])
        return list(chosen.values())

    def _places(self, labels: Any) -> list[int]:
        places = self._fitted.nodes.places(labels, "the report").tolist()
        self.mentioned.update(places)
        return list(places)

    def _explained(self, why: Explanation) -> dict[str, Any]:
        reasons = list(why.reasons.items())
        if rest := reasons[_REASONS:]:
            reasons[_REASONS:] = [("smaller reasons", sum(value for _, value in rest))]
        return {
            "ends": self._places([why.u, why.v]),
            "p": float(f"{why.probability:.4g}"),
            "baseline": round(why.baseline, 3),
            "reasons": [[printable(words), round(value, 2)] for words, value in reasons],
            "paths": list(map(self._places, why.paths[:_PATHS])),
        }

    def _node(self, node: int, suggested: list[int], pairs: list[dict[str, Any]]) -> dict[str, Any]:
        """Show first the neighbors through which the suggestions come."""
        around, links = csr.row(self._graph, node), self._fitted.network.layers[self._layer]
        ends = np.array([sum(pairs[place]["ends"]) - node for place in suggested], np.int64)
        ties = csr.contains(self._graph, ends.repeat(len(around)), np.tile(around, len(ends)))
        ties = ties.reshape(len(ends), len(around))
        used = {z for place in suggested for path in pairs[place].get("paths", ()) for z in path}
        merits = ties.sum(axis=0) + 10 * np.array([z in used for z in around.tolist()], bool)
        shown = np.argsort(-merits, kind="stable")[:_NEIGHBORS]
        near, own = around[shown], np.full(len(shown), node)
        self.mentioned.update([node, *near.tolist()])
        found = {
            "degree": len(around),
            "neighbors": near.tolist(),
            "suggested": suggested,
            "ties": [near[row[shown]].tolist() for row in ties],
        }
        if self._directed:  # 1 marks an arc to the neighbor, 2 one from it, and 3 both.
            found["arcs"] = (
                csr.contains(links, own, near) + 2 * csr.contains(links, near, own)
            ).tolist()
        return found
