"""What goes into reading a file, and what comes out."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Hints:
    """What the user's flags settle. None leaves it to detection."""

    format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    comments: bool | None = None
    columns: tuple[str, ...] | None = None
    directed: bool | None = None


@dataclass
class Contents:
    """One network, as a file has it."""

    nodes: dict[str, dict[str, Any]]
    links: list[Any]
    """``(u, v)``, or ``(u, v, attributes)``."""
    directed: bool
    notes: list[str]
    """How the file was understood, for the user to check."""
    first_column: set[str] | None = None
    missing: list[tuple[str, str]] = field(default_factory=list)


class FileError(ValueError):
    """A file cannot be read. `reading` adds the file's name."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line
