"""The links that the flags ask for, checked against the network, and their table."""

import os
from argparse import Namespace
from collections.abc import Hashable, Iterable, Iterator
from itertools import islice
from typing import Any

import networkx as nx
import numpy as np

from nx_netma.display.labels import Labels
from nx_netma.display.tables import TextTable
from nx_netma.display.text import listed
from nx_netma.explanation import Explanation, explain, explain_doubts
from nx_netma.inputs.files.side_files import read_node_list, read_pairs
from nx_netma.model import Model
from nx_netma.prediction import FittedModel, Triple
from nx_netma.prediction.filters import read_filters

from .inputs import hints_of

_DEFAULT_TOP = 20
_DEFAULT_LIST = 10
_REASONS = 3
_CHUNK = 2000


def layer_named(text: str, names: tuple[str, ...]) -> int:
    """A number is a layer's place, unless it is too large for that and is a name."""
    if text.isdecimal() and int(text) < len(names):
        return int(text)
    if text not in names:
        some = listed(names[:8], more=len(names) > 8)
        raise ValueError(
            f"--layer must lie between 0 and {len(names) - 1}, or be one of {some}; got {text}"
        )
    return names.index(text)


class Question:
    def __init__(
        self,
        arguments: Namespace,
        G: nx.Graph,
        layer_names: tuple[str, ...],
        kinds: tuple[Any, ...],
    ) -> None:
        """`G` has the nodes, with their attributes."""
        self._arguments, self._names, self.labels = arguments, layer_names, Labels(G)
        usual = (
            _DEFAULT_LIST
            if arguments.recommend or arguments.basket or arguments.similar
            else _DEFAULT_TOP
        )
        self._top = usual if arguments.top is None else arguments.top
        self._node = None if arguments.node is None else self.labels.need(arguments.node)
        self._pairs = (
            read_pairs(arguments.pairs, hints_of(arguments), self.labels)
            if arguments.pairs
            else None
        )
        self._basket = [self.labels.need(label, side=1) for label in arguments.basket or ()]
        self._similar = (
            None if arguments.similar is None else self.labels.need(arguments.similar, side=1)
        )
        self._among, self._exclude = self._filter("among", G), self._filter("exclude", G)
        self._kind = next((kind for kind in kinds if str(kind) == arguments.kind), None)
        if arguments.kind is not None and self._kind is None:
            known = (
                f"they are {listed(list(map(str, kinds)))}"
                if kinds
                else "see --kinds and --bipartite"
            )
            raise ValueError(f"--for names {arguments.kind!r}, which is no kind or side; {known}")
        one = arguments.layer is not None
        self.layers = (
            [layer_named(arguments.layer, layer_names)] if one else range(len(layer_names))
        )

    def answer(self, fitted: FittedModel, layer: int) -> Iterable[Triple]:
        arguments, model, k = self._arguments, Model(fitted), self._top
        filters = {"among": self._among, "exclude": self._exclude}
        if self._pairs is not None:
            return model.predict(self._pairs, layer=layer)
        if arguments.doubtful:
            return model.doubtful_links(k, layer=layer)
        if self._similar is not None:
            return [(self._similar, *own) for own in model.similar(self._similar, k, layer=layer)]
        if self._basket:
            return [
                (None, *own) for own in model.recommend_for(self._basket, k, **filters, layer=layer)
            ]
        filters |= {"incoming": arguments.incoming, "known": arguments.known}
        if not arguments.recommend:
            return model.top_k(k, node=self._node, **filters, layer=layer)
        nodes = fitted.nodes.selection(
            None if self._kind is None else model.nodes_of(self._kind), ""
        )
        chosen = read_filters(fitted.nodes, **filters)
        nodes = nodes if chosen.limited is None else nodes[chosen.limited[nodes]]
        return (link for _, own in fitted.lists(nodes, chosen, k, layer) for link in own)

    def tables(
        self, fitted: FittedModel, answers: dict[int, Iterable[Triple]]
    ) -> Iterator[TextTable]:
        """Yield the table in parts, each as soon as its links are computed."""
        layered, explained = len(self._names) > 1, self._arguments.explain
        # Where both sides have a node 7, a list must say whose it is.
        sided = bool(self.labels.titles and self._arguments.recommend and self._kind is None)
        first = 1 if self._basket else 0
        value = "probability" if self._similar is None else "similarity"
        header = ["layer"] * layered + ["side"] * sided + ["source", "target", value][first:]
        names, empty = len(header) - 1, True
        header += ["reasons"] * explained
        for layer, answer in answers.items():
            remaining = iter(answer)
            while links := list(islice(remaining, _CHUNK)):
                rows = [
                    [self._names[layer]] * layered
                    + [self.labels.in_full(u).removesuffix(f":{self.labels.as_typed(u)}")] * sided
                    + [self.labels.as_typed(u), self.labels.as_typed(v), f"{p:#.4g}"][first:]
                    for u, v, p in links
                ]
                for row, why in zip(
                    rows, self._reasons(fitted, links, layer) if explained else (), strict=False
                ):
                    row.append(why)
                yield TextTable("", header, rows, names, remarks=explained)
                empty = False
        if empty:
            yield TextTable("", header, [], names)

    def _reasons(self, fitted: FittedModel, links: list[Triple], layer: int) -> list[str]:
        reasons = explain_doubts if self._arguments.doubtful else explain
        rows, cols = fitted.nodes.pairs(links, "the links")
        possible = np.flatnonzero(fitted.network.possible(rows, cols, layer))
        names = list(map(self.labels.in_full, fitted.nodes.labels))
        found = ["cannot be linked"] * len(links)
        for at, why in zip(
            possible, reasons(fitted, (rows[possible], cols[possible]), layer, names), strict=True
        ):
            found[at] = _in_brief(why)
        return found

    def _filter(self, flag: str, G: nx.Graph) -> Any:
        given, hints = getattr(self._arguments, flag), hints_of(self._arguments)
        if path := getattr(self._arguments, f"{flag}_pairs"):
            lists: dict[Hashable, list[Hashable]] = {}
            for u, v in read_pairs(path, hints, self.labels):
                owner, partner = (v, u) if self._arguments.incoming else (u, v)
                lists.setdefault(owner, []).append(partner)
            return lists
        if given is None:
            return None
        name, equals, value = (part.strip() for part in given.partition("="))
        if not equals or os.path.exists(given):
            return read_node_list(given, hints, self.labels, strict=flag == "among")
        values = {node: own[name] for node, own in G.nodes.items() if name in own}
        if not values:
            raise ValueError(
                f"--{flag}: no node has the attribute {name!r}; "
                "give it by --nodes, or name a file of nodes"
            )
        spellings = {node: str(own).removesuffix(".0").casefold() for node, own in values.items()}
        if found := [
            node for node, own in spellings.items() if own == value.removesuffix(".0").casefold()
        ]:
            return found
        some = ", ".join(sorted(set(map(str, values.values())))[:8])
        raise ValueError(f"--{flag}: no node has {name}={value}; its values include {some}")


def _in_brief(why: Explanation) -> str:
    return "; ".join(
        f"{words} ({value:+.1f})" for words, value in islice(why.reasons.items(), _REASONS)
    )
