"""The network in its latent positions, with predicted links marked."""

from typing import TYPE_CHECKING

import numpy as np

from nx_netma.display.labels import Labels
from nx_netma.inputs.schema import layer_index
from nx_netma.model import LayerKey, Model
from nx_netma.network import csr
from nx_netma.prediction import FittedModel, Triple
from nx_netma.runtime.arrays import Floats, Indices

from .canvas import BLUE, GRAY, VERMILION, axes_or_new, font_options, literal
from .layout import spread

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FIGURE_SIZE = (8, 5.5)

# The nodes lie in the unit square. The margins hold their labels, and the legend at the bottom.
_X_LIMITS = (-0.08, 1.08)
_Y_LIMITS = (-0.12, 1.07)

# Of more than so many, a random sample is drawn. The rest would add time and only darken the page.
_MAX_LINKS = 10_000
_MAX_NODES = 50_000

_MAX_VECTOR_LINKS = 2000
"""With more links, they and the nodes are drawn as pixels, so that an SVG or a PDF stays small."""

# The opacity of L observed links is this scale over √L, so that a dense drawing does not turn
# solid. The bounds keep the links visible, and paler than the predicted ones.
_OPACITY_SCALE = 12
_OPACITY_BOUNDS = (0.12, 0.6)
_OBSERVED_WIDTH = 0.6

# A predicted link is wider than an observed one, and wider the likelier it is.
_PREDICTED_WIDTH = 0.8
_PREDICTED_WIDTH_PER_PROBABILITY = 1.2

# The nodes share an area, in square points. The bounds are for a node of the mean degree.
_TOTAL_NODE_AREA = 2500
_NODE_AREA_BOUNDS = (1, 24)

# The ring around each end of a predicted link.
_RING_AREA = 36
_RING_WIDTH = 1.4

# Only the ends of the first predicted links are labeled, and briefly, or labels would overlap.
_MAX_LABELS = 24
_MAX_LABEL_LENGTH = 16
_LABEL_OFFSET = (0, 5)
_LABEL_OUTLINE_WIDTH = 3  # A white outline keeps a label readable where links cross it.

_LEGEND_LINE_WIDTH = 1.5

# What covers what. The observed links lie below all of these.
_NODES_ZORDER = 2
_PREDICTED_LINKS_ZORDER = 3
_RINGS_ZORDER = 4
_LABELS_ZORDER = 5


def network(model: Model, ax: "Axes | None" = None, *, k: int = 10, layer: LayerKey = 0) -> "Axes":
    """Draw a layer with its `k` likeliest missing links.

    The nodes start at `Model.embedding`, and are spread until they stand apart. A node is larger
    the more links it has, and a predicted link is wider the likelier it is. Of a large network a
    sample is drawn: 10,000 links and 50,000 nodes.

    Parameters
    ----------
    model : Model
        The fitted model.
    ax : matplotlib Axes, optional
        Where to draw. By default, in a new figure.
    k : int, default 10
        How many predicted links to mark. Up to 24 of their ends are labeled.
    layer : name or index, default 0
        The layer to draw.

    Returns
    -------
    ax : matplotlib Axes
        The axes that hold the picture.

    Examples
    --------
    >>> model = nm.fit(nx.karate_club_graph(), dimensions=2)
    >>> ax = nm.plot.network(model, k=3)
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['observed link', 'predicted link']
    """
    predicted = model.top_k(k, layer=layer)
    index = layer_index(layer, tuple(model.layers))
    title = _title(model.layers, index)
    ax = axes_or_new(ax, _FIGURE_SIZE)
    draw_network(model._fitted, index, predicted, title, ax)
    return ax


def _title(layer_names: list[str], layer: int) -> str:
    if len(layer_names) == 1:
        return ""
    name = layer_names[layer]
    return f"Layer {name}" if name.isdecimal() else name


