"""The links that the flags ask for: checked before the fit, and answered after it."""

import os
from argparse import Namespace
from collections.abc import Hashable, Iterable, Iterator

import networkx as nx

from nx_netma.display.labels import Labels
from nx_netma.display.text import listed
from nx_netma.inputs.files.node_files import read_node_list, read_pairs
from nx_netma.model import Model
from nx_netma.prediction import FittedModel, Triple
from nx_netma.prediction.filters import read_filters

from .inputs import attribute_texts, hints_of

# How many links to give without --top: in each list of --recommend, --basket and --similar, and
# otherwise in each layer, even with --node. The flag's help states both numbers.
_DEFAULT_LINKS_PER_LAYER = 20
_DEFAULT_LINKS_PER_LIST = 10

_MAX_EXAMPLES = 8
"""An error names at most so many of the values that are allowed, so that it stays one line."""

_SECOND_SIDE = 1
"""Where two sides share labels, --basket and --similar mean the second: the items."""

_NodeFilter = list[Hashable] | dict[Hashable, list[Hashable]] | None
"""Nodes for all lists alike, or for the owner of each list its own nodes."""


class Question:
    """What the flags ask, with labels turned into nodes and the files that they name read.

    Making one raises `ValueError` for a node, kind or layer that the network lacks. `G` is a graph
    with the network's nodes and their attributes.
    """

    def __init__(
        self,
        arguments: Namespace,
        G: nx.Graph,
        layer_names: tuple[str, ...],
        kind_names: tuple[Hashable, ...],
    ) -> None:
        self._arguments = arguments
        self._k = _number_of_links(arguments)
        self.labels = Labels(G)

        self._node = None
        if arguments.node is not None:
            self._node = self.labels.require(arguments.node)
        self._pairs = None
        if arguments.pairs:
            self._pairs = read_pairs(arguments.pairs, hints_of(arguments), self.labels)
        self._basket = [
            self.labels.require(label, side=_SECOND_SIDE) for label in arguments.basket or ()
        ]
        self._similar_to = None
        if arguments.similar is not None:
            self._similar_to = self.labels.require(arguments.similar, side=_SECOND_SIDE)

        self._among = self._read_filter("among", arguments.among, arguments.among_pairs, G)
        self._exclude = self._read_filter("exclude", arguments.exclude, arguments.exclude_pairs, G)
        self._kind = None
        if arguments.kind is not None:
            self._kind = _kind_named(arguments.kind, kind_names)
        self.layers = list(range(len(layer_names)))
        """The layers that are asked about."""
        if arguments.layer is not None:
            self.layers = [layer_named(arguments.layer, layer_names)]

    def answer(self, fitted: FittedModel, layer: int) -> Iterable[Triple]:
        """Return a layer's rows as (source, target, value). The source of a basket is None."""
        model = Model(fitted)
        if self._pairs is not None:
            return model.predict(self._pairs, layer=layer)
        if self._arguments.doubtful:
            return model.doubtful_links(self._k, layer=layer)
        if self._similar_to is not None:
            alike = model.similar(self._similar_to, self._k, layer=layer)
            return [(self._similar_to, node, similarity) for node, similarity in alike]
        if self._basket:
            suggestions = model.recommend_for(
                self._basket, self._k, among=self._among, exclude=self._exclude, layer=layer
            )
            return [(None, node, probability) for node, probability in suggestions]
        if self._arguments.recommend:
            return self._list_for_every_node(fitted, layer)
        return model.top_k(
            self._k,
            node=self._node,
            among=self._among,
            exclude=self._exclude,
            incoming=self._arguments.incoming,
            known=self._arguments.known,
            layer=layer,
        )

    def _list_for_every_node(self, fitted: FittedModel, layer: int) -> Iterator[Triple]:
        """Return the links of all lists lazily, so that they can be written as they come."""
        nodes_of_kind = None if self._kind is None else Model(fitted).nodes_of(self._kind)
        owners = fitted.nodes.selection(nodes_of_kind, "")
        filters = read_filters(
            fitted.nodes,
            among=self._among,
            exclude=self._exclude,
            incoming=self._arguments.incoming,
            known=self._arguments.known,
        )
        if filters.limited is not None:
            # With --among-pairs, only the nodes that the file names get a list.
            owners = owners[filters.limited[owners]]
        lists = fitted.lists(owners, filters, self._k, layer)
        return (link for _, links in lists for link in links)

    def _read_filter(
        self, flag: str, request: str | None, pairs_path: str | None, G: nx.Graph
    ) -> _NodeFilter:
        """Read the flag "among" or "exclude": its file of pairs, file of nodes, or NAME=VALUE."""
        if pairs_path:
            return self._read_partners(pairs_path)
        if request is None:
            return None
        if "=" not in request or os.path.exists(request):
            # An unknown node is worth a warning if it was wanted, but not if it was excluded.
            strict = flag == "among"
            return read_node_list(request, hints_of(self._arguments), self.labels, strict=strict)
        name, _, value = request.partition("=")
        return _nodes_with_attribute(G, name.strip(), value.strip(), flag)

    def _read_partners(self, path: str) -> dict[Hashable, list[Hashable]]:
        """Return the pairs of a file, grouped by the node in whose list they would stand."""
        partners: dict[Hashable, list[Hashable]] = {}
        for source, target in read_pairs(path, hints_of(self._arguments), self.labels):
            if self._arguments.incoming:
                partners.setdefault(target, []).append(source)
            else:
                partners.setdefault(source, []).append(target)
        return partners


def layer_named(text: str, names: tuple[str, ...]) -> int:
    """Return the index of a layer. A number is an index, unless it is too large and is a name."""
    if text.isdecimal() and int(text) < len(names):
        return int(text)
    if text in names:
        return names.index(text)
    examples = listed(names[:_MAX_EXAMPLES], more=len(names) > _MAX_EXAMPLES)
    raise ValueError(
        f"--layer must lie between 0 and {len(names) - 1}, or be one of {examples}; got {text}"
    )


def _number_of_links(arguments: Namespace) -> int:
    if arguments.top is not None:
        return arguments.top
    if arguments.recommend or arguments.basket or arguments.similar:
        return _DEFAULT_LINKS_PER_LIST
    return _DEFAULT_LINKS_PER_LAYER


def _kind_named(text: str, kinds: tuple[Hashable, ...]) -> Hashable:
    for kind in kinds:
        if str(kind) == text:
            return kind
    if kinds:
        advice = f"they are {listed([str(kind) for kind in kinds])}"
    else:
        advice = "see --kinds and --bipartite"
    raise ValueError(f"--for names {text!r}, which is no kind or side; {advice}")


def _nodes_with_attribute(G: nx.Graph, name: str, wanted: str, flag: str) -> list[Hashable]:
    """Return the nodes whose attribute `name` reads as `wanted`. There must be at least one."""
    values = attribute_texts(G, name)
    if not values:
        raise ValueError(
            f"--{flag}: no node has the attribute {name!r}; "
            "give it by --nodes, or name a file of nodes"
        )
    nodes = [node for node, value in values.items() if _comparable(value) == _comparable(wanted)]
    if not nodes:
        examples = ", ".join(sorted(set(values.values()))[:_MAX_EXAMPLES])
        raise ValueError(f"--{flag}: no node has {name}={wanted}; its values include {examples}")
    return nodes


def _comparable(value: str) -> str:
    """Return a spelling in which "3.0" equals "3", and "True" equals "true"."""
    return value.removesuffix(".0").casefold()
