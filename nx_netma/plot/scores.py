"""The weights of a model, and the scores of an evaluation."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from nx_netma.evaluation.holdout import Evaluation, calibration_of
from nx_netma.inference.metrics import ReliabilityBins, mean_and_error
from nx_netma.model import Model

from .canvas import BLUE, GRAY, GREEN, VERMILION, axes_or_new, frame_rows, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The figure of the weights grows with the candidates, so that its bars keep their thickness.
_WEIGHTS_WIDTH = 7
_WEIGHTS_MARGINS_HEIGHT = 1.2
_BAR_HEIGHT = 0.35
_WEIGHT_LIMITS = (0, 1.15)  # With space for the number beside a weight of 1.
_BAR_LABEL_PADDING = 3

EVALUATION_SIZE = (10.5, 4.2)

# Where axes that lie in no grid are halved: each half's width, and where the right one starts, as
# shares of the whole width. The gap between them holds the labels of the right one.
_HALF_WIDTH = 0.42
_RIGHT_HALF_START = 0.58

_SCORE_LIMITS = (-0.02, 1.02)  # With space for a marker at 0 or at 1.
_LEGEND_TOP = -1.1  # In rows. The first row begins at -0.5, and the legend lies above it.
_SEPARATOR_COLOR = "0.9"  # A light gray.
_SEPARATOR_WIDTH = 0.8

# In font sizes. These are tighter than matplotlib's defaults, so that the legend fits in one line.
_LEGEND_MARKER_GAP = 0.2
_LEGEND_COLUMN_GAP = 0.8

# The axes of the calibration reach down to half of this or of the least value, and a bit past 1.
_LEAST_SHOWN_PROBABILITY = 0.1
_CALIBRATION_UPPER_LIMIT = 1.2


class _MetricStyle(NamedTuple):
    label: str
    color: str
    marker: str
    row_offset: float
    """It keeps the three error bars in the row of a method apart."""


_METRIC_STYLES = {
    "auroc": _MetricStyle("AUROC", BLUE, marker="o", row_offset=-0.2),
    "aupr": _MetricStyle("AUPR", VERMILION, marker="s", row_offset=0),
    "precision_at_k": _MetricStyle("precision at k", GREEN, marker="^", row_offset=0.2),
}


def weights(model: Model, ax: "Axes | None" = None) -> "Axes":
    """Draw each candidate's weight in the average as a bar.

    Parameters
    ----------
    model : Model
        The fitted model.
    ax : matplotlib Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    ax : matplotlib Axes
        The axes that hold the picture.

    Examples
    --------
    >>> model = nm.fit(nx.karate_club_graph(), dimensions=2)
    >>> ax = nm.plot.weights(model)
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['LatentSpace(1)', 'LatentSpace(2)']
    """
    weight_by_name = model.weights
    n_candidates = len(weight_by_name)
    height = _WEIGHTS_MARGINS_HEIGHT + _BAR_HEIGHT * n_candidates
    ax = axes_or_new(ax, (_WEIGHTS_WIDTH, height))
    rows = range(n_candidates)
    bars = ax.barh(rows, list(weight_by_name.values()), color=BLUE)
    ax.bar_label(bars, fmt="%.2f", padding=_BAR_LABEL_PADDING)
    ax.set_yticks(rows, [literal(name) for name in weight_by_name])
    ax.set(xlim=_WEIGHT_LIMITS, xticks=[0, 0.5, 1], xlabel="weight in the average")
    frame_rows(ax, n_candidates)
    return ax


def evaluation(report: Evaluation, ax: "Axes | None" = None) -> "Axes":
    """Draw each method's ranking scores, and NetMA's calibration beside them.

    The scores are AUROC, AUPR and precision at k, as means over the repeats with their standard
    errors. The calibration groups the hidden pairs by their predicted probability, and shows the
    share of each group that are links.

    Parameters
    ----------
    report : Evaluation
        What `evaluate` returned.
    ax : matplotlib Axes, optional
        Where to draw. By default, in a new figure. The axes shrink to the left half of their space,
        and the calibration gets new axes in the right half.

    Returns
    -------
    ax : matplotlib Axes
        The axes that hold the ranking scores.

    Examples
    --------
    >>> report = nm.evaluate(nx.karate_club_graph(), dimensions=2, repeats=2)
    >>> ax = nm.plot.evaluation(report)
    >>> [half.get_title() for half in ax.figure.axes]
    ['Ranking of the hidden pairs', 'Calibration']
    """
    ax = axes_or_new(ax, EVALUATION_SIZE)
    right_ax = _split_off_right_half(ax)
    _draw_rankings(report, ax)
    _draw_calibration(calibration_of(report), right_ax)
    return ax


def _split_off_right_half(ax: "Axes") -> "Axes":
    """Shrink `ax` to the left half of its space, and return new axes in the right half."""
    cell = ax.get_subplotspec()
    if cell is not None:
        halves = cell.subgridspec(nrows=1, ncols=2)
        ax.set_subplotspec(halves[0])
        return ax.figure.add_subplot(halves[1])
    left, bottom, width, height = ax.get_position().bounds
    half_width = _HALF_WIDTH * width
    ax.set_position((left, bottom, half_width, height))
    return ax.figure.add_axes((left + _RIGHT_HALF_START * width, bottom, half_width, height))


def _draw_rankings(report: Evaluation, ax: "Axes") -> None:
    """Draw a row for each method, with a point and an error bar for each metric."""
    rows = np.arange(len(report.scores))
    for metric, style in _METRIC_STYLES.items():
        estimates = [mean_and_error(scores[metric]) for scores in report.scores.values()]
        means, errors = np.array(estimates).T
        ax.errorbar(
            means,
            rows + style.row_offset,
            xerr=np.nan_to_num(errors),  # A single repeat has no standard error.
            fmt=style.marker,
            color=style.color,
            label=style.label,
        )
    ax.set_yticks(rows, [method.replace("_", " ") for method in report.scores])
    ax.set(xlim=_SCORE_LIMITS, ylim=(len(rows) - 0.5, _LEGEND_TOP))
    ax.set_title("Ranking of the hidden pairs")
    ax.set_xlabel("mean ± standard error; higher is better")
    between_rows = rows[1:] - 0.5
    ax.hlines(between_rows, *_SCORE_LIMITS, color=_SEPARATOR_COLOR, linewidth=_SEPARATOR_WIDTH)
    ax.legend(
        loc="upper center",
        ncols=len(_METRIC_STYLES),
        frameon=False,
        fontsize="small",
        handletextpad=_LEGEND_MARKER_GAP,
        columnspacing=_LEGEND_COLUMN_GAP,
    )


def _draw_calibration(bins: ReliabilityBins, ax: "Axes") -> None:
    """Draw each bin's share of links against its mean probability, on logarithmic axes."""
    # A bin that expects no link and finds none has no place on logarithmic axes.
    shown = (bins.predicted >= 1) | ((bins.observed > 0) & (bins.predicted > 0))
    predicted = bins.predicted[shown] / bins.pairs[shown]
    observed = bins.observed[shown] / bins.pairs[shown]
    has_links = observed > 0
    least_predicted = predicted.min(initial=_LEAST_SHOWN_PROBABILITY)
    least_observed = observed[has_links].min(initial=_LEAST_SHOWN_PROBABILITY)
    lower_limit = min(least_predicted, least_observed) / 2

    ax.plot([lower_limit, 1], [lower_limit, 1], color=GRAY, linestyle="--", label="perfect")
    ax.plot(predicted[has_links], observed[has_links], color=BLUE, marker="o", label="netma")
    without_links = predicted[observed == 0]
    if without_links.size:
        # A share of 0 lies below any logarithmic axis, so it gets an arrow on the bottom edge.
        bottom_edge = np.full_like(without_links, lower_limit)
        ax.plot(without_links, bottom_edge, "v", color=BLUE, clip_on=False, label="no link found")
    limits = (lower_limit, _CALIBRATION_UPPER_LIMIT)
    ax.set(xscale="log", yscale="log", xlim=limits, ylim=limits, title="Calibration")
    ax.set(xlabel="predicted probability", ylabel="share of those pairs that are links")
    ax.legend(loc="upper left", frameon=False)
