"""The names of the built-in candidates."""

from dataclasses import MISSING, fields
from typing import Any


def call_name(candidate: Any) -> str:
    """Return the call that makes a dataclass, without the arguments that are at their default."""
    arguments = []
    for field in fields(candidate):
        value = getattr(candidate, field.name)
        if field.default is MISSING:
            arguments.append(repr(list(value) if isinstance(value, tuple) else value))
        elif value != field.default:
            arguments.append(f"{field.name}={value!r}")
    return f"{type(candidate).__name__}({', '.join(arguments)})"
