"""What the page shows, in a size that does not grow with a large network."""

from typing import Any

import numpy as np

from nx_netma.display.labels import Labels
from nx_netma.display.text import printable
from nx_netma.explanation.attributes import of_node
from nx_netma.network import Network, csr
from nx_netma.prediction import FittedModel
from nx_netma.runtime.arrays import Indices
from nx_netma.summary import paragraphs_of, summary_of

from .layers import LayerPage

_ALL_NODES = 5000
"""Up to this many nodes, each has a list in some layer."""

_LISTS, _FEW_LISTS = 6000, 500
_REASONS, _FEW_REASONS = 2500, 400
"""The lists, and the pairs with reasons, over all layers: up to that size, and past it."""

_SEARCHED_LAYERS = 12
_LABEL = 60


def contents_of(fitted: FittedModel) -> dict[str, Any]:
    network, labels = fitted.network, Labels(fitted.nodes.labels)
    names = [_short(labels.in_full(node)) for node in fitted.nodes.labels]
    count, small = len(network.layers), len(names) <= _ALL_NODES
    largest = np.argsort(network.link_counts, kind="stable")[-_SEARCHED_LAYERS:]
    layers: list[dict[str, Any]] = []
    mentioned = set()
    with fitted.workers.bar("Writing the report", count) as advance:
        for layer, nodes in enumerate(_listed(network, fitted.spec.separable, small)):
            page, name = LayerPage(fitted, layer, names), fitted.schema.layers[layer]
            explained = max((_REASONS if small else _FEW_REASONS) // count, 5)
            title = {"name": _short(f"Layer {name}" if name.isdecimal() else name)}
            layers.append(title | page.contents(nodes, explained, searched=layer in largest))
            mentioned |= page.mentioned
            advance(1)
    summary, kinds = summary_of(fitted), network.kinds
    sentences, cautions = paragraphs_of(summary)
    weights = zip(fitted.average.names, fitted.weights.tolist(), strict=True)
    listed = sorted({node for own in layers for node in own["nodes"]})
    return {
        "sentences": list(map(printable, sentences)),
        "cautions": list(map(printable, cautions)),
        "coefficients": [
            [_short(str(name)), *(own.values() if np.isfinite(own["standard_error"]) else ())]
            for name, own in summary.coefficients.items()
        ],
        "nodes": len(names),
        "timed": network.history is not None,
        "names": {node: names[node] for node in sorted(mentioned)},
        "kinds": [
            _short(name if isinstance(name, str) else f"side {name}") for name in kinds.names
        ],
        "kindOf": {node: int(kinds.codes[node]) for node in listed if kinds.names},
        "attributes": {
            node: list(map(_short, own)) for node in listed if (own := of_node(fitted, node))
        },
        "layers": layers,
        "weights": [[_short(name), round(weight, 3)] for name, weight in weights],
    }


def _listed(network: Network, separable: bool, everyone: bool) -> list[Indices]:
    """Return each layer's nodes with a list: its busiest, and those whose main layer it is."""
    n, count = network.space.n_nodes, len(network.layers)
    room, found = max((_LISTS if everyone else _FEW_LISTS) // count, 3), []
    most, main = np.full(n, -1), np.zeros(n, np.int64)
    for layer in range(count):
        degrees, slots = csr.degrees(network.undirected(layer)), network.open_slots(layer)
        degrees[~(slots[network.space.senders] | slots[network.space.receivers])] = -1
        main[degrees > most] = layer
        most, busiest = np.maximum(most, degrees), np.argsort(-degrees, kind="stable")[:room]
        found.append(busiest[degrees[busiest] >= (0 if separable else 1)])
    rest = (np.flatnonzero((main == layer) & everyone) for layer in range(count))
    return [np.append(own, np.setdiff1d(more, own)) for own, more in zip(found, rest, strict=True)]


def _short(text: str) -> str:
    text = printable(text)
    return text if len(text) <= _LABEL else text[: _LABEL - 1] + "…"
