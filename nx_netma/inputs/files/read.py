"""`read`: the command's reader, for Python."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from nx_netma.runtime import checks, flags
from nx_netma.runtime.notices import warn

from .contents import Hints
from .dispatch import is_file
from .graphs import load_network

_PARSERS: dict[str, Callable[[Any], object]] = {
    "columns": flags.columns,
    "delimiter": flags.delimiter,
    "encoding": flags.encoding,
    "layers": str,
    "linked": str,
}


def read(source: Any, *, nodes: Any = None, missing: Any = None, **hints: Any) -> Any:
    """Return the NetworkX graph that the command would fit, or a list of them as layers.

    Other columns become edge attributes, and where a pair repeats the graph is a multigraph. Two
    sides get the node attribute ``bipartite``; if they share labels, nodes are
    ``(column name, label)``. Unknown pairs go to ``G.graph["netma_missing"]``. What cannot be read
    without a guess raises a `ValueError` that names the hint to give. Where another reading is
    nearly as likely as the one taken, a warning names the hint that settles it.

    Parameters
    ----------
    source : path, open file or DataFrame, or a list of these as layers
        Labels are strings from text, and keep their types from a DataFrame or Parquet.
    nodes, missing : path, open file or DataFrame, optional
        A table of node attributes, and a table of pairs whose state is unknown.
    columns : two names, or two numbers from 1
        The columns with the nodes.
    layers : name, or number from 1
        A column or edge attribute whose values are layers.
    directed, bipartite, header, comments : bool
    linked : name, or "all"
        A column that says whether a row is a link, or that every row is.
    dates : {"day-first", "month-first"}
    sheet : name, or number from 1
        Of a workbook, or a file in an archive.
    delimiter, encoding, format : str
        As the command's flags of these names.

    Examples
    --------
    >>> import io
    >>> G = nm.read(io.StringIO("user,movie,rating\\nAna,Up,5\\nBen,Up,3"))
    >>> G.edges["Ana", "Up"], G.nodes["Up"]
    ({'rating': 5}, {'bipartite': 1})
    """
    several = isinstance(source, list | tuple)
    sources = list(source) if several else [source]
    for each in [*sources, *(own for own in (nodes, missing) if own is not None)] or [source]:
        if is_file(each) and not (
            isinstance(each, str) or hasattr(each, "__fspath__") or hasattr(each, "read")
        ):
            raise TypeError(
                f"read takes a path, an open file or a DataFrame, got {type(each).__name__}"
            )
    checked = checked_hints(hints)
    with in_python() as doubts:
        loaded = load_network(sources, checked, nodes, missing)
        doubts += loaded.doubts
    layered = several or checked.layers is not None or loaded.files[0].layers is not None
    return loaded.layers if layered else loaded.layers[0]


@contextmanager
def in_python() -> Iterator[list[str]]:
    """Yield a list for doubts, which become warnings. Both these and errors name Python's hints."""
    doubts: list[str] = []
    try:
        yield doubts
    except ValueError as error:
        raise ValueError(_with_hints(str(error))) from None
    for doubt in doubts:
        warn(_with_hints(doubt))


def _with_hints(message: str) -> str:
    named = dict.fromkeys(re.findall(r"--(?:no-|un)?([a-z]+)", message))
    return message + (f" (in nm.read: {', '.join(f'{name}=' for name in named)})" if named else "")


def checked_hints(hints: dict[str, Any]) -> Hints:
    known = [name for name in Hints.__annotations__ if name != "reserved"]
    given = {name: value for name, value in hints.items() if value is not None}
    for name, value in given.items():
        if name not in known:
            raise TypeError(f"unknown hint {name!r}; the hints are {', '.join(known)}")
        if name in ("directed", "bipartite", "header", "comments") and not isinstance(value, bool):
            raise ValueError(f"{name} must be True, False or None, got {value!r}")
        if name in ("format", "dates"):
            checks.word(name, value, flags.FORMATS if name == "format" else flags.DATE_ORDERS)
        given[name] = _PARSERS[name](value) if name in _PARSERS else value
    return Hints(**given)
