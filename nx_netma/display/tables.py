"""Tables for a terminal and a notebook, and the phrase that describes a network in their titles."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from textwrap import wrap

from scipy.sparse import csr_array

from nx_netma.network import Network

from .text import counted, printable

LINE_WIDTH = 88
"""Sentences are wrapped to fit a notebook's cell, or a terminal of a usual width."""

NO_FORMULAS = "tex2jax_ignore mathjax_ignore"
"""These HTML classes keep a notebook from reading a name such as $x$ as a formula."""


@dataclass(frozen=True)
class TextTable:
    """Columns of names, aligned left, and then columns of numbers, aligned right."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    names: int = 1
    """How many of the first columns hold names."""
    remarks: bool = False
    """Whether the last column is text again."""
    footer: str = ""

    def text(self) -> str:
        rows = [[printable(cell) for cell in row] for row in [self.header, *self.rows]]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [printable(self.title)] if self.title else []
        lines += [self._text_row(row, widths) for row in rows]
        lines += wrap(self.footer, LINE_WIDTH)
        return "\n".join(lines)

    def html(self) -> str:
        head = self._html_row(self.header, "th")
        body = "".join(self._html_row(row, "td") for row in self.rows)
        table = (
            f'<table class="{NO_FORMULAS}"><caption>{_html_text(self.title)}</caption>'
            f"<thead>{head}</thead><tbody>{body}</tbody></table>"
        )
        return f"{table}<p>{_html_text(self.footer)}</p>" if self.footer else table

    def _text_row(self, row: Sequence[str], widths: Sequence[int]) -> str:
        cells = []
        for column, (cell, width) in enumerate(zip(row, widths, strict=True)):
            is_remark = self.remarks and column == len(row) - 1
            is_text = column < self.names or is_remark
            cells.append(cell.ljust(width) if is_text else cell.rjust(width))
        return "  ".join(cells).rstrip()

    def _html_row(self, row: Sequence[str], tag: str) -> str:
        cells = []
        for column, cell in enumerate(row):
            side = "left" if column < self.names else "right"
            cells.append(f'<{tag} style="text-align: {side}">{_html_text(cell)}</{tag}>')
        return f"<tr>{''.join(cells)}</tr>"


def _html_text(text: str) -> str:
    return escape(printable(text))


def describe(network: Network) -> str:
    """Return a phrase such as "a directed network of 71 nodes and 609 links"."""
    space = network.space
    directed = "directed " if space.directed else ""
    bipartite = "bipartite " if space.side is not None else ""
    nodes = counted(space.n_nodes, "node")
    links = counted(_count_pairs(network, network.layers), "link")
    phrase = f"a {directed}{bipartite}network of {nodes} and {links}"
    if len(network.layers) > 1:
        phrase += f" in {len(network.layers)} layers"
    if network.history is not None:
        phrase += f", from {counted(len(network.history), 'event')}"
    if n_missing := _count_pairs(network, network.missing):
        phrase += f", with {counted(n_missing, 'pair')} missing"
    return phrase


def _count_pairs(network: Network, by_layer: Sequence[csr_array]) -> int:
    """Count the marked pairs of all layers. An undirected layer stores each of them twice."""
    return sum(
        pairs.nnz if network.is_directed(layer) else pairs.nnz // 2
        for layer, pairs in enumerate(by_layer)
    )
