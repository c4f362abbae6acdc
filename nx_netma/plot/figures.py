"""The command's pictures. They bypass pyplot, and so need no display."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from nx_netma.evaluation.holdout import Evaluation
from nx_netma.model import Model
from nx_netma.prediction import FittedModel, Triple
from nx_netma.summary import Summary

from .effects import coefficients
from .positions import draw_network
from .scores import evaluation, weights

_MAX_LAYERS = 12
_MAX_MARKED = 200


def model_figure(
    fitted: FittedModel, predicted: dict[int, list[Triple]], names: Sequence[str]
) -> Figure:
    """Return the layers with their `predicted` links, above the weights."""
    model, layers = Model(fitted), list(predicted)[:_MAX_LAYERS]
    columns = min(len(layers), 2)
    heights = [5.0] * -(-len(layers) // columns) + [0.7 + 0.22 * len(model.weights)]
    figure = Figure(figsize=(8 * columns, sum(heights)), layout="constrained")
    grid = figure.add_gridspec(2, height_ratios=[sum(heights[:-1]), heights[-1]])
    above, below = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    for place, layer in enumerate(layers, 1):
        ax = above.add_subplot(len(heights) - 1, columns, place)
        draw_network(fitted, layer, predicted[layer][:_MAX_MARKED], names[layer], ax)
    weights(model, below.add_subplot())
    return figure


def evaluation_figure(report: Evaluation) -> Figure:
    figure = Figure(figsize=(10.5, 4.2), layout="constrained")
    evaluation(report, figure.add_subplot())
    return figure


def coefficients_figure(summary: Summary) -> Figure:
    figure = Figure(figsize=(7, 1.3 + 0.4 * len(summary.coefficients)), layout="constrained")
    coefficients(summary, figure.add_subplot())
    return figure
