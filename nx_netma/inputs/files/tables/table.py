"""A table with named columns, whether it came as text or with types."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

from nx_netma.display.text import counted
from nx_netma.inputs.files.contents import FileError, Hints
from nx_netma.runtime.arrays import Flags, Indices

from .dates import dates_of
from .numbers import numbers_of

_BLANKS = {"", "na", "n/a", "nan", "null", "none", "nat", "-", "?"}
_ERROR = re.compile(r"#(div/0!|n/a|name\?|null!|num!|ref!|value!|spill!|calc!|#+)")
_TOTAL = re.compile(
    r"(grand |sub-?)?(totals?|sum|summe|gesamt|totale?|合計)\b:?.{0,12}", re.IGNORECASE
)


@dataclass(frozen=True, eq=False)
class Table:
    names: Sequence[Hashable] | None
    columns: list[list[Any]]
    lines: Indices
    typed: bool = False
    """Otherwise every cell is text, and empty if blank. With types, a blank is None."""
    delimiter: str = ""

    def where(self, keep: Flags) -> "Table":
        marks = keep.tolist()
        return replace(
            self,
            columns=[list(compress(own, marks)) for own in self.columns],
            lines=self.lines[keep],
        )

    def name(self, column: int) -> str:
        return str(self.names[column]) if self.names and column < len(self.names) else ""

    def title(self, column: int) -> str:
        return repr(self.name(column)) if self.name(column) else str(column + 1)

    def find(self, wanted: Hashable) -> int | None:
        """Return the column with this name, or with this number from 1."""
        names = [self.name(column) for column in range(len(self.columns))]
        for alike in (str, str.casefold):
            if (text := alike(str(wanted))) and text in (folded := list(map(alike, names))):
                return folded.index(text)
        return int(text) - 1 if text.isdecimal() and 0 < int(text) <= len(names) else None

    def need(self, wanted: Hashable, flag: str) -> int:
        if (column := self.find(wanted)) is None:
            names = ", ".join(map(self.title, range(min(len(self.columns), 12))))
            raise FileError(f"{flag} names the column {wanted!r}, but the columns are {names}")
        return column

    def values(self, column: int, hints: Hints, notes: list[str]) -> list[Any]:
        """Return a column as numbers, dates, truth values or text, with None for a blank."""
        cells = self.columns[column]
        if self.typed and not all(isinstance(cell, str | None) for cell in cells[:1000]):
            return cells
        distinct = dict.fromkeys(cells)
        short = {
            cell: cell.casefold() for cell in distinct if isinstance(cell, str) and len(cell) < 9
        }
        errors = {cell for cell, folded in short.items() if _ERROR.fullmatch(folded)}
        for cell in [None, "", *errors, *(cell for cell in short if short[cell] in _BLANKS)]:
            distinct.pop(cell, None)
        if not all(isinstance(cell, str) for cell in distinct):
            return cells
        meanings: dict[str, Any] | None = None
        if distinct and not self.typed:
            meanings = numbers_of(distinct, self._decimal_mark())
            if {cell.casefold() for cell in list(distinct)[:9]} <= {"true", "false"}:
                meanings = {cell: cell.casefold() == "true" for cell in distinct}
        meanings = meanings or dates_of(distinct, hints.dates)
        if errors and not self.typed:
            count = counted(sum(cell in errors for cell in cells), "error value")
            notes.append(f"{count} in column {self.title(column)} taken as unknown")
        if not meanings and self.typed:
            return cells
        # In a column of text, "None" and "-" may be meant.
        text = {cell: cell for cell in short if short[cell] in ("none", "nat", "-", "?")}
        return list(map((meanings or text | dict(zip(distinct, distinct, strict=True))).get, cells))

    def _decimal_mark(self) -> str:
        """Go by the cells that leave no doubt, and else by the separator."""
        sample = "\n".join(cell for column in self.columns for cell in column[:200])
        for mark in ".,":
            if re.search(rf"^-?(0[{mark}]\d+|\d+[{mark}](\d\d?|\d{{4,}}))$", sample, re.MULTILINE):
                return mark
        return "," if self.delimiter == ";" else "."


def is_total(cell: Any) -> bool:
    return isinstance(cell, str) and _TOTAL.fullmatch(cell) is not None
