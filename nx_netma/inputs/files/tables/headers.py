"""Where a table of pairs begins, and whether it has a header."""

import re
from collections import Counter
from collections.abc import Callable, Container
from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np

from nx_netma.display.text import counted
from nx_netma.inputs.files.contents import FileError, Hints
from nx_netma.inputs.files.sources.rows import Row, Rows, cells_of

from . import vocabulary
from .columns import Column
from .dates import is_date
from .numbers import is_number
from .roles import find_ends
from .table import Table, is_total

_MAX_TITLES = 20
_MAX_COLUMNS = 1000
_TYPED = re.compile(r":(token|float)(_seq)?$")
"""How RecBole's headers state their types."""

_UNIT = re.compile(r"\(.*\)|\[.*\]|-*")


def table_of(rows: Rows, hints: Hints, known: Container[str] | None, notes: list[str]) -> Table:
    """`known` holds the network's nodes, if this table only refers to them."""
    leading = {cell for row in rows.head(_MAX_TITLES + 1) for cell in row}
    counts = Counter(filter(leading.__contains__, rows.cells))

    def is_node(cell: str) -> bool:
        return bool(cell) and (counts[cell] > 1 if known is None else cell in known)

    if counted_lines := _count_sizes(rows) * (not hints.header):
        notes.append("skipped the numbers of nodes and links at the top")
        rows = rows.after(counted_lines)
    named = _named_header(rows, hints) if hints.header is not False else None
    titles = named if named is not None else _count_titles(rows, is_node)
    for at, row in enumerate(rows.head(titles)):
        if named is not None and sum(is_node(c) and not is_number(c) for c in row) > 1:
            raise FileError(
                "this looks like a link above the header; move it, or pass --no-header",
                rows.line(at),
            )
    if titles:
        notes.append(f"skipped the title {' '.join(filter(None, rows[0]))[:40]!r}")
    rows, has_header = rows.after(titles), hints.header
    if named is None and has_header is not False and (header := _header_in_comment(rows, hints)):
        return _table(header, rows, hints, notes)
    if has_header is None and named is not None:
        _refuse_header_of_nodes(rows)
    elif has_header is None and not _looks_like_header(rows, hints, is_node, known is not None):
        has_header = False
    if has_header is False:
        return _table(None, rows, hints, notes)
    header, body = rows[0], rows.after(1)
    if len(header) == body.usual_width() - 1 and _has_row_names(body):
        header = ("", *header)  # R leaves the column of row names out of the header.
    return _table(header, body, hints, notes)


def _table(header: Row | None, body: Rows, hints: Hints, notes: list[str]) -> Table:
    if header and all(map(_TYPED.search, header)):
        header = tuple(_TYPED.sub("", name) for name in header)
    if header and len(body) > 1 and _holds_units(body):
        notes.append("dropped the row of units")
        body = body.after(1)
    if header and len(body):
        repeats = body.column(len(header) - 1) == header[-1]  # Files joined end to end.
        repeats[repeats] = [body[row] == header for row in np.flatnonzero(repeats).tolist()]
        if repeats.any():
            notes.append(f"dropped {counted(int(repeats.sum()), 'repeated header')}")
            body = body.where(~repeats)
    if _ends_in_totals(body):
        notes.append("dropped the row of totals")
        body = body.where(slice(-1))
    width = body.usual_width()
    # Rows of other widths betray a separator inside a label, unless the user vouches for it.
    guessed = hints.delimiter is None and body.delimiter
    for row in np.flatnonzero(body.widths != width).tolist() if guessed else ():
        if body.widths[row] > 1 and _is_ragged(body[row], width, header, body):
            raise FileError(
                f"the row has {body.widths[row]} cells where others have {width}; put quotes "
                "around a label with the separator in it, pass --delimiter to read the file as it "
                "is, or --format adjlist for adjacency lists",
                body.line(row),
            )
    count = min(max(width, len(header or ()), int(body.widths[:100].max(initial=0))), _MAX_COLUMNS)
    columns = [body.column(place).tolist() for place in range(count)]
    return Table(header, columns, body.lines, delimiter=body.delimiter)


