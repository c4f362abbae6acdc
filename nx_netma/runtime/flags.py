"""Values that the command and the library check alike. It imports nothing slow."""

import codecs
import re
from collections.abc import Hashable, Iterable
from datetime import timedelta
from typing import Any

FORMATS = (
    "edges",
    "matrix",
    "adjlist",
    "baskets",
    "sif",
    "graphml",
    "gexf",
    "gml",
    "gdf",
    "pajek",
    "json",
    "mtx",
    "dl",
    "rdf",
)
DATE_ORDERS = ("day-first", "month-first")

MAX_LAYERS = 2000
"""A column with more distinct values hardly names relations, and their fit would not finish."""

_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " "}

_HORIZON = re.compile(r"(?P<amount>\d{1,9}(?:\.\d*)?(?:e\d)?|\d+) ?(?P<unit>[a-z]*)")
"""An amount such as 30, 1.5 or 1e6, and perhaps a unit. Only a whole number may be long."""
_UNIT_SPELLINGS = {
    "seconds": ("s", "second", "seconds"),
    "minutes": ("m", "min", "minute", "minutes"),
    "hours": ("h", "hour", "hours"),
    "days": ("d", "day", "days"),
    "weeks": ("w", "week", "weeks"),
}
_MAX_UNITS = 1e8
"""So many weeks still fit in a timedelta."""


def columns(given: Any) -> tuple[Hashable, ...]:
    """Return the two columns of nodes, from a pair or from a text such as ``From,To``."""
    names = [name.strip() for name in given.split(",")] if isinstance(given, str) else given
    is_pair = isinstance(names, list | tuple) and len(names) == 2
    if not is_pair or names[0] == names[1] or "" in names:
        raise ValueError(f"expected two columns, as in From,To or 2,3; got {given!r}")
    return tuple(names)


def delimiter(text: str) -> str:
    """Return the character between cells, which is given as itself or by its name."""
    character = _DELIMITERS.get(str(text).lower(), str(text))
    if len(character) != 1 or character in '"\r\n':
        raise ValueError("expected comma, semicolon, tab, space or one character")
    return character


def encoding(text: str) -> str:
    """Return Python's own name for an encoding."""
    try:
        "a".encode(text)  # Unlike a lookup, this refuses codecs that are not for text.
    except (LookupError, TypeError):
        raise ValueError(f"unknown encoding {text!r}") from None
    return codecs.lookup(text).name


def horizon(text: str) -> float | timedelta:
    """Return a plain number, or a span of time such as ``12h`` or ``30 days``."""
    match = _HORIZON.fullmatch(text.strip().lower())
    if match is not None:
        amount = float(match["amount"])
        if not match["unit"]:
            return amount
        for unit, spellings in _UNIT_SPELLINGS.items():
            if match["unit"] in spellings and amount <= _MAX_UNITS:
                return timedelta(**{unit: amount})
    raise ValueError(f"a horizon is a number, or a span such as 12h, 30d or 2w; got {text!r}")


def in_natural_order(names: Iterable[str]) -> list[str]:
    """Sort numbers by their value, and put them before words."""
    names = sorted(names)
    numbers = [name for name in names if name.isdecimal()]
    words = [name for name in names if not name.isdecimal()]
    # Of two numbers the shorter is the smaller, and equally long ones are in order already.
    return sorted(numbers, key=len) + words
