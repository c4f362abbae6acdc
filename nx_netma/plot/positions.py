"""The network in its latent positions, with predicted links marked."""

from typing import TYPE_CHECKING

import numpy as np

from nx_netma.display.labels import Labels
from nx_netma.inputs.schema import layer_index
from nx_netma.model import LayerKey, Model
from nx_netma.network import csr
from nx_netma.prediction import FittedModel, Triple
from nx_netma.runtime.arrays import Floats

from .canvas import BLUE, GRAY, VERMILION, axes_or_new, lettering, literal
from .layout import spread

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_LINKS = 10_000
_MAX_NODES = 50_000
_MAX_LABELS = 24


def network(model: Model, ax: "Axes | None" = None, *, k: int = 10, layer: LayerKey = 0) -> "Axes":
    """Draw a layer with its `k` likeliest missing links; return the axes.

    The nodes start at `Model.embedding`, and are spread until they stand apart.
    Of a large network it draws a sample: 10,000 links and 50,000 nodes.
    """
    predicted = model.top_k(k, layer=layer)
    index = layer_index(layer, tuple(model.layers))
    name = model.layers[index]
    title = (f"Layer {name}" if name.isdecimal() else name) * (len(model.layers) > 1)
    return draw_network(model._fitted, index, predicted, title, axes_or_new(ax, (8, 5.5)))


def draw_network(
    fitted: FittedModel, layer: int, predicted: list[Triple], title: str, ax: "Axes"
) -> "Axes":
    from matplotlib.collections import LineCollection

    positions, links = Model(fitted).embedding(layer=layer), fitted.network.layers[layer]
    nodes_of, rng = fitted.nodes, np.random.default_rng(0)
    pairs = np.column_stack(nodes_of.pairs(predicted, "the predicted links"))
    marked = np.array(list(dict.fromkeys(pairs.ravel().tolist())), np.int64)
    points = spread(np.array(list(positions.values())).reshape(-1, 2), links, marked)
    ends = np.column_stack(fitted.network.space.marked(links))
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

    widths = [0.8 + 1.2 * p for _, _, p in predicted] or [1]
    ax.add_collection(
        LineCollection(
            list(points[pairs]),
            colors=VERMILION,
            linewidths=widths,
            zorder=3,
            label="predicted link",
        )
    )
    ax.scatter(
        points[marked, 0],
        points[marked, 1],
        s=36,
        facecolors="white",
        edgecolors=VERMILION,
        linewidths=1.4,
        zorder=4,
    )

    ax.set(xlim=(-0.08, 1.08), ylim=(-0.12, 1.07))
    labels = Labels(nodes_of.labels)
    names = [labels.in_full(nodes_of.labels[node]) for node in marked[:_MAX_LABELS]]
    _label(ax, names, points[marked[:_MAX_LABELS]])
    ax.set_title(literal(title), **lettering([title]))
    ax.set_axis_off()
    for handle in ax.legend(
        loc="lower center", ncols=2, frameon=False, borderaxespad=0
    ).get_lines():
        handle.set(alpha=1, linewidth=1.5)
    return ax


def _label(ax: "Axes", names: list[str], points: Floats) -> None:
    from matplotlib.patheffects import withStroke

    font, halo = lettering(names), withStroke(linewidth=3, foreground="white")
    for name, (x, y) in zip(names, points, strict=True):
        ax.annotate(
            literal(name, 16),
            (x, y),
            (0, 5),
            textcoords="offset points",
            ha="center",
            va="bottom",
            fontsize="small",
            path_effects=[halo],
            zorder=5,
            **font,
        )
