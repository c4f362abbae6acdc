"""Words for people to read."""

import unicodedata
from collections.abc import Sequence

_DIRECTION_OVERRIDES = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")
"""These reorder the text that follows them, so that one name can pose as another."""

_CONTROL_CATEGORIES = ("Cc", "Cs", "Zl", "Zp")
"""Unicode's control characters, lone surrogates, and separators of lines and paragraphs."""

_WHOLE_NUMBERS_FROM = 100
"""Smaller counts are shown to three significant digits, and larger ones in full."""


def printable(text: object) -> str:
    """Spell out the characters that a terminal would obey instead of showing."""
    text = str(text)
    if text.isprintable():
        return text
    return "".join(_escaped(char) if _is_control(char) else char for char in text)


def _escaped(char: str) -> str:
    return ascii(char).strip("'")


def _is_control(char: str) -> bool:
    return unicodedata.category(char) in _CONTROL_CATEGORIES or char in _DIRECTION_OVERRIDES


def counted(count: float, noun: str) -> str:
    """Return a phrase such as "1 link", "1,200 links" or "2.5 days"."""
    number = f"{count:,.0f}" if count >= _WHOLE_NUMBERS_FROM else f"{count:.3g}"
    return f"{number} {noun}{'' if number == '1' else 's'}"


def listed(names: Sequence[str], *, more: bool = False) -> str:
    """Join names with commas. `more` adds an ellipsis for those that were left out."""
    return ", ".join([*names, "…"] if more else names)
