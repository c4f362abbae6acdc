"""Tables whose cells have types: DataFrames of any library, and Parquet files.

The libraries are optional or slow to import, so each is imported where it is used.
"""

import io
from collections.abc import Hashable
from importlib.util import find_spec
from typing import Any

import numpy as np

from nx_netma.inputs.files import contents
from nx_netma.inputs.files.contents import MAX_QUOTED_LENGTH, FileError, too_large
from nx_netma.inputs.files.tables.table import Table

from .rows import Rows

_BATCH_ROWS = 8192
"""The rows of Parquet that are decoded between two checks of their size."""

_DECODED_SIZE_FACTOR = 2
"""Decoded Parquet may be this many times the limit on a file, as Arrow adds offsets and masks."""


def require_tables_extra(module: str) -> None:
    """Say how to install a module of the extra `tables`, if it is missing."""
    if find_spec(module) is None:
        raise ImportError(
            "workbooks and Parquet need the extra nx-netma[tables]: run pip install "
            f'".[tables]" in the project\'s folder, or pip install {module.replace("_", "-")}'
        )


def frame_table(frame: Any) -> Table:
    """Return the table in a DataFrame of any library that narwhals knows."""
    import narwhals

    is_like_pandas = hasattr(frame, "reset_index")
    if is_like_pandas:
        frame = _with_index_as_columns(frame)
        names = list(frame.columns)
        # pandas lets names repeat, and narwhals does not.
        frame = frame.set_axis([str(place) for place in range(len(names))], axis=1)
    else:
        if hasattr(frame, "collect"):  # A lazy frame.
            frame = frame.collect()
        names = list(narwhals.from_native(frame, eager_only=True).columns)
    all_series = narwhals.from_native(frame, eager_only=True).iter_columns()
    columns = [_cells_of_series(series) for series in all_series]
    return Table(names, columns, np.arange(1, len(frame) + 1), typed=True)


def _with_index_as_columns(frame: Any) -> Any:
    """Move the index of a pandas frame into its columns, unless it only numbers the rows."""
    index = frame.index
    if any(name is not None for name in index.names) or index.nlevels > 1:
        return frame.reset_index(allow_duplicates=True)
    if index.dtype.kind not in "iu":
        return frame.reset_index(names="", allow_duplicates=True)
    return frame


def _cells_of_series(series: Any) -> list[Any]:
    """Return a narwhals series as Python objects, with None for a null or NaN."""
    import narwhals

    if isinstance(series.dtype, narwhals.Datetime) and series.dtype.time_zone is None:
        # NumPy makes datetimes far more quickly than pandas makes Timestamps.
        cells = series.to_numpy().astype("M8[us]").tolist()
    else:
        cells = series.to_list()
    blank = series.is_null().to_numpy()
    if series.dtype.is_float():
        blank = blank | np.isnan(series.to_numpy().astype(np.float64))
    for row in np.flatnonzero(blank).tolist():
        cells[row] = None
    return list(cells)


def parquet_table(data: bytes) -> Table:
    """Return the table in a Parquet file."""
    require_tables_extra("pyarrow")
    import pyarrow
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(io.BytesIO(data))
        _check_declared_size(file.metadata)
        names = file.schema_arrow.names
        columns = _parquet_columns(file)
    except (pyarrow.ArrowException, OSError, OverflowError, UnicodeError, LookupError) as error:
        reason = str(error).splitlines()[0][:MAX_QUOTED_LENGTH]
        raise FileError(f"the Parquet data is damaged ({reason})") from None

    # pandas saves an unnamed index last. Here it comes first and has no name, as in a CSV file.
    names = ["" if name.startswith("__index_level_") else name for name in names]
    unnamed = [place for place, name in enumerate(names) if not name]
    named = [place for place, name in enumerate(names) if name]
    order = unnamed + named
    n_rows = len(columns[0]) if columns else 0
    return Table(
        names=[names[place] for place in order],
        columns=[columns[place] for place in order],
        lines=np.arange(1, n_rows + 1),
        typed=True,
    )


def _check_declared_size(metadata: Any) -> None:
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    n_bytes = sum(group.total_byte_size for group in groups)
    n_cells = metadata.num_rows * metadata.num_columns
    if n_bytes > contents.MAX_BYTES or n_cells > contents.MAX_CELLS:
        raise too_large()


def _parquet_columns(file: Any) -> list[list[Any]]:
    """Return the columns as Python objects, with None for a null or NaN.

    Parquet stores a repeated value once, so the size that it declares does not bound the size
    that it decodes to.
    """
    import pyarrow

    columns: list[list[Any]] = [[] for _ in file.schema_arrow.names]
    decoded_bytes = 0
    for batch in file.iter_batches(_BATCH_ROWS, use_threads=False):
        decoded_bytes += batch.nbytes
        if decoded_bytes > _DECODED_SIZE_FACTOR * contents.MAX_BYTES:
            raise too_large()
        batch.validate(full=True)
        for cells, array in zip(columns, batch.columns, strict=True):
            if pyarrow.types.is_timestamp(array.type):  # A datetime has no nanoseconds.
                array = array.cast(pyarrow.timestamp("us", array.type.tz), safe=False)
            # Only NaN differs from itself.
            cells.extend([None if cell != cell else cell for cell in array.to_pylist()])
    return columns


def as_text(table: Table) -> tuple[Rows, dict[str, Hashable]]:
    """Return a typed table as rows of text, so that it can be read as a matrix in a file is.

    The second result leads from the text of each label, in the header or in the first column, back
    to the label with its type.
    """
    names = list(table.names or ())
    labels = (*names, *table.columns[0])
    label_of_text = {str(label): label for label in labels if isinstance(label, Hashable)}
    body_rows = zip(*table.columns, strict=True)
    body_cells = ("" if cell is None else str(cell) for row in body_rows for cell in row)
    n_rows = len(table.lines) + 1  # With the header.
    rows = Rows.of(
        cells=[*map(str, names), *body_cells], widths=[len(names)] * n_rows, lines=range(n_rows)
    )
    return rows, label_of_text
