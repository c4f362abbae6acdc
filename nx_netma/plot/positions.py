"""The network in its latent positions, with predicted links marked."""

from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np

from ..model import Model, fitted_of
from ..network import csr
from ..prediction import Triple
from ..runtime.arrays import Floats
from .canvas import BLUE, GRAY, VERMILION, axes_or_new, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_LINKS = 10_000
_MAX_NODES = 50_000
_MAX_LABELS = 16
_MARGIN = 0.3
"""The room on either side for labels, as a share of the drawing's width."""


def network(model: Model, ax: "Axes | None" = None, *, k: int = 10, layer: int = 0) -> "Axes":
    """Draw a layer at `Model.embedding` with its `k` likeliest missing links; return the axes.

    Of a large network it draws a sample: 10,000 links and 50,000 nodes.
    """
    predicted = model.top_k(k, layer=layer)
    title = f"Layer {layer}" if len(fitted_of(model).network.layers) > 1 else ""
    return draw_network(model, layer, predicted, title, axes_or_new(ax, (8, 5.5)))


def draw_network(
    model: Model, layer: int, predicted: list[Triple], title: str, ax: "Axes"
) -> "Axes":
    from matplotlib.collections import LineCollection

    positions, links = model.embedding(layer=layer), fitted_of(model).network.layers[layer]
    points, rng = np.array(list(positions.values())).reshape(-1, 2), np.random.default_rng(0)
    ends = np.column_stack(fitted_of(model).network.space.marked(links))
    shown = rng.permutation(ends)[:_MAX_LINKS]
    label = "observed link" + (
        f" ({len(shown):,} of {len(ends):,})" if len(shown) < len(ends) else ""
    )
    opacity = float(np.clip(12 / np.sqrt(len(shown) + 1), 0.12, 0.6))
    large = len(shown) > 2000
    observed = LineCollection(
        list(points[shown]), colors=GRAY, linewidths=0.6, alpha=opacity, label=label
    )
    observed.set_rasterized(large)
    ax.add_collection(observed)

    nodes, degrees = rng.permutation(len(points))[:_MAX_NODES], csr.degrees(links)
    sizes = np.clip(2500 / max(len(nodes), 1), 1, 24) * np.sqrt(
        (degrees + 1) / (degrees.sum() / max(len(degrees), 1) + 1)
    )
    ax.scatter(
        points[nodes, 0],
        points[nodes, 1],
        s=sizes[nodes],
        color=BLUE,
        linewidths=0,
        zorder=2,
        rasterized=large,
    )

    segments = [(positions[u], positions[v]) for u, v, _ in predicted]
    widths = [1 + 1.5 * p for _, _, p in predicted] or [1]
    ax.add_collection(
        LineCollection(
            segments, colors=VERMILION, linewidths=widths, zorder=3, label="predicted link"
        )
    )
    marked = {node: positions[node] for u, v, _ in predicted for node in (u, v)}
    rings = np.array(list(marked.values())).reshape(-1, 2)
    ax.scatter(
        rings[:, 0],
        rings[:, 1],
        s=36,
        facecolors="white",
        edgecolors=VERMILION,
        linewidths=1.4,
        zorder=4,
    )

    low, high = points.min(axis=0, initial=0), points.max(axis=0, initial=0)
    span = np.maximum(high - low, 1e-6)
    ax.set_xlim(low[0] - _MARGIN * span[0], high[0] + _MARGIN * span[0])
    ax.set_ylim(low[1] - 0.12 * span[1], high[1] + 0.04 * span[1])
    _label(ax, dict(list(marked.items())[:_MAX_LABELS]), low, span)
    ax.set_title(literal(title))
    ax.set_axis_off()
    for handle in ax.legend(
        loc="lower center", ncols=2, frameon=False, borderaxespad=0
    ).get_lines():
        handle.set(alpha=1, linewidth=1.5)
    return ax


def _label(ax: "Axes", marked: dict[Hashable, Floats], low: Floats, span: Floats) -> None:
    """Name nodes in the margins, since the ends of likely links lie too close for labels."""
    gap = span[1] / _MAX_LABELS
    for right in (False, True):
        side = [node for node, at in marked.items() if (at[0] > low[0] + span[0] / 2) == right]
        side.sort(key=lambda node: marked[node][1])
        steps = gap * np.arange(len(side))
        wanted = np.array([marked[node][1] for node in side]) - steps
        # Halfway between pushing crowded labels up and pushing them down.
        heights = (np.maximum.accumulate(wanted) + np.minimum.accumulate(wanted[::-1])[::-1]) / 2
        heights = heights.clip(low[1], low[1] + span[1] - gap * (len(side) - 1)) + steps
        for node, height in zip(side, heights, strict=True):
            ax.annotate(
                literal(node, 16),
                (marked[node][0], marked[node][1]),
                (low[0] + span[0] * (1.05 if right else -0.05), height),
                ha="left" if right else "right",
                va="center",
                fontsize="small",
                arrowprops={
                    "arrowstyle": "-",
                    "linestyle": ":",
                    "linewidth": 0.6,
                    "relpos": (1 - right, 0.5),
                },
            )
