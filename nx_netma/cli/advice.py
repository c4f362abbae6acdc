"""Notes on the columns of a file: those that a flag could use, and weights that may surprise."""

from numbers import Number
from typing import Any

from nx_netma.display.text import counted
from nx_netma.inputs.files.contents import FileContents, Hints
from nx_netma.inputs.files.graphs import attribute_names
from nx_netma.inputs.files.tables import vocabulary
from nx_netma.options import Options

_SAMPLED_LINKS = 1000
"""Columns are judged by the first so many links, so that advice costs little on a large file."""

_LAYER_COLUMNS = ("layer", "relation")


def notes_on_columns(file: FileContents, options: Options, hints: Hints) -> list[str]:
    """Say what else the file holds and which flag would use it, and count weights of 0 or less."""
    columns = attribute_names(file)
    notes = []
    suggestions = _suggested_flags(file, columns, options, hints)
    if suggestions:
        notes.append(f"to use more of the file, pass {' or '.join(suggestions)}")
    weight_columns = [
        name for name in columns if vocabulary.is_weight(name) or name == options["weight"]
    ]
    if weight_columns:
        column = weight_columns[0]
        n_rows = _count_nonpositive(file, column)
        if n_rows:
            notes.append(
                f"{counted(n_rows, 'row')} with a {column} of 0 or less, which still count as links"
            )
    return notes


def _suggested_flags(
    file: FileContents, columns: list[str], options: Options, hints: Hints
) -> list[str]:
    """Return each unused flag that suits a column, with the first such column, ready to type."""
    samples = {name: _sample(file, name) for name in columns}
    used = (options["weight"], options["time"])
    unused = [name for name in columns if name not in used and _varies(samples[name])]
    columns_by_flag = {}
    if not options["weight"]:
        columns_by_flag["--weight"] = [name for name in unused if _is_weight(name, samples[name])]
    if not options["time"]:
        columns_by_flag["--time"] = [name for name in unused if _is_time(name, samples[name])]
    if not hints.layers and not file.doubts:  # A doubt of the reader's may name this flag already.
        columns_by_flag["--layers"] = [name for name in unused if name.casefold() in _LAYER_COLUMNS]
    return [f"{flag} {_quoted(names[0])}" for flag, names in columns_by_flag.items() if names]


def _sample(file: FileContents, column: str) -> list[Any]:
    return [data[column] for _, _, data in file.links[:_SAMPLED_LINKS] if column in data]


def _varies(values: list[Any]) -> bool:
    return len(set(map(str, values))) > 1


def _is_weight(column: str, values: list[Any]) -> bool:
    return vocabulary.is_weight(column) and all(isinstance(value, Number) for value in values)


def _is_time(column: str, values: list[Any]) -> bool:
    holds_dates = hasattr(values[0], "year")
    return vocabulary.is_time(column) or holds_dates


def _quoted(column: str) -> str:
    """Return a column's name as one word for a shell."""
    return repr(column) if " " in column else column


def _count_nonpositive(file: FileContents, column: str) -> int:
    weights = (data.get(column) for _, _, data in file.links)
    return sum(1 for weight in weights if isinstance(weight, int | float) and weight <= 0)
