"""The links that the flags ask for, checked against the network, and their table."""

import os
from argparse import Namespace
from collections.abc import Hashable, Iterable, Iterator
from itertools import islice

import networkx as nx
import numpy as np

from ..display.labels import Labels
from ..display.tables import Table
from ..explanation import Explanation, explain
from ..model import Model, fitted_of
from ..prediction import Triple
from ..readers.side_files import read_node_list, read_pairs
from .inputs import hints_of

_DEFAULT_TOP = 20
_DEFAULT_LIST = 10
_REASONS = 3
_CHUNK = 2000


class Question:
    def __init__(self, arguments: Namespace, G: nx.Graph, layer_names: list[str]) -> None:
        """`G` has the nodes, with their attributes."""
        self._arguments, self._names, self.labels = arguments, layer_names, Labels(G)
        usual = _DEFAULT_LIST if arguments.recommend else _DEFAULT_TOP
        self._top = usual if arguments.top is None else arguments.top
        self._node = None if arguments.node is None else self.labels.need(arguments.node)
        self._pairs = (
            read_pairs(arguments.pairs, hints_of(arguments), self.labels)
            if arguments.pairs
            else None
        )
        self._among = None if arguments.among is None else self._read_among(arguments.among, G)
        if arguments.layer is not None and arguments.layer >= len(layer_names):
            raise ValueError(
                f"--layer must lie between 0 and {len(layer_names) - 1}, got {arguments.layer}"
            )
        self.layers = range(len(layer_names)) if arguments.layer is None else [arguments.layer]

    def answer(self, model: Model, layer: int) -> Iterable[Triple]:
        if self._pairs is not None:
            return model.predict(self._pairs, layer=layer)
        if self._arguments.doubtful:
            return model.doubtful_links(self._top, layer=layer)
        if self._arguments.recommend:
            fitted = fitted_of(model)
            everyone = fitted.nodes.selection(None, "")
            allowed = fitted.nodes.marking(self._among, "--among")
            return (
                link for _, own in fitted.lists(everyone, allowed, self._top, layer) for link in own
            )
        return model.top_k(self._top, node=self._node, among=self._among, layer=layer)

    def tables(self, model: Model, answers: dict[int, Iterable[Triple]]) -> Iterator[Table]:
        """Yield the table in parts, each as soon as its links are computed."""
        layered, explained = len(self._names) > 1, self._arguments.explain
        # Where both sides have a node 7, a list must say whose it is.
        sided = bool(self.labels.titles and self._arguments.recommend)
        header = ["layer"] * layered + ["side"] * sided + ["source", "target", "probability"]
        names, empty = len(header) - 1, True
        header += ["reasons"] * explained
        for layer, answer in answers.items():
            remaining = iter(answer)
            while links := list(islice(remaining, _CHUNK)):
                rows = [
                    [self._names[layer]] * layered
                    + [self.labels.in_full(u).removesuffix(f":{self.labels.as_typed(u)}")] * sided
                    + [self.labels.as_typed(u), self.labels.as_typed(v), f"{p:#.4g}"]
                    for u, v, p in links
                ]
                for row, why in zip(
                    rows, self._reasons(model, links, layer) if explained else (), strict=False
                ):
                    row.append(why)
                yield Table("", header, rows, names, remarks=explained)
                empty = False
        if empty:
            yield Table("", header, [], names)

    def _reasons(self, model: Model, links: list[Triple], layer: int) -> list[str]:
        fitted = fitted_of(model)
        rows, cols = fitted.nodes.pairs(links, "the links")
        possible = np.flatnonzero(fitted.network.space.possible(rows, cols))
        names = list(map(self.labels.in_full, model.nodes))
        found = ["cannot be linked"] * len(links)
        for at, why in zip(
            possible, explain(fitted, (rows[possible], cols[possible]), layer, names), strict=True
        ):
            found[at] = _in_brief(why)
        return found

    def _read_among(self, given: str, G: nx.Graph) -> list[Hashable]:
        name, equals, value = (part.strip() for part in given.partition("="))
        if not equals or os.path.exists(given):
            return read_node_list(given, hints_of(self._arguments), self.labels)
        values = {node: own[name] for node, own in G.nodes.items() if name in own}
        if not values:
            raise ValueError(
                f"--among: no node has the attribute {name!r}; "
                "give it by --nodes, or name a file of nodes"
            )
        spellings = {node: str(own).removesuffix(".0").casefold() for node, own in values.items()}
        if found := [
            node for node, own in spellings.items() if own == value.removesuffix(".0").casefold()
        ]:
            return found
        some = ", ".join(sorted(set(map(str, values.values())))[:8])
        raise ValueError(f"--among: no node has {name}={value}; its values include {some}")


def _in_brief(why: Explanation) -> str:
    return "; ".join(
        f"{words} ({value:+.1f})" for words, value in islice(why.reasons.items(), _REASONS)
    )
