"""A sheet of an Excel or OpenDocument workbook, as rows of text."""

import io
import re
import zipfile
from datetime import date
from typing import Any

from nx_netma.inputs.files import contents
from nx_netma.inputs.files.contents import FileError, too_large

from .archives import chosen, unless_damaged
from .frames import require_tables
from .rows import Rows

_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]+)(\d+)["'][^>]*?(?<!/)>""")
_MAX_AREA = 16_000_000
"""The reader holds the whole rectangle around a sheet's cells, however few they are."""


def sheet_rows(
    data: bytes, part: str | int | None, usual: re.Pattern[str], notes: list[str]
) -> Rows:
    require_tables("python_calamine")
    from python_calamine import CalamineWorkbook

    if data.startswith(b"PK"):
        _check_size(data)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
        filled = [name for name, sheet in sheets.items() if part is not None or sheet.start]
        name = chosen(filled, part, usual, "sheet")
        start, cells = sheets[name].start or (0, 0), sheets[name].to_python()
    except (FileError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # A panic of the compiled reader is no Exception.
        raise FileError(
            f"this is not a workbook that can be read ({str(error)[:200]}); save the sheet as CSV"
        ) from None
    notes.append(f"sheet {name!r}")
    lines = range(start[0] + 1, start[0] + 1 + len(cells))
    rows = Rows.of((_text(cell) for row in cells for cell in row), list(map(len, cells)), lines)
    if not len(rows):
        raise FileError(f"the sheet {name!r} is empty")
    return rows


def _check_size(data: bytes) -> None:
    with unless_damaged("ZIP"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > contents.MAX_BYTES:
            raise too_large()
        for member in archive.infolist():
            # Reading also proves that the member is no larger than it claims.
            with archive.open(member) as file:
                text = file.read(member.file_size + 1)
            columns, rows = zip(*_CELL.findall(text) or [(b"A", b"1")], strict=True)
            last = max(set(columns), key=lambda letters: (len(letters), letters.upper())).upper()
            width = sum((letter - 64) * 26**at for at, letter in enumerate(last[::-1][:9]))
            if width * max(map(int, set(rows))) > max(_MAX_AREA, 2 * len(rows)):
                raise FileError(
                    f"a sheet has a stray cell far out, past the limit of {_MAX_AREA:,} cells; "
                    "clear it, or save the sheet as CSV"
                )


def _text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e17:
        return str(int(cell))  # A spreadsheet has no integers.
    return cell.isoformat() if isinstance(cell, date) else str(cell)
