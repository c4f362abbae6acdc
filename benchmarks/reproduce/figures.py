"""The relative risks of the simulation studies."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nx_netma.inference.metrics import mean_and_error
from nx_netma.plot.canvas import BLUE, GRAY, GREEN, VERMILION

from .results import Results
from .studies import STUDIES, Simulation

_LINES = [
    ("oracle", "paper", "oracle", "black", "x:"),
    ("equal", "paper", "equal", GRAY, "s--"),
    ("ECV", "paper", "ecv", GREEN, "^--"),
    ("NetMA", "paper", "netma", BLUE, "o-"),
    ("NetMA, ridge", "ridge", "netma", VERMILION, "D-"),
]


def draw_all(results: Results, folder: Path) -> None:
    for file, layered in [("risk-one-layer.png", False), ("risk-five-layers.png", True)]:
        names = [
            name for name, settings in STUDIES.items() if (len(settings[0].truth) > 1) == layered
        ]
        names = [name for name in names if results.among(STUDIES[name])]
        figure = Figure(figsize=(10, 2.6 * len(names) + 0.4), layout="constrained")
        # Without squeeze=False, a single study would get its three panels in the place of a row.
        rows = figure.subplots(len(names), 3, sharey="row", squeeze=False)
        for name, row in zip(names, rows, strict=True):
            _draw_study(results, name, row)
        figure.legend(
            *figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=5
        )
        figure.savefig(folder / file, dpi=90)


def _draw_study(results: Results, name: str, row: list[Axes]) -> None:
    settings = results.among(STUDIES[name])
    row[0].set_ylabel(f"{name}\nrelative risk")
    for panel, ax in enumerate(row):
        if name.endswith("dimension"):
            points = [(count, settings[panel], count) for count in settings[panel].counts]
            ax.set(xlabel="M", title=f"true dimension {', '.join(map(str, settings[panel].truth))}")
        else:
            count, by_size = settings[0].counts[panel], name.endswith("size")
            points = [(s.n if by_size else s.degree, s, count) for s in settings]
            ax.set(xlabel="nodes" if by_size else "mean degree", title=f"M = {count}")
        _draw_lines(results, points, ax)


def _draw_lines(results: Results, points: list[tuple[float, Simulation, int]], ax: Axes) -> None:
    for label, estimator, method, color, style in _LINES:
        risks = [
            mean_and_error(results.values(s, estimator, count, method)) for _, s, count in points
        ]
        means, errors = np.transpose(risks)
        ax.errorbar(
            [x for x, *_ in points],
            means,
            errors,
            fmt=style,
            color=color,
            label=label,
            ms=4,
            lw=1.2,
        )
