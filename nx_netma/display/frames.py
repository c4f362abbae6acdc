"""Results as DataFrames."""

from collections.abc import Hashable, Iterable, Sequence
from importlib import import_module
from typing import Any, NamedTuple

from nx_netma.runtime import checks

Triple = tuple[Hashable, Hashable, float]


def frame_of(columns: dict[str, list[Any]], backend: str) -> Any:
    checks.word("backend", backend, ("pandas", "polars"))
    try:
        library = import_module(backend)
    except ImportError:
        raise ImportError(f"to_frame needs {backend}; run pip install {backend}") from None
    if backend == "pandas":
        return library.DataFrame(columns)
    mixed = {name for name, own in columns.items() if not _is_uniform(own)}
    return library.DataFrame(
        [
            library.Series(name, own, library.Object if name in mixed else None)
            for name, own in columns.items()
        ]
    )


def _is_uniform(values: list[Any]) -> bool:
    types = set(map(type, values))
    return len(types) <= 1 and tuple not in types


class Layout(NamedTuple):
    """How a model's nodes appear in a table."""

    headers: tuple[str, ...] = ()
    titled: bool = False
    """Whether nodes are (header, label)."""
    second_side: frozenset[Hashable] = frozenset()
    """The nodes that belong under the second header, whichever end of a pair they are."""

    def columns(self, triples: Sequence[Triple]) -> dict[str, list[Any]]:
        ends = [(v, u) if u in self.second_side else (u, v) for u, v, _ in triples]
        taken = {"probability", "rank"} & set(self.headers) or len(set(self.headers)) < 2
        found: dict[str, list[Any]] = {
            header: [own[place][1] if self.titled else own[place] for own in ends]  # type: ignore[index]
            for place, header in enumerate(("source", "target") if taken else self.headers)
        }
        return found | {"probability": [p for *_, p in triples]}


class Ranking(list[Triple]):
    """A list of ``(u, v, p)``."""

    def __init__(self, triples: Iterable[Triple] = (), layout: Layout | None = None) -> None:
        super().__init__(triples)
        self._layout = layout or Layout()

    def to_frame(self, backend: str = "pandas") -> Any:
        """Return the two ends and `probability` as a DataFrame of "pandas" or "polars"."""
        return frame_of(self._layout.columns(self), backend)


class Lists(dict[Hashable, list[Triple]]):
    """A dict from each node to its list of ``(u, v, p)``."""

    def __init__(self, lists: Any = (), layout: Layout | None = None) -> None:
        super().__init__(lists)
        self._layout = layout or Layout()

    def to_frame(self, backend: str = "pandas") -> Any:
        """Return the two ends, `probability` and `rank` as a DataFrame of "pandas" or "polars"."""
        columns = self._layout.columns([link for own in self.values() for link in own])
        ranks = [rank for own in self.values() for rank in range(1, len(own) + 1)]
        return frame_of(columns | {"rank": ranks}, backend)
