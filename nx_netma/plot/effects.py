"""The coefficients of a model, with their intervals."""

from typing import TYPE_CHECKING

import numpy as np

from nx_netma.model import Model
from nx_netma.summary import Summary

from .canvas import BLUE, GRAY, axes_or_new, lettering, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def coefficients(model: Model | Summary, ax: "Axes | None" = None) -> "Axes":
    """Draw each covariate's effect with its 95% interval, and return the axes.

    It takes a model or its summary. A point is hollow where the interval holds 0.
    """
    effects = (model.summary() if isinstance(model, Model) else model).coefficients
    if not effects:
        raise ValueError("the model has no coefficients to draw; fit it with covariates=")
    ax = axes_or_new(ax, (7, 1.3 + 0.4 * len(effects)))
    ax.axvline(0, color=GRAY, linewidth=1)
    for row, own in enumerate(effects.values()):
        if np.isfinite(own["standard_error"]):
            face = "white" if own["low"] <= 0 <= own["high"] else BLUE
            ax.plot([own["low"], own["high"]], [row, row], color=BLUE, linewidth=2)
            ax.plot(own["estimate"], row, "o", color=BLUE, markerfacecolor=face)
        else:
            ax.annotate("cannot be told", (0, row), (6, 0), textcoords="offset points", va="center")
    names = [literal(name) for name in effects]
    ax.set_yticks(range(len(names)), names, **lettering(names))
    ax.set(
        ylim=(len(names) - 0.4, -0.6),
        xlabel="effect on the log-odds of a link, per unit (95% interval)",
    )
    ax.spines[["top", "right"]].set_visible(False)
    return ax
