"""Tables for a terminal and a notebook."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from .network import Network
from .text import counted, printable


@dataclass(frozen=True)
class Table:
    """A first column of names, and further columns of numbers."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def text(self) -> str:
        cells = [[printable(cell) for cell in row] for row in [self.header, *self.rows]]
        first, *widths = (max(map(len, column)) for column in zip(*cells, strict=True))
        lines = (
            "  ".join([row[0].ljust(first), *map(str.rjust, row[1:], widths)]) for row in cells
        )
        return "\n".join([printable(self.title), *(line.rstrip() for line in lines)])

    def html(self) -> str:
        def line(row: Sequence[str], tag: str) -> str:
            name, *numbers = map(_html_text, row)
            cells = "".join(f"<{tag}>{number}</{tag}>" for number in numbers)
            return f'<tr><{tag} style="text-align: left">{name}</{tag}>{cells}</tr>'

        # These classes keep a notebook from reading a name such as $x$ as a formula.
        return (
            '<table class="tex2jax_ignore mathjax_ignore">'
            f"<caption>{_html_text(self.title)}</caption><thead>{line(self.header, 'th')}</thead>"
            f"<tbody>{''.join(line(row, 'td') for row in self.rows)}</tbody></table>"
        )


def _html_text(text: str) -> str:
    return escape(printable(text))


def describe(network: Network) -> str:
    """Return a phrase such as "a directed network of 71 nodes and 609 links"."""
    space = network.space
    kind = "directed " * space.directed + "bipartite " * (space.side is not None)
    phrase = f"a {kind}network of {counted(space.n_nodes, 'node')}"
    phrase += f" and {counted(sum(network.link_counts), 'link')}"
    if len(network.layers) > 1:
        phrase += f" in {len(network.layers)} layers"
    if missing := sum(map(space.size, network.missing)):
        phrase += f", with {counted(missing, 'pair')} missing"
    return phrase
