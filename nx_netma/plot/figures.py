"""The command's pictures. They bypass pyplot, and so need no display."""

import math
from collections.abc import Sequence

from matplotlib.figure import Figure

from nx_netma.evaluation.holdout import Evaluation
from nx_netma.model import Model
from nx_netma.prediction import FittedModel, Triple
from nx_netma.summary import Summary

from .effects import coefficients, coefficients_size
from .positions import draw_network
from .scores import EVALUATION_SIZE, evaluation, weights

# With more layers, or more predicted links in one, the picture would be too large or too crowded.
_MAX_LAYERS = 12
_MAX_PREDICTED_LINKS = 200

# The layers are panels in a grid. Below it lies a chart with a bar for each candidate's weight.
_MAX_COLUMNS = 2
_PANEL_WIDTH = 8
_PANEL_HEIGHT = 5.0
_CHART_MARGINS_HEIGHT = 0.7
_BAR_HEIGHT = 0.22


def model_figure(
    fitted: FittedModel, predicted: dict[int, list[Triple]], titles: Sequence[str]
) -> Figure:
    """Return a figure of the layers that `predicted` has links for, above the weights."""
    model = Model(fitted)
    layers = list(predicted)[:_MAX_LAYERS]
    n_columns = min(len(layers), _MAX_COLUMNS)
    n_rows = math.ceil(len(layers) / n_columns)
    panels_height = _PANEL_HEIGHT * n_rows
    chart_height = _CHART_MARGINS_HEIGHT + _BAR_HEIGHT * len(model.weights)
    size = (_PANEL_WIDTH * n_columns, panels_height + chart_height)

    figure = Figure(figsize=size, layout="constrained")
    grid = figure.add_gridspec(nrows=2, height_ratios=[panels_height, chart_height])
    panels = figure.add_subfigure(grid[0])
    chart = figure.add_subfigure(grid[1])
    for panel, layer in enumerate(layers, start=1):
        ax = panels.add_subplot(n_rows, n_columns, panel)
        draw_network(fitted, layer, predicted[layer][:_MAX_PREDICTED_LINKS], titles[layer], ax)
    weights(model, chart.add_subplot())
    return figure


def evaluation_figure(report: Evaluation) -> Figure:
    figure = Figure(figsize=EVALUATION_SIZE, layout="constrained")
    evaluation(report, figure.add_subplot())
    return figure


def coefficients_figure(summary: Summary) -> Figure:
    figure = Figure(figsize=coefficients_size(len(summary.coefficients)), layout="constrained")
    coefficients(summary, figure.add_subplot())
    return figure
