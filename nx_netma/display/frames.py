"""Results that are plain lists and dicts, and can also become DataFrames."""

from collections.abc import Hashable, Iterable, Sequence
from importlib import import_module
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

from nx_netma.runtime import checks

Triple: TypeAlias = tuple[Any, Any, float]
"""Two nodes, and the probability that they are linked. Only the caller knows the nodes' type."""

Backend: TypeAlias = Literal["pandas", "polars"]


def frame_of(columns: dict[str, list[Any]], backend: Backend) -> Any:
    """Return the columns as a DataFrame of a library that is imported only now."""
    checks.word("backend", backend, get_args(Backend))
    try:
        library = import_module(backend)
    except ImportError:
        raise ImportError(f"to_frame needs {backend}; run pip install {backend}") from None
    if backend == "pandas":
        return library.DataFrame(columns)
    series = []
    for name, values in columns.items():
        # Polars would refuse labels of mixed types, and turn tuples into lists.
        dtype = None if _is_uniform(values) else library.Object
        series.append(library.Series(name, values, dtype))
    return library.DataFrame(series)


def _is_uniform(values: list[Any]) -> bool:
    types = set(map(type, values))
    return len(types) <= 1 and tuple not in types


class Layout(NamedTuple):
    """How a model's nodes appear in a table."""

    headers: tuple[str, ...] = ()
    """Those of the two columns of nodes in the table that the model was fitted on, if any."""
    titled: bool = False
    """Whether nodes are (header, label)."""
    second_side: frozenset[Hashable] = frozenset()
    """The nodes that belong under the second header, whichever end of a pair they are."""

    def columns(self, triples: Sequence[Triple]) -> dict[str, list[Any]]:
        """Return a column for each end, and one of probabilities."""
        first_header, second_header = self._distinct_headers()
        pairs = [(v, u) if u in self.second_side else (u, v) for u, v, _ in triples]
        return {
            first_header: [self._label(u) for u, _ in pairs],
            second_header: [self._label(v) for _, v in pairs],
            "probability": [probability for _, _, probability in triples],
        }

    def _distinct_headers(self) -> tuple[str, ...]:
        usable = set(self.headers) - {"probability", "rank"}
        return self.headers if len(usable) == 2 else ("source", "target")

    def _label(self, node: Any) -> Hashable:
        if not self.titled:
            return node
        _, label = node
        return label


class Ranking(list[Triple]):
    """A list of ``(u, v, p)``."""

    def __init__(self, triples: Iterable[Triple] = (), layout: Layout | None = None) -> None:
        super().__init__(triples)
        self._layout = layout or Layout()

    def to_frame(self, backend: Backend = "pandas") -> Any:
        """Return the list as a DataFrame.

        Parameters
        ----------
        backend : {"pandas", "polars"}, default "pandas"
            The library that makes the DataFrame. It must be installed.

        Returns
        -------
        DataFrame
            It has a column for each end of a pair, and `probability`.
        """
        return frame_of(self._layout.columns(self), backend)


class Lists(dict[Any, list[Triple]]):
    """A dict from each node to its list of ``(u, v, p)``."""

    def __init__(self, lists: Any = (), layout: Layout | None = None) -> None:
        super().__init__(lists)
        self._layout = layout or Layout()

    def to_frame(self, backend: Backend = "pandas") -> Any:
        """Return all the lists as one DataFrame.

        Parameters
        ----------
        backend : {"pandas", "polars"}, default "pandas"
            The library that makes the DataFrame. It must be installed.

        Returns
        -------
        DataFrame
            It has a column for each end of a pair, `probability`, and `rank`, which counts from 1
            within each node's list.
        """
        triples: list[Triple] = []
        ranks: list[int] = []
        for ranking in self.values():
            triples += ranking
            ranks += range(1, len(ranking) + 1)
        return frame_of(self._layout.columns(triples) | {"rank": ranks}, backend)
