"""Writing the command's tables and pictures, to files or to standard output."""

import codecs
import csv
import io
import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import TYPE_CHECKING, BinaryIO

from nx_netma.display.labels import FORMULA_STARTS
from nx_netma.display.tables import TextTable
from nx_netma.display.text import printable
from nx_netma.inference.metrics import mean_and_error
from nx_netma.inputs.files.tables.numbers import is_number
from nx_netma.storage.atomic import replacing
from nx_netma.summary import COLUMNS, Summary

from .arguments import ending_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from nx_netma.evaluation.holdout import Evaluation


_DOTS_PER_INCH = 150
"""At matplotlib's default of 100, small labels are coarse. More would make larger files."""


def write_table(parts: Iterable[TextTable], path: str | None, *, surely_ascii: bool) -> None:
    """Write CSV to `path` or to a pipe, and aligned columns to a terminal, a part at a time.

    `surely_ascii` promises that no part has any other letter.
    """
    if path is not None:
        with replacing(path) as file:
            _write_csv_file(parts, file, surely_ascii=surely_ascii)
    elif sys.stdout.isatty():
        for part in parts:
            print(_encodable(part.text()), flush=True)
    else:
        _write_texts(_csv_texts(parts), sys.stdout.buffer)


def _write_csv_file(parts: Iterable[TextTable], file: BinaryIO, *, surely_ascii: bool) -> None:
    """Write UTF-8, with a byte order mark unless the table is known to be ASCII.

    Without the mark, Excel would read the file as Windows-1252. The mark must come first, so only
    a table of a single part can be inspected for it. A longer one relies on `surely_ascii`.
    """
    texts = _csv_texts(parts)
    first_texts = list(islice(texts, 2))
    has_more_parts = len(first_texts) > 1
    is_ascii = surely_ascii if has_more_parts else all(text.isascii() for text in first_texts)
    if not is_ascii:
        file.write(codecs.BOM_UTF8)
    _write_texts(chain(first_texts, texts), file)


def _write_texts(texts: Iterable[str], file: BinaryIO) -> None:
    for text in texts:
        file.write(text.encode())
        file.flush()


def _csv_texts(parts: Iterable[TextTable]) -> Iterator[str]:
    """Yield each part as CSV, with the header only in the first."""
    for index, part in enumerate(parts):
        if index == 0:
            yield _as_csv([part.header, *part.rows])
        else:
            yield _as_csv(part.rows)


def _as_csv(rows: Iterable[Sequence[str]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([_escaped(cell) for cell in row] for row in rows)
    return text.getvalue()


def _escaped(cell: str) -> str:
    """Keep a spreadsheet from running a label as a formula, and a terminal from obeying it."""
    cell = printable(cell)
    if cell.lstrip().startswith(FORMULA_STARTS) and not is_number(cell):
        return f"'{cell}"
    return cell


def _encodable(text: str) -> str:
    """Return the text with escapes for the letters that standard output cannot encode."""
    encoding = sys.stdout.encoding
    return text.encode(encoding, "backslashreplace").decode(encoding)


def write_summary(summary: Summary, *, table_path: str | None, picture_path: str | None) -> None:
    """Print the summary, and write its coefficients as a table and a picture if asked."""
    if picture_path is not None:
        from nx_netma.plot.figures import coefficients_figure

        write_picture(coefficients_figure(summary), picture_path)
    if table_path is not None:
        rows = [
            [str(name), *(f"{number:.6g}" for number in effect.values())]
            for name, effect in summary.coefficients.items()
        ]
        table = TextTable("", ["covariate", *COLUMNS], rows)
        write_table([table], table_path, surely_ascii=False)
    print(_encodable(repr(summary)))


def write_evaluation(
    report: "Evaluation", *, table_path: str | None, picture_path: str | None
) -> None:
    """Write the scores, and a picture if asked. A terminal gets a wide table, others a long one."""
    from nx_netma.evaluation.holdout import scores_table

    if picture_path is not None:
        from nx_netma.plot.figures import evaluation_figure

        write_picture(evaluation_figure(report), picture_path)
    to_terminal = table_path is None and sys.stdout.isatty()
    table = scores_table(report) if to_terminal else _long_table(report)
    write_table([table], table_path, surely_ascii=True)


def _long_table(report: "Evaluation") -> TextTable:
    """Return a row for each method and metric."""
    rows = []
    for method, scores in report.scores.items():
        for metric, values in scores.items():
            mean, standard_error = mean_and_error(values)
            rows.append([method, metric, f"{mean:.4g}", f"{standard_error:.4g}"])
    return TextTable("", ["method", "metric", "mean", "standard_error"], rows)


def write_picture(figure: "Figure", path: str) -> None:
    """Write a figure in the format that the ending of `path` names."""
    with replacing(path) as file:
        figure.savefig(file, format=ending_of(path).removeprefix("."), dpi=_DOTS_PER_INCH)
