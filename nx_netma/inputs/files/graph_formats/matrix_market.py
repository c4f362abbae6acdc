"""Matrix Market, also as the Network Repository writes it."""

import io
import re

from nx_netma.inputs.files.contents import Contents, FileError, Hints, check_declared
from nx_netma.inputs.files.tables.adjacency_tables import matrix_contents, two_sided_contents


def read_matrix_market(text: str, hints: Hints, notes: list[str]) -> Contents:
    from scipy import io as scipy_io
    from scipy.sparse import coo_array

    data = _standard(text).encode()
    n, columns, entries, layout, _, symmetry = scipy_io.mminfo(io.BytesIO(data))
    check_declared(max(n, columns), len(data))
    if entries > len(data) * (1 if layout == "coordinate" or symmetry == "general" else 2):
        raise FileError(f"it declares {entries:,} entries, more than it can hold")
    if n != columns and (symmetry != "general" or hints.bipartite is False):
        raise FileError(f"an adjacency matrix must be square, but this is {n:,} by {columns:,}")
    matrix = coo_array(scipy_io.mmread(io.BytesIO(data)))
    values = (abs(matrix.data) if matrix.dtype.kind == "c" else matrix.data).astype(float)
    notes.append("nodes numbered from 0")
    first, second = ([str(node) for node in range(size)] for size in (n, columns))
    if n != columns or hints.bipartite:
        return two_sided_contents(first, second, (matrix.row, matrix.col), values, hints, notes)
    return matrix_contents(first, (matrix.row, matrix.col), values, hints, notes)


def _standard(text: str) -> str:
    """Restore the banner's second %, and a size that stands in a comment with its entries first."""
    banner, *lines = filter(None, map(str.strip, text.split("\n")))
    banner = re.sub(r"^%+\s*MatrixMarket", "%%MatrixMarket", banner, flags=re.IGNORECASE)
    body = [line for line in lines if not line.startswith("%")]
    if any(re.search(r"[^\s\w.+-]", line) for line in body):
        raise ValueError("its entries are not all numbers")
    size = body[0].split() if body else []
    if "coordinate" in banner.lower() and size[2:] != [str(len(body) - 1)]:
        for line in lines[: len(lines) - len(body)]:
            numbers = line.lstrip("% ").split()
            if len(numbers) == 3 and all(map(str.isdecimal, numbers)):
                entries_first = numbers[0] == str(len(body)) and (
                    numbers[1] == numbers[2] or numbers[2] != numbers[0]
                )
                body.insert(0, " ".join([*numbers[1:], numbers[0]] if entries_first else numbers))
                break
    return "\n".join([banner, *body, ""])
