"""Splitting lines into cells, and finding the delimiter that a file uses."""

import csv
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import dropwhile, islice
from typing import NamedTuple

from nx_netma.inputs.files.contents import FileError
from nx_netma.inputs.files.tables.numbers import is_number

_DELIMITERS = "\t;,|"
"""At a tie the first wins. A file with tabs or semicolons often has commas inside its cells."""

_SAMPLE_LINES = 200
"""The lines that settle the delimiter. They must far outnumber the titles above a table."""

_MAX_LINES_PER_TABLE_ROW = 3
"""The table must make up one in so many sampled lines, so two thirds may be titles. Otherwise a
comma in the last line of a file would pass for a table under many titles."""

_MAX_DELIMITERS_IN_BROKEN_CELL = 2
"""A quoted cell may run over several lines, as an address does. If it holds more delimiters than
this, it has more likely swallowed whole rows, up to the next quotation mark."""


class SplitLines(NamedTuple):
    cells: list[str]
    """The cells of all rows, one row after the other."""
    widths: list[int]
    """The number of cells in each row."""
    line_numbers: list[int]
    """The line on which each row begins, counted from 1."""


def split_lines(lines: list[str], delimiter: str) -> SplitLines:
    """Split all lines into cells, and refuse a quotation mark that is not closed."""
    cells: list[str] = []
    widths = []
    line_numbers = []
    first_line = 1
    # An extra line, which only a quote that is never closed can swallow.
    reader = _csv_reader([*lines, ""], delimiter)
    try:
        for row in reader:
            last_line = reader.line_num  # type: ignore[attr-defined]
            if last_line > first_line and (
                last_line > len(lines) or _has_swallowed_rows(row, delimiter)
            ):
                raise FileError("a quotation mark opens here and is not closed", first_line)
            cells += row
            widths.append(len(row))
            line_numbers.append(first_line)
            first_line = last_line + 1
    except csv.Error as error:
        raise FileError(f"{error}; is a quotation mark not closed?", first_line) from None
    return SplitLines(cells, widths, line_numbers)


def _has_swallowed_rows(row: list[str], delimiter: str) -> bool:
    if delimiter == " ":  # Any text holds many spaces.
        return False
    return any(cell.count(delimiter) > _MAX_DELIMITERS_IN_BROKEN_CELL for cell in row)


def split_line(line: str, delimiter: str) -> tuple[str, ...]:
    """Return the cells of one line without the spaces around them, or none if it is malformed."""
    try:
        cells = next(_csv_reader([line], delimiter), [])
    except csv.Error:
        return ()
    return tuple(map(str.strip, cells))


def row_widths(lines: list[str], delimiter: str) -> list[int]:
    """Return the number of cells in each row, or nothing if the lines cannot be split so."""
    try:
        return [len(row) for row in _csv_reader(lines, delimiter)]
    except csv.Error:
        return []


def _csv_reader(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    """A space as the delimiter stands for any run of spaces and tabs."""
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)


def sample_lines(lines: list[str]) -> list[str]:
    """Return the first lines that are not blank."""
    return list(islice(filter(str.strip, lines), _SAMPLE_LINES))


def detect_delimiter(sample: list[str]) -> str:
    """Return the delimiter that splits the most lines alike. Spaces are the last resort."""
    agreement = {delimiter: _count_rows_split_alike(sample, delimiter) for delimiter in _DELIMITERS}
    best = max(agreement, key=agreement.__getitem__)
    if agreement[best] == 0:
        return " "
    if best == "\t" and _mixes_tabs_and_spaces(sample):
        return " "
    if best == "," and _may_have_decimal_commas(sample):
        raise FileError(
            "the commas could be separators or decimal commas; "
            "pass --delimiter comma or --delimiter space"
        )
    return best


def _count_rows_split_alike(sample: list[str], delimiter: str) -> int:
    """Count the rows of the commonest width, or return 0 if the delimiter makes no table.

    The table begins at the first line that the delimiter splits, and any lines above are titles.
    At least half of its lines must be split.
    """
    widths = row_widths(sample, delimiter)
    table_widths = list(dropwhile(lambda width: width < 2, widths))
    split_widths = [width for width in table_widths if width > 1]
    if not split_widths or len(split_widths) < len(table_widths) / 2:
        return 0
    if len(table_widths) < len(widths) / _MAX_LINES_PER_TABLE_ROW:
        return 0
    return max(Counter(split_widths).values())


def _mixes_tabs_and_spaces(sample: list[str]) -> bool:
    """Whether some lines have no tab, and yet white space splits all of them alike."""
    return len(set(row_widths(sample, " "))) == 1 and 1 in row_widths(sample, "\t")


def _may_have_decimal_commas(sample: list[str]) -> bool:
    """Whether the lines are like "a b 0,5": two nodes and more, with commas only in numbers."""
    if min(row_widths(sample, " "), default=0) <= 2:
        return False
    return all(is_number(word) for line in sample for word in line.split() if "," in word)
