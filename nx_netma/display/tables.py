"""Tables for a terminal and a notebook."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from textwrap import wrap
from typing import Any

from nx_netma.network import Network

from .text import counted, printable


@dataclass(frozen=True)
class TextTable:
    """Columns of names, and after the first `names` of them, columns of numbers."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    names: int = 1
    remarks: bool = False
    """Whether the last column is text again."""
    footer: str = ""

    def text(self) -> str:
        cells = [[printable(cell) for cell in row] for row in [self.header, *self.rows]]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        aligns = [str.ljust if at < self.names else str.rjust for at in range(len(widths))]
        aligns[-1] = str.ljust if self.remarks else aligns[-1]
        lines = [
            "  ".join(
                align(cell, width) for align, cell, width in zip(aligns, row, widths, strict=True)
            ).rstrip()
            for row in cells
        ]
        lines += wrap(self.footer, 88)
        return "\n".join([printable(self.title), *lines] if self.title else lines)

    def html(self) -> str:
        def line(row: Sequence[str], tag: str) -> str:
            cells = (
                f'<{tag} style="text-align: {"left" if at < self.names else "right"}">'
                f"{_html_text(cell)}</{tag}>"
                for at, cell in enumerate(row)
            )
            return f"<tr>{''.join(cells)}</tr>"

        # These classes keep a notebook from reading a name such as $x$ as a formula.
        return (
            '<table class="tex2jax_ignore mathjax_ignore">'
            f"<caption>{_html_text(self.title)}</caption><thead>{line(self.header, 'th')}</thead>"
            f"<tbody>{''.join(line(row, 'td') for row in self.rows)}</tbody></table>"
            + f"<p>{_html_text(self.footer)}</p>"
            * bool(self.footer)
        )


def _html_text(text: str) -> str:
    return escape(printable(text))


def describe(network: Network) -> str:
    """Return a phrase such as "a directed network of 71 nodes and 609 links"."""
    space = network.space
    kind = "directed " * space.directed + "bipartite " * (space.side is not None)
    phrase = f"a {kind}network of {counted(space.n_nodes, 'node')}"
    phrase += f" and {counted(_count(network, network.layers), 'link')}"
    if len(network.layers) > 1:
        phrase += f" in {len(network.layers)} layers"
    if network.history is not None:
        phrase += f", from {counted(len(network.history), 'event')}"
    if missing := _count(network, network.missing):
        phrase += f", with {counted(missing, 'pair')} missing"
    return phrase


def _count(network: Network, layers: Sequence[Any]) -> int:
    return sum(pairs.nnz // (2 - network.is_directed(t)) for t, pairs in enumerate(layers))
