"""What all pictures share."""

from importlib.util import find_spec
from typing import TYPE_CHECKING

from ..display.text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's palette, which stays distinct under every common color blindness.
BLUE, VERMILION, GREEN, GRAY = "#0072B2", "#D55E00", "#009E73", "#999999"


def require_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise ImportError(
            "plots need matplotlib, from the extra nx-netma[plot]: "
            'run pip install ".[plot]" in the project\'s folder, or pip install matplotlib'
        )


def axes_or_new(ax: "Axes | None", size: tuple[float, float]) -> "Axes":
    require_matplotlib()
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(figsize=size, layout="constrained")[1]


def literal(label: object, most: int = 48) -> str:
    """Return a label that matplotlib shows as it is, and not as a formula."""
    text = printable(label)
    return (text if len(text) <= most else text[: most - 1] + "…").replace("$", r"\$")
