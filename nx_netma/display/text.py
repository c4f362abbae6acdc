"""Words for people to read."""

import unicodedata
from collections.abc import Sequence

_DIRECTION_OVERRIDES = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def printable(text: object) -> str:
    """Spell out the characters that a terminal would obey instead of showing."""
    text = str(text)
    if text.isprintable():
        return text
    return "".join(ascii(char)[1:-1] if _is_control(char) else char for char in text)


def _is_control(char: str) -> bool:
    return unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp") or char in _DIRECTION_OVERRIDES


def counted(count: float, noun: str) -> str:
    """Return a phrase such as "1 link", "1,200 links" or "2.5 days"."""
    number = f"{count:,.0f}" if count >= 100 else f"{count:.3g}"
    return f"{number} {noun}{'' if number == '1' else 's'}"


def listed(names: Sequence[str], *, more: bool = False) -> str:
    return ", ".join([*names, "…"] if more else names)
