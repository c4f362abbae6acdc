"""The names of the built-in candidates, which are the calls that make them."""

from dataclasses import MISSING, fields
from typing import Any


def call_name(candidate: Any) -> str:
    """Return the call that makes a dataclass, without the arguments that are at their default.

    Required arguments are written by position, with a tuple as a list, and the others by keyword.
    """
    arguments = []
    for field in fields(candidate):
        value = getattr(candidate, field.name)
        if field.default is MISSING:
            shown = list(value) if isinstance(value, tuple) else value
            arguments.append(repr(shown))
        elif value != field.default:
            arguments.append(f"{field.name}={value!r}")
    return f"{type(candidate).__name__}({', '.join(arguments)})"