def _count_sizes(rows: Rows) -> int:
    """Count the leading rows that only state how many nodes and links follow."""
    for count in (1, 2) if len(rows) > 4 and rows.usual_width() > 1 else ():
        cells, body = [cell for row in rows.head(count) for cell in row if cell], rows.after(count)
        if not all(map(str.isdecimal, cells)) or len(cells) > 2 or body.filled()[:50].min() < 2:
            continue
        labels = {*body.column(0), *body.column(1)}
        last = max((int(own) for own in labels if own.isdecimal() and len(own) < 19), default=0)
        nodes, links = (
            cells[0] in map(str, (len(labels), last, last + 1)),
            cells[-1] == str(len(body)),
        )
        single = len(cells) == count
        if (single and (nodes or links)) or (nodes and links and cells[-1] not in labels):
            return count
    return 0


def _holds_units(body: Rows) -> bool:
    """Such a row has words above numbers, and elsewhere only blanks, dashes or brackets."""
    below = _sample(body.after(1))
    cells = list(zip(body[0], range(len(below.columns)), strict=False))
    marks = [bool(_UNIT.fullmatch(cell)) for cell, _ in cells]
    measured = [
        not is_number(cell) and not is_date(cell) and (own.numeric or own.dated)
        for cell, own in ((cell, Column(below, place)) for cell, place in cells)
    ]
    return sum(marks) > 1 and any(measured) and all(map(max, marks, measured))


def _ends_in_totals(body: Rows) -> bool:
    """Such a row has its word once in the table, then only numbers, and fewer cells than a link."""
    label, *others = filter(None, body[-1]) if len(body) > 1 else [""]
    return (
        is_total(label)
        and all(re.search(r"\d", cell) for cell in others)
        and np.sum(body.cells == label) == 1
        and len(others) + 1 < body.where(slice(-1)).filled().max()
    )


def _is_ragged(row: Row, width: int, header: Row | None, body: Rows) -> bool:
    if len(row) < width:
        return body.delimiter == " " and not all(map(is_number, body[0][len(row) :]))
    extra = row[max(width, len(header or ())) :]
    return not (all(not cell or is_number(cell) for cell in extra) or extra[0].startswith("#"))


def _names_columns(row: Row, hints: Hints) -> bool:
    folded = {cell.casefold() for cell in row}
    wanted = [str(name).casefold() for name in hints.columns or ()]
    asked = not all(map(str.isdecimal, wanted)) and folded.issuperset(wanted)
    return asked or bool(vocabulary.usual_ends(row[:_MAX_COLUMNS]))


def _named_header(rows: Rows, hints: Hints) -> int | None:
    """Return the first row that names both ends, by the user's names or by the usual ones."""
    return next(
        (at for at, row in enumerate(rows.head(_MAX_TITLES)) if _names_columns(row, hints)), None
    )


def _header_in_comment(rows: Rows, hints: Hints) -> Row | None:
    above = [text for line, text in rows.comments.items() if line < rows.line(0)]
    header = cells_of(above[-1].lstrip("#% "), rows.delimiter) if above else ()
    if len(header) != rows.usual_width() or any(map(is_number, header)) or len(header) > 100:
        return None
    if all(vocabulary.is_header_word(cell) or vocabulary.is_measure(cell) for cell in rows[0]):
        return None  # The real header follows.
    plain = rows.delimiter == "\t" and len(header) > 2
    return (
        header if plain or _names_columns(header, hints) or vocabulary.likely_ends(header) else None
    )


