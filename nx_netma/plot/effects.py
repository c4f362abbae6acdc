"""The coefficients of a model, with their intervals."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from nx_netma.model import Model
from nx_netma.summary import Summary

from .canvas import BLUE, GRAY, axes_or_new, font_options, frame_rows, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The figure grows with the covariates, so that its rows keep their distance.
_FIGURE_WIDTH = 7
_MARGINS_HEIGHT = 1.3
_ROW_HEIGHT = 0.4

_NOTE_OFFSET = (6, 0)
"""It keeps the note of a row without an estimate clear of the line at 0."""


def coefficients(model: Model | Summary, ax: "Axes | None" = None) -> "Axes":
    """Draw each covariate's effect with its 95% interval.

    A point is hollow where the interval holds 0. A covariate whose effect cannot be estimated gets
    a note instead.

    Parameters
    ----------
    model : Model or Summary
        A model that was fitted with `covariates`, or its summary.
    ax : matplotlib Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    ax : matplotlib Axes
        The axes that hold the picture.

    Examples
    --------
    >>> model = nm.fit(nx.karate_club_graph(), covariates="club", dimensions=2)
    >>> ax = nm.plot.coefficients(model)
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['club']
    """
    summary = model.summary() if isinstance(model, Model) else model
    effects = summary.coefficients
    if not effects:
        raise ValueError("the model has no coefficients to draw; fit it with covariates=")
    ax = axes_or_new(ax, coefficients_size(len(effects)))
    ax.axvline(0, color=GRAY, linewidth=1)
    for row, effect in enumerate(effects.values()):
        _draw_effect(ax, row, effect)
    names = [literal(name) for name in effects]
    ax.set_yticks(range(len(names)), names, **font_options(names))
    ax.set_xlabel("effect on the log-odds of a link, per unit (95% interval)")
    frame_rows(ax, len(names))
    return ax


def coefficients_size(n_covariates: int) -> tuple[float, float]:
    """Return the width and the height of a figure for so many covariates."""
    return _FIGURE_WIDTH, _MARGINS_HEIGHT + _ROW_HEIGHT * n_covariates


def _draw_effect(ax: "Axes", row: int, effect: Mapping[str, float]) -> None:
    if not np.isfinite(effect["standard_error"]):
        ax.annotate(
            "cannot be told", (0, row), xytext=_NOTE_OFFSET, textcoords="offset points", va="center"
        )
        return
    holds_zero = effect["low"] <= 0 <= effect["high"]
    fill = "white" if holds_zero else BLUE
    ax.plot([effect["low"], effect["high"]], [row, row], color=BLUE, linewidth=2)
    ax.plot(effect["estimate"], row, "o", color=BLUE, markerfacecolor=fill)
