"""The reading flags, checked alike for the command and for `read`. It imports nothing slow."""

import codecs
from collections.abc import Hashable
from typing import Any

FORMATS = (
    "edges",
    "matrix",
    "adjlist",
    "sif",
    "graphml",
    "gexf",
    "gml",
    "gdf",
    "pajek",
    "json",
    "mtx",
)
DATE_ORDERS = ("day-first", "month-first")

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
