"""What all pictures share."""

from collections.abc import Iterable
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from nx_netma.display.text import printable
from nx_netma.runtime.notices import warn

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


def lettering(texts: Iterable[str]) -> dict[str, Any]:
    """Return the font for these texts: the usual one, then installed ones with what it lacks."""
    from matplotlib import font_manager, ft2font, rcParams

    def lacking(letters: set[int], path: str) -> set[int]:
        try:
            return letters - ft2font.FT2Font(path).get_charmap().keys()
        except (OSError, RuntimeError):
            return letters

    wanted = {ord(letter) for text in texts for letter in printable(text)}
    wanted = lacking(wanted, font_manager.findfont(font_manager.FontProperties()))
    families: list[str] = []
    fonts = sorted(
        font_manager.fontManager.ttflist, key=lambda font: ("Sans" not in font.name, font.name)
    )
    for font in fonts:
        boxes = "lastresort" in font.name.replace(" ", "").lower()  # It has one for every letter.
        if wanted and not boxes and (left := lacking(wanted, font.fname)) != wanted:
            wanted, families = left, [*families, font.name]
    if wanted:
        warn(
            f"no installed font has letters such as {chr(min(wanted))!r}, so they are drawn as "
            "boxes; install one, such as Noto Sans CJK, or use the HTML report"
        )
    return {"fontfamily": [*rcParams["font.family"], *families]} if families else {}
