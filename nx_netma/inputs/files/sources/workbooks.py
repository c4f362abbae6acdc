"""A sheet of an Excel or OpenDocument workbook, as rows of text.

As text, a sheet goes through the same rules about titles, headers and totals as a CSV file.
"""

import io
import re
import zipfile
from datetime import date
from string import ascii_uppercase
from typing import Any

from nx_netma.inputs.files import contents
from nx_netma.inputs.files.contents import MAX_QUOTED_LENGTH, FileError, too_large

from .archives import choose_part, reporting_damage
from .frames import require_tables_extra
from .rows import Rows

_CELL_ADDRESS = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]+)(\d+)["'][^>]*?(?<!/)>""")
"""The column's letters and the row's number in Excel's tag for a cell with content: <c r="B7">."""

_MAX_AREA = 16_000_000
"""The reader holds the whole rectangle around a sheet's cells, however few they are. So one stray
cell far out could take all memory. A larger rectangle is refused, unless half of it is filled."""

_MAX_COLUMN_LETTERS = 9
"""Excel's columns have at most three letters. Nine are far past the limit, so no more are read."""

_MAX_WHOLE_NUMBER = 1e17
"""A float holds at most 17 digits, so a larger one keeps its exponent and gains no false digits."""


def sheet_rows(
    data: bytes, part: str | int | None, usual_names: re.Pattern[str], notes: list[str]
) -> Rows:
    """Return the rows of the sheet that `part` names or numbers from 1.

    Without `part`, the sheet must be the only one with data, or the only one whose name matches
    `usual_names`.
    """
    require_tables_extra("python_calamine")
    from python_calamine import CalamineWorkbook

    is_zipped = data.startswith(b"PK")  # The old .xls format is not.
    if is_zipped:
        _check_size(data)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
        if part is None:
            sheets = {name: sheet for name, sheet in sheets.items() if sheet.start}
        name = choose_part(list(sheets), part, usual_names, noun="sheet")
        n_rows_above, _ = sheets[name].start or (0, 0)  # An empty sheet has no start.
        grid = sheets[name].to_python()
    except (FileError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # A panic of the compiled reader is no Exception.
        reason = str(error)[:MAX_QUOTED_LENGTH]
        raise FileError(
            f"this is not a workbook that can be read ({reason}); save the sheet as CSV"
        ) from None
    notes.append(f"sheet {name!r}")
    first_line = n_rows_above + 1
    rows = Rows.of(
        cells=(_cell_text(cell) for row in grid for cell in row),
        widths=list(map(len, grid)),
        lines=range(first_line, first_line + len(grid)),
    )
    if not len(rows):
        raise FileError(f"the sheet {name!r} is empty")
    return rows


def _check_size(data: bytes) -> None:
    """Refuse a zipped workbook that would take too much memory, before the reader opens it."""
    with reporting_damage("ZIP"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > contents.MAX_BYTES:
            raise too_large()
        for member in archive.infolist():
            # Reading also proves that the member is no larger than it claims.
            with archive.open(member) as file:
                _check_area(file.read(member.file_size + 1))


def _check_area(xml: bytes) -> None:
    addresses = _CELL_ADDRESS.findall(xml)
    if not addresses:
        return
    column_letters, row_numbers = zip(*addresses, strict=True)
    last_column = max(set(column_letters), key=lambda letters: (len(letters), letters.upper()))
    last_row = max(map(int, set(row_numbers)))
    area = _column_number(last_column.decode()) * last_row
    if area > _MAX_AREA and area > 2 * len(addresses):
        raise FileError(
            f"a sheet has a stray cell far out, past the limit of {_MAX_AREA:,} cells; "
            "clear it, or save the sheet as CSV"
        )


def _column_number(letters: str) -> int:
    """Return 1 for A, 26 for Z and 27 for AA."""
    number = 0
    for letter in letters[-_MAX_COLUMN_LETTERS:].upper():
        number = number * len(ascii_uppercase) + ascii_uppercase.index(letter) + 1
    return number


def _cell_text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < _MAX_WHOLE_NUMBER:
        return str(int(cell))  # A spreadsheet has no integers, but the node 7 must not be "7.0".
    return cell.isoformat() if isinstance(cell, date) else str(cell)
