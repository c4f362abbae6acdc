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

_UNITS = {"s": "seconds", "m": "minutes", "min": "minutes", "h": "hours", "d": "days", "w": "weeks"}
_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " "}


def columns(given: Any) -> tuple[Hashable, ...]:
    names = [name.strip() for name in given.split(",")] if isinstance(given, str) else given
    if (
        not isinstance(names, list | tuple)
        or len(names) != 2
        or names[0] == names[1]
        or "" in names
    ):
        raise ValueError(f"expected two columns, as in From,To or 2,3; got {given!r}")
    return tuple(names)


def delimiter(text: str) -> str:
    found = _DELIMITERS.get(str(text).lower(), str(text))
    if len(found) != 1 or found in '"\r\n':
        raise ValueError("expected comma, semicolon, tab, space or one character")
    return found


def encoding(text: str) -> str:
    try:
        "a".encode(text)  # Unlike a lookup, this refuses codecs that are not for text.
    except (LookupError, TypeError):
        raise ValueError(f"unknown encoding {text!r}") from None
    return codecs.lookup(text).name


def horizon(text: str) -> float | timedelta:
    found = re.fullmatch(r"(\d{1,9}(?:\.\d*)?(?:e\d)?|\d+) ?([a-z]*)", text.strip().lower())
    unit = found and next(
        (own for short, own in _UNITS.items() if found[2] in (short, own, own[:-1])), None
    )
    if found is None or (found[2] and (unit is None or float(found[1]) > 1e8)):
        raise ValueError(f"a horizon is a number, or a span such as 12h, 30d or 2w; got {text!r}")
    return timedelta(**{unit: float(found[1])}) if unit else float(found[1])


def in_natural_order(names: Iterable[str]) -> list[str]:
    """Sort numbers by their value, and put them before words."""
    return sorted(names, key=lambda own: (not own.isdecimal(), len(own) * own.isdecimal(), own))