def draw_network(
    fitted: FittedModel, layer: int, predicted: list[Triple], title: str, ax: "Axes"
) -> None:
    """Draw a layer with the `predicted` links, of which the first have their ends labeled."""
    embedding = Model(fitted).embedding(layer=layer)
    positions = np.array(list(embedding.values())).reshape(-1, 2)
    links = fitted.network.layers[layer]
    observed_pairs = np.column_stack(fitted.network.space.marked(links))
    predicted_pairs = np.column_stack(fitted.nodes.pairs(predicted, "the predicted links"))
    # The ends of the predicted links, each once and in the order of the links.
    marked = np.array(list(dict.fromkeys(predicted_pairs.ravel().tolist())), np.int64)
    points = spread(positions, links, marked)

    rng = np.random.default_rng(0)
    shown_pairs = rng.permutation(observed_pairs)[:_MAX_LINKS]
    shown_nodes = rng.permutation(len(points))[:_MAX_NODES]
    rasterized = len(shown_pairs) > _MAX_VECTOR_LINKS
    _draw_observed_links(ax, points[shown_pairs], len(observed_pairs), rasterized=rasterized)
    _draw_nodes(ax, points, csr.degrees(links), shown_nodes, rasterized=rasterized)
    _draw_predicted_links(ax, points[predicted_pairs], [p for _, _, p in predicted])
    _draw_rings(ax, points[marked])
    ax.set(xlim=_X_LIMITS, ylim=_Y_LIMITS)

    labeled = marked[:_MAX_LABELS]
    labels = Labels(fitted.nodes.labels)
    names = [labels.in_full(fitted.nodes.labels[node]) for node in labeled]
    _draw_labels(ax, points[labeled], names)
    ax.set_title(literal(title), **font_options([title]))
    ax.set_axis_off()
    _draw_legend(ax)


def _draw_observed_links(ax: "Axes", segments: Floats, n_links: int, *, rasterized: bool) -> None:
    """Draw `segments` of shape (links, 2 ends, 2), which may be a sample of the `n_links`."""
    from matplotlib.collections import LineCollection

    label = "observed link"
    if len(segments) < n_links:
        label += f" ({len(segments):,} of {n_links:,})"
    opacity = float(np.clip(_OPACITY_SCALE / np.sqrt(len(segments) + 1), *_OPACITY_BOUNDS))
    lines = LineCollection(
        list(segments), colors=GRAY, linewidths=_OBSERVED_WIDTH, alpha=opacity, label=label
    )
    lines.set_rasterized(rasterized)
    ax.add_collection(lines)


def _draw_nodes(
    ax: "Axes", points: Floats, degrees: Indices, shown: Indices, *, rasterized: bool
) -> None:
    """Draw the `shown` nodes as dots, whose areas grow with the square root of the degree."""
    usual_area = np.clip(_TOTAL_NODE_AREA / max(len(shown), 1), *_NODE_AREA_BOUNDS)
    mean_degree = degrees.sum() / max(len(degrees), 1)
    areas = usual_area * np.sqrt((degrees + 1) / (mean_degree + 1))
    x, y = points[shown].T
    ax.scatter(
        x, y, s=areas[shown], color=BLUE, linewidths=0, zorder=_NODES_ZORDER, rasterized=rasterized
    )


def _draw_predicted_links(ax: "Axes", segments: Floats, probabilities: list[float]) -> None:
    from matplotlib.collections import LineCollection

    widths = [_PREDICTED_WIDTH + _PREDICTED_WIDTH_PER_PROBABILITY * p for p in probabilities]
    lines = LineCollection(
        list(segments),
        colors=VERMILION,
        linewidths=widths or [1],  # The legend needs a width even if there is no link.
        zorder=_PREDICTED_LINKS_ZORDER,
        label="predicted link",
    )
    ax.add_collection(lines)


def _draw_rings(ax: "Axes", points: Floats) -> None:
    x, y = points.T
    ax.scatter(
        x,
        y,
        s=_RING_AREA,
        facecolors="white",
        edgecolors=VERMILION,
        linewidths=_RING_WIDTH,
        zorder=_RINGS_ZORDER,
    )


def _draw_labels(ax: "Axes", points: Floats, names: list[str]) -> None:
    from matplotlib.patheffects import withStroke

    font = font_options(names)
    outline = withStroke(linewidth=_LABEL_OUTLINE_WIDTH, foreground="white")
    for name, (x, y) in zip(names, points, strict=True):
        ax.annotate(
            literal(name, _MAX_LABEL_LENGTH),
            (x, y),
            xytext=_LABEL_OFFSET,
            textcoords="offset points",
            ha="center",
            va="bottom",
            fontsize="small",
            path_effects=[outline],
            zorder=_LABELS_ZORDER,
            **font,
        )


def _draw_legend(ax: "Axes") -> None:
    legend = ax.legend(loc="lower center", ncols=2, frameon=False, borderaxespad=0)
    # As it is drawn, a single observed link would be too faint to recognize.
    for line in legend.get_lines():
        line.set(alpha=1, linewidth=_LEGEND_LINE_WIDTH)
