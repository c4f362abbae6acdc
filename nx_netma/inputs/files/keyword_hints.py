"""Hints as Python's keyword arguments: checking them, and naming them in messages.

The parsers' messages name the command's flags, such as ``--no-header``. For a caller in Python
each message gets an ending such as ``(in nm.read: header=)``.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

from nx_netma.runtime import checks, flags
from nx_netma.runtime.notices import warn

from .contents import Hints

_HINT_NAMES = [hint.name for hint in fields(Hints) if hint.name != "reserved"]
_BOOLEAN_HINTS = ("directed", "bipartite", "header", "comments")
_ALLOWED_WORDS = {"format": flags.FORMATS, "dates": flags.DATE_ORDERS}
_CONVERTERS: dict[str, Callable[[Any], object]] = {
    "columns": flags.columns,
    "delimiter": flags.delimiter,
    "encoding": flags.encoding,
    "layers": str,
    "linked": str,
}

_FLAG = re.compile(r"--(?:no-|un)?([a-z]+)")
"""Captures the hint's name from a flag such as --header, --no-header or --undirected."""


def checked_hints(keywords: dict[str, Any]) -> Hints:
    """Return the hints that keyword arguments give. A value of None gives no hint."""
    checked = {
        name: _checked_value(name, value) for name, value in keywords.items() if value is not None
    }
    return Hints(**checked)


def _checked_value(name: str, value: Any) -> Any:
    if name not in _HINT_NAMES:
        raise TypeError(f"unknown hint {name!r}; the hints are {', '.join(_HINT_NAMES)}")
    if name in _BOOLEAN_HINTS and not isinstance(value, bool):
        raise ValueError(f"{name} must be True, False or None, got {value!r}")
    if name in _ALLOWED_WORDS:
        return checks.word(name, value, _ALLOWED_WORDS[name])
    if name in _CONVERTERS:
        return _CONVERTERS[name](value)
    return value


@contextmanager
def messages_with_keywords() -> Iterator[list[str]]:
    """Add the keywords for any flags to a `ValueError` in the block, and to its doubts.

    The block appends its doubts to the list that is yielded. They become warnings when it ends
    without an error.
    """
    doubts: list[str] = []
    try:
        yield doubts
    except ValueError as error:
        raise ValueError(_with_keywords(str(error))) from None
    for doubt in doubts:
        warn(_with_keywords(doubt))


def _with_keywords(message: str) -> str:
    names = dict.fromkeys(_FLAG.findall(message))
    if not names:
        return message
    keywords = ", ".join(f"{name}=" for name in names)
    return f"{message} (in nm.read: {keywords})"
