"""The rows under a header, without those that are no pairs: units, repeated headers and totals."""

import re

import numpy as np

from nx_netma.display.text import counted
from nx_netma.inputs.files.contents import FileError, Hints
from nx_netma.inputs.files.sources.rows import Row, Rows

from .columns import HEAD_ROWS, Column, leading_table
from .dates import is_date
from .numbers import is_number
from .table import MAX_COLUMNS, Table, is_total

_RECBOLE_TYPE = re.compile(r":(token|float)(_seq)?$")
"""How RecBole's headers state their types, as in "user_id:token"."""

_BRACKETED_OR_BLANK = re.compile(r"\(.*\)|\[.*\]|-*")
"""A cell in a row of units, such as "(kg)", or the dashes or the blank that stand for no unit."""


def table_of_body(header: Row | None, body: Rows, hints: Hints, notes: list[str]) -> Table:
    """Return the table with this header and these rows, less any rows that hold no pair."""
    if header:
        header = _without_recbole_types(header)
        if _begins_with_units(body):
            notes.append("dropped the row of units")
            body = body.after(1)
        body = _without_repeated_headers(header, body, notes)
    if _ends_in_totals(body):
        notes.append("dropped the row of totals")
        body = body.where(slice(-1))

    header_width = len(header) if header else 0
    # Rows of other widths betray a delimiter inside a label, unless the user vouches for it.
    if body.delimiter and hints.delimiter is None:
        _refuse_ragged_rows(body, header_width)
    widest_leading_row = int(body.widths[:HEAD_ROWS].max(initial=0))
    n_columns = min(max(body.usual_width(), header_width, widest_leading_row), MAX_COLUMNS)
    columns = [body.column(place).tolist() for place in range(n_columns)]
    return Table(header, columns, body.lines, delimiter=body.delimiter)


def _without_recbole_types(header: Row) -> Row:
    if all(map(_RECBOLE_TYPE.search, header)):
        return tuple(_RECBOLE_TYPE.sub("", name) for name in header)
    return header


def _begins_with_units(body: Rows) -> bool:
    """Whether the first row is such as ",,kg" or "(name),(name),(kg)".

    It has a cell that is no number above numbers or dates, and elsewhere only blanks, dashes or
    brackets. There must be two of those, where a link would have its nodes.
    """
    if len(body) < 2:
        return False
    below = leading_table(body.after(1))
    n_bracketed_or_blank = 0
    has_unit = False
    for place, cell in zip(below.places, body[0], strict=False):
        is_unit = _is_unit_of(Column(below, place), cell)
        has_unit = has_unit or is_unit
        if _BRACKETED_OR_BLANK.fullmatch(cell):
            n_bracketed_or_blank += 1
        elif not is_unit:
            return False
    return has_unit and n_bracketed_or_blank >= 2


def _is_unit_of(column: Column, cell: str) -> bool:
    return not is_number(cell) and not is_date(cell) and (column.is_numeric or column.holds_dates)


def _without_repeated_headers(header: Row, body: Rows, notes: list[str]) -> Rows:
    """Drop the copies of the header that files have when they are joined end to end."""
    # One column finds the few rows that are worth comparing whole.
    is_repeat = body.column(len(header) - 1) == header[-1]
    suspects = np.flatnonzero(is_repeat).tolist()
    is_repeat[suspects] = [body[row] == header for row in suspects]
    if not is_repeat.any():
        return body
    notes.append(f"dropped {counted(int(is_repeat.sum()), 'repeated header')}")
    return body.where(~is_repeat)


def _ends_in_totals(body: Rows) -> bool:
    """Whether the last row is such as "Total,,15".

    Its word occurs only once in the table, all else in it is numbers, and it fills fewer cells than
    a link does. So a node that is called Total keeps its link.
    """
    if len(body) < 2:
        return False
    label, *amounts = (cell for cell in body[-1] if cell)
    if not is_total(label) or not all(re.search(r"\d", cell) for cell in amounts):
        return False
    if np.sum(body.cells == label) != 1:
        return False
    cells_in_fullest_link = body.where(slice(-1)).count_filled().max()
    return bool(1 + len(amounts) < cells_in_fullest_link)


def _refuse_ragged_rows(body: Rows, header_width: int) -> None:
    """Refuse a row whose width suggests a label with the delimiter in it, such as New York.

    A row of one cell is passed over, and is reported later as a link that lacks an end.
    """
    width = body.usual_width()
    for row in np.flatnonzero(body.widths != width).tolist():
        if body.widths[row] > 1 and _is_ragged(body[row], body, width, header_width):
            raise FileError(
                f"the row has {body.widths[row]} cells where others have {width}; put quotes "
                "around a label with the separator in it, pass --delimiter to read the file as it "
                "is, or --format adjlist for adjacency lists",
                body.line(row),
            )


def _is_ragged(row: Row, body: Rows, usual_width: int, header_width: int) -> bool:
    """Whether a row differs from the usual width by more than optional numbers or a comment."""
    if len(row) < usual_width:
        # With spaces, the usual rows may be the ones whose labels were split. The first row shows
        # what this one lacks.
        return body.delimiter == " " and not all(map(is_number, body[0][len(row) :]))
    extra_cells = row[max(usual_width, header_width) :]
    if all(not cell or is_number(cell) for cell in extra_cells):
        return False
    return not extra_cells[0].startswith("#")
