"""The weights of a model, and the scores of an evaluation."""

from typing import TYPE_CHECKING

import numpy as np

from nx_netma.evaluation.holdout import Evaluation, calibration_of
from nx_netma.inference.metrics import Calibration, mean_and_error
from nx_netma.model import Model

from .canvas import BLUE, GRAY, GREEN, VERMILION, axes_or_new, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RANKINGS = [
    ("auroc", "AUROC", BLUE, "o"),
    ("aupr", "AUPR", VERMILION, "s"),
    ("precision_at_k", "precision at k", GREEN, "^"),
]


def weights(model: Model, ax: "Axes | None" = None) -> "Axes":
    """Draw each candidate's weight as a bar, and return the axes."""
    shares = model.weights
    ax = axes_or_new(ax, (7, 1.2 + 0.35 * len(shares)))
    bars = ax.barh(range(len(shares)), list(shares.values()), color=BLUE)
    ax.bar_label(bars, fmt="%.2f", padding=3)
    ax.set_yticks(range(len(shares)), [literal(name) for name in shares])
    ax.set(
        xlim=(0, 1.15),
        ylim=(len(shares) - 0.4, -0.6),
        xticks=[0, 0.5, 1],
        xlabel="weight in the average",
    )
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def evaluation(report: Evaluation, ax: "Axes | None" = None) -> "Axes":
    """Draw each method's ranking scores, and return the axes.

    NetMA's calibration is drawn beside them, in the right half of the space that `ax` had.
    """
    ax = axes_or_new(ax, (10.5, 4.2))
    if (place := ax.get_subplotspec()) is not None:
        halves = place.subgridspec(1, 2)
        ax.set_subplotspec(halves[0])
        beside = ax.figure.add_subplot(halves[1])
    else:
        left, bottom, width, height = ax.get_position().bounds
        ax.set_position((left, bottom, 0.42 * width, height))
        beside = ax.figure.add_axes((left + 0.58 * width, bottom, 0.42 * width, height))
    _draw_rankings(report, ax)
    _draw_calibration(calibration_of(report), beside)
    return ax


def _draw_rankings(report: Evaluation, ax: "Axes") -> None:
    rows = np.arange(len(report.scores))
    for shift, (metric, label, color, marker) in zip((-0.2, 0, 0.2), _RANKINGS, strict=True):
        means, errors = np.array([mean_and_error(own[metric]) for own in report.scores.values()]).T
        ax.errorbar(
            means, rows + shift, xerr=np.nan_to_num(errors), fmt=marker, color=color, label=label
        )
    ax.set_yticks(rows, [method.replace("_", " ") for method in report.scores])
    ax.set(xlim=(-0.02, 1.02), ylim=(len(rows) - 0.5, -1.1), title="Ranking of the hidden pairs")
    ax.set_xlabel("mean ± standard error; higher is better")
    ax.hlines(rows[1:] - 0.5, -0.02, 1.02, color="0.9", linewidth=0.8)
    ax.legend(
        loc="upper center",
        ncols=3,
        frameon=False,
        fontsize="small",
        handletextpad=0.2,
        columnspacing=0.8,
    )


def _draw_calibration(bins: Calibration, ax: "Axes") -> None:
    # A bin that expects no link and finds none has no place on logarithmic axes.
    shown = (bins.predicted >= 1) | ((bins.found > 0) & (bins.predicted > 0))
    predicted, found = (
        values[shown] / bins.pairs[shown] for values in (bins.predicted, bins.found)
    )
    low = min(predicted.min(initial=0.1), found[found > 0].min(initial=0.1)) / 2
    ax.plot([low, 1], [low, 1], color=GRAY, linestyle="--", label="perfect")
    ax.plot(predicted[found > 0], found[found > 0], color=BLUE, marker="o", label="netma")
    if (empty := predicted[found == 0]).size:
        ax.plot(
            empty, np.full_like(empty, low), "v", color=BLUE, clip_on=False, label="no link found"
        )
    ax.set(xscale="log", yscale="log", xlim=(low, 1.2), ylim=(low, 1.2), title="Calibration")
    ax.set(xlabel="predicted probability", ylabel="share of those pairs that are links")
    ax.legend(loc="upper left", frameon=False)
