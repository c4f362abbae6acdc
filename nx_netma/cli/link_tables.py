"""The table in which the command lists links."""

from argparse import Namespace
from collections.abc import Hashable, Iterable, Iterator
from itertools import islice

import numpy as np

from nx_netma.display.labels import Labels
from nx_netma.display.tables import TextTable
from nx_netma.explanation import Explanation, explain, explain_doubts
from nx_netma.prediction import FittedModel, Triple

_ROWS_PER_PART = 2000
"""Enough rows to explain them in one batch, and few enough that a long table starts at once."""

_MAX_REASONS = 3
"""Only the strongest reasons are given, so that they fit beside their link."""


class LinkTable:
    """Has the columns layer, side, source, target, value and reasons, as far as they apply."""

    def __init__(self, arguments: Namespace, fitted: FittedModel, labels: Labels) -> None:
        self._fitted = fitted
        self._labels = labels
        self._has_layer = len(fitted.schema.layers) > 1
        # Where both sides have a node 7, a list must say whose it is.
        self._has_side = bool(labels.titles) and arguments.recommend and arguments.kind is None
        self._has_source = not arguments.basket
        self._value_title = "probability" if arguments.similar is None else "similarity"
        self._has_reasons = arguments.explain
        self._explain = explain_doubts if arguments.doubtful else explain

    def is_surely_ascii(self) -> bool:
        """Whether it is known, before any row is computed, that all of them will be ASCII."""
        if self._has_reasons:
            return False
        names = (*self._fitted.nodes.labels, *self._fitted.schema.layers)
        return all(str(name).isascii() for name in names)

    def parts(self, answers: dict[int, Iterable[Triple]]) -> Iterator[TextTable]:
        """Yield the table of each layer's links in parts, each as soon as it is computed."""
        name_titles = self._name_titles()
        header = [*name_titles, self._value_title]
        if self._has_reasons:
            header.append("reasons")
        is_empty = True
        for layer, answer in answers.items():
            remaining = iter(answer)
            while links := list(islice(remaining, _ROWS_PER_PART)):
                rows = self._rows(links, layer)
                yield TextTable("", header, rows, names=len(name_titles), remarks=self._has_reasons)
                is_empty = False
        if is_empty:
            yield TextTable("", header, [], names=len(name_titles))

    def _name_titles(self) -> list[str]:
        """Return the titles of the columns before the value."""
        titles = []
        if self._has_layer:
            titles.append("layer")
        if self._has_side:
            titles.append("side")
        if self._has_source:
            titles.append("source")
        return [*titles, "target"]

    def _rows(self, links: list[Triple], layer: int) -> list[list[str]]:
        rows = [self._row(link, layer) for link in links]
        if self._has_reasons:
            for row, reasons in zip(rows, self._reasons(links, layer), strict=True):
                row.append(reasons)
        return rows

    def _row(self, link: Triple, layer: int) -> list[str]:
        u, v, value = link
        cells = []
        if self._has_layer:
            cells.append(self._fitted.schema.layers[layer])
        if self._has_side:
            cells.append(self._side_of(u))
        if self._has_source:
            cells.append(self._labels.as_typed(u))
        return [*cells, self._labels.as_typed(v), f"{value:#.4g}"]

    def _side_of(self, node: Hashable) -> str:
        """Return the SIDE of a node whose full name is SIDE:LABEL."""
        return self._labels.in_full(node).removesuffix(f":{self._labels.as_typed(node)}")

    def _reasons(self, links: list[Triple], layer: int) -> list[str]:
        """Return a text for each link. With --pairs, some may be pairs that cannot be linked."""
        fitted = self._fitted
        rows, cols = fitted.nodes.pairs(links, "the links")
        possible = np.flatnonzero(fitted.network.possible(rows, cols, layer))
        node_names = [self._labels.in_full(node) for node in fitted.nodes.labels]
        explanations = self._explain(fitted, (rows[possible], cols[possible]), layer, node_names)
        texts = ["cannot be linked"] * len(links)
        for index, explanation in zip(possible, explanations, strict=True):
            texts[index] = _in_brief(explanation)
        return texts


def _in_brief(explanation: Explanation) -> str:
    """Return the main reasons, each with what it adds to the log-odds."""
    main_reasons = islice(explanation.reasons.items(), _MAX_REASONS)
    return "; ".join(f"{words} ({effect:+.1f})" for words, effect in main_reasons)
