"""What all pictures share: colors, axes, and labels that show as the user wrote them.

matplotlib is optional, so it is imported only when something is drawn. Throughout this folder,
sizes of figures are in inches, and widths and offsets in points. They affect only the look.
"""

from collections.abc import Iterable
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from nx_netma.display.text import printable
from nx_netma.runtime.notices import warn

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.font_manager import FontEntry

# Okabe and Ito's palette, which stays distinct under every common color blindness.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
GRAY = "#999999"

_MAX_LABEL_LENGTH = 48
"""In characters. A longer title or tick label is cut, or it would squeeze the plot itself."""

_ROW_MARGIN = 0.6
"""The space beyond the middle of the first and the last row of a chart, in rows."""


def require_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise ImportError(
            "plots need matplotlib, from the extra nx-netma[plot]: "
            'run pip install ".[plot]" in the project\'s folder, or pip install matplotlib'
        )


def axes_or_new(ax: "Axes | None", size: tuple[float, float]) -> "Axes":
    """Return `ax`, or else the axes of a new pyplot figure of this width and height."""
    require_matplotlib()
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    _, new_ax = plt.subplots(figsize=size, layout="constrained")
    return new_ax


def frame_rows(ax: "Axes", n_rows: int) -> None:
    """Frame a chart whose rows lie at y = 0, 1, ..., with the first at the top."""
    last_row = n_rows - 1
    ax.set_ylim(last_row + _ROW_MARGIN, -_ROW_MARGIN)
    ax.spines[["top", "right"]].set_visible(False)


def literal(label: object, max_length: int = _MAX_LABEL_LENGTH) -> str:
    """Return a label that matplotlib shows as it is, and not as a formula. A long one is cut."""
    text = printable(label)
    if len(text) > max_length:
        text = text[: max_length - 1] + "…"
    return text.replace("$", r"\$")


def font_options(texts: Iterable[str]) -> dict[str, Any]:
    """Return the options with which matplotlib can draw every letter of these texts.

    They are empty if the usual font will do. Otherwise they name it, and then installed fonts that
    have the letters which it lacks. If no font has some letter, there is a warning.
    """
    from matplotlib import font_manager, rcParams

    letters = {ord(letter) for text in texts for letter in printable(text)}
    usual_font = font_manager.findfont(font_manager.FontProperties())
    lacking = letters - _letters_in_font(usual_font)
    fallbacks = []
    for font in _fallback_fonts():
        if not lacking:
            break
        supplied = lacking & _letters_in_font(font.fname)
        if supplied:
            fallbacks.append(font.name)
            lacking -= supplied
    if lacking:
        warn(
            f"no installed font has letters such as {chr(min(lacking))!r}, so they are drawn as "
            "boxes; install one, such as Noto Sans CJK, or use the HTML report"
        )
    if not fallbacks:
        return {}
    return {"fontfamily": [*rcParams["font.family"], *fallbacks]}


def _fallback_fonts() -> list["FontEntry"]:
    """Return the installed fonts by name, with the sans-serif ones first, like the usual font."""
    from matplotlib import font_manager

    # The font Last Resort claims every letter, but has only a box for it.
    fonts = [
        font
        for font in font_manager.fontManager.ttflist
        if "lastresort" not in font.name.replace(" ", "").lower()
    ]
    return sorted(fonts, key=lambda font: ("Sans" not in font.name, font.name))


def _letters_in_font(path: str) -> set[int]:
    """Return the code points that a font can draw, or none if its file cannot be read."""
    from matplotlib import ft2font

    try:
        return set(ft2font.FT2Font(path).get_charmap())
    except (OSError, RuntimeError):
        return set()
