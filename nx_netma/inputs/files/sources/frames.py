"""Tables with types: DataFrames of any library, and Parquet."""

import io
from collections.abc import Hashable
from importlib.util import find_spec
from typing import Any

import numpy as np

from nx_netma.inputs.files import contents
from nx_netma.inputs.files.contents import FileError, too_large
from nx_netma.inputs.files.tables.table import Table

from .rows import Rows


def require_tables(module: str) -> None:
    if find_spec(module) is None:
        raise ImportError(
            "workbooks and Parquet need the extra nx-netma[tables]: run pip install "
            f'".[tables]" in the project\'s folder, or pip install {module.replace("_", "-")}'
        )


def frame_table(frame: Any) -> Table:
    import narwhals

    if hasattr(frame, "reset_index"):
        # An index that is named, or is text, holds data.
        if any(name is not None for name in frame.index.names) or frame.index.nlevels > 1:
            frame = frame.reset_index(allow_duplicates=True)
        elif frame.index.dtype.kind not in "iu":
            frame = frame.reset_index(names="", allow_duplicates=True)
        names = list(frame.columns)
        frame = frame.set_axis(list(map(str, range(len(names)))), axis=1)
    else:
        frame = frame.collect() if hasattr(frame, "collect") else frame
        names = list(narwhals.from_native(frame, eager_only=True).columns)
    columns = [_cells(own) for own in narwhals.from_native(frame, eager_only=True).iter_columns()]
    return Table(names, columns, np.arange(1, len(frame) + 1), typed=True)


def _cells(column: Any) -> list[Any]:
    import narwhals

    dated = isinstance(column.dtype, narwhals.Datetime) and column.dtype.time_zone is None
    # NumPy makes datetimes far more quickly than pandas makes Timestamps.
    cells = column.to_numpy().astype("M8[us]").tolist() if dated else column.to_list()
    blank = column.is_null().to_numpy()
    if column.dtype.is_float():
        blank = blank | np.isnan(column.to_numpy().astype(np.float64))
    for row in np.flatnonzero(blank).tolist():
        cells[row] = None
    return list(cells)


def parquet_table(data: bytes) -> Table:
    require_tables("pyarrow")
    import pyarrow
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(io.BytesIO(data))
        about = file.metadata
        size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        if size > contents.MAX_BYTES or about.num_rows * about.num_columns > contents.MAX_CELLS:
            raise too_large()
        names = file.schema_arrow.names
        columns: list[list[Any]] = [[] for _ in names]
        size = 0
        for batch in file.iter_batches(8192, use_threads=False):
            if (size := size + batch.nbytes) > 2 * contents.MAX_BYTES:
                raise too_large()
            batch.validate(full=True)
            for cells, own in zip(columns, batch.columns, strict=True):
                if pyarrow.types.is_timestamp(own.type):
                    own = own.cast(pyarrow.timestamp("us", own.type.tz), safe=False)
                cells += [None if cell != cell else cell for cell in own.to_pylist()]
    except (pyarrow.ArrowException, OSError, OverflowError, UnicodeError, LookupError) as error:
        raise FileError(
            f"the Parquet data is damaged ({str(error).splitlines()[0][:200]})"
        ) from None
    names = ["" if name.startswith("__index_level_") else name for name in names]
    order = sorted(range(len(names)), key=lambda place: names[place] != "")
    lines = np.arange(1, len(columns[0]) + 1 if columns else 1)
    return Table([names[at] for at in order], [columns[at] for at in order], lines, typed=True)


def as_text(table: Table) -> tuple[Rows, dict[str, Hashable]]:
    """Return a table as a matrix would stand in a file, and what its labels stand for."""
    names, columns = list(table.names or ()), table.columns
    labels = {str(label): label for label in (*names, *columns[0]) if isinstance(label, Hashable)}
    body = ("" if cell is None else str(cell) for row in zip(*columns, strict=True) for cell in row)
    count = len(table.lines) + 1
    return Rows.of([*map(str, names), *body], [len(names)] * count, range(count)), labels
