"""Matrix Market, which SciPy parses. A banner and the size are followed by the entries::

    %%MatrixMarket matrix coordinate real symmetric
    % rows, columns and entries:
    3 3 2
    2 1 0.5
    3 2 1.0

With "array" in the place of "coordinate", the entries are all the values, column by column.

Files from the Network Repository depart from this: the banner may have a single %, and the size may
stand in a comment, with the number of entries first. They are repaired before SciPy sees them.
"""

import io
import re
from typing import NamedTuple

from nx_netma.inputs.files.contents import FileContents, FileError, Hints, check_declared
from nx_netma.inputs.files.tables.adjacency_tables import matrix_contents, two_sided_contents

_BANNER_START = re.compile(r"^%+\s*MatrixMarket", re.IGNORECASE)
_NOT_IN_A_NUMBER = re.compile(r"[^\s\w.+-]")
"""Letters pass, for the sake of 1e5, inf and nan."""

_NUMBERS_IN_SIZE = 3
"""The size of a matrix in coordinates is its numbers of rows, columns and entries."""


class _MatrixMarketHeader(NamedTuple):
    """What `scipy.io.mminfo` returns."""

    n_rows: int
    n_columns: int
    n_entries: int
    layout: str
    value_type: str
    symmetry: str


def read_matrix_market(text: str, hints: Hints, notes: list[str]) -> FileContents:
    """Return a square matrix as an adjacency matrix, and any other as the links of two sides."""
    from scipy.io import mminfo, mmread
    from scipy.sparse import coo_array

    data = _in_standard_form(text).encode()
    header = _MatrixMarketHeader(*mminfo(io.BytesIO(data)))
    _check_size(header, file_size=len(data))
    is_square = header.n_rows == header.n_columns
    if not is_square and (header.symmetry != "general" or hints.bipartite is False):
        raise FileError(
            "an adjacency matrix must be square, "
            f"but this is {header.n_rows:,} by {header.n_columns:,}"
        )

    matrix = coo_array(mmread(io.BytesIO(data)))
    is_complex = matrix.dtype.kind == "c"
    values = (abs(matrix.data) if is_complex else matrix.data).astype(float)
    pairs = (matrix.row, matrix.col)
    notes.append("nodes numbered from 0")
    row_labels = [str(row) for row in range(header.n_rows)]
    if is_square and not hints.bipartite:
        return matrix_contents(row_labels, pairs, values, hints, notes)
    column_labels = [str(column) for column in range(header.n_columns)]
    return two_sided_contents(row_labels, column_labels, pairs, values, hints, notes)


def _check_size(header: _MatrixMarketHeader, *, file_size: int) -> None:
    """Refuse a size that the file cannot fill, before SciPy allocates the memory for it."""
    check_declared(max(header.n_rows, header.n_columns), file_size=file_size)
    # Each entry takes at least a byte, but a symmetric array lists only half of those it counts.
    lists_every_entry = header.layout == "coordinate" or header.symmetry == "general"
    max_entries = file_size if lists_every_entry else 2 * file_size
    if header.n_entries > max_entries:
        raise FileError(f"it declares {header.n_entries:,} entries, more than it can hold")


def _in_standard_form(text: str) -> str:
    """Return the file with a standard banner and line of size, and without comments."""
    banner, *lines = filter(None, map(str.strip, text.split("\n")))
    banner = _BANNER_START.sub("%%MatrixMarket", banner)
    body = [line for line in lines if not line.startswith("%")]
    if any(map(_NOT_IN_A_NUMBER.search, body)):
        raise ValueError("its entries are not all numbers")

    if "coordinate" in banner.lower() and not _starts_with_size(body):
        n_comments = len(lines) - len(body)
        size = _size_in_comments(lines[:n_comments], n_entries=len(body))
        if size is not None:
            body.insert(0, size)
    return "\n".join([banner, *body, ""])


def _starts_with_size(body: list[str]) -> bool:
    """Return whether the first line is a size, whose last number counts the other lines."""
    if not body:
        return False
    numbers = body[0].split()
    return len(numbers) == _NUMBERS_IN_SIZE and numbers[-1] == str(len(body) - 1)


def _size_in_comments(comments: list[str], *, n_entries: int) -> str | None:
    """Return the first comment that is three integers, in the order rows, columns and entries."""
    for comment in comments:
        numbers = comment.lstrip("% ").split()
        if len(numbers) != _NUMBERS_IN_SIZE or not all(map(str.isdecimal, numbers)):
            continue
        first, second, third = numbers
        # If the third number could count the entries too, the standard order is the likelier.
        # Where all three are equal, the order does not matter.
        if first == str(n_entries) and third != first:
            return f"{second} {third} {first}"
        return f"{first} {second} {third}"
    return None
