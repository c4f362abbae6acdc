"""What the page shows, in a size that does not grow with the network."""

from collections.abc import Hashable
from itertools import chain
from typing import Any

import numpy as np

from ..display.labels import Labels
from ..display.tables import describe
from ..display.text import printable
from ..explanation import Explanation, doubtful_links, explain
from ..explanation.doubts import objection
from ..network import csr
from ..prediction import Filters, Fitted, Triple, best_pairs
from ..runtime.arrays import Indices

_MAX_LISTS = 500
"""The nodes that get a list, over all layers."""

_MAX_LAYERS = 12
_SUGGESTIONS = 5
_LIKELIEST = 20
_DOUBTFUL = 10
_NEIGHBORS = 12
_REASONS = 6
_PATHS = 3
_LABEL = 60


def contents_of(fitted: Fitted) -> dict[str, Any]:
    network, labels = fitted.network, Labels(fitted.nodes.labels)
    names = [_short(labels.in_full(node)) for node in fitted.nodes.labels]
    count = min(len(network.layers), _MAX_LAYERS)
    pages = [_Layer(fitted, layer, names, _MAX_LISTS // count) for layer in range(count)]
    with fitted.workers.bar("Writing the report", count) as advance:
        layers = []
        for page in pages:
            name = fitted.schema.layers[page.layer]
            title = f"Layer {name}" if name.isdecimal() else name
            layers.append({"name": _short(title), **page.contents()})
            advance(1)
    weights = zip(fitted.average.names, fitted.weights.tolist(), strict=True)
    return {
        "network": describe(network),
        "nodes": len(names),
        "layerCount": len(network.layers),
        "directed": network.directed,
        "timed": network.history is not None,
        "names": {node: names[node] for page in pages for node in sorted(page.mentioned)},
        "layers": layers,
        "weights": [[_short(name), round(weight, 3)] for name, weight in weights],
    }


def _short(text: str) -> str:
    text = printable(text)
    return text if len(text) <= _LABEL else text[: _LABEL - 1] + "…"


class _Layer:
    def __init__(self, fitted: Fitted, layer: int, names: list[str], room: int) -> None:
        self._fitted, self.layer, self._names, self._room = fitted, layer, names, room
        self._graph = fitted.network.undirected(layer)
        self.mentioned: set[int] = set()

    def contents(self) -> dict[str, Any]:
        fitted, layer, degrees = self._fitted, self.layer, csr.degrees(self._graph)
        scorer, judged = fitted.scorer(layer).quiet(), objection(fitted) is None
        everyone = Filters.none(fitted.network)
        likeliest = list(fitted.nodes.triples(*best_pairs(scorer, everyone, _LIKELIEST)))
        doubtful = doubtful_links(fitted, _DOUBTFUL, layer) if judged else []
        leading = self._places(
            chain.from_iterable(link[:2] for link in likeliest + doubtful)
        ).tolist()
        busiest = np.argsort(-degrees, kind="stable")[: self._room].tolist()
        nodes = list(dict.fromkeys(leading + busiest))[: max(self._room, len(set(leading)))]
        lists = dict(fitted.lists(np.array(nodes, np.int64), everyone, _SUGGESTIONS, layer))

        # A pair without directions has one explanation, from whichever end it is seen.
        key = tuple if fitted.network.directed else frozenset
        links = {
            key(link[:2]): link
            for link in reversed([*likeliest, *doubtful, *chain(*lists.values())])
        }
        places = {own: place for place, own in enumerate(links)}
        asked = fitted.nodes.pairs(links.values(), "the report")
        pairs = [self._pair(why) for why in explain(fitted, asked, layer, self._names)]

        def refer(found: list[Triple]) -> list[int]:
            return [places[key(link[:2])] for link in found]

        suggested = {node: refer(own) for node, own in zip(nodes, lists.values(), strict=True)}
        return {
            "pairs": pairs,
            "likeliest": refer(likeliest),
            "doubtful": list(zip(refer(doubtful), [p for *_, p in doubtful], strict=True))
            if judged
            else None,
            "nodes": {node: self._node(node, own, pairs) for node, own in suggested.items()},
        }

    def _places(self, labels: Any) -> Indices:
        places = self._fitted.nodes.places(labels, "the report")
        self.mentioned.update(places.tolist())
        return places

    def _pair(self, why: Explanation) -> dict[str, Any]:
        reasons: list[tuple[Hashable, float]] = list(why.reasons.items())
        if rest := reasons[_REASONS:]:
            reasons[_REASONS:] = [("smaller reasons", sum(value for _, value in rest))]
        return {
            "ends": self._places([why.u, why.v]).tolist(),
            "p": float(f"{why.probability:.4g}"),
            "baseline": round(why.baseline, 3),
            "reasons": [[printable(words), round(value, 2)] for words, value in reasons],
            "paths": [self._places(path).tolist() for path in why.paths[:_PATHS]],
        }

    def _node(self, node: int, suggested: list[int], pairs: list[dict[str, Any]]) -> dict[str, Any]:
        """Show first the neighbors through which the suggestions come."""
        around, graph = csr.row(self._graph, node), self._graph
        ends = [sum(pairs[place]["ends"]) - node for place in suggested]
        ties = np.array([np.isin(around, csr.row(graph, end)) for end in ends]).reshape(
            len(ends), len(around)
        )
        used = [z for place in suggested for path in pairs[place]["paths"] for z in path]
        shown = np.argsort(-ties.sum(axis=0) - 10 * np.isin(around, used), kind="stable")[
            :_NEIGHBORS
        ]
        self.mentioned.update([node, *around[shown].tolist()])
        return {
            "degree": len(around),
            "neighbors": around[shown].tolist(),
            "suggested": suggested,
            "ties": [around[shown[own[shown]]].tolist() for own in ties],
        }
