"""Results as Markdown, ready for the manual."""

from collections.abc import Iterable, Sequence

import numpy as np

from nx_netma.inference.metrics import mean_and_error
from nx_netma.runtime.arrays import Floats


def table(title: str, header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return f"\n### {title}\n\n" + "".join(f"| {' | '.join(map(_cell, line))} |\n" for line in lines)


def with_error(values: Floats, digits: int = 3) -> str:
    mean, error = mean_and_error(np.asarray(values, float))
    return f"{mean:.{digits}f} ± {error:.{digits}f}"


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "" if np.isnan(value) else f"{value:.3f}"
    return str(value)
