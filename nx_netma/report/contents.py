"""What the page shows, in a size that does not grow with a large network.

The limits below trade what a reader can look up against the size of the file and the time to write
it. docs/reasons.md states several of them.
"""

from typing import Any

import numpy as np

from nx_netma.display.labels import Labels
from nx_netma.display.text import printable
from nx_netma.explanation.attributes import attributes_of_node
from nx_netma.network import Network, csr
from nx_netma.prediction import FittedModel
from nx_netma.runtime.arrays import Indices
from nx_netma.summary import Summary, paragraphs_of, summary_of

from .layers import LayerPage

_MAX_NODES_OF_SMALL_NETWORK = 5000
"""Up to this many nodes, every node has a list of suggestions in some layer."""

# How many of the busiest nodes get a list, and how many pairs get reasons. The layers share these
# numbers evenly, but each gets a few, however many layers there are.
_LISTS_OF_SMALL_NETWORK = 6000
_LISTS_OF_LARGE_NETWORK = 500
_LEAST_LISTS_PER_LAYER = 3
_EXPLAINED_PAIRS_OF_SMALL_NETWORK = 2500
_EXPLAINED_PAIRS_OF_LARGE_NETWORK = 400
_LEAST_EXPLAINED_PAIRS_PER_LAYER = 5

_SEARCHED_LAYERS = 12
"""Only this many of the largest layers are searched whole, for their likeliest and their doubtful
links. A knowledge graph can have hundreds."""

_MAX_LABEL_LENGTH = 60
"""A longer name is cut, so that it cannot crowd out the rest of a line."""

_WEIGHT_DECIMALS = 3
"""The page shows the candidates' weights as percentages, to a tenth at most."""


def contents_of(fitted: FittedModel) -> dict[str, Any]:
    """Return the page's data, for JSON. A node is its index, and has its name under "names"."""
    labels = Labels(fitted.nodes.labels)
    names = [_shortened(labels.in_full(node)) for node in fitted.nodes.labels]
    layers, mentioned_nodes = _contents_of_layers(fitted, names)
    nodes_with_lists = sorted({node for layer in layers for node in layer["nodes"]})
    summary = summary_of(fitted)
    sentences, cautions = paragraphs_of(summary)
    kinds = fitted.network.kinds
    weights = zip(fitted.average.names, fitted.weights.tolist(), strict=True)
    return {
        "sentences": [printable(sentence) for sentence in sentences],
        "cautions": [printable(caution) for caution in cautions],
        "coefficients": _coefficient_rows(summary),
        "nodes": len(names),
        "timed": fitted.network.history is not None,
        "names": {node: names[node] for node in sorted(mentioned_nodes)},
        "kinds": [
            _shortened(name if isinstance(name, str) else f"side {name}") for name in kinds.names
        ],
        "kindOf": {node: int(kinds.codes[node]) for node in nodes_with_lists if kinds.names},
        "attributes": _attributes_by_node(fitted, nodes_with_lists),
        "layers": layers,
        "weights": [
            [_shortened(name), round(weight, _WEIGHT_DECIMALS)] for name, weight in weights
        ],
    }


def _contents_of_layers(
    fitted: FittedModel, names: list[str]
) -> tuple[list[dict[str, Any]], set[int]]:
    """Return the data of each layer, and all the nodes that it mentions."""
    network = fitted.network
    n_layers = len(network.layers)
    is_small = len(names) <= _MAX_NODES_OF_SMALL_NETWORK
    in_all = _EXPLAINED_PAIRS_OF_SMALL_NETWORK if is_small else _EXPLAINED_PAIRS_OF_LARGE_NETWORK
    n_explained = max(in_all // n_layers, _LEAST_EXPLAINED_PAIRS_PER_LAYER)
    largest_layers = np.argsort(network.link_counts, kind="stable")[-_SEARCHED_LAYERS:]

    layers = []
    mentioned_nodes: set[int] = set()
    with fitted.workers.bar("Writing the report", n_layers) as advance:
        for layer, nodes in enumerate(_nodes_with_lists(fitted, is_small=is_small)):
            name = fitted.schema.layers[layer]
            title = f"Layer {name}" if name.isdecimal() else name
            page = LayerPage(fitted, layer, names)
            contents = page.contents(nodes, n_explained, searched=layer in largest_layers)
            layers.append({"name": _shortened(title), **contents})
            mentioned_nodes |= page.mentioned_nodes
            advance(1)
    return layers, mentioned_nodes


def _nodes_with_lists(fitted: FittedModel, *, is_small: bool) -> list[Indices]:
    """Return for each layer the nodes that get a list there, the busiest first.

    In a small network, every node also gets one in the layer in which it has the most neighbors.
    """
    network = fitted.network
    n_layers = len(network.layers)
    in_all = _LISTS_OF_SMALL_NETWORK if is_small else _LISTS_OF_LARGE_NETWORK
    per_layer = max(in_all // n_layers, _LEAST_LISTS_PER_LAYER)
    # Among many relations, a node is not listed under those in which it has no link.
    least_degree = 0 if fitted.spec.separable else 1

    nodes_by_layer = []
    for layer in range(n_layers):
        degrees = _degrees_of_eligible_nodes(network, layer)
        busiest = np.argsort(-degrees, kind="stable")[:per_layer]
        nodes_by_layer.append(busiest[degrees[busiest] >= least_degree])
    if is_small:
        main_layers = _main_layers(network)
        for layer, busiest in enumerate(nodes_by_layer):
            others = np.setdiff1d(np.flatnonzero(main_layers == layer), busiest)
            nodes_by_layer[layer] = np.append(busiest, others)
    return nodes_by_layer


def _main_layers(network: Network) -> Indices:
    """Return for each node the first of the layers in which it has the most neighbors."""
    layers = range(len(network.layers))
    return np.argmax([_degrees_of_eligible_nodes(network, layer) for layer in layers], axis=0)


def _degrees_of_eligible_nodes(network: Network, layer: int) -> Indices:
    """Return each node's number of neighbors, or −1 if the layer cannot link its kind."""
    return np.where(network.open_nodes(layer), csr.degrees(network.undirected(layer)), -1)


def _coefficient_rows(summary: Summary) -> list[list[Any]]:
    """Return each covariate's name, and if they are known its estimate, error and interval."""
    rows = []
    for name, effect in summary.coefficients.items():
        row: list[Any] = [_shortened(str(name))]
        if np.isfinite(effect["standard_error"]):
            row += [effect["estimate"], effect["standard_error"], effect["low"], effect["high"]]
        rows.append(row)
    return rows


def _attributes_by_node(fitted: FittedModel, nodes: list[int]) -> dict[int, list[str]]:
    by_node = {}
    for node in nodes:
        attributes = attributes_of_node(fitted, node)
        if attributes:
            by_node[node] = [_shortened(attribute) for attribute in attributes]
    return by_node


def _shortened(text: str) -> str:
    text = printable(text)
    if len(text) <= _MAX_LABEL_LENGTH:
        return text
    return text[: _MAX_LABEL_LENGTH - 1] + "…"