def _count_titles(rows: Rows, is_node: Callable[[str], bool]) -> int:
    """Count the leading rows that are not shaped like the rest and name no node."""
    width, most = rows.usual_width(), min(_MAX_TITLES, len(rows) - 1)
    for count, row in enumerate(rows.head(most)):
        filled = sum(map(bool, row))
        shaped = filled > 1 and (len(row) == width or (rows.delimiter != " " and len(row) > width))
        if shaped or any(is_node(cell) and not is_number(cell) for cell in row[:2]):
            return count
        if all(map(is_number, filter(None, row))):
            return count
        if filled > 1 and len(row) == width - 1 and vocabulary.likely_ends(row[:40]):
            return count
    return most


def _refuse_header_of_nodes(rows: Rows) -> None:
    header, body = rows[0], rows.after(1)
    for ends in vocabulary.usual_ends(header)[:1]:
        for end, column in product(ends, ends):
            alike = np.flatnonzero(body.column(column) == header[end]).tolist()
            if any(body[row] != header for row in alike):
                raise FileError(
                    "this could be a header, but its names occur as nodes; "
                    "pass --header or --no-header",
                    rows.line(0),
                )


def _sample(rows: Rows) -> Table:
    some = rows.where(slice(2000))
    columns = [some.column(place).tolist() for place in range(min(some.usual_width(), 40))]
    return Table(None, columns, some.lines)


def _has_row_names(body: Rows) -> bool:
    first = Column(_sample(body), 0)
    return first.numeric and len(first.labels) == len(first.cells) and body.usual_width() > 2


def _looks_like_header(
    rows: Rows, hints: Hints, is_node: Callable[[str], bool], sure: bool
) -> bool:
    if len(rows) < 2:
        return any(len(rows[0][end]) > 1 for end, _ in vocabulary.likely_ends(rows[0][:40]))
    first, below, ends = rows[0], _sample(rows.after(1)), (0, 1)
    with suppress(FileError):  # The header's names may yet settle it.
        by_number = all(str(column).isdecimal() for column in hints.columns or ())
        ends = find_ends(below, hints if by_number else replace(hints, columns=None))
    labels = [first[end] for end in ends if end < len(first)]
    if any(map(is_node, labels)) or all(map(is_number, labels)):
        # pandas writes the header ",0,1" for columns without names.
        return first[:3] == ("", "0", "1") and Column(below, 0).counts_rows
    for place, cell in enumerate(first[: len(below.columns)]):
        column = Column(below, place)
        worded = (cell or place == 0) and not is_number(cell) and not is_date(cell)
        if worded and column.labels and (all(map(is_number, column.labels)) or column.dated):
            return True
    shapes = {re.sub(r"\d+", "0", cell) for column in below.columns for cell in column}
    if any(re.sub(r"\d+", "0", label) in shapes for label in labels):
        return False  # Such as n17, among n1 and n2.
    codes = {
        re.sub(r"\d+", "0", cell)
        for end in ends
        for own in below.columns[end : end + 1]
        for cell in own
    }
    if len(codes) == 1 and "0" in codes.pop() and len(below.lines) > 4:
        return True  # All labels below are codes of one form, and these are not.
    numbered = (
        len(labels) == 2 and labels[0][:-1] == labels[1][:-1] != "" and labels[1][-1:] in "2bB"
    )
    roles = [pair for pair in vocabulary.likely_ends(first[:40]) if len(first[pair[0]]) > 1]
    described = [cell for cell in first if cell not in labels and not is_node(cell)]
    described = [
        cell for cell in described if vocabulary.is_measure(cell) or vocabulary.says_linked(cell)
    ]
    if (
        numbered
        or roles
        or described
        or "shared name" in first
        or all(map(vocabulary.is_header_word, labels))
    ):
        return True
    if any(is_node(cell) and not is_number(cell) for cell in first) or any(map(is_date, first)):
        return False  # Its relation occurs again, or it has a date.
    cells = [cell for column in below.columns for cell in column]
    if sure or len(set(cells)) == len(cells):
        return False
    raise FileError(
        f"{' and '.join(map(repr, labels))} occur nowhere else, so this row could be a header or a "
        "link; pass --header or --no-header",
        rows.line(0),
    )
