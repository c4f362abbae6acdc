"""The command's tables and pictures."""

import codecs
import csv
import io
import sys
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from itertools import chain, islice
from pathlib import Path
from typing import Any

from nx_netma.display.tables import TextTable
from nx_netma.display.text import printable
from nx_netma.inputs.files.tables.numbers import is_number
from nx_netma.storage.atomic import replacing
from nx_netma.summary import COLUMNS, Summary


def write_table(parts: Iterable[TextTable], path: str | None, *, plain: bool = True) -> None:
    """Write CSV to `path` or to a pipe, and aligned columns to a terminal, a part at a time.

    A file that may not be `plain` ASCII gets a mark, or Excel would read it as Windows-1252.
    """
    if path is None and sys.stdout.isatty():
        for table in parts:
            encoding = sys.stdout.encoding
            print(table.text().encode(encoding, "backslashreplace").decode(encoding), flush=True)
        return
    texts = (_csv([*[each.header] * (at == 0), *each.rows]) for at, each in enumerate(parts))
    with nullcontext(sys.stdout.buffer) if path is None else replacing(path) as file:
        first = [] if path is None else list(islice(texts, 2))
        if first and (not first[0].isascii() if len(first) == 1 else not plain):
            file.write(codecs.BOM_UTF8)
        for text in chain(first, texts):
            file.write(text.encode())
            file.flush()


def _csv(rows: Iterable[Sequence[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_inert(cell) for cell in row] for row in rows)
    return text.getvalue()


def _inert(cell: str) -> str:
    """Keep a spreadsheet from running a label as a formula, and a terminal from obeying it."""
    cell = printable(cell)
    return f"'{cell}" if cell.lstrip().startswith(tuple("=+-@")) and not is_number(cell) else cell


def write_summary(summary: Summary, path: str | None, picture: str | None) -> None:
    """Print the summary, and write its coefficients as a table and a picture if asked."""
    if picture is not None:
        from nx_netma.plot.figures import coefficients_figure

        write_picture(coefficients_figure(summary), picture)
    if path is not None:
        rows = [
            [str(name), *(f"{x:.6g}" for x in own.values())]
            for name, own in summary.coefficients.items()
        ]
        write_table([TextTable("", ["covariate", *COLUMNS], rows)], path, plain=False)
    encoding = sys.stdout.encoding
    print(repr(summary).encode(encoding, "backslashreplace").decode(encoding))


def write_picture(figure: Any, path: str) -> None:
    with replacing(path) as file:
        figure.savefig(file, format=Path(path).suffix[1:].lower(), dpi=150)
